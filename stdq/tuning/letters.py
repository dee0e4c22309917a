"""Fit the last step of `auto`, which weighs the letters of `stdq listen`."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from stdq.query.auto import letters
from stdq.query.auto.judging import LEAST_PROBABILITY
from stdq.query.logistic import Evidence, Weights
from stdq.tuning import regression


class Letters(NamedTuple):
    """The places that have letters, and what those say.

    The methods take a value for every place. `before` are the probabilities without this step.
    """

    places: list[int]
    evidence: Evidence

    @classmethod
    def joined(cls, parts: Sequence["Letters"], sizes: Sequence[int]) -> "Letters":
        """`sizes` are the numbers of places that the parts were chosen from."""
        firsts = accumulate(sizes, initial=0)
        places = [first + place for first, part in zip(firsts, parts) for place in part.places]
        heard = [part.evidence for part in parts if part.places]
        names = heard[0] if heard else ()
        return cls(places, {name: np.concatenate([one[name] for one in heard]) for name in names})

    def fit(
        self, before: np.ndarray, right: np.ndarray, weight: np.ndarray, start: Weights | None = None
    ) -> Weights:
        inputs = letters.inputs(before[self.places], self.evidence)
        counted = weight * (before >= LEAST_PROBABILITY)
        return regression.fit(inputs, right[self.places], counted[self.places], start)

    def rescored(self, before: np.ndarray, weights: Weights) -> np.ndarray:
        """A search has dropped the least likely places before this step."""
        after = before.copy()
        after[self.places] = letters.probabilities(before[self.places], self.evidence, weights)
        return np.where(before >= LEAST_PROBABILITY, after, before)

    def held_out(
        self,
        before: np.ndarray,
        right: np.ndarray,
        weight: np.ndarray,
        fold: np.ndarray,
        start: Weights | None = None,
    ) -> np.ndarray:
        """Each place is rescored by weights that did not see its fold."""
        after = before
        for own in (fold == number for number in np.unique(fold)):
            after = np.where(own, self.rescored(before, self.fit(before, right, weight * ~own, start)), after)
        return after
