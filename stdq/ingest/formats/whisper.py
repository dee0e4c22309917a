"""Whisper's JSON, and that of faster-whisper, WhisperX, whisper-timestamped and the OpenAI API.

{"language", "segments": [{"start", "end", "text", "words": [{"word", "start", "end", "probability"}]}]}

The API puts `words` beside `segments`, and Hugging Face's pipeline writes `chunks` with a `timestamp`.
insanely-fast-whisper repeats them under `speakers`, each with its speaker.
"""

import math
from collections.abc import Iterator
from typing import Any

from stdq.ingest.cues import fields
from stdq.ingest.cues.assembly import without_labels
from stdq.ingest.document import Document, seconds
from stdq.ingest.timed import Timed, forgiven, join_unspaced, language_code, networks, stated_duration
from stdq.model import Seconds, Transcript

_WINDOW: Seconds = 30


def recognises(content: Any) -> bool:
    if isinstance(content, list):
        if _is_chunk(content[0]):
            return True
        # A list of single words is the `words` format.
        longer = ("words" in item or " " in item["text"].strip() for item in content)
        return {"start", "end", "text"} <= content[0].keys() and any(longer) and _in_seconds(content)
    if content.get("segments"):
        return "text" in content["segments"][0] and _in_seconds(content["segments"])
    if content.get("chunks"):
        return "timestamp" in content["chunks"][0]
    if content.get("words"):
        return "word" in content["words"][0] and "text" in content
    return content["segments"] == [] and ("text" in content or "language" in content)


def read(document: Document) -> Iterator[Transcript]:
    content = document.json
    if isinstance(content, list):
        content = {"chunks" if content and _is_chunk(content[0]) else "segments": content}
    segments: list[tuple[Timed | None, list[Timed]]]
    if content.get("words"):
        segments = [(None, _words(document, content))]
    elif "chunks" in content:
        chunks = _chunks(document, content.get("speakers") or content["chunks"])
        segments = [(None, without_labels(list(filter(None, chunks))))]
    else:
        spans = _spans(document, content["segments"])
        segments = [(span, _words(document, segment)) for span, segment in zip(spans, content["segments"])]
        # Without its segment's start, a word needs one of its own.
        segments = [(span, words) for span, words in segments if span or any(word.start for word in words)]
        if not any(words for _, words in segments):
            segments = [(span, []) for span in without_labels(list(filter(None, spans)))]
    # WhisperX and the API strip the blanks, so there a word without one is a word of its own.
    blanks = [word.text.startswith(" ") for _, words in segments for word in words]
    if 4 * sum(blanks) > len(blanks):
        segments = [(span, join_unspaced(words)) for span, words in segments]
    yield Transcript(
        document.recording,
        [network for span, words in segments for network in networks(words, span)],
        duration=stated_duration(content.get("duration")),
        language=language_code(content.get("language")),
    )


def _is_chunk(item: Any) -> bool:
    return isinstance(item.get("timestamp"), list) and "text" in item


def _in_seconds(segments: Any) -> bool:
    """Other programs' segments have other names or units for their times, and are the `words` format."""
    first = segments[0]
    keys = fields.named(first)
    if "start" not in keys or first.keys() & {"words", "tokens", "seek"}:
        return True
    if keys["start"] != "start" or ":" in str(first["start"]):
        return False
    return not isinstance(first.get("end"), int) or fields.per_second(keys, segments) == 1


def _spans(document: Document, segments: Any) -> list[Timed | None]:
    speaker = fields.named(key for segment in segments[:50] for key in segment).get("speaker", "speaker")
    spans: list[Timed | None] = []
    reached = None  # where a segment without a start begins
    for one in segments:
        start = reached if one.get("start") is None else one["start"]
        span = forgiven(document, one["text"], start, one.get("end"), one.get("confidence"), one.get(speaker))
        spans.append(span)
        reached = span.end if span else reached
    return spans


def _chunks(document: Document, chunks: Any) -> Iterator[Timed | None]:
    """Some versions of the pipeline count each of Whisper's windows from 0. Put them end to end.

    A chunk that ends before it starts lies across two windows. An empty one shows where the next begins.
    """
    stamps = (chunk["timestamp"][:2] for chunk in chunks)
    times = [[time and document.attempt(seconds, time, is_kept=True) for time in own] for own in stamps]
    one_window = all((end or 0) <= _WINDOW + 1 for _, end in times)
    offset, last = 0.0, (0.0, 0.0)  # the last chunk's times, as written

    def went_back(time: float, start: float, end: float) -> bool:
        # Where times run on, chunks can overlap by some seconds. That is no new window.
        return time < min(end - 1, (start + end) / 2) and (one_window or time < min(end / 4, _WINDOW))

    for chunk, (start, end) in zip(chunks, times):
        if start is not None:
            if went_back(start, *last):
                offset += _WINDOW * max(math.ceil((last[1] - 1) / _WINDOW), 1)
            last, start = (start, start if end is None else end), start + offset
            if end is not None and went_back(end, last[0], last[0]):
                offset, last = (offset + _WINDOW if chunk["text"].strip() else start), (0.0, end)
        end = None if end is None else end + offset
        yield forgiven(document, chunk["text"], start, end, speaker=chunk.get("speaker"))


def _words(document: Document, holder: Any) -> list[Timed]:
    words = [
        forgiven(
            document,
            word["word"] if "word" in word else word["text"],
            word.get("start"),
            word.get("end"),
            word.get("probability", word.get("score", word.get("confidence"))),
            word.get("speaker"),
        )
        for word in holder.get("words") or ()
    ]
    return list(filter(None, words))
