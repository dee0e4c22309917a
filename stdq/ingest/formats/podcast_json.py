"""Podcasting 2.0's JSON (https://podcasting2.org/docs/podcast-namespace/examples/transcripts/transcripts).

{"version": "1.0.0", "segments": [{"speaker", "startTime", "endTime", "body"}]}

A segment is a word or a longer stretch. Some hosts name the speaker only where it changes.
"""

from collections.abc import Iterator
from typing import Any

from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import cue
from stdq.ingest.document import Document
from stdq.model import Transcript


def recognises(content: Any) -> bool:
    return any(segment.keys() >= {"startTime", "body"} for segment in content["segments"][:2])


def read(document: Document) -> Iterator[Transcript]:
    cues, speaker = [], None
    for segment in document.json["segments"]:
        speaker = segment.get("speaker") or speaker
        cues.append(
            cue(document, segment.get("body"), segment.get("startTime"), segment.get("endTime"), speaker)
        )
    yield transcript(document.recording, cues)
