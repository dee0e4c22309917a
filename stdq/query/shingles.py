"""Fingerprints of the words round a place, which show where some text recurs.

A place has three: of the words before it, after it, and on both sides. So one misheard word spoils only some.
A fingerprint is 0 where there are too few words.
"""

from collections.abc import Iterable

import numpy as np

from stdq.language.text.normalise import words
from stdq.passages.batch import PassageBatch
from stdq.passages.encoding import CONTEXT
from stdq.passages.vocabulary import HEAD
from stdq.query.runs import Text, nearby

SIZE, BEFORE = 5, (0, 2, 5)  # words in a shingle, and how many of them come before the place
_COLUMNS = np.array([range(CONTEXT - before, CONTEXT - before + SIZE) for before in BEFORE])
_FACTORS = np.cumprod(np.full(2 * CONTEXT, 0x9E3779B97F4A7C15, np.uint64))[_COLUMNS]


def of_runs(batch: PassageBatch, runs: np.ndarray) -> np.ndarray:
    return _fingerprints(batch.vocabulary.heads[nearby(batch, runs)])


def of_texts(texts: Iterable[Text], code: str) -> np.ndarray:
    rows, none = [], [""] * CONTEXT
    for text in texts:
        before, after = none + words(text.before, code), words(text.after, code) + none
        rows.append([word.encode(errors="replace") for word in before[-CONTEXT:] + after[:CONTEXT]])
    return _fingerprints(np.array(rows, f"S{HEAD}").reshape(len(rows), 2 * CONTEXT).view(np.uint64))


def _fingerprints(heads: np.ndarray) -> np.ndarray:
    shingles = heads[:, _COLUMNS]
    return ((shingles * _FACTORS).sum(axis=2) >> 32).astype(np.uint32) * shingles.all(axis=2)
