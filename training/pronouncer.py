"""Fit the English pronouncer on the CMU Pronouncing Dictionary.

The dictionary is the one that comes with PocketSphinx. One word in twenty is never learnt from.
"""

import math
import random
import re
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from importlib.resources import files
from itertools import accumulate, pairwise

import numpy as np

from stdq.language.language import Language
from stdq.language.rules.facts import facts, table
from stdq.language.sounds import english
from stdq.language.sounds.phones import ARPABET, single
from stdq.tuning.optimiser import Adam

Aligned = tuple[str, list[str]]  # a word, and the phones of each of its letters

HELD_OUT = 20
UPDATES, BATCH, RATE, DECAY = 60_000, 256, 0.003, 0.05
COMMON_ZIPF = 4.0  # such a word is said as the dictionary has it
PART_ZIPF, JOINED, WITH_INITIALS = 3.8, 60_000, 8_000  # the made-up jargon
RARE_UNIT = 30  # a word with phones that fewer letters stand for is an abbreviation, or a slip


def dictionary() -> dict[str, str]:
    lines = (files("pocketsphinx") / "model/en-us/cmudict-en-us.dict").read_text().splitlines()
    return {
        word: "".join(ARPABET[symbol.lower()] for symbol in symbols)
        for word, *symbols in map(str.split, lines)
        if re.fullmatch("[a-z']+", word)
    }


def is_held_out(word: str) -> bool:
    """A word's plural and possessive go with it."""
    return zlib.crc32(word.rstrip("'s").encode()) % HELD_OUT == 0


def _alignment(word: str, sounds: str, costs: Mapping[tuple[str, str], float]) -> list[str] | None:
    """The cheapest way to give each letter up to three of the phones."""
    paths: dict[int, tuple[float, list[str]]] = {0: (0.0, [])}  # by the number of phones that they took
    for letter in word:
        longer: dict[int, tuple[float, list[str]]] = {}
        for at, (cost, units) in paths.items():
            for end in range(at, min(at + 3, len(sounds)) + 1):
                step = costs.get((letter, sounds[at:end]))
                # Of two equal ways, as for `ll`, the first letter gets the phone.
                if step is not None and (end not in longer or cost + step < longer[end][0] + 1e-9):
                    longer[end] = cost + step, [*units, sounds[at:end]]
        paths = dict(sorted(longer.items()))
    return paths[len(sounds)][1] if len(sounds) in paths else None


def aligned(entries: Mapping[str, str]) -> list[Aligned]:
    """By expectation maximisation. It starts from how often letters and phones stand at about one place."""
    some, counts = list(entries.items())[::8], Counter[tuple[str, str]]()
    for word, sounds in some:
        for at, letter in enumerate(word):
            start = at * len(sounds) // len(word)
            counts[letter, ""] += 0.2
            for shift, size in ((shift, size) for shift in (-1, 0, 1) for size in (1, 2, 3)):
                counts[letter, sounds[max(0, start + shift) :][:size]] += 0.1 ** (size - 1) / 3
    for words in some, some, some, entries.items():
        by_letter = Counter[str]()
        for (letter, _), count in counts.items():
            by_letter[letter] += count
        costs = {pair: math.log(by_letter[pair[0]] / count) for pair, count in counts.items()}
        found = [(word, units) for word, sounds in words if (units := _alignment(word, sounds, costs))]
        counts = Counter(pair for word, units in found for pair in zip(word, units))
    return [(word, units) for word, units in found if min(map(counts.get, zip(word, units))) >= RARE_UNIT]


