"""What the recogniser's network says of a run: how sure it was."""

from typing import NamedTuple

import numpy as np

from stdq.native.compiled import Array, Function
from stdq.passages.batch import RUNS, PassageBatch


class PosteriorFeatures(NamedTuple):
    """The network at a run and round it. posteriors.c measures these, in this order."""

    doubt: float
    neighbours_posterior: float
    expected_length: float
    rivals: float


COLUMN = {name: at for at, name in enumerate(PosteriorFeatures._fields)}  # where each is in a row
_measure = Function(
    "posterior_features", **RUNS, term_phones=int, features=Array(float, f"count * {len(COLUMN)}")
)


def posterior_features(batch: PassageBatch, runs: np.ndarray, sounds: str) -> np.ndarray:
    """A row of `PosteriorFeatures` for each run."""
    rows = np.empty((len(runs), len(COLUMN)))
    _measure(batch.layout, runs, *runs.shape, len(sounds), rows)
    return rows
