"""Train the phone network of `stdq.audio.phones` on the audiobooks, and keep their frames under .cache.

The reference times words, not phones. So each word's frames are first shared evenly among its phones,
and aligned again as the network learns.
"""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from stdq.audio import media
from stdq.audio.features import BANDS, FRAME_MS, log_mel
from stdq.audio.phones import CONTEXT, SILENCE, STEP, WEIGHTS, PhoneNetwork, align, states
from stdq.evaluation.nist import read_rttm
from stdq.language.language import Language
from stdq.tuning.optimiser import Adam
from training.tasks import CORPORA, kept_folder

AUDIO = CORPORA / "audiobooks" / "audio"
KEPT = kept_folder() / "acoustic"
FOLDS = 3
HIDDEN, BATCH, EPOCHS, REALIGN_AFTER = 256, 512, 7, (1, 3)
WARPS = np.linspace(-1.5, 1.5, 8)  # in bands: 14 readers are few, so their vocal tracts are stretched
TELEPHONE = 24  # bands below 4 kHz


@cache
def frames() -> dict[str, np.ndarray]:
    """Each recording's log-mel frames."""
    if not (path := KEPT / "frames.npz").exists():
        KEPT.mkdir(parents=True, exist_ok=True)
        np.savez(path, **{file.stem: log_mel(media.decode(file)) for file in sorted(AUDIO.iterdir())})
    with np.load(path) as stored:
        return dict(stored)


def reader(recording: str) -> str:
    return recording.partition("-")[0]


@cache
def fold(recording: str) -> int:
    """No chapter, and no reader, is in two folds."""
    return sorted(set(map(reader, frames()))).index(reader(recording)) % FOLDS


@cache
def held_out(number: int) -> PhoneNetwork:
    """A network that has not heard this fold's readers."""
    if not (path := KEPT / f"phones-{number}.npz").exists():
        save(train([name for name in frames() if fold(name) != number]), path)
    return PhoneNetwork.load(path)


def fit() -> None:
    save(train(list(frames())), WEIGHTS)


def save(network: PhoneNetwork, path: Path) -> None:
    layers = [part for layer in zip(network.weights, network.biases) for part in layer]
    np.savez_compressed(path, *(part.astype(np.float16) for part in (*layers, network.prior)))


def train(recordings: Sequence[str]) -> PhoneNetwork:
    random = np.random.default_rng(0)
    own = [frames()[name][: len(frames()[name]) // STEP * STEP] for name in recordings]
    speech = np.concatenate([one - one.mean(axis=0) for one in own])
    sums = np.cumsum(speech, axis=0)
    words = _words(dict(zip(recordings, np.cumsum([0, *map(len, own)]) // STEP)))
    labels = np.full(len(speech) // STEP, SILENCE)
    for start, end, said in words:
        labels[start:end] = said[np.arange(end - start) * len(said) // (end - start)][: len(labels) - start]
    sizes = len(CONTEXT) * BANDS, HIDDEN, HIDDEN, SILENCE + 1
    weights = [random.normal(0, (2 / a) ** 0.5, (a, b)).astype(np.float32) for a, b in pairwise(sizes)]
    weights[0] /= 3  # the spread of a log-mel band
    network = PhoneNetwork(weights, [np.zeros(size, np.float32) for size in sizes[1:]], np.zeros(sizes[-1]))
    optimiser = Adam([*network.weights, *network.biases])
    updates = len(labels) // BATCH
    for epoch in range(EPOCHS):
        for update, rows in enumerate(
            random.permutation(len(labels))[: updates * BATCH].reshape(updates, -1)
        ):
            done = (epoch + update / updates) / EPOCHS
            slopes = _slopes(network, _varied(speech, sums, rows * STEP, random), labels[rows])
            optimiser.step(slopes, 0.002 * min(50 * done, 1 - done))
        network.prior[:] = np.log((np.bincount(labels, minlength=sizes[-1]) + 100) / len(labels))
        if epoch in REALIGN_AFTER:
            steps = np.array_split(np.arange(len(labels)) * STEP, 40)
            gains = np.concatenate([network.log_posteriors(speech, at) for at in steps]) - network.prior
            for start, end, said in words:
                if len(said) < (size := len(labels[start:end])):
                    only_there = np.append(0, np.full(size, -np.inf))
                    edges = align(gains[start:end, said].T, only_there, only_there[::-1])
                    labels[start:end] = np.repeat(said, np.diff(edges))
    return network


def _words(offsets: dict[str, int]) -> list[tuple[int, int, np.ndarray]]:
    """Each word's first step, the one after its last, and its states."""
    english, steps = Language("en"), 1000 / FRAME_MS / STEP
    return [
        (at + round(word.start * steps), at + round(word.end * steps), states(english.sounds(word.word)))
        for word in read_rttm(AUDIO.with_name("reference.rttm.gz"))
        if (at := offsets.get(word.recording)) is not None
    ]


def _varied(speech: np.ndarray, sums: np.ndarray, at: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The network's inputs, as they would be from a short clip, another voice or a telephone."""
    reach = (5 + 195 * random.random((2, len(at))) ** 1.5).astype(int)
    low, high = (at - reach[0]).clip(0), (at + reach[1]).clip(max=len(speech) - 1)
    mean = (sums[high] - sums[low]) / (high - low)[:, None].astype(np.float32)
    seen = speech.take(at[:, None] + CONTEXT, axis=0, mode="clip") - mean[:, None]
    seen = (seen.reshape(len(WARPS), -1, BANDS) @ _warps()).reshape(seen.shape)
    seen[::9, :, TELEPHONE:] = 0
    return seen.reshape(len(at), -1)


@cache
def _warps() -> np.ndarray:
    bands = np.arange(BANDS)
    sources = (bands + WARPS[:, None] * np.minimum(1, (bands + 2) / 14)).clip(0, BANDS - 1)
    return (1 - abs(bands[:, None] - sources[:, None])).clip(0).astype(np.float32)


def _slopes(network: PhoneNetwork, inputs: np.ndarray, labels: np.ndarray) -> list[np.ndarray]:
    """Of the log loss, by the weights and then by the biases."""
    *layers, log_posteriors = network.activations(inputs)
    errors = [np.exp(log_posteriors.clip(-20))]
    errors[0][np.arange(len(labels)), labels] -= 1
    for layer, weights in zip(layers[:0:-1], network.weights[:0:-1]):
        errors.insert(0, errors[0] @ weights.T * (layer > 0))
    return [
        *(layer.T @ error for layer, error in zip(layers, errors)),
        *(error.sum(axis=0) for error in errors),
    ]
