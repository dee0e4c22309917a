"""Fit the small logistic models of `query/logistic.py`."""

import numpy as np

from stdq.query.auto.evidence.comparison import probability
from stdq.query.logistic import Evidence, Weights

RIDGE = 0.3
START_RIDGE = 10  # towards weights that are known to work, which a small reference should move little
STEPS = 20


def fit(evidence: Evidence, right: np.ndarray, weight: np.ndarray, start: Weights | None = None) -> Weights:
    """Logistic regression, by Newton's method. The weights are drawn towards `start`, or else towards 0."""
    names, inputs = [*evidence, "intercept"], np.column_stack([*evidence.values(), np.ones(len(right))])
    prior, ridge = np.array([(start or {}).get(name, 0) for name in names]), START_RIDGE if start else RIDGE
    values = np.zeros(len(names))
    for _ in range(STEPS):
        chances = probability(inputs @ values)
        slope = inputs.T @ (weight * (chances - right)) + ridge * (values - prior)
        curve = (inputs.T * weight * chances * (1 - chances)) @ inputs + ridge * np.eye(len(names))
        values -= np.linalg.solve(curve, slope)
    return dict(zip(names, values.round(4).tolist()))
