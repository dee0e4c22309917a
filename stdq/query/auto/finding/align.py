"""The runs of words that sound like a term, wherever their boundaries fall.

This is edit distance over a network. A run is made of whole words, but the term may begin inside the first
and end inside the last, at a price. Here are the costs; the loop is in align.c, and docs/algorithms.md
works through the idea.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from stdq.language.sounds import edits
from stdq.language.sounds.phones import PHONES, VOWELS, phone_cost
from stdq.native.compiled import Array, Function
from stdq.passages.batch import RUNS, Layout, PassageBatch

MAX_PHONES = 150  # a longer term is only found literally
DOUBT_COST = 0.12  # in edits, for each factor of e by which a hypothesis is less likely than its best rival
MOST_DOUBT = 1.0  # edits. A rarer rival, at under 1 to 4,000, counts only if it is the term's own word.
INSIDE_COST, OUTSIDE_COST = 0.7, 0.15  # to begin or end inside a word, and for each of its phones left over

_EDIT = 100  # the loop counts in whole numbers
_OTHER = 128  # the code of letters outside ASCII
_align = Function(
    "align",
    batch=Layout,
    costs=Array(np.int32, str((_OTHER + 2) * (_OTHER + 1) + 4)),
    phones=Array(np.uint32, "rows"),
    rows=int,
    limit=int,
    runs=Array(np.int64, "batch.size * width"),
    width=int,
    run_costs=Array(np.int64, "batch.size"),
)
_peaks = Function(
    "peaks",
    **RUNS,
    fits=Array(float, "count"),
    highest=Array(float, "batch.size"),
    is_peak=Array(bool, "count"),
)


def allowed_cost(phones: int) -> float:
    """How many edits a run may be from the term and still be worth judging."""
    return 0.8 + 0.34 * phones


def align(batch: PassageBatch, sounds: str, width: int) -> tuple[np.ndarray, np.ndarray]:
    """The best run that ends in each slot, if it is near enough, as rows of hypotheses; and its cost.

    A run has at most `width` words.
    """
    assert 0 < len(sounds) <= MAX_PHONES
    runs, costs = np.empty((batch.size, width), np.int64), np.empty(batch.size, np.int64)
    phones, limit = sounds.encode("utf-32-le"), round(_EDIT * allowed_cost(len(sounds)))
    if (found := _align(batch.layout, _costs(), phones, len(sounds), limit, runs, width, costs)) < 0:
        raise MemoryError
    return runs[:found], costs[:found] / _EDIT


def word_fits(sounds: str, heard: Sequence[str]) -> np.ndarray:
    """The fit that each of some whole words would have as a run."""
    return 1 - edits.distances([(sounds, one) for one in heard], _word_costs()) / (len(sounds) + 1)


def peaks(batch: PassageBatch, runs: np.ndarray, fits: np.ndarray) -> np.ndarray:
    """Which runs are no worse than any that they overlap."""
    is_peak = np.empty(len(runs), bool)
    _peaks(batch.layout, runs, *runs.shape, fits, np.empty(batch.size), is_peak)
    return is_peak


@cache
def _word_costs() -> np.ndarray:
    """The same costs, as `edits` takes them."""
    table = _costs()[: (_OTHER + 2) * (_OTHER + 1)].reshape(-1, _OTHER + 1)
    codes = [min(ord(one), _OTHER) for one in edits.SYMBOLS]
    costs = table[np.ix_([*codes, _OTHER, _OTHER + 1], [*codes, _OTHER, _OTHER])] / _EDIT
    costs[:, edits.NOTHING] = costs[edits.NOTHING]
    return costs


@cache
def _costs() -> np.ndarray:
    """`Costs` of align.c. By character code: to hear one phone as another, and to add or drop one."""
    substitute = np.ones((_OTHER + 1, _OTHER + 1))
    phones = list(map(ord, PHONES))
    substitute[np.ix_(phones, phones)] = [[phone_cost(a, b) for b in PHONES] for a in PHONES]
    gap = np.full(_OTHER + 1, 0.8)
    gap[list(map(ord, VOWELS + "hjwr"))] = 0.6
    costs = np.concatenate([substitute.ravel(), gap, [INSIDE_COST, OUTSIDE_COST, DOUBT_COST, MOST_DOUBT]])
    return np.rint(_EDIT * costs).astype(np.int32)
