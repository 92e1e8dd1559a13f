"""What is said of a hit in the same words on a terminal and in a pipe."""

from lsi_cli.cli.output.terminal import printable
from lsi_cli.documents.keys import OCR
from lsi_cli.search.present.excerpts import Match
from lsi_cli.search.present.results import Hit


def place_of(hit: Hit, place: Hit | Match) -> str:
    """The file, the member of it, and the line or page."""
    return printable((hit.path or "-") + (hit.member or "")) + within_file(place)


def within_file(place: Hit | Match) -> str:
    """ ":12" for a line, " p.3" for a page, or "" if there is neither."""
    return f":{place.line}" if place.line else f" p.{place.page}" if place.page else ""


def notes_of(hit: Hit) -> list[str]:
    notes = ["related"] * hit.related + ["stale"] * hit.stale
    return notes + ["scanned"] * (OCR in hit.fields) + ["unread"] * bool(hit.unread)


def why_unread(hit: Hit) -> str:
    """What is shown in place of a snippet for a file without text, or "" for any other."""
    return f"no text: {hit.unread}" if hit.unread else ""


def reasons_of(hit: Hit) -> list[str]:
    """The lines of --explain: the parts of the score, and the words behind its latent part."""
    if hit.explanation is None:
        return []
    words, parts, latent = (hit.explanation[key] for key in ("words", "parts", "latent_words"))
    pieces = [f'"{printable(word)}" {value:.3f}' for word, value in words.items()]
    pieces += [f"{name} {value:.3f}" for name, value in parts.items()]
    through = ", ".join(
        f"{printable(word)} {value:.3f}" for word, value in latent.items() if round(value, 3)
    )
    return [f"= {' + '.join(pieces) or 0}", *([f"latent through {through}"] if through else [])]
