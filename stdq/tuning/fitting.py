"""Fit the model of `auto` to candidates whose truth is known."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from stdq.query.auto.evidence import confusions
from stdq.query.auto.evidence.comparison import Candidates, compared, probability, with_costs
from stdq.query.auto.model import ALONE_FEATURES, TOGETHER_FEATURES, Model, Step
from stdq.tuning.optimiser import Adam

HIDDEN = 24
BATCH = 512
TUNING_UPDATES = 450
# Without these two, the model learns single terms by heart.
DECAY = 0.18  # of the hidden layer's weights
NOISE = 0.1  # that is added to the inputs, which have a spread of about 1
PULL = 100.0  # towards the existing weights, when a user tunes them
FIRM_PRIOR = 200  # mishearings of each phone that existing costs are worth, when a user tunes them
EASY = 0.003  # a wrong candidate that scores below this teaches little, so only a sample of those is used
DOUBTFUL = 0.02


class Recipe(NamedTuple):
    """For a fit from nothing."""

    updates: int = 9000
    members: int = 3
    without: Collection[str] = ()  # features, to measure what they earn


SHIPPED = Recipe()


def fit(
    candidates: Candidates,
    right: np.ndarray,
    weight: np.ndarray,
    start: Model | None = None,
    recipe: Recipe = SHIPPED,
) -> Model:
    """`right` and `weight` have a value for each place; a weight of 0 holds the place out.

    With a model to `start` from, the fit stays near it unless the data says otherwise.
    """
    place = candidates.place
    learnt = np.unique(candidates.pair[(right & (weight > 0))[place]])
    misheard = [cores for at in learnt if _misheard(cores := candidates.pairs[at])]
    kinds = [cores[:2] for cores in misheard], [cores[2:] for cores in misheard]
    priors = start.costs if start else [confusions.articulatory()] * 2
    strength = FIRM_PRIOR if start else confusions.PRIOR_COUNT
    costs = np.array([confusions.learn(pairs, prior, strength) for pairs, prior in zip(kinds, priors)])

    own, shared_weight = with_costs(candidates, costs), weight[place] / candidates.recognisers[place]
    alone = _fit_step(own, right[place], shared_weight, start and start.alone, recipe)
    logits = alone.logits(own)
    if not start:
        alone = alone.centred(_typical(own, probability(logits), shared_weight))
    _, evidence = compared(candidates, own, logits)
    return Model(costs, alone, _fit_step(evidence, right, weight, start and start.together, recipe))


def _typical(features: np.ndarray, chances: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The mean of the doubtful mishearings, which `--explain` compares a hit with."""
    is_misheard = features[:, ALONE_FEATURES.index("same_words")] == 0
    doubt = weight * is_misheard * chances * (1 - chances) * (chances > DOUBTFUL) + 1e-12
    return (doubt.astype(np.float32) @ features) / doubt.sum()


def _misheard(cores: confusions.Cores) -> bool:
    """A hit can be right by luck, and then its sounds say nothing of confusions."""
    return cores[2] != cores[3] and Levenshtein.normalized_similarity(*cores[:2]) >= 0.5


def _fit_step(
    features: np.ndarray, right: np.ndarray, weight: np.ndarray, start: Step | None, recipe: Recipe
) -> Step:
    random = np.random.default_rng(0)
    used = weight > 0
    features, right, weight = features[used], right[used], weight[used]
    rough = start or _descend(
        _fresh(features, recipe.without, random), features, right, weight, recipe.updates // 4, 0.0, random
    )
    kept = np.where(right, 1, (probability(rough.logits(features)) / EASY).clip(0.2, 1))
    sample = random.random(len(kept)) < kept
    features, right, weight = features[sample], right[sample], (weight / kept)[sample]
    if start:
        return _descend(start, features, right, weight, TUNING_UPDATES, PULL / weight.sum(), random)
    starts = (rough._replace(hidden=_hidden(len(rough.hidden), random)) for _ in range(recipe.members))
    members = [_descend(one, features, right, weight, recipe.updates, 0.0, random) for one in starts]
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
    hidden = _hidden(size, random)
    mean, scale = features.mean(axis=0, dtype=float), features.std(axis=0, dtype=float) + 0.15
    scale[[name in without for name in TOGETHER_FEATURES[:size]]] = np.inf
    return Step(
        mean, scale, np.zeros(size), hidden, np.zeros(HIDDEN), random.normal(0, 0.1, HIDDEN), np.array(-4.0)
    )


def _descend(
    start: Step,
    features: np.ndarray,
    right: np.ndarray,
    weight: np.ndarray,
    updates: int,
    pull: float,
    random: np.random.Generator,
) -> Step:
    """Adam on the weighted log loss, with a rate that falls to 0. `pull` ties the weights to their start."""
    mean_input, scale = start.mean.astype(np.float32), start.scale.astype(np.float32)
    inputs = (features - mean_input) / scale
    weight = (weight / weight.mean() / BATCH).astype(np.float32)
    values = [np.array(value, np.float32) for value in start[2:]]
    blur = random.normal(0, NOISE, (32 * BATCH, inputs.shape[1])).astype(np.float32)
    optimiser = Adam(values)
    direct, hidden, bias, output, intercept = values
    for update in range(1, updates + 1):
        rows = random.integers(len(inputs), size=BATCH)
        batch = inputs[rows] + blur[random.integers(len(blur) - BATCH) :][:BATCH]
        units = np.tanh(batch @ hidden + bias)
        error = (probability(batch @ direct + units @ output + intercept) - right[rows]) * weight[rows]
        inner = error[:, None] * output * (1 - units**2)
        slopes = error @ batch, batch.T @ inner, inner.sum(axis=0), error @ units, error.sum()
        rate = (0.003 if pull else 0.01) * (1 - update / (updates + 1))
        pulls = (pull * (value - first) if pull else 0 for value, first in zip(values, start[2:]))
        optimiser.step(map(np.add, slopes, pulls), rate)
        if not pull:
            hidden *= 1 - rate * DECAY
            output *= 1 - rate * DECAY
    return Step(mean_input, scale, *values)
