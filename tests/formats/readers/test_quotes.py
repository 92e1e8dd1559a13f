"""In each message, "mine" stands for the sender's words and "theirs" for those that are quoted."""

import pytest

from lsi_cli.documents.quotes import quoted_spans
from lsi_cli.documents.table import DocumentTable
from tests.formats.readers.containers import mail
from tests.formats.readers.reading import content, one

WROTE = "On Tue, 2 Mar 2021 at 09:30, Al <al@example.org> wrote:"
WROTE_IN_HTML = (
    'On Tue, 2 Mar 2021 at 09:30, Al &lt;<a href="mailto:al@example.org">al@example.org</a>&gt; '
    "wrote:"
)
HEADERS = "From: Al <al@example.org>\nSent: Tuesday, March 2, 2021 9:30 AM\nTo: Bo\nSubject: Kiln\n"
GMAIL = (
    f'<div class="gmail_quote"><div dir="ltr" class="gmail_attr">{WROTE_IN_HTML}<br></div>'
    '<blockquote class="gmail_quote"><div dir="ltr">theirs</div></blockquote>{}</div>'
)
THUNDERBIRD = (
    '<div class="moz-cite-prefix">On 3/2/21 09:30, Al\n  wrote:<br>\n</div>\n'
    '<blockquote type="cite">\n  <p>theirs</p>\n</blockquote>\n'
)
PLAIN = {
    "above": f"mine\n\n{WROTE}\n> theirs\n>> theirs",
    "on the subject's line": "> theirs\n\nmine",
    "interleaved": f"{WROTE}\n> theirs\nmine\n\n>theirs\n\nmine",
    "a greeting after the heading": f"{WROTE}\n\nmine\n\n> theirs\n\nmine",
    "no marks": f"On Monday, mine.\n{WROTE}\n\ntheirs",
    "a wrapped heading": "mine\n\nOn Tue, Mar 2, 2021 at 9:30 AM Al <\nal@a.org>\nwrote:\n\ntheirs",
    "Outlook": f"mine\n\n________\n{HEADERS}\ntheirs",
    "Outlook's rule": f"mine\n\n-----Original Message-----\n{HEADERS}\ntheirs",
    "Outlook with marks": f"-----Original Message-----\n{HEADERS}\n> theirs\n\nmine",
    "Outlook above marks": f"mine\n\n{HEADERS}\ntheirs\n\n{WROTE}\n> theirs\n\ntheirs",
    "bold headers": "mine\n\n*From:* Al\n*Sent:* 2 March 2021 09:30\n*Subject:* Kiln\n\ntheirs",
    "quoted headers": "> " + HEADERS.replace("\n", "\n>  ") + "theirs\n\nmine",
    "a signature below": f"mine\n\n{HEADERS}\ntheirs\n-- \nmine",
    "German": "mine\n\nAm 02.03.21 um 09:30 schrieb Al <al@example.org>:\n\ntheirs",
    "German Outlook": "mine\n\nVon: Al\nGesendet: 2. März 2021 09:30\nBetreff: Ofen\n\ntheirs",
    "French": "mine é\n\nLe 2 mars 2021 à 09:30, Al a écrit\xa0:\n\ntheirs",
    "French Outlook": "mine\n\nDe\xa0: Al\nEnvoyé\xa0: 2 mai 2021 09:30\nObjet\xa0: Four\n\ntheirs",
    "Spanish": "mine\n\nEl mar, 2 mar 2021 a las 9:30, Al (<al@example.org>) escribió:\n\ntheirs",
    "Dutch": "mine\n\nOp 2 mrt. 2021 om 09:30 heeft Al het volgende geschreven:\n\ntheirs",
    "Russian Outlook": "mine\n\nОт: Al\nОтправлено: 2 марта 2021 г. 9:30\nТема: Печь\n\ntheirs",
}
HTML = {
    "no heading": 'mine<blockquote type="cite">theirs<blockquote type=CITE>theirs</blockquote>'
    "theirs</blockquote>mine",
    "an unknown heading": 'mine<div>Эл пишет:</div><blockquote class="gmail_quote">theirs\ntheirs',
    "Gmail": '<div dir="ltr">mine</div><br>' + GMAIL.format(""),
    "Gmail with a signature": "<div>mine</div><br>"
    + GMAIL.format("")
    + '<br><span class="gmail_signature_prefix">-- </span><br><div class="gmail_signature">mine',
    "Apple Mail": f'mine<br><div><br><blockquote type="cite"><div>{WROTE_IN_HTML}</div><br>'
    "<div>theirs</div></blockquote></div><br>",
    "iPhone": f'mine<br><div><br><blockquote type="cite">{WROTE_IN_HTML}<br><br></blockquote></div>'
    '<blockquote type="cite"><div>theirs</div></blockquote>',
    "Thunderbird": f"<p>mine</p>\n{THUNDERBIRD}",
    "Outlook": '<div>mine</div><hr><div id="divRplyFwdMsg"><b>From:</b> Al<br>\n<b>Sent:</b> 02 '
    "March 2021 09:30<br><b>To:</b> Bo<br><b>Subject:</b> Kiln</div><div>theirs</div>",
}
ONLY_MINE = [
    "On 3 May the surveyor wrote:\nmine",
    "On 3 May 2021 the surveyor wrote:\nmine",
    "On 3 May 2021 at 10:30 I wrote: mine",
    "From: Paris\nDate: 3 May 2021, 10:30\nTo: Rome\n\nmine",
    "mine\n>From here on, mine",
    ">>> print(mine)\nmine",
    "mine\n>= 5 kg of mine",
    f"{WROTE}\n| a quotation\n\nmine",
]


