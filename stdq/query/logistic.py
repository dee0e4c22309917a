"""Small logistic models, which turn a score and some further evidence into a new probability."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from stdq.query.match import Match

LEAST = 1e-4  # a probability nearer to 0 or 1 than this says no more

Evidence = dict[str, np.ndarray]  # by name, a value for each candidate
Weights = Mapping[str, float]  # by the same names, and "intercept"


def logit(chances: np.ndarray) -> np.ndarray:
    chances = chances.clip(LEAST, 1 - LEAST)
    return np.log(chances / (1 - chances))


def probabilities(evidence: Evidence, weights: Weights) -> np.ndarray:
    logits = sum(weight * evidence[name] for name, weight in weights.items() if name != "intercept")
    return 1 / (1 + np.exp(-np.clip(logits + weights["intercept"], -30, 30)))


def change(cause: str, logit_change: float) -> dict[str, float | str]:
    """A line for `--explain`."""
    way, sign = ("raised", "×") if logit_change >= 0 else ("lowered", "÷")
    factor = math.exp(abs(logit_change))
    return {f"{way} by {cause}": f"odds {sign} {factor:,.{0 if factor >= 10 else 1}f}"}


def rescored(
    found: Sequence[Match], rows: Sequence[int], scores: np.ndarray, shown: Evidence, cause: str = ""
) -> list[Match]:
    """All the matches. Those at `rows` have new scores, and more for `--explain` to show."""
    result, changes = list(found), logit(scores) - logit(np.array([found[row].score for row in rows]))
    for at, (row, score) in enumerate(zip(rows, scores.tolist())):
        added = {name: round(float(values[at]), 4) for name, values in shown.items()}
        told = change(cause, changes[at]) if cause else {}
        result[row] = found[row]._replace(
            score=score, explanation={**found[row].explanation, **told, **added}
        )
    return result
