"""From evidence to a probability, in two steps.

The first judges each candidate by itself. The second judges each place, knowing what the first thought
of the other recognisers' candidates there, and of the term's other places.
Each step is a logistic model with one small hidden layer.
"""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stdq.query import confusions

_ROWS = 4096  # judged at a time, which bounds the memory

COST_FEATURES = "sound_cost", "cost_per_phone", "letter_cost", "cost_per_letter"
CONTEXT_FEATURES = (
    "own_odds",
    "recognisers",
    "share_of_recognisers",
    "mean_over_recognisers",
    "second_recogniser",
    "best_elsewhere",
    "expected_elsewhere",
    "better_elsewhere",
    "best_in_recording",
    "expected_in_recording",
    "others_heard_in_recording",
    "others_heard_elsewhere",
)


class Candidates(NamedTuple):
    """Some terms' candidates, as arrays. A place gathers the recognisers' candidates for one moment."""

    features: np.ndarray  # a row a candidate, sorted by place
    pairs: Sequence[confusions.Cores]  # one for each different thing heard
    pair: np.ndarray  # a candidate's, as an index
    place: np.ndarray  # a candidate's
    term: np.ndarray  # from here on, one value a place; all ids count from 0 and differ between terms
    recording: np.ndarray
    recognisers: np.ndarray


class Step(NamedTuple):
    """`inputs @ direct + tanh(inputs @ hidden + bias) @ output + intercept` gives the log odds."""

    mean: np.ndarray  # inputs are centred and scaled by these
    scale: np.ndarray
    direct: np.ndarray
    hidden: np.ndarray
    bias: np.ndarray
    output: np.ndarray
    intercept: np.ndarray

    def odds(self, features: np.ndarray) -> np.ndarray:
        if len(features) > _ROWS:
            return np.concatenate(
                [self.odds(features[at : at + _ROWS]) for at in range(0, len(features), _ROWS)]
            )
        inputs = (features - self.mean) / self.scale
        return inputs @ self.direct + np.tanh(inputs @ self.hidden + self.bias) @ self.output + self.intercept


class Model(NamedTuple):
    costs: np.ndarray  # two tables: of sounds, and of letters
    alone: Step
    together: Step

    @classmethod
    def load(cls, stored: Mapping[str, Any]) -> "Model":
        steps = (
            Step(*(np.array(stored[step][name]) for name in Step._fields)) for step in ("alone", "together")
        )
        return cls(np.array(stored["costs"]), *steps)

    def stored(self) -> dict[str, Any]:
        def plain(values: np.ndarray) -> Any:
            return np.round(values.astype(float), 4).tolist()

        alone, together = (
            {name: plain(value) for name, value in step._asdict().items()} for step in self[1:]
        )
        return {"costs": plain(self.costs), "alone": alone, "together": together}

    def judge(self, candidates: Candidates) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each place's probability, its best candidate, and the evidence that the second step saw."""
        own = with_costs(candidates, self.costs)
        best, evidence = in_context(candidates, own, self.alone.odds(own))
        return probability(self.together.odds(evidence)), best, evidence


WEIGHTS = Path(__file__).with_name("weights.json")


@cache
def shipped() -> Model:
    return Model.load(json.loads(WEIGHTS.read_bytes()))


def probability(odds: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-odds.clip(-30, 30)))


def with_costs(candidates: Candidates, costs: np.ndarray) -> np.ndarray:
    """The first step's evidence: the candidates' features and `COST_FEATURES`."""
    distinct = sorted(set(candidates.pairs), key=lambda cores: (len(cores[0]), cores))  # alike in length
    added = []
    for kind, table in enumerate(costs):
        pairs = [(cores[2 * kind], cores[2 * kind + 1]) for cores in distinct]
        cost = np.concatenate(
            [confusions.distances(pairs[at : at + 500], table) for at in range(0, len(pairs), 500)]
        )
        lengths = np.array([max(len(said), len(heard)) for said, heard in pairs])
        added += [np.log1p(np.minimum(cost, 40)), cost / lengths.clip(1, confusions.MAX_PHONES)]
    rows = np.array(list(map({cores: at for at, cores in enumerate(distinct)}.get, candidates.pairs)))
    return np.hstack([candidates.features, np.column_stack(added).astype(np.float32)[rows[candidates.pair]]])


def in_context(candidates: Candidates, own: np.ndarray, odds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each place's best candidate, and the second step's evidence: that one's, and `CONTEXT_FEATURES`."""
    _, _, pair, place, term, recording, recognisers = candidates
    chances = probability(odds)
    best = _leaders(place, odds.round(9))
    chance, pair = chances[best], pair[best]
    share = np.bincount(place, chances) / recognisers
    same_here = np.unique(recording * (pair.max() + 1) + pair, return_inverse=True)[1]
    best_elsewhere = _best_other(term, chance)
    context = (
        odds[best].clip(-10, 10),
        np.log(np.minimum(recognisers, 4)),
        np.bincount(place) / recognisers * (recognisers > 1),
        np.sqrt(share),
        np.sqrt(_best_other(place, chances)[best]),
        np.sqrt(best_elsewhere),
        _mass(_total(term, share) - share),
        np.log((best_elsewhere + 0.01) / (chance + 0.01)),
        np.sqrt(_best_other(recording, chance)),
        _mass(_total(recording, share) - share),
        _mass(_total(recording, share) - _total(same_here, share)),
        _mass(_total(term, share) - _total(pair, share)),
    )
    return best, np.hstack([own[best], np.column_stack(context).astype(np.float32)])


def _total(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.bincount(group, values)[group]


def _mass(expected: np.ndarray) -> np.ndarray:
    return np.log(0.05 + expected.clip(0, 30))


def _leaders(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The index of each group's highest value; of its first, if there are several."""
    order = np.lexsort((-values, group))
    return order[np.diff(group[order], prepend=-1) > 0]


def _best_other(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each value, the highest of the others in its group, or 0."""
    leaders = _leaders(group, values)
    others = values.copy()
    others[leaders] = 0
    result = values[leaders][group]
    result[leaders] = others[_leaders(group, others)]
    return result
