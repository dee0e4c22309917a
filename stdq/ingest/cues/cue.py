"""A cue, the lines of its text, and the clock times that files write."""

import html
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from stdq.ingest.document import MAX_SECONDS, Document, Malformed, quoted, seconds
from stdq.ingest.timed import forgiven, speaker_name
from stdq.model import Seconds

TIME = r"(?:\d{1,4}:)?\d{1,4}:\d{1,2}(?:[.,]\d{1,9})?"
TIME_MARK = re.compile(rf"<({TIME})>")  # inside a cue's text, as in WebVTT
FRAME_RATE = 30  # of a time code that states none; another rate is off by a fifth of a second at most

_CLOCK = re.compile(TIME)
_PLAIN_START = re.compile(r"\s*+((?:\d+:)?\d\d?:\d\d[.,]\d++)\s*+(?:[-–—,]|$)")
_TIME_CODE = re.compile(r"(\d{1,2})[:;](\d\d)[:;](\d\d)[:;](\d{1,3})")
_UNPADDED = re.compile(r":(?<=(?<![\d:])\d:)\d:\d\d?\.\d{3}\b")  # 0:0:2.090, by its first colon, for speed
_SHORT_FRACTION = re.compile(r"(?<=\d\.)\d\d?(?=\s*(?:-->|$))", re.MULTILINE)


@dataclass(slots=True, eq=False)
class Cue:
    """Some text, and when it is said.

    Attributes:
        text: As in WebVTT: it may hold several lines, tags, entities and time marks.
        end: None if the file gives none. The cue then lasts until the next one.
        track: Tells apart the cues that run side by side, such as a translation's.
    """

    start: Seconds
    end: Seconds | None
    text: str
    speaker: str = ""
    track: str = ""
    confidence: float = 1.0


@dataclass(slots=True)
class Line:
    """One line of a cue, without tags and entities. Its time marks are still in it."""

    text: str
    speaker: str
    cue: Cue


Block = tuple[Cue | None, list[str]]  # a cue, unless a fault cost it, and the lines of its text so far


def cue(
    document: Document, text: Any, start: Any, end: Any = None, speaker: Any = None, track: str = ""
) -> Cue | None:
    """Check a file's values, and note a fault in them. None if it costs the cue.

    A time is a number of seconds or a clock's text. An end of 0 is how some tools say that they know none.
    """
    if type(start) is str and (start := document.attempt(clock, start)) is None:
        return None
    if type(end) is str:
        end = document.attempt(clock, end, is_kept=True)
    last = start if end is None else end
    if type(start) is type(last) is float and 0 <= start <= last <= MAX_SECONDS and type(text) is str:
        document.sound_cues += 1
        return Cue(start, end or None, text, speaker_name(speaker), track)  # as nearly all are
    if start is None:
        document.note(f"{quoted(text)} has no start.")
    elif checked := forgiven(document, text, start, end or None, None, speaker):
        return Cue(checked.start or 0.0, checked.end, checked.text, checked.speaker, track)
    return None


def miswritten(document: Document, line: str, example: str) -> Cue | None:
    """The cue of a line that is not quite two times. It is kept if its start is plain."""
    start = _PLAIN_START.match(line)
    found = cue(replace(document, flaws=[]), "", start[1]) if start else None
    document.note(f"{quoted(line)} is not a cue's times, like {example}.", is_kept=bool(found))
    return found


def filled(blocks: Iterable[Block]) -> list[Cue]:
    """The cues that are kept, with their text."""
    cues = []
    for one, lines in blocks:
        if one:
            one.text = "\n".join(lines)
            cues.append(one)
    return cues


def escaped(text: str) -> str:
    """Plain text as a cue's text."""
    return html.escape(text, quote=False)


def time_mark(time: Seconds) -> str:
    minutes, milliseconds = divmod(round(1000 * seconds(time)), 60_000)
    return f"<{minutes // 60}:{minutes % 60}:{milliseconds / 1000:.3f}>"


def clock(text: str, name: str = "time", frame_rate: float = FRAME_RATE) -> Seconds:
    """Read `1:02:03.5`, `2:03,5`, the time code `01:02:03:12`, or a number of seconds."""
    text = text.strip()
    if ":" in text and _CLOCK.fullmatch(text):
        hours, minutes, rest = f"0:{text}".replace(",", ".").split(":")[-3:]
        fraction = 0.0
    elif (":" in text or ";" in text) and (code := _TIME_CODE.fullmatch(text)):
        hours, minutes, rest, frames = code.groups()
        fraction = int(frames) / frame_rate
    elif ":" in text:
        raise Malformed(f"the {name} {quoted(text)} is not a time, like 00:01:02.500.")
    else:
        return seconds(text.removesuffix("s"), name)
    time = round(float(rest) + 60 * float(minutes) + 3600 * float(hours) + fraction, 6)
    return time if time <= MAX_SECONDS else seconds(time, name)  # which names the fault


def with_padded_times(text: str) -> str:
    """Teams pads no field of a time, so its `0:0:2.90` is 2 seconds and 90 milliseconds."""
    if not _UNPADDED.search(text[:10_000]):
        return text
    lines = text.split("\n")
    return "\n".join(
        _SHORT_FRACTION.sub(lambda found: found[0].zfill(3), line) if "-->" in line else line
        for line in lines
    )
