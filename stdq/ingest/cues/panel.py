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


def without_readings(text: str) -> str:
    """Any other text stays as it is."""
    head = text[:_HEAD]
    if not re.search(rf"{_TIME}\d\d? [^\W\d]", head, re.MULTILINE):
        return text
    patterns = [_reading(*units) for units in _UNITS]
    # `2 secondes` also begins with the Dutch `2 seconde`, so the language is the one that explains most.
    pattern = max(patterns, key=lambda one: sum(len(found[3]) for found in one.finditer(head)))
    return _CHAPTER.sub("", pattern.sub(_stamp, text)) if pattern.search(head) else text


def _reading(one: str, many: str) -> re.Pattern[str]:
    part = rf"(?:1 (?:{one})|\d\d? (?:{many}))"
    return re.compile(rf"{_TIME}({part}(?:{_AND}{part}){{0,2}})", re.MULTILINE)


def _stamp(found: re.Match[str]) -> str:
    """A reading has the time's own numbers. With others, somebody said it."""
    stamp, line_end, reading = found.groups()
    own, read = ([int(digits) for digits in re.findall(r"\d+", text)] for text in (stamp, reading))
    return f"[{stamp}] {line_end}" if list(filter(None, own)) == list(filter(None, read)) else found[0]
