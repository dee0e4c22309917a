"""Whisper's JSON, and that of faster-whisper, WhisperX, whisper-timestamped and the OpenAI API.

{"language", "segments": [{"start", "end", "text", "words": [{"word", "start", "end", "probability"}]}]}

The API puts `words` beside `segments`, and Hugging Face's pipeline writes `chunks` with a `timestamp`.
"""

from collections.abc import Iterator
from typing import Any

from stdq.ingest.document import Document
from stdq.ingest.timed import Timed, join_unspaced, language_code, listed, networks, stated_duration, timed
from stdq.model import Transcript


def recognises(content: Any) -> bool:
    if isinstance(content, list):
        return {"start", "end", "text"} <= content[0].keys()
    if content.get("segments"):
        return "text" in content["segments"][0]
    if content.get("chunks"):
        return "timestamp" in content["chunks"][0]
    if content.get("words"):
        return "word" in content["words"][0] and "text" in content
    return content["segments"] == [] and ("text" in content or "language" in content)


def read(document: Document) -> Iterator[Transcript]:
    content = {"segments": document.json} if isinstance(document.json, list) else document.json
    segments: list[tuple[Timed | None, list[Timed]]]
    if content.get("words"):
        segments = [(None, _words(content))]
    elif "chunks" in content:
        segments = [(None, [timed(chunk["text"], *chunk["timestamp"][:2]) for chunk in content["chunks"]])]
    else:
        spans = listed(content["segments"], "text")
        segments = [(span, _words(segment)) for span, segment in zip(spans, content["segments"])]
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


def _words(holder: Any) -> list[Timed]:
    return [
        timed(
            word["word"] if "word" in word else word["text"],
            word.get("start"),
            word.get("end"),
            word.get("probability", word.get("score", word.get("confidence"))),
            word.get("speaker"),
        )
        for word in holder.get("words") or ()
    ]
