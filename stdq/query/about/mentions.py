"""A term's matches as columns, each weighed by how far it shows what its recording is about."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.match import Match

MOST = 4000  # moments of a common term that are read, about. Each then stands for some more of its recording.
FEWEST_OF_RECORDING = 3
RECURRING = 3  # recordings that have the same words round a place
SHINGLE = 5  # of those words
_NO_LETTERS = re.compile(r"[^\w\s]")


class Mention(NamedTuple):
    match: Match
    stands_for: float  # so many places
    similarity: float  # 1, or less for another form of the term


class Mentions(NamedTuple):
    """One term's. From `recording` on, each has a value for every mention."""

    every: Sequence[Mention]
    recording: list[str]
    start_ms: np.ndarray
    expected: np.ndarray  # how often the term was said there
    freshness: np.ndarray  # 1, or less in text that other recordings have too


def sampled(context: SearchContext, found: Scored, similarity: float = 1.0) -> list[Mention]:
    """All the matches, but of a crowd only some of each transcript, evenly spread."""
    mentions = [Mention(match, 1, similarity) for match in found.matches]
    if not (crowd := found.crowd) or not len(crowd.rows):
        return mentions
    transcript = crowd.rows["transcript"][crowd.leaders]
    sizes = np.bincount(transcript)
    taken = np.minimum(sizes, max(FEWEST_OF_RECORDING, MOST // int(np.count_nonzero(sizes))))
    taken = (sizes if len(transcript) <= MOST else taken)[transcript]
    rank, size = np.arange(len(transcript)) - transcript.searchsorted(transcript), sizes[transcript]
    moments = np.flatnonzero(rank * taken % size < taken)
    stands_for = (size / taken)[moments].tolist()
    return mentions + [
        Mention(*pair, similarity) for pair in zip(crowd.matches(context, moments), stands_for)
    ]


class Recurrence:
    """In how many recordings the words round a term's places come, as those of an advert or an intro do."""

    def __init__(self, mentions: Iterable[Mention]) -> None:
        self._known: dict[tuple[str, str], list[tuple[str, ...]]] = {}
        uses = {(one, match.key.recording) for match, *_ in mentions for one in self._shingles(match)}
        self._recordings = Counter(shingle for shingle, _ in uses)

    def freshness(self, match: Match) -> float:
        """Such text counts once, in all its recordings together."""
        most = max(map(self._recordings.__getitem__, self._shingles(match)), default=1)
        return 1 / most if most >= RECURRING else 1.0

    def _shingles(self, match: Match) -> list[tuple[str, ...]]:
        """The words before it, after it, and on both sides. So one misheard word spoils only some."""
        if (sides := (match.before, match.after)) not in self._known:
            before, after = (_NO_LETTERS.sub("", side.lower()).split() for side in sides)
            cuts = ((before[len(before) - n :] if n else [], after[: SHINGLE - n]) for n in (0, 2, SHINGLE))
            self._known[sides] = [(*one, "", *other) for one, other in cuts if len(one + other) == SHINGLE]
        return self._known[sides]


def columns(mentions: Sequence[Mention], recurrence: Recurrence) -> Mentions:
    return Mentions(
        every=mentions,
        recording=[one.match.key.recording for one in mentions],
        start_ms=np.array([one.match.start_ms for one in mentions], np.int64),
        expected=np.array([one.match.score * one.stands_for * one.similarity for one in mentions]),
        freshness=np.array([recurrence.freshness(one.match) for one in mentions]),
    )
