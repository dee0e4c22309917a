"""Pronunciations for new words in a dictionary's own phones, learnt from that dictionary.

A graphone is one letter with its phones: none, one or two. The dictionary is aligned into graphones,
and an n-gram model of them finds the likeliest reading (after Bisani and Ney 2008).
"""

import heapq
import math
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

ORDER = 6
_BEAM = 12
_PASSES = 3
_MAX_LETTERS = 60
_EDGE = "\0"  # of a word

Graphone = tuple[str, tuple[str, ...]]


class Pronouncer:
    def __init__(self, entries: Iterable[tuple[str, Sequence[str]]]) -> None:
        # A graphone becomes one character, so that an n-gram is a slice of a string.
        symbols: dict[Graphone, str] = defaultdict(lambda: chr(len(symbols) + 1))
        text = _EDGE.join(["", *("".join(map(symbols.__getitem__, word)) for word in _align(entries)), ""])
        self._phones = {symbol: phones for (_, phones), symbol in symbols.items()}
        self._choices: dict[str, list[str]] = defaultdict(list)
        for (letter, _), symbol in symbols.items():
            self._choices[letter].append(symbol)
        self._counts = Counter(
            text[max(end - ORDER, text.rfind(_EDGE, 0, end - 1)) : end] for end in range(2, len(text) + 1)
        )
        # Kneser-Ney: a shorter n-gram counts the different graphones that were seen before it.
        self._totals: Counter[str] = Counter()
        self._followers: Counter[str] = Counter()
        for length in range(ORDER, 0, -1):
            for gram, count in [item for item in self._counts.items() if len(item[0]) == length]:
                self._totals[gram[:-1]] += count
                self._followers[gram[:-1]] += 1
                if length > 1:
                    self._counts[gram[1:]] += 1

    def __call__(self, word: str) -> list[str]:
        """Empty if the dictionary has none of the word's letters."""
        beam = [(0.0, _EDGE)]
        for written in word.lower():
            choices = self._choices.get(written) or self._choices.get(
                unicodedata.normalize("NFD", written)[0]
            )
            if choices:
                steps = (self._step(*path, symbol) for path in beam for symbol in choices)
                beam = heapq.nsmallest(_BEAM, steps)
        ranked = sorted(self._step(*path, _EDGE) for path in beam)
        readings = ([phone for symbol in path[1:-1] for phone in self._phones[symbol]] for _, path in ranked)
        return next(filter(None, readings), [])

    def _step(self, cost: float, path: str, symbol: str) -> tuple[float, str]:
        probability = 1 / (len(self._phones) + 1)
        for length in range(min(ORDER - 1, len(path)) + 1):
            history = path[len(path) - length :]
            if not (total := self._totals.get(history)):
                break
            own = max(self._counts.get(history + symbol, 0) - 0.85, 0)
            probability = (own + 0.85 * self._followers[history] * probability) / total
        return cost - math.log(probability), path + symbol


def _align(entries: Iterable[tuple[str, Sequence[str]]]) -> list[list[Graphone]]:
    """Viterbi training. Words with the same numbers of letters and phones are aligned at once."""
    letters: dict[str, int] = defaultdict(lambda: len(letters))
    sounds: dict[tuple[str, ...], int] = defaultdict(lambda: len(sounds))
    silent = sounds[()]
    groups: dict[tuple[int, int], list[list[int]]] = defaultdict(list)
    for word, phones in ((word.lower(), tuple(phones)) for word, phones in entries):
        if len(phones) <= 2 * len(word) <= 2 * _MAX_LETTERS:
            runs = [*zip(phones), *pairwise(phones)]
            groups[len(word), len(phones)].append(
                [*map(letters.__getitem__, word), *map(sounds.__getitem__, runs)]
            )
    batches = [
        np.split(np.array(rows), [size, size + length], axis=1) for (size, length), rows in groups.items()
    ]

    # The words with a phone for each letter give the first guess.
    counts = np.full((len(letters), len(sounds)), 0.01)
    for spelt, single, _ in batches:
        if spelt.shape == single.shape:
            np.add.at(counts, (spelt, single), 1)
    counts[:, silent] += 0.1 * counts.sum(axis=1)
    for _ in range(_PASSES):
        costs = np.log(counts.sum(axis=1, keepdims=True) / counts)
        chosen = [_viterbi(costs, silent, *batch) for batch in batches]
        counts.fill(0.01)
        for (spelt, _, _), said in zip(batches, chosen):
            np.add.at(counts, (spelt, said), 1)

    letter_of, sound_of = list(letters), list(sounds)
    rare = counts < 1e-4 * counts.sum(axis=1, keepdims=True)  # acronyms and mistakes
    return [
        [(letter_of[letter], sound_of[sound]) for letter, sound in zip(word, reading)]
        for (spelt, _, _), said in zip(batches, chosen)
        for usual in [~rare[spelt, said].any(axis=1)]
        for word, reading in zip(spelt[usual].tolist(), said[usual].tolist())
    ]


def _viterbi(
    costs: np.ndarray, silent: int, spelt: np.ndarray, single: np.ndarray, double: np.ndarray
) -> np.ndarray:
    """For each letter of each word, the number of its run of phones."""
    words, length = single.shape
    # runs[n, word, end] is the run of n phones that ends at `end`.
    runs = np.full((3, words, length + 1), silent)
    runs[1, :, 1:], runs[2, :, 2:] = single, double
    best = np.full((words, length + 1), np.inf)
    best[:, 0] = 0
    taken = []
    for letter in spelt.T:
        ways = np.full(runs.shape, np.inf)
        for phones in range(3):
            ways[phones, :, phones:] = best[:, : length + 1 - phones]
        ways += costs[letter[:, None], runs]
        taken.append(ways.argmin(axis=0))
        best = ways.min(axis=0)
    said, rows, end = [], np.arange(words), np.full(words, length)
    for choice in reversed(taken):
        said.append(runs[choice[rows, end], rows, end])
        end = end - choice[rows, end]
    return np.column_stack(said[::-1])
