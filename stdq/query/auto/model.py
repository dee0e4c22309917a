"""From evidence to a probability, in two steps. Each is a logistic model with one small hidden layer.

The first judges each candidate by itself. The second judges each place, knowing what the first thought
of the other recognisers' candidates there, and of the term's other places.
No evidence looks at times or durations, or at which language, recogniser or term this is.

features.toml says what each feature is. Weights are stored by feature name, so an archive that was tuned
keeps working when a feature is added. Raise `VERSION` when several are dropped or change their meaning.
"""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stdq.errors import StdqError
from stdq.language.sounds.edits import NOTHING
from stdq.query.auto.evidence import comparison
from stdq.query.auto.evidence.casing import CaseFeatures
from stdq.query.auto.evidence.neighbours import NeighbourFeatures
from stdq.query.auto.evidence.posteriors import PosteriorFeatures
from stdq.query.auto.evidence.recurrence import RecurrenceFeatures
from stdq.query.auto.evidence.similarity import SimilarityFeatures
from stdq.query.auto.evidence.titles import TitleFeatures
from stdq.query.auto.evidence.topic import TopicFeatures

VERSION = 3  # of the stored form and its evidence
_WAY_OUT = "`stdq tune ARCHIVE --reset` goes back to the shipped weights."
DAMAGED = f"This archive's tuned weights are damaged. {_WAY_OUT}"
WEIGHTS = Path(__file__).with_name("weights.json")
ALONE_FEATURES = (
    *SimilarityFeatures._fields,
    *PosteriorFeatures._fields,
    *NeighbourFeatures._fields,
    *CaseFeatures._fields,
    *RecurrenceFeatures._fields,
    *TopicFeatures._fields,
    *TitleFeatures._fields,
    *comparison.COST_FEATURES,
)
TOGETHER_FEATURES = ALONE_FEATURES + comparison.ComparisonFeatures._fields
_ROWS = 4096  # judged at a time, which bounds the memory
_BY_FEATURE = 4  # so many of a step's fields have a row for each feature


class Step(NamedTuple):
    """`inputs @ direct + tanh(inputs @ hidden + bias) @ output + intercept` gives the logit."""

    mean: np.ndarray  # inputs are centred and scaled by these
    scale: np.ndarray
    direct: np.ndarray
    hidden: np.ndarray
    bias: np.ndarray
    output: np.ndarray
    intercept: np.ndarray

    @classmethod
    def load(cls, stored: Mapping[str, Any], features: Sequence[str]) -> "Step":
        """A feature that has no weights counts for nothing. One that is gone counts as its mean."""
        known = dict(zip(stored["features"], zip(*(stored[field] for field in cls._fields[:_BY_FEATURE]))))
        unused = 0.0, 1.0, 0.0, [0.0] * len(stored["bias"])
        by_feature = zip(*(known.get(name, unused) for name in features))
        return cls(*map(np.array, [*by_feature, *(stored[field] for field in cls._fields[_BY_FEATURE:])]))

    def stored(self, features: Sequence[str]) -> dict[str, Any]:
        return {"features": list(features)} | {name: _plain(value) for name, value in self._asdict().items()}

    def logits(self, features: np.ndarray) -> np.ndarray:
        if len(features) > _ROWS:
            return np.concatenate(list(map(self.logits, np.split(features, range(0, len(features), _ROWS)))))
        inputs = features - self.mean
        inputs /= self.scale
        units = np.tanh(inputs @ self.hidden + self.bias, dtype=np.float32)  # several times as fast
        return inputs @ self.direct + units @ self.output + self.intercept

    def shares(self, features: np.ndarray) -> np.ndarray:
        """What each of a row's features adds to the logit of the mean.

        These are integrated gradients (Sundararajan et al. 2017), so they add up to the whole difference.
        """
        inputs = (features - self.mean) / self.scale
        moved = inputs @ self.hidden
        moved = np.where(np.abs(moved) < 1e-6, 1e-6, moved)
        slopes = (np.tanh(self.bias + moved) - np.tanh(self.bias)) / moved
        return inputs * (self.direct + self.hidden @ (slopes * self.output))


class Model(NamedTuple):
    costs: np.ndarray  # two tables: of sounds, and of letters
    alone: Step
    together: Step

    @classmethod
    def load(cls, stored: Mapping[str, Any]) -> "Model":
        try:
            if stored.get("version", 1) > VERSION:
                raise StdqError(f"This archive was tuned by a newer stdq. Upgrade stdq. Or: {_WAY_OUT}")
            costs = np.reshape(stored["costs"], (2, NOTHING + 1, NOTHING + 1))
            if is_outdated(stored):
                return shipped()._replace(costs=costs)
            alone = Step.load(stored["alone"], ALONE_FEATURES)
            return cls(costs, alone, Step.load(stored["together"], TOGETHER_FEATURES))
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise StdqError(DAMAGED) from error

    def stored(self) -> dict[str, Any]:
        alone, together = self.alone.stored(ALONE_FEATURES), self.together.stored(TOGETHER_FEATURES)
        return {"version": VERSION, "costs": _plain(self.costs), "alone": alone, "together": together}

    def judge(self, candidates: comparison.Candidates) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each place's probability, its best candidate, and the evidence that the second step saw."""
        own = comparison.with_costs(candidates, self.costs)
        best, seen = comparison.compared(candidates, own, self.alone.logits(own))
        return comparison.probability(self.together.logits(seen)), best, seen


def is_outdated(stored: Mapping[str, Any]) -> bool:
    """Whether an earlier release tuned it, on evidence that is gone. Only its costs still hold."""
    return bool(stored.get("version", 1) < VERSION)


@cache
def shipped() -> Model:
    return Model.load(json.loads(WEIGHTS.read_bytes()))


def _plain(values: np.ndarray) -> Any:
    return np.round(values.astype(float), 4).tolist()
