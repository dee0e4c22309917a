"""A spelling that the archive knows well as itself is no YES, however like the term it sounds.

This is a rule and not a feature, because no task with a reference is large enough to teach it.
"""

import math

import numpy as np

from stdq.query.auto.model import TOGETHER_FEATURES
from stdq.query.logistic import change, logit

SHARE = 0.25
LEAST_LITERALS = 10  # so the recogniser can write the term
LEAST_RECORDINGS = 20  # that have the spelling, and never the term
ESTABLISHED = 3000  # passages. Such a word is itself, whatever a sample or a title says.


def share_kept(evidence: np.ndarray, counts: np.ndarray, written: int) -> np.ndarray | float:
    """Of the scores of some places. Their words are in `counts` passages, and the term in `written`."""
    if written < LEAST_LITERALS:
        return 1.0
    seen = dict(zip(TOGETHER_FEATURES, evidence.T))
    is_own_word = (
        (seen["literal_matches"] > math.log(LEAST_LITERALS))
        & (seen["away_from_term"] > math.log(LEAST_RECORDINGS))
        & (seen["spelling_count"] > math.log(2 * written + 1))
        & (seen["term_in_title"] == 0)
    )
    is_own_word |= counts > max(ESTABLISHED, 2 * written)
    return np.where(is_own_word & (seen["same_letters"] + seen["same_words"] == 0), SHARE, 1)


def explanation(probability: float, score: float) -> dict[str, float | str]:
    before, after = logit(np.array([probability, score]))
    return change("being a word of its own in this archive", after - before) if after < before else {}
