"""YouTube's json3 captions, as yt-dlp saves them. Times are milliseconds.

{"events": [{"tStartMs", "dDurationMs", "segs": [{"utf8", "tOffsetMs"}]}]}

Automatic captions have a segment for each word, and stay on show while the next line is spoken.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Cue, cue, escaped, time_mark
from stdq.ingest.document import Document, seconds
from stdq.model import Transcript


def recognises(content: Any) -> bool:
    return "wireMagic" in content or any("tStartMs" in event for event in content["events"][:3])


def read(document: Document) -> Iterator[Transcript]:
    every = document.json.get("events", ())
    events = [one for one in every if any(part.get("utf8", "").strip() for part in one.get("segs", ()))]
    cues = [one for event in events if (one := document.attempt(_cue, document, event))]
    if any(segment.get("tOffsetMs") for event in events for segment in event["segs"]):
        end_at_next(cues)
    yield transcript(document.recording, cues)


def end_at_next(cues: Sequence[Cue]) -> None:
    """For automatic captions, whose speech is over when the next line begins."""
    for one, after in pairwise(cues):
        if one.end and one.start < after.start < one.end:
            one.end = after.start


def _cue(document: Document, event: Any) -> Cue | None:
    start = seconds(event.get("tStartMs", 0), "start", 1000)
    duration = document.attempt(seconds, event.get("dDurationMs", 0), "duration", 1000, is_kept=True)
    text = ""
    for segment in event["segs"]:
        if offset := seconds(segment.get("tOffsetMs", 0), "offset", 1000):
            text += time_mark(start + offset)
        text += escaped(segment.get("utf8", ""))
    return cue(document, text, start, duration and start + duration)