def jargon(words: list[Aligned], chance: random.Random) -> Iterator[Aligned]:
    """A dictionary has few words such as `payjoin` and `btcpay`, so some are made up."""
    zipf, names = Language("en").zipf, table(facts("en")["letter_names"])
    parts = [one for one in words if 3 <= len(one[0]) <= 7 and one[0].isalpha() and zipf(one[0]) >= PART_ZIPF]
    weights = list(accumulate((zipf(word) - 3) / len(word) ** 2 for word, _ in parts))
    for at in range(JOINED + WITH_INITIALS):
        pair = chance.choices(parts, cum_weights=weights, k=2)
        if at < WITH_INITIALS:
            initials = chance.choices("bcdfghjklmnpqrstvwxz", k=3)
            pair[at % 2] = "".join(initials), [names[letter] for letter in initials]
        yield pair[0][0] + pair[1][0], pair[0][1] + pair[1][1]


def _inputs(word: str) -> np.ndarray:
    """For each letter, the rows of the first layer that it adds up: one for each letter in reach."""
    windows = np.ndarray((len(word), english.WIDTH), np.uint8, english.numbers(word), strides=(1, 1))
    return windows + len(english.LETTERS) * np.arange(english.WIDTH, dtype=np.int16)


def _layers(inputs: np.ndarray, wanted: np.ndarray, units: int) -> list[np.ndarray]:
    """Adam on the log loss. No layer has a bias: the rows of the letter in the middle serve as one."""
    chance = np.random.default_rng(0)
    sizes = english.WIDTH * len(english.LETTERS), *english.HIDDEN, units
    spreads = 0.1, math.sqrt(2 / sizes[1]), math.sqrt(1 / sizes[2])
    layers = [chance.normal(0, *given).astype(np.float32) for given in zip(spreads, pairwise(sizes))]
    optimiser, each = Adam(layers), np.arange(BATCH)
    for update in range(UPDATES):
        rows = chance.integers(len(inputs), size=BATCH)
        letters = np.zeros((BATCH, sizes[0]), np.float32)
        letters[each[:, None], inputs[rows]] = 1
        first = np.maximum(letters @ layers[0], 0)
        second = np.maximum(first @ layers[1], 0)
        logits = second @ layers[2]
        error = np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -20))
        error /= error.sum(axis=1, keepdims=True)
        error[each, wanted[rows]] -= 1
        at_second = error @ layers[2].T * (second > 0)
        at_first = at_second @ layers[1].T * (first > 0)
        rate = RATE * (1 - update / UPDATES)
        slopes = letters.T @ at_first, first.T @ at_second, second.T @ error
        optimiser.step((slope + 1e-12 for slope in slopes), rate)  # sums that fade towards 0 get very slow
        for layer in layers:
            layer *= 1 - rate * DECAY
    return layers


def _whole(layer: np.ndarray) -> np.ndarray:
    """Without biases, a layer's scale changes no choice."""
    return np.rint(layer * 127 / np.quantile(np.abs(layer), 0.9999)).clip(-127, 127).astype(np.int8)


def _bytes(text: str) -> np.ndarray:
    return np.frombuffer(text.encode(), np.uint8)


def fit() -> None:
    entries, zipf = dictionary(), Language("en").zipf
    words = aligned({word: sounds for word, sounds in entries.items() if not is_held_out(word)})
    # A common word comes several times, so that few need to be listed as exceptions.
    words += [*jargon(words, random.Random(0)), *(one for one in words for _ in range(int(zipf(one[0])) - 2))]
    units, wanted = np.unique([unit for _, own in words for unit in own], return_inverse=True)
    inputs = np.concatenate([_inputs(word) for word, _ in words])
    stored = dict(zip(("first", "second", "last"), map(_whole, _layers(inputs, wanted, len(units)))))
    stored |= {"units": _bytes(" ".join(units)), "exceptions": _bytes("")}
    network = english.Pronouncer(stored)
    common = ((word, single(sounds)) for word, sounds in entries.items() if zipf(word) >= COMMON_ZIPF)
    wrong = (f"{word}={sounds}" for word, sounds in common if single(network(word)) != sounds)
    np.savez_compressed(english.WEIGHTS, **stored | {"exceptions": _bytes(" ".join(wrong))})
