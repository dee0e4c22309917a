"""Azure Speech: batch transcription, fast transcription, and the detailed result of the SDK.

{"recognizedPhrases": [{"channel", "speaker", "offsetInTicks", "durationInTicks",
                        "nBest": [{"confidence", "display", "words": [{"word", "offsetInTicks", ...}]}]}]}
{"phrases": [{"channel", "speaker", "offsetMilliseconds", "durationMilliseconds", "text", "words"}]}
{"Offset", "Duration", "NBest": [{"Confidence", "Display", "Words": [{"Word", "Offset", "Duration"}]}]}
"""

from collections.abc import Iterator
from typing import Any

from stdq.ingest import nbest
from stdq.ingest.document import Document, number, probability
from stdq.ingest.timed import Timed, language_code, nbest_networks, stated_duration, timed
from stdq.model import Transcript

_TICKS = 10_000_000
_CLOCKS = [
    ("offsetinticks", "durationinticks", _TICKS),
    ("offsetmilliseconds", "durationmilliseconds", 1000),
    ("offset", "duration", _TICKS),
]


def recognises(content: Any) -> bool:
    if isinstance(content, list):
        return "RecognitionStatus" in content[0]
    return any(key in content for key in ("recognizedPhrases", "combinedPhrases", "RecognitionStatus"))


def read(document: Document) -> Iterator[Transcript]:
    content = {"phrases": document.json} if isinstance(document.json, list) else _lower(document.json)
    duration = stated_duration(content.get("durationinticks"), _TICKS)
    duration = duration or stated_duration(content.get("durationmilliseconds"), 1000)
    phrases = content.get("recognizedphrases", content.get("phrases", [content]))
    if not phrases:
        yield Transcript(document.recording, [], duration=duration)
    for phrase in map(_lower, phrases):
        paths = [_lower(path) for path in phrase.get("nbest") or [phrase]]
        weights = nbest.from_confidences([probability(path.get("confidence") or 0) for path in paths])
        span = _timed("", phrase)
        yield Transcript(
            document.recording,
            nbest_networks([_words(path) for path in paths], weights, span),
            channel=str(int(number(phrase.get("channel") or 0, "channel")) + 1),
            duration=duration,
            language=language_code(phrase.get("locale")),
        )


def _words(path: dict[str, Any]) -> list[Timed]:
    words = map(_lower, path.get("words") or path.get("displaywords") or ())
    found = [_timed(word.get("word", word.get("text", word.get("displaytext"))), word) for word in words]
    return found or [timed(path.get("display", path.get("text", path.get("displaytext", ""))), None, None)]


def _timed(text: Any, item: dict[str, Any]) -> Timed:
    for offset, duration, per_second in _CLOCKS:
        if offset in item:
            end = number(item[offset], "offset") + number(item[duration], "duration")
            return timed(
                text, item[offset], end, item.get("confidence"), item.get("speaker"), per_second=per_second
            )
    return timed(text, None, None)


def _lower(item: Any) -> dict[str, Any]:
    return {key.lower(): value for key, value in item.items()}
