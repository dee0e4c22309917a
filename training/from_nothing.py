"""Fit the model of `auto` with no weights to start from."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from stdq.language.sounds.edits import NOTHING, OTHER, SYMBOLS
from stdq.language.sounds.phones import phone_cost
from stdq.query.auto.evidence.comparison import Candidates, compared, probability
from stdq.query.auto.model import ALONE_FEATURES, TOGETHER_FEATURES, Model, Step
from stdq.tuning.fitting import Examples, descend, learnt_costs, of_candidates

HIDDEN = 24
PRIOR_COUNT = 8  # mishearings that the articulatory costs are worth, for each phone
DOUBTFUL = 0.02


class Recipe(NamedTuple):
    updates: int = 9000
    members: int = 3
    without: Collection[str] = ()  # features, to measure what they earn


SHIPPED = Recipe()


def articulatory() -> np.ndarray:
    """Costs before any learning, in nats."""
    costs = np.full((NOTHING + 1, NOTHING + 1), 4.5)
    costs[:OTHER, :OTHER] = [[2 + 5 * phone_cost(a, b) for b in SYMBOLS] for a in SYMBOLS]
    costs[NOTHING], costs[:, NOTHING] = 4.0, 3.0
    return costs


def fit(candidates: Candidates, right: np.ndarray, weight: np.ndarray, recipe: Recipe = SHIPPED) -> Model:
    """`right` and `weight` have a value for each place; a weight of 0 holds the place out."""
    costs = learnt_costs(candidates, right & (weight > 0), np.array([articulatory()] * 2), PRIOR_COUNT)
    own = of_candidates(candidates, costs, right, weight)
    alone = _step(own.used(), recipe)
    logits = alone.logits(own.features)
    _, evidence = compared(candidates, own.features, logits)
    together = _step(Examples(evidence, right, weight).used(), recipe)
    return Model(costs, centred(alone, _typical(own, probability(logits))), together)


def centred(step: Step, mean: np.ndarray) -> Step:
    """The same logits, from inputs that are centred elsewhere."""
    shift = (mean - step.mean) / step.scale
    bias, intercept = step.bias + shift @ step.hidden, step.intercept + shift @ step.direct
    return step._replace(mean=mean, bias=bias, intercept=intercept)


def _typical(examples: Examples, chances: np.ndarray) -> np.ndarray:
    """The mean of the doubtful mishearings, which `--explain` compares a hit with."""
    is_misheard = examples.features[:, ALONE_FEATURES.index("same_words")] == 0
    doubt = examples.weight * is_misheard * chances * (1 - chances) * (chances > DOUBTFUL) + 1e-12
    return (doubt.astype(np.float32) @ examples.features) / doubt.sum()


def _step(examples: Examples, recipe: Recipe) -> Step:
    random = np.random.default_rng(0)
    rough = descend(
        _fresh(examples.features, recipe.without, random), examples, recipe.updates // 4, 0, random
    )
    sample = examples.sample(rough, random)
    starts = (rough._replace(hidden=_hidden(len(rough.hidden), random)) for _ in range(recipe.members))
    members = [descend(one, sample, recipe.updates, 0, random) for one in starts]
    # The mean of several fits is steadier than any one, and is itself a step with a wider hidden layer.
    _, _, direct, hidden, bias, output, intercept = zip(*members)
    return rough._replace(
        direct=np.mean(direct, axis=0),
        hidden=np.hstack(hidden),
        bias=np.hstack(bias),
        output=np.hstack(output) / recipe.members,
        intercept=np.mean(intercept, axis=0),
    )


def _hidden(size: int, random: np.random.Generator) -> np.ndarray:
    return random.normal(0, 0.5 / np.sqrt(size), (size, HIDDEN))


def _fresh(features: np.ndarray, without: Collection[str], random: np.random.Generator) -> Step:
    size = features.shape[1]
    hidden, output = _hidden(size, random), random.normal(0, 0.1, HIDDEN)
    mean, scale = features.mean(axis=0, dtype=float), features.std(axis=0, dtype=float) + 0.15
    scale[[name in without for name in TOGETHER_FEATURES[:size]]] = np.inf
    return Step(mean, scale, np.zeros(size), hidden, np.zeros(HIDDEN), output, np.array(-4.0))
