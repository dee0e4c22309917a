"""IBM Watson's response, a list of its streamed messages, or a job that holds responses.

{"results": [{"final", "alternatives": [{"transcript", "timestamps": [[word, start, end]],
                                        "word_confidence"}],
              "word_alternatives": [{"start_time", "end_time", "alternatives": [{"word", "confidence"}]}]}],
 "speaker_labels": [{"from", "to", "speaker"}]}
"""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from stdq.ingest.document import Document
from stdq.ingest.timed import Timed, by_speaker, networks, timed
from stdq.ingest.tokens import slot_of, spoken
from stdq.language.text.normalise import normalise
from stdq.model import Hypothesis, Slot, Transcript


def recognises(content: Any) -> bool:
    return any("final" in result for message in _messages(content) for result in message.get("results", ()))


def read(document: Document) -> Iterator[Transcript]:
    messages = _messages(document.json)
    labels = {
        label["from"]: timed("", label["from"], label["to"], speaker=label["speaker"])
        for message in messages
        for label in message.get("speaker_labels", ())
    }  # a later message corrects an earlier one
    results = [result for message in messages for result in message.get("results", ()) if result["final"]]
    slots = [slot for result in results for slot in _slots(result)]
    yield Transcript(
        document.recording, by_speaker(slots, sorted(labels.values(), key=lambda each: each.start or 0))
    )


def _messages(content: Any) -> Any:
    if isinstance(content, list):
        return content
    return content["results"] if any("results" in each for each in content["results"]) else [content]


def _slots(result: Any) -> list[Slot]:
    best = result["alternatives"][0]
    confidences = dict(enumerate(confidence for _, confidence in best.get("word_confidence", ())))
    stamps = enumerate(best.get("timestamps", ()))
    words = [timed(word, start, end, confidences.get(place)) for place, (word, start, end) in stamps]
    transcript = [
        slot for network in networks(words, timed(best["transcript"], None, None)) for slot in network.slots
    ]
    if not result.get("word_alternatives"):
        return transcript
    rivals = [
        [
            _hypothesis(timed(word["word"], slot["start_time"], slot["end_time"], word["confidence"]))
            for word in slot["alternatives"]
        ]
        for slot in result["word_alternatives"]
        if slot["alternatives"]
    ]
    return [slot_of(slot) for slot in (_with_transcript(rivals, transcript) if words else rivals)]


def _with_transcript(slots: list[list[Hypothesis]], transcript: list[Slot]) -> list[list[Hypothesis]]:
    """Watson leaves out rivals under a threshold, even the transcript's own word. That gets the rest."""
    starts = [slot[0].start for slot in slots]
    alone = []
    for [word] in transcript:
        middle, end = word.start + word.duration / 2, word.start + word.duration
        near = slots[max(bisect_right(starts, word.start) - 1, 0) : bisect_right(starts, end)][:8]
        if any(normalise(rival.word) == normalise(word.word) for slot in near for rival in slot):
            continue
        slot = slots[max(bisect_right(starts, middle) - 1, 0)]
        if slot[0].start <= middle <= slot[0].start + slot[0].duration:
            rest = max(1 - sum(rival.posterior for rival in slot), 0)
            slot.append(word._replace(posterior=min(rest, word.posterior)))
        else:
            alone.append([word])
    return sorted(slots + alone, key=lambda slot: slot[0].start)


def _hypothesis(word: Timed) -> Hypothesis:
    start = word.start or 0.0
    return Hypothesis(spoken(word.text), word.confidence, start, round(max((word.end or 0.0) - start, 0), 6))
