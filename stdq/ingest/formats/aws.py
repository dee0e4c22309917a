"""Amazon Transcribe's job result. Numbers are strings, and punctuation has no times.

{"results": {"items": [{"type", "start_time", "end_time", "alternatives": [{"content", "confidence"}]}],
             "speaker_labels", "channel_labels", "segments": [{"alternatives": [{"items"}]}]}}

`segments` is the N-best list. Its paths are ranked, but only their words are rated.
"""

from collections.abc import Iterator
from typing import Any

from stdq.ingest import nbest
from stdq.ingest.document import Document
from stdq.ingest.timed import Timed, language_code, nbest_networks, networks, timed
from stdq.model import Network, Transcript


def recognises(content: Any) -> bool:
    return "transcripts" in content["results"] and "items" in content["results"]


def read(document: Document) -> Iterator[Transcript]:
    results = document.json["results"]
    language = language_code(results.get("language_code"))
    labels = results.get("speaker_labels") or {}
    turns = labels.get("segments", ()) if isinstance(labels, dict) else ()
    speakers = {item["start_time"]: item["speaker_label"] for turn in turns for item in turn["items"]}
    if results.get("channel_labels"):
        for number, channel in enumerate(results["channel_labels"]["channels"], 1):
            found = networks(_words(channel["items"], speakers))
            yield Transcript(document.recording, found, channel=str(number), language=language)
        return
    found = [network for segment in results.get("segments", ()) for network in _rivals(segment, speakers)]
    yield Transcript(
        document.recording, found or networks(_words(results["items"], speakers)), language=language
    )


def _rivals(segment: Any, speakers: dict[str, str]) -> list[Network]:
    paths = [_words(path["items"], speakers) for path in segment["alternatives"]]
    return nbest_networks(paths, nbest.by_rank(len(paths)))


def _words(items: Any, speakers: dict[str, str]) -> list[Timed]:
    words: list[Timed] = []
    for item in items:
        best = item["alternatives"][0] if "alternatives" in item else item
        if item.get("type") != "punctuation":
            start = item.get("start_time")
            speaker = item.get("speaker_label") or speakers.get(start)
            words.append(timed(best["content"], start, item.get("end_time"), best.get("confidence"), speaker))
        elif words:
            words.append(words[-1]._replace(text=best["content"]))
    return words
