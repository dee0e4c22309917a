"""YouTube's transcript panel, as it is pasted: after each time stands its reading for screen readers.

1:051 minute, 5 secondsLet each note ring
"""

import re

# The reading's last word runs into the text, so its words have to be known: the singular, and the plural.
_UNITS = [
    ("hour|minute|second", "hours|minutes|seconds"),
    ("Stunde|Minute|Sekunde", "Stunden|Minuten|Sekunden"),
    ("heure|minute|seconde", "heures|minutes|secondes|seconde"),  # 0 seconde
    ("hora|minuto|segundo", "horas|minutos|segundos|segundo"),
    ("ora|minuto|secondo", "ore|minuti|secondi"),
    ("uur|minuut|seconde", "uur|minuten|seconden"),
]
_TIME = r"^((?:\d{1,2}:)?\d{1,2}:[0-5]\d)(\n?)"
_AND = r"(?:,? (?:and|und|et|y|e|en) |,? )"
_CHAPTER = re.compile(r"^(Chapter|Kapitel|Chapitre|Capítulo|Capitolo|Hoofdstuk) \d+ ?: .*", re.MULTILINE)
_HEAD = 5000  # characters


def is_pasted(text: str) -> bool:
    return _pattern(text) is not None


def without_readings(text: str) -> str:
    """Any other text stays as it is."""
    pattern = _pattern(text)
    return _CHAPTER.sub("", pattern.sub(_stamp, text)) if pattern else text


def _pattern(text: str) -> re.Pattern[str] | None:
    """That of the readings in the text's language, if it has several."""
    head = text[:_HEAD].replace("\xa0", " ")
    if not re.search(rf"{_TIME}\d\d? [^\W\d]", head, re.MULTILINE):
        return None
    patterns = (_reading(*units) for units in _UNITS)
    readings = {one: [found[3] for found in one.finditer(head) if _is_reading(found)] for one in patterns}
    # `1 seconde` also begins with the English `1 second`, so the language is the one that explains most.
    pattern = max(readings, key=lambda one: len("".join(readings[one])))
    return pattern if len(readings[pattern]) > 1 else None


def _reading(one: str, many: str) -> re.Pattern[str]:
    part = rf"(?:1 (?:{one})|\d\d? (?:{many}))"
    return re.compile(rf"{_TIME}({part}(?:{_AND}{part}){{0,2}})", re.MULTILINE)


def _is_reading(found: re.Match[str]) -> bool:
    """A reading has the time's own numbers. With others, somebody said it."""
    own, read = (filter(None, map(int, re.findall(r"\d+", text))) for text in (found[1], found[3]))
    return list(own) == list(read)


def _stamp(found: re.Match[str]) -> str:
    return f"[{found[1]}] {found[2]}" if _is_reading(found) else found[0]
