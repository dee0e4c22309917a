r"""Advanced SubStation Alpha and SubStation Alpha (https://aegisub.org/docs/latest/ass_tags/), by pysubs2.

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Dialogue: 0,0:00:01.50,0:00:03.00,Default,Ann,0,0,0,,{\k40}send {\k20}it\Nto the

`Name` is the speaker. A karaoke tag gives the length of the text after it, in hundredths of a second.
"""

import re
from collections.abc import Iterator
from typing import TextIO, cast

from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import cue, escaped, time_mark
from stdq.ingest.document import Document, Malformed, quoted
from stdq.model import Seconds, Transcript

_START = re.compile(r"\s*+(;.*+\s++)*+\[(Script Info|V4\+? Styles|Events)\]", re.IGNORECASE)
_FIELDS = ["layer", "start", "end", "style", "name", "marginl", "marginr", "marginv", "effect", "text"]
_DIALOGUE = "Dialogue: 0,{start},{end},{style},{name},0,0,0,,{text}"
_TIME = re.compile(r"\s*-?\d\d?:\d\d?:\d")
_NO_TIME = "the start or the end is not a time, like 0:00:01.50."
_OVERRIDE = re.compile(r"\{([^{}]*)\}")
_KARAOKE = re.compile(r"\\(?:k[fo]?|K)(\d{1,7}(?:\.\d+)?)")
_DRAWING = re.compile(r"\\p(\d)")
_HIGHLIGHT = re.compile(r"\\(?:1?c&H\w+|[ub]1)")
_FURIGANA = re.compile(r"[|｜][<!]?[\u3041-\u30ff]+|^[#＃](?=[|｜])")  # Aegisub's, in karaoke


def recognises(head: str) -> bool:
    return bool(_START.match(head))


def read(document: Document) -> Iterator[Transcript]:
    from pysubs2 import SSAFile

    numbers: list[int | None] = []
    try:
        events = SSAFile.from_file(cast(TextIO, _dialogue(document, numbers)), "ass")
    except ValueError:
        raise Malformed(_NO_TIME) from None
    if not (events or document.flaws or recognises(document.text)):
        raise Malformed('there is no line that begins with "Dialogue:".', 1)
    cues = []
    for document.line, event in zip(numbers, events):
        start, end = max(event.start, 0) / 1000, max(event.end, 0) / 1000
        if (text := document.attempt(cue_text, event.text, start)) is not None:
            cues.append(cue(document, text, start, end, event.name, event.style))
    document.line = None
    yield transcript(document.recording, cues)


def _dialogue(document: Document, numbers: list[int | None]) -> Iterator[str]:
    """The spoken lines, with their fields in the one order that pysubs2 knows. Notes where each stands."""
    fields = _FIELDS
    for line in document.lines():
        kind, _, rest = line.strip().partition(":")
        if kind == "Format" and "text" in rest.lower():
            fields = "".join(rest.lower().split()).replace("actor", "name").split(",")
        elif kind == "Dialogue":
            values = dict(zip(fields, rest.split(",", len(fields) - 1)))
            if not values.keys() >= {"start", "end", "text"}:
                document.note(f"{quoted(line)} lacks a field. It should have: {', '.join(fields)}.")
                continue
            has_start, has_end = (bool(_TIME.match(values[side])) for side in ("start", "end"))
            if not (has_start and has_end):
                document.note(_NO_TIME, is_kept=has_start)
                values["end"] = "0:00:00.00"
            if not has_start:
                continue
            numbers.append(document.line)
            yield _DIALOGUE.format_map({"style": "", "name": ""} | values)


def cue_text(text: str, clock: Seconds) -> str:
    """The event's text as a cue's: karaoke tags become time marks, and a colour becomes a class."""
    pieces = _OVERRIDE.split(text.replace("\\n", " "))
    parts, drawing = [escaped(pieces[0])], False
    for override, piece in zip(pieces[1::2], pieces[2::2]):
        for length in _KARAOKE.findall(override):
            parts.append(time_mark(clock))
            clock += float(length) / 100
            piece = _FURIGANA.sub("", piece)
        style = ".".join(re.sub(r"\W", "", tag) for tag in _HIGHLIGHT.findall(override))
        parts.append(f"<c.{style}>" if style else "</c>")
        drawing = scale[1] != "0" if (scale := _DRAWING.search(override)) else drawing
        parts.append("" if drawing else escaped(piece))
    return "".join(parts).replace("\\N", "\n")
