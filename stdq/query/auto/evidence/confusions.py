"""Which phones and letters recognisers take for which, as costs for an edit distance."""

from collections.abc import Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from stdq.language.sounds.edits import NOTHING, Pair, places

Cores = tuple[str, str, str, str]  # what was said and what was heard, in sounds, and then in letters


def learn(pairs: Sequence[Pair], prior: np.ndarray, strength: float) -> np.ndarray:
    """Count the edits in real mishearings. A cost is how much rarer an edit is than the phone heard right.

    The prior is worth `strength` mishearings of each phone.
    """
    counts = np.zeros_like(prior)
    right = np.ones(len(prior))
    for said, heard in pairs:
        a, b = places(said), places(heard)
        np.add.at(right, a, 1)
        for edit, at, to in Levenshtein.editops(said, heard):
            row = NOTHING if edit == "insert" else a[at]
            counts[row, NOTHING if edit == "delete" else b[to]] += 1
            right[row] -= edit != "insert"
    right[NOTHING] = right.sum() / 8  # an insertion can come anywhere, so it is rare at any one place
    expected = np.exp(-prior)
    weight = strength / expected.sum(axis=1, keepdims=True)
    return np.log((right[:, None] + weight) / (counts + weight * expected)).clip(0.5, 9)
