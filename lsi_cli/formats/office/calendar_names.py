"""The names of months and days, in the language that a number format asks for."""

import re
from functools import lru_cache

_LOCALE = re.compile(r"\[\$-(?:([a-z]{2})(?:-.*)?|([0-9A-F]+))\]", re.I | re.A)
_PRIMARY_LANGUAGE = 0x3FF  # the bits of a Windows locale id that leave out the country
_LANGUAGES = {0x07: "de", 0x0A: "es", 0x0C: "fr", 0x10: "it", 0x13: "nl", 0x16: "pt"}
_MONTHS = {
    "en": "January February March April May June July August September October November December",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre "
    "diciembre",
    "fr": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "it": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre "
    "dicembre",
    "nl": "januari februari maart april mei juni juli augustus september oktober november december",
    "pt": "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro "
    "dezembro",
}
_DAYS = {
    "en": "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
    "de": "Montag Dienstag Mittwoch Donnerstag Freitag Samstag Sonntag",
    "es": "lunes martes miércoles jueves viernes sábado domingo",
    "fr": "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "it": "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "nl": "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "pt": "segunda-feira terça-feira quarta-feira quinta-feira sexta-feira sábado domingo",
}


@lru_cache(maxsize=64)
def calendar_names(locale: str) -> tuple[list[str], list[str]]:
    """The names of the months and of the weekdays for a locale such as [$-407] or [$-de-DE].

    A language that is not listed here gets the English names.
    """
    match = _LOCALE.fullmatch(locale)
    language = ""
    if match:
        language = match[1] or _LANGUAGES.get(int(match[2], 16) & _PRIMARY_LANGUAGE, "")
    language = language if language in _MONTHS else "en"
    return _MONTHS[language].split(), _DAYS[language].split()
