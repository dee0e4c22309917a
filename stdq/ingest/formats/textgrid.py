"""Praat's TextGrid, long or short (Praat's manual, "TextGrid file formats").

Both forms are the same run of numbers and quoted strings; the long one puts names between them.
Tiers with "word" in their name are read. `Ann - words`, as the Montreal Forced Aligner writes it,
names the speaker. With no such tier, each interval tier that holds no phones is a speaker's.
"""

import re
from collections.abc import Iterator

from stdq.ingest.document import Document, Malformed, number, quoted
from stdq.ingest.timed import Timed, forgiven, networks, stated_duration
from stdq.ingest.tokens import spoken
from stdq.model import Transcript

_VALUE = re.compile(r'"((?:[^"]++|"")*+)"|(?<![^\s=])(-?[\d.][^\s"]*|nan\b|-?inf\b)|![^\n]*')
WORD_TIER = re.compile(r"word|wort|wörter|woord|\bmots?\b|palabra|\bsanat?\b|\bort\b|token", re.IGNORECASE)
_SMALLER_UNITS = re.compile(r"phon|syll|silbe|segment|\b(mau|kan|mas)\b", re.IGNORECASE)
_SPEAKER = re.compile(r"(.+) - \w+|\w+@(.+)")


def recognises(head: str) -> bool:
    return "ooTextFile" in head[:100] and "TextGrid" in head[:200]


def read(document: Document) -> Iterator[Transcript]:
    values = _Values(document)
    if "ooTextFile" not in values.text() or values.text() != "TextGrid":
        raise Malformed("this is not a TextGrid.")
    _, duration = values.number(), stated_duration(values.number())
    tiers = [tier for _ in range(int(values.number())) if (tier := _tier(document, values))]
    document.line = None
    chosen = [tier for tier in tiers if WORD_TIER.search(tier[0])]
    others = [tier for tier in tiers if not _SMALLER_UNITS.search(tier[0])]
    if not chosen and not others:
        raise Malformed('no tier holds words. Give it a name with "word" in it.')
    found = []
    for name, intervals in chosen or others:
        named = _SPEAKER.fullmatch(name)
        speaker = (named[1] or named[2]) if named else name if len(chosen or others) > 1 else ""
        found += networks([interval._replace(speaker=speaker) for interval in intervals])
    yield Transcript(document.recording, found, duration=duration)


class _Values:
    """The file's values in order, with the document's line kept up to date."""

    def __init__(self, document: Document) -> None:
        self._document, self._matches, self._at = document, _VALUE.finditer(document.text), 0
        document.line = 1

    def _next(self, group: int, kind: str) -> str:
        found = next((match for match in self._matches if match.lastindex), None)
        at = found.start() if found else len(self._document.text.rstrip())
        self._document.line = (self._document.line or 1) + self._document.text.count("\n", self._at, at)
        self._at = at
        if not found:
            raise Malformed("the TextGrid ends too early. Is it cut off?")
        if found[group] is None:
            raise Malformed(f"{quoted(found[0].strip(chr(34)))} stands where {kind} belongs.")
        return found[group]

    def text(self) -> str:
        return self._next(1, "a label").replace('""', '"')

    def number(self) -> float:
        return number(self._next(2, "a number"), "value")


def _tier(document: Document, values: _Values) -> tuple[str, list[Timed]] | None:
    kind, name, _, _ = values.text(), values.text(), values.number(), values.number()
    intervals = []
    for _ in range(int(values.number())):
        start = values.number()
        end = values.number() if kind == "IntervalTier" else start
        label = values.text()
        if interval := forgiven(document, label if " " in label or spoken(label) else "", start, end):
            intervals.append(interval)
    return (name[:200], intervals) if kind == "IntervalTier" else None
