"""A small network that tells phones from frames, and how well a string of phones fits a stretch of speech.

Most rare terms are said once, so their candidates have nothing to be compared with but the term itself.
The network learnt from read English, spelled out by stdq's own rules (`training/phone_network.py`).
"""

from functools import cache
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stdq.language.sounds.phones import PHONES

LANGUAGE = "en"
STEP = 2  # frames from one judgement to the next
CONTEXT = np.array([-14, -10, -7, -4, -2, 0, 2, 4, 7, 10, 14])  # the frames that one judgement sees
SILENCE = 2 * len(PHONES)  # the states before it are each phone's first and second half
SHIFT = 0.5  # what it costs to start or end one step away from where the recogniser did
PHONE_COST, PRIOR_WEIGHT = 2.0, 0.6  # for hearing phones without a word to go by
WEIGHTS = Path(__file__).with_name("phones.npz")


class PhoneNetwork(NamedTuple):
    weights: list[np.ndarray]
    biases: list[np.ndarray]
    prior: np.ndarray  # each state's log share of the frames

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "PhoneNetwork":
        with np.load(path) as stored:
            *layers, prior = (stored[name].astype(np.float32) for name in stored.files)
        return cls(layers[::2], layers[1::2], prior)

    def activations(self, inputs: np.ndarray) -> list[np.ndarray]:
        """The inputs, each hidden layer, and the states' log posteriors."""
        layers = [inputs]
        for weights, bias in zip(self.weights[:-1], self.biases):
            layers.append(np.maximum(layers[-1] @ weights + bias, 0))
        logits = layers[-1] @ self.weights[-1] + self.biases[-1]
        logits -= logits.max(axis=1, keepdims=True)
        return [*layers, logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))]

    def log_posteriors(self, frames: np.ndarray, at: np.ndarray) -> np.ndarray:
        """A row for each frame in `at`. The mean of all the frames stands for the room and microphone."""
        seen = frames.take(at[:, None] + CONTEXT, axis=0, mode="clip") - frames.mean(axis=0)
        return self.activations(seen.reshape(len(at), -1))[-1]


@cache
def shipped() -> PhoneNetwork:
    return PhoneNetwork.load(WEIGHTS)


def states(phones: str) -> np.ndarray:
    return np.array(
        [2 * PHONES.index(phone) + half for phone in phones if phone in PHONES for half in (0, 1)], int
    )


def align(gains: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Viterbi: the step at which each state starts, and the one after the last, on the path that gains most.

    `gains` has a row for each state, in order, and at least as many steps as states.
    The path also gains `before[t]` if it starts at step t, and `after[t]` if it ends just before step t.
    """
    totals = np.zeros((len(gains), gains.shape[1] + 1))
    np.cumsum(gains, axis=1, out=totals[:, 1:])
    entries = np.empty_like(totals)
    best = np.array(before, float)
    for total, entry in zip(totals, entries):
        np.subtract(best, total, out=entry)
        best[0], best[1:] = -np.inf, np.maximum.accumulate(entry[:-1]) + total[1:]
    edges = [int((best + after).argmax())]
    for entry in entries[::-1]:
        edges.append(int(entry[: edges[-1]].argmax()))
    return np.array(edges[::-1])


def likeliest(log_posteriors: np.ndarray, prior: np.ndarray) -> str:
    """Viterbi through a loop of all phones. Each of its two halves keeps its best path's gain and phones."""
    begun, ending = [(0.0, phone) for phone in PHONES], [(-np.inf, "")] * len(PHONES)
    for step, gains in enumerate((log_posteriors - PRIOR_WEIGHT * prior).tolist()):
        gain, heard = max(ending)
        ending = list(map(max, begun, ending)) if step else ending
        begun = [max(own, (gain - PHONE_COST, heard + phone)) for own, phone in zip(begun, PHONES)]
        begun, ending = (
            [(total + more, path) for (total, path), more in zip(half, gains[first::2])]
            for first, half in enumerate((begun, ending))
        )
    return max(ending)[1]


class Fit(NamedTuple):
    """How well some phones fit a stretch. All are natural logarithms."""

    gain: float  # the likelihood ratio against speech at large
    mean: float  # over the phones, how far each falls behind the best state of its frames
    worst: float
    stretch: float  # how far the steps for each phone are from the usual


def fit(log_posteriors: np.ndarray, prior: np.ndarray, inside: slice, phones: str) -> Fit:
    """The phones may start and end in the margins round `inside`."""
    said = states(phones)
    if len(said) > len(log_posteriors):  # too quick for two steps a phone
        said = said[np.linspace(0, len(said) - 1, len(log_posteriors)).astype(int)]
    if not len(said):
        return Fit(0, 0, 0, 0)
    gains = log_posteriors - prior
    places = np.arange(len(gains) + 1)
    before, after = -SHIFT * abs(places - inside.start), -SHIFT * abs(places - inside.stop)
    edges = align(gains[:, said].T, before, after)
    steps, lengths = places[edges[0] : edges[-1]], np.diff(edges)
    along = gains[steps, np.repeat(said, lengths)]
    behind = np.add.reduceat(along - gains[steps].max(axis=1), edges[:-1] - edges[0]) / lengths
    gain = along.sum() + before[edges[0]] + after[edges[-1]]
    return Fit(gain, behind.mean(), behind.min(), np.log(len(steps) / len(said)))
