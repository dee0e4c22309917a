"""What the recogniser's network says of a run: how sure it was, and what its rivals sound like."""

from typing import NamedTuple

import numpy as np

from stdq.language.phones import CLASS_BYTES
from stdq.passages.batch import Layout, PassageBatch
from stdq.system import compiled

_measure = compiled.function("network_features", Layout, np.int64, int, int, bytes, int, bytes, np.float64)


class NetworkFeatures(NamedTuple):
    """The network at a run and round it. network.c measures these, in this order."""

    doubt: float  # how much less likely the run is than the best path through its slots, as a logarithm
    path_posterior: float  # the mean of its slots' best posteriors
    neighbours_posterior: float  # the same, with four slots on each side
    rivals_agreement: float  # the share of its slots' sound pairs that the term has too
    path_agreement: float  # the same, of only the best path
    expected_length: float  # of its slots' words, against the term's
    rivals: float  # in a slot nearby


COLUMN = {name: at for at, name in enumerate(NetworkFeatures._fields)}  # where each is in a row


def network_features(batch: PassageBatch, runs: np.ndarray, sounds: str) -> np.ndarray:
    """A row of `NetworkFeatures` for each run."""
    rows = np.empty((len(runs), len(COLUMN)))
    _measure(batch.layout, runs, *runs.shape, sounds.encode("utf-32-le"), len(sounds), CLASS_BYTES, rows)
    return rows
