"""Adam (Kingma and Ba 2015), which fits every model that stdq ships.

The models learn from small batches of a few hundred thousand rows. The libraries that do that (PyTorch,
or scikit-learn with SciPy) are larger than all the rest of a default install, where `stdq tune` must work.
"""

from collections.abc import Iterable, Sequence

import numpy as np


class Adam:
    """Changes the arrays in `values` in place."""

    def __init__(self, values: Sequence[np.ndarray]) -> None:
        self._state = [(value, np.zeros_like(value), np.zeros_like(value)) for value in values]
        self._steps = 0

    def step(self, slopes: Iterable[np.ndarray], rate: float) -> None:
        """Move each value against its slope, by about `rate`."""
        self._steps += 1
        for (value, mean, square), slope in zip(self._state, slopes):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            value -= rate * mean / (1 - 0.9**self._steps) / (np.sqrt(square / (1 - 0.99**self._steps)) + 1e-8)