def message(body, kind="plain", subject="Re: Kiln é"):
    headers = f"From: Bo <bo@example.org>\nTo: Bo <bo@example.org>\nSubject: {subject}\n"
    return f"{headers}Content-Type: text/{kind}; charset=utf-8\n\n{body}\n"


def quoted(*records):
    table = DocumentTable.of(list(records))
    spans = quoted_spans(table)
    assert spans.ravel().tolist() == sorted(spans.ravel().tolist())
    return "".join(table.texts.data[start:end].tobytes().decode() for start, end in spans)


def check(source):
    text = quoted(one("a.eml", source))
    assert text.count("theirs") == source.count("theirs")
    assert "mine" not in text and "bo@" not in text


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("name", PLAIN)
def test_plain_replies(name, line_end):
    check(message(PLAIN[name]).replace("\n", line_end))


@pytest.mark.parametrize("name", HTML)
def test_html_replies(name):
    check(message(HTML[name], "html"))


@pytest.mark.parametrize("body", ONLY_MINE)
def test_a_persons_words_are_no_quotation(body):
    assert quoted(one("a.eml", message(body))) == ""


@pytest.mark.parametrize(
    "body", [GMAIL.format("<div>mine</div>"), GMAIL.format("") + "mine", THUNDERBIRD + "<p>mine"]
)
def test_an_answer_below_an_html_quotation_is_no_quotation(body):
    record = one("a.eml", message(body, "html"))
    assert record.fields["inline-reply"] == ["true"]
    assert "mine" not in quoted(record)


def test_a_newsletter_with_a_quotation_is_no_inline_reply():
    source = message("<blockquote>A saying</blockquote>mine", "html", subject="News")
    assert "inline-reply" not in one("a.eml", source).fields


def test_a_heading_counts_only_in_a_reply():
    source = message(f"{WROTE}\ntheirs", subject="Kiln")
    assert quoted(one("a.eml", source)) == ""
    assert "theirs" in quoted(one("a.eml", f"In-Reply-To: <1@a>\n{source}"))


def test_the_names_of_attachments_are_no_quotation():
    source = mail("Re: Kiln", f"mine\n\n{HEADERS}\ntheirs", {"mine.txt": "a", "mine 2.txt": "b"})
    assert quoted(*content("a.eml", source).records).endswith("theirs\n")


def test_each_message_of_a_mailbox_has_its_own_spans():
    bodies = ["> one é\n>From here on, mine", "mine", "mine\n> two"]
    separator = "From bo@example.org Tue Mar  2 09:30:00 2021\n"
    source = "".join(separator + message(body) for body in bodies)
    assert quoted(*content("a.mbox", source).records) == "> one é\n> two\n"


def test_a_note_with_a_sender_is_no_mail():
    assert quoted(one("a.md", "---\nfrom: Al\n---\nA letter\n\n> a saying\n")) == ""
