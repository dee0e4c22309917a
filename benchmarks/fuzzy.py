"""The rival: a search engine's `fuzziness: AUTO`, word by word, on the recogniser's best path.

A word of one or two letters must be exact, one of up to five may have one edit, and a longer one two.
Swapping two neighbouring letters is one edit. The words of a phrase must follow each other. Every match
is a YES, as an engine lists them all.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from stdq.evaluation.nist import Detection
from stdq.evaluation.terms import Term
from stdq.language.text.normalise import words
from stdq.model import Hypothesis, Key, Transcript


def allowed_edits(word: str) -> int:
    return 0 if len(word) <= 2 else 1 if len(word) <= 5 else 2


def search(transcripts: Iterable[Transcript], terms: Iterable[Term]) -> dict[str, list[Detection]]:
    """The matches by term id. The fewer the edits, the higher the score."""
    path = [(transcript.key, word) for transcript in transcripts for word in _best_path(transcript)]
    places = defaultdict(list)
    for at, (_, heard) in enumerate(path):
        places[heard.word].append(at)
    vocabulary = list(places)

    @cache
    def near(word: str) -> dict[str, int]:
        found = process.extract_iter(word, vocabulary, scorer=OSA.distance, score_cutoff=allowed_edits(word))
        return {other: edits for other, edits, _ in found}

    def matches(wanted: list[str]) -> Iterator[Detection]:
        for start in sorted(at for word in near(wanted[0]) for at in places[word]):
            run = path[start : start + len(wanted)]
            edits = [near(word).get(heard.word) for word, (_, heard) in zip(wanted, run)]
            if len(run) == len(wanted) and None not in edits and run[0][0] == run[-1][0]:
                yield _detection(run[0][0], run[0][1], run[-1][1], 1 / (1 + sum(edits)))

    return {term.id: list(matches(wanted)) for term in terms if (wanted := words(term.text))}


def _best_path(transcript: Transcript) -> Iterator[Hypothesis]:
    for slot in (slot for network in transcript.networks for slot in network.slots):
        best = max(slot, key=lambda rival: rival.posterior)
        yield from (best._replace(word=word) for word in words(best.word))


def _detection(key: Key, first: Hypothesis, last: Hypothesis, score: float) -> Detection:
    duration = last.start + last.duration - first.start
    return Detection(key.recording, key.channel, first.start, duration, score, True)
