"""A term's candidates as columns, so that the evidence for all of them is computed at once."""

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from stdq.passages.batch import numbered
from stdq.query.match import Match
from stdq.query.term import Words

_NUMBERS = attrgetter("posterior", "fit", "on_path", "literal")


class Leads(NamedTuple):
    """The runs that each lead a cluster of overlapping ones. Every array has a value for each."""

    runs: Sequence[Match]
    spellings: list[Words]  # the different things heard
    spelling: np.ndarray  # these three are ids, which count from 0
    transcript: np.ndarray
    source: np.ndarray
    posterior: np.ndarray
    fit: np.ndarray
    on_path: np.ndarray
    literal: np.ndarray
    network: np.ndarray  # a row of `NetworkFeatures`

    @classmethod
    def of(cls, runs: Sequence[Match]) -> "Leads":
        keys, transcript = numbered([run.key for run in runs])
        source = numbered([key.source for key in keys])[1][transcript]
        network = matrix([run.network_features for run in runs])
        posterior, fit, on_path, literal = matrix(list(map(_NUMBERS, runs))).T
        spellings, spelling = numbered([run.words for run in runs])
        return cls(runs, spellings, spelling, transcript, source, posterior, fit, on_path, literal, network)


def matrix(rows: Sequence[Sequence[float]]) -> np.ndarray:
    """`np.array(rows)`, in half the time."""
    return np.fromiter(chain.from_iterable(rows), float, len(rows) * len(rows[0])).reshape(len(rows), -1)


def paired(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """An id for each different pair of values, counting from 0."""
    return numbered(list(zip(one.tolist(), other.tolist())))[1]


def total(group: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
    """For each member, the sum of its group's values. Without values, its group's size."""
    return np.bincount(group, values)[group]
