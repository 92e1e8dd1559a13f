"""Lines that stand where a title would, and say nothing of their document."""

import re

# What programs call a new slide, document, presentation, workbook or sheet, before its number.
_NEW_THINGS = (
    "slide folie diapositive diapositiva diapozitiv diapozitivul dia dias bild lysbilde slajd "
    "snímek snímka slayt slaid slaids skaidrė слайд слајд διαφάνεια שקופית الشريحة شريحة ภาพนิ่ง "
    "幻灯片 投影片 スライド 슬라이드 bemutató "
    "document dokument documento dokumentum asiakirja belge документ έγγραφο 文档 文件 文書 문서 "
    "presentation präsentation présentation presentación presentazione apresentação presentatie "
    "prezentacja prezentace prezentacija prezentáció præsentation presentasjon esitys sunu sunusu "
    "презентация презентація παρουσίαση 演示文稿 簡報 プレゼンテーション 프레젠테이션 "
    "book mappe classeur libro pasta cartel map zeszyt sešit книга 工作簿 "
    "sheet tabelle feuil feuille hoja planilha plan foglio blad arkusz list munka sayfa taul ark "
    "лист аркуш φύλλο 工作表 シート 시트"
)
_WORDS_TOO = {"plan", "list", "map", "pasta", "bild", "dia", "ark", "cartel"}  # without a number
_UNTITLED = (
    "untitled|unknown|unnamed|no (?:slide )?title|(?:slide |document |presentation )?title"
    "|unbenannt|ohne titel|kein (?:folien)?titel|sans (?:titre|nom)|aucun titre de diapositive"
    "|sin (?:título|nombre)(?: de diapositiva)?|sem (?:título|nome)|slide sem título"
    "|senza (?:titolo|nome)|nessun titolo diapositiva|naamloos|geen diatitel|bez (?:tytułu|názvu)"
    "|namnlös|ingen bildrubrik|без (?:имени|названия)|заголовок(?: слайда отсутствует)?|безымянный"
    "|titel|titre|título|titolo|tytuł|无标题|未命名|無題|無標題|タイトルなし|제목 없음"
)
_STOCK = "|".join(
    [
        rf"(?:{_UNTITLED})(?: (?:document|presentation|spreadsheet|title))?[ -]?\d*",
        r"(?:new )?(?:microsoft )?(?:word|excel) (?:document|worksheet)",
        # The prompts of templates.
        r"(?:click (?:here )?to|type the) [\w ]*title\b.*|[\w ]*\btitle (?:goes )?here",
        r"\[[^\]]*\]|<[^>]*>|(?:cliquez pour|mettre le) [\w ]*titre\b.*|titel durch klicken.*",
    ]
)
# What is left of "Apresentação do PowerPoint" or "PowerPoint-Präsentation" is a stock name.
_POWERPOINT = r"(?i)(?: (?:de|do|di|standard di|programu|aplikace))? ?(?:Microsoft )?PowerPoint-?"
_NUMBERED = r"([^\W\d_]+)[ _-]?(\d*)"
_ROMAN_NUMBER = r"[IVX]{1,4}\.?"
# The headings that any document may have.
_SECTIONS = (
    "(?:table of )?contents?|index|introduction|abstract|summary|preface|foreword|overview"
    "|outline|background|purpose|scope|general|acknowledge?ments?|(?:revision|version) history"
    "|inhalt(?:sverzeichnis)?|einleitung|vorwort|zusammenfassung|sommaire|table des matières"
    "|résumé|índice|contenido|sumário|introducción|introdução|indice|sommario|introduzione"
    "|inhoud(?:sopgave)?|inleiding|voorwoord|obsah|úvod|spis treści|wstęp|innehåll"
    "|содержание|оглавление|введение|目录|目錄|目次|목차"
    r"|(?:chapter|part|section|kapitel|chapitre|capítulo|capitolo|глава) (?:\d+|[ivx]+|one)"
    "|第.{1,2}章"
)
# What is stamped above a title.
_STAMPS = (
    r"(?:final |working )?draft|(?:strictly )?confidential|restricted|internal(?: use)?(?: only)?"
    r"|entwurf|vertraulich|confidentiel|page \d+(?: of \d+)?|v(?:ersion)? ?[\d.]+|arxiv:.*"
    r"|(?:annex|appendix|attachment|exhibit|schedule|annexe|anlage) (?:\d+|[a-z]|[ivx]+)"
    r"|(?:\d\d?\.? )?[^\W\d]{3,9}\.? (?:\d\d?,? )?(?:19|20)\d\d"
)
_MONTH = r"(?i)\b(?:jan|feb|mar|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])"


def has_letters(title: str) -> bool:
    return any(map(str.isalpha, title))


def is_stock_title(title: str) -> bool:
    """What programs and templates write when nobody gave a title, or a mere number."""
    if not has_letters(title) or re.fullmatch(_ROMAN_NUMBER, title):
        return True
    if "point" in title.lower():
        title = re.sub(_POWERPOINT, "", title).strip() or "Presentation"
    return is_stock_name(title) or bool(re.fullmatch(_STOCK, title.lower()))


def is_stock_name(name: str) -> bool:
    """Such as "Folie 1", or "Sheet2"."""
    if not (match := re.fullmatch(_NUMBERED, name.lower())):
        return False
    return match[1] in _NEW_THINGS.split() and bool(match[2] or match[1] not in _WORDS_TOO)


def is_section_heading(line: str) -> bool:
    """Such as "Contents", or "1. Introduction"."""
    return bool(re.fullmatch(rf"(?:[\divx]+[.\d]* )?(?:{_SECTIONS})[.:]?", line.lower()))


def is_stamp(line: str) -> bool:
    """Such as "DRAFT", "Annex D", a page's number or a date."""
    if is_stock_title(line):
        return True
    is_dated = re.search(r"\d{4}$", line)
    return bool(re.fullmatch(_STAMPS, line.lower()) and (not is_dated or re.search(_MONTH, line)))
