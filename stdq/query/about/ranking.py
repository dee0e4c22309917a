"""A recording's score, from the expected counts of the terms in it. docs/algorithms.md has the formula."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from stdq.query.about.mentions import Mentions

SATURATION, LENGTH = 2.5, 0.5  # BM25's k1 and b
CLOSE, CLOSE_MS = 0.75, 5000
NAMED = 0.5, 0.1  # by the title, and by the description
AROUND_MS = 45_000  # a moment is better for the mentions that are so near


class Ranking:
    """`whole` has each term's mentions in all the archive's `recordings`, so that no filter changes a score.

    `lengths` has those of the recordings with a mention, as multiples of the mean.
    """

    def __init__(self, whole: Sequence[Mentions], lengths: Mapping[str, float], recordings: int) -> None:
        self.names = sorted(lengths)
        self._ids = {name: at for at, name in enumerate(self.names)}
        self._halfway = SATURATION * (1 - LENGTH + LENGTH * np.array([lengths[name] for name in self.names]))
        self._worth = np.array([_worth(self._counts(own), recordings) for own in whole])

    def scores(self, terms: Sequence[Mentions], named: np.ndarray) -> np.ndarray:
        """For each of `names`. `named` has, for each term and recording, two flags as in `NAMED`."""
        scores = np.zeros(len(self.names))
        for at, (own, [near]) in enumerate(zip(terms, self._nearby(terms, CLOSE_MS))):
            has_company = np.minimum(np.delete(near, at, axis=0).sum(axis=0), 1)
            said, close = self._counts(own), self._counts(own, has_company)
            shares = said / (said + self._halfway) + CLOSE * close / (close + self._halfway)
            scores += self._worth[at] * (shares + named[at] @ NAMED)
        return scores

    def moment_scores(self, terms: Sequence[Mentions]) -> list[np.ndarray]:
        """For each term's mentions: how likely and how fresh it is, and how much of the terms is round it."""
        scores = []
        for own, (close, around) in zip(terms, self._nearby(terms, CLOSE_MS, AROUND_MS)):
            company = self._worth @ (np.minimum(close, 1) + np.log1p(around) / 2)
            scores.append(_expected(own) * company)
        return scores

    def _counts(self, own: Mentions, share: np.ndarray | float = 1.0) -> np.ndarray:
        return np.bincount(own.numbered(self._ids), _expected(own) * share, len(self.names))

    def _nearby(self, terms: Sequence[Mentions], *reaches_ms: int) -> Iterator[list[np.ndarray]]:
        """For each term's mentions and each reach, a row for every term: its expected count round each."""
        times = [own.numbered(self._ids) << 40 | own.rows["start_ms"] for own in terms]
        counters = list(map(_Counter, times, map(_expected, terms)))
        for own in times:
            yield [np.array([one.between(own - ms, own + ms) for one in counters]) for ms in reaches_ms]


class _Counter:
    def __init__(self, times: np.ndarray, counts: np.ndarray) -> None:
        order = times.argsort(kind="stable")  # which is quick, as most are in order
        self._times, self._sums = times[order], np.append(0, counts[order].cumsum())

    def between(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return (
            self._sums[self._times.searchsorted(ends, "right")] - self._sums[self._times.searchsorted(starts)]
        )


def _expected(own: Mentions) -> np.ndarray:
    return own.rows["score"] * own.rows["freshness"]


def _worth(counts: np.ndarray, recordings: int) -> float:
    """A term is worth more the fewer recordings have it, and the more it crowds into some of those."""
    held = np.minimum(counts, 1).sum()
    spread = counts.sum() ** 2 / max((counts**2).sum(), 1e-9)  # as if evenly over so many recordings
    return float(np.log((recordings + 1) / (held + 0.5)) + np.log((recordings + 1) / (spread + 0.5)))
