"""Fit the model of `auto` to candidates whose truth is known. training/from_nothing.py builds on this."""

from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from stdq.query.auto.evidence import confusions
from stdq.query.auto.evidence.comparison import Candidates, compared, probability, with_costs
from stdq.query.auto.model import Model, Step
from stdq.tuning.optimiser import Adam

BATCH = 512
TUNING_UPDATES = 450
# Without these two, the model learns single terms by heart.
DECAY = 0.18  # of the hidden layer's weights
NOISE = 0.1  # that is added to the inputs, which have a spread of about 1
PULL = 100.0  # towards the existing weights
FIRM_PRIOR = 200  # mishearings of each phone that existing costs are worth
EASY = 0.003  # a wrong candidate that scores below this teaches little, so only a sample of those is used


class Examples(NamedTuple):
    """What one step learns from. A weight of 0 holds a row out."""

    features: np.ndarray
    right: np.ndarray
    weight: np.ndarray

    def used(self) -> "Examples":
        return Examples(*(column[self.weight > 0] for column in self))

    def sample(self, step: Step, random: np.random.Generator) -> "Examples":
        """Without most of those that the step finds easy. The others stand for them."""
        share = np.where(self.right, 1, (probability(step.logits(self.features)) / EASY).clip(0.2, 1))
        kept = random.random(len(share)) < share
        return Examples(self.features[kept], self.right[kept], (self.weight / share)[kept])


def tuned(start: Model, candidates: Candidates, right: np.ndarray, weight: np.ndarray) -> Model:
    """It stays near `start` unless the data says otherwise. `right` and `weight` are of each place."""
    costs = learnt_costs(candidates, right & (weight > 0), start.costs, FIRM_PRIOR)
    own = of_candidates(candidates, costs, right, weight)
    alone = _tuned_step(start.alone, own)
    _, evidence = compared(candidates, own.features, alone.logits(own.features))
    return Model(costs, alone, _tuned_step(start.together, Examples(evidence, right, weight)))


def learnt_costs(
    candidates: Candidates, right: np.ndarray, priors: np.ndarray, strength: float
) -> np.ndarray:
    learnt = np.unique(candidates.pair[right[candidates.place]])
    misheard = [cores for at in learnt if _misheard(cores := candidates.pairs[at])]
    kinds = [cores[:2] for cores in misheard], [cores[2:] for cores in misheard]
    return np.array([confusions.learn(pairs, prior, strength) for pairs, prior in zip(kinds, priors)])


def of_candidates(
    candidates: Candidates, costs: np.ndarray, right: np.ndarray, weight: np.ndarray
) -> Examples:
    """For the first step. A place's candidates share its weight."""
    place = candidates.place
    return Examples(with_costs(candidates, costs), right[place], (weight / candidates.recognisers)[place])


def _misheard(cores: confusions.Cores) -> bool:
    """A hit can be right by luck, and then its sounds say nothing of confusions."""
    return cores[2] != cores[3] and Levenshtein.normalized_similarity(*cores[:2]) >= 0.5


def _tuned_step(start: Step, examples: Examples) -> Step:
    random = np.random.default_rng(0)
    sample = examples.used().sample(start, random)
    return descend(start, sample, TUNING_UPDATES, PULL / sample.weight.sum(), random)


def descend(start: Step, examples: Examples, updates: int, pull: float, random: np.random.Generator) -> Step:
    """Adam on the weighted log loss, with a rate that falls to 0. `pull` ties the weights to their start."""
    features, right, weight = examples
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
