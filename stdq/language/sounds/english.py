"""How English letters sound, by a small network that learnt from a pronouncing dictionary.

It looks at each letter among its neighbours, and picks the phones that the letter stands for: often one,
sometimes none or several. training/pronouncer.py fits it. Its weights are whole numbers, so that every
machine computes the same sounds.
"""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from stdq.language.rules.facts import table
from stdq.native.compiled import Array, Function

WEIGHTS = Path(__file__).with_name("english.npz")
LETTERS = "#'abcdefghijklmnopqrstuvwxyz"  # the first stands for all beyond the word's edges
REACH = 7  # letters on each side
WIDTH = 2 * REACH + 1
HIDDEN = 256, 128

_NUMBERS = bytes.maketrans(LETTERS.encode(), bytes(range(len(LETTERS))))
_WORD = re.compile(f"[{LETTERS[1:]}]+")
_EDGE = LETTERS[0] * REACH
_sound_letters = Function(
    "sound_letters",
    letters=Array(np.uint8, f"count + {WIDTH - 1}"),
    count=int,
    weights=Array(np.int16, f"{(WIDTH * len(LETTERS) + HIDDEN[1]) * HIDDEN[0]} + {HIDDEN[1]} * units"),
    units=int,
    best=Array(np.uint8, "count"),
)


def numbers(word: str) -> bytes:
    """Its letters as the network sees them, between edges."""
    return f"{_EDGE}{word}{_EDGE}".encode().translate(_NUMBERS)


class Pronouncer:
    def __init__(self, stored: Mapping[str, np.ndarray]) -> None:
        layers = stored["first"], stored["second"].T, stored["last"].T
        self._weights = b"".join(layer.astype(np.int16).tobytes() for layer in layers)
        self._units = stored["units"].tobytes().decode().split(" ")
        self.exceptions = table(stored["exceptions"].tobytes().decode())  # common words that it gets wrong

    def __call__(self, letters: str) -> str:
        """What is no English letter stands for itself."""
        return _WORD.sub(lambda word: self._sounds(word[0]), letters)

    def _sounds(self, word: str) -> str:
        best = np.empty(len(word), np.uint8)
        _sound_letters(numbers(word), len(word), self._weights, len(self._units), best)
        sounds = "".join(map(self._units.__getitem__, best.tolist()))
        return sounds.replace("dJ", "J").replace("tC", "C")  # each begins with that stop anyway


@cache
def shipped() -> Pronouncer:
    with np.load(WEIGHTS) as stored:
        return Pronouncer(stored)
