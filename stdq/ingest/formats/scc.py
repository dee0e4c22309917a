"""Scenarist's closed captions: the byte pairs of CEA-608, which ttconv plays as a television would.

Scenarist_SCC V1.0

00:00:01:15	9420 9470 d3e5 6e64 20e9 f480 942f

A caption is timed by when it shows, which can be some seconds after its line's time code.
"""

import re
import warnings
from collections.abc import Iterator
from typing import Any

from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.broadcast import from_programme_start, text_of
from stdq.ingest.cues.cue import Cue, cue
from stdq.ingest.document import Document, Malformed, quoted
from stdq.model import Transcript

_LINE = re.compile(
    r"\s*+(\d\d[:;]\d\d[:;]\d\d[:;.,]\d\d)((?:\s++[\da-f]{4}\b)*+)\s*", re.ASCII | re.IGNORECASE
)
_POP_ON = "00:00:00:00\t9420"  # ttconv needs a style, which a file that was cut from a longer one lacks
_SECOND_CHANNEL = re.compile(r"\b1c(20|25|26|a7|29)\b", re.IGNORECASE)  # the codes that choose its style


def recognises(head: str) -> bool:
    return head.lstrip().startswith("Scenarist_SCC")


def read(document: Document) -> Iterator[Transcript]:
    lines = [_POP_ON, *(_checked(document, line) for line in document.lines())]
    if not any(lines[1:]) and not document.flaws:
        raise Malformed("there is no caption, which is a line like 00:00:01:15 9420 9470 d3e5.", 1)
    if _SECOND_CHANNEL.search(document.text):
        warnings.warn(f"{document.path}: only the first caption channel, CC1, is read.")
    cues = [one for paragraph in _paragraphs(lines) if (one := _cue(document, paragraph))]
    drops_frames = any(line[8:9] not in ("", ":") for line in lines)
    yield transcript(document.recording, from_programme_start(cues, 3600 if drops_frames else 3603.6))


def _checked(document: Document, line: str) -> str:
    """The line as ttconv wants it. That would pass over any other in silence."""
    if found := _LINE.fullmatch(line):
        return f"{found[1]}\t{' '.join(found[2].split())}"
    if line.strip() and not recognises(line):
        document.note(f"{quoted(line)} is not a time code and pairs of bytes, like 00:00:01:15 9420 9470.")
    return ""


def _paragraphs(lines: list[str]) -> list[Any]:
    from ttconv.scc.reader import to_model

    begun: list[float] = []  # an item for each line
    try:
        body = to_model("\n".join(lines), None, begun.append).get_body()
    except Exception:  # the library lets through whatever an odd order of codes raises
        way_out = "Convert the file to SubRip, such as with FFmpeg."
        raise Malformed(f"these caption codes cannot be decoded. {way_out}", len(begun) - 1) from None
    return [paragraph for division in body for paragraph in division]


def _cue(document: Document, paragraph: Any) -> Cue | None:
    text, end = text_of(paragraph), paragraph.get_end()
    if paragraph.get_region().get_id().startswith("rollup"):  # the rows above were shown before
        text = text.rpartition("\n")[2]
    return (
        cue(document, text, float(paragraph.get_begin() or 0), end and float(end)) if text.strip() else None
    )
