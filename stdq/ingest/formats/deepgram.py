"""Deepgram's response. `utterances` and `paragraphs` only repeat the words.

{"results": {"channels": [{"alternatives": [{"confidence", "words": [{"word", "start", "end", ...}]}]}]}}
"""

from collections.abc import Iterator
from typing import Any

from stdq.ingest import nbest
from stdq.ingest.document import Document, probability
from stdq.ingest.timed import language_code, listed, nbest_networks, stated_duration
from stdq.model import Transcript


def recognises(content: Any) -> bool:
    return "alternatives" in content["results"]["channels"][0]


def read(document: Document) -> Iterator[Transcript]:
    content = document.json
    for number, channel in enumerate(content["results"]["channels"], 1):
        paths = [
            listed({**word, "word": word.get("punctuated_word") or word["word"]} for word in path["words"])
            for path in channel["alternatives"]
        ]
        confidences = [probability(path.get("confidence") or 0) for path in channel["alternatives"]]
        yield Transcript(
            document.recording,
            nbest_networks(paths, nbest.from_confidences(confidences)),
            channel=str(number),
            duration=stated_duration(content.get("metadata", {}).get("duration")),
            language=language_code(channel.get("detected_language")),
        )
