"""What the recogniser's network says of a run: how sure it was."""

from typing import NamedTuple

import numpy as np

from stdq.passages.batch import Layout, PassageBatch
from stdq.system import compiled

_measure = compiled.function("network_features", Layout, np.int64, int, int, int, np.float64)


class NetworkFeatures(NamedTuple):
    """The network at a run and round it. network.c measures these, in this order."""

    doubt: float
    neighbours_posterior: float
    expected_length: float
    rivals: float


COLUMN = {name: at for at, name in enumerate(NetworkFeatures._fields)}  # where each is in a row


def network_features(batch: PassageBatch, runs: np.ndarray, sounds: str) -> np.ndarray:
    """A row of `NetworkFeatures` for each run."""
    rows = np.empty((len(runs), len(COLUMN)))
    _measure(batch.layout, runs, *runs.shape, len(sounds), rows)
    return rows
