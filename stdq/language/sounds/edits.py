"""Edit distance in which each change of a phone or a letter has its own cost."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from stdq.language.sounds.phones import PHONES
from stdq.native.compiled import Array, Function

# A table of costs is indexed [said, heard]. After the symbols come "any other letter" and "nothing".
SYMBOLS = PHONES + "cqäöü"  # the phones have the rest of the alphabet
OTHER, NOTHING = len(SYMBOLS), len(SYMBOLS) + 1
MAX_PHONES = 40  # of a pair: the rest is not compared

Pair = tuple[str, str]  # what was said, and what was heard

_CODES = np.full(256, OTHER, np.int64)
_CODES[list(map(ord, SYMBOLS))] = np.arange(len(SYMBOLS))
_distances = Function(
    "distances",
    letters=Array(np.uint32, "2 * pairs"),
    pairs=int,
    codes=Array(np.int64, "256"),
    costs=Array(float, "size * size"),
    size=int,
    found=Array(float, "pairs"),
)


def distances(pairs: Sequence[Pair], costs: np.ndarray) -> np.ndarray:
    """The cheapest way from each pair's first string to its second."""
    found = np.empty(len(pairs))
    letters = "\0".join([*chain.from_iterable(pairs), ""]).encode("utf-32-le")
    _distances(letters, len(pairs), _CODES, costs, len(costs), found)
    return found


def places(text: str) -> np.ndarray:
    """Of each letter, in a table of costs."""
    return _CODES[np.frombuffer(text.encode("utf-32-le"), "<u4").clip(max=255)]
