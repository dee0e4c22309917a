"""The archive's words that are nearest to a term, by letters and by sounds.

Nearness is the share of two strings that lies in their longest common subsequence. It is averaged over the
letters, the phones, and the phones' classes. That ranks real mishearings as well as the aligner's costs do,
and the whole vocabulary takes a few milliseconds.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from stdq.language.sounds.phones import CLASS_BYTES
from stdq.native.compiled import Array, Function
from stdq.passages.tokens import WORD
from stdq.passages.vocabulary import SOUNDS, Vocabulary
from stdq.passages.vocabulary import WORD as WORDS
from stdq.query.context import SearchContext

LEAST_NEARNESS = 0.6
LENGTH_RATIO = 1.8  # a word with sounds so much longer or shorter than the term's, and one more, is not near

_raise = Function(
    "raise_nearness",
    text=Array(np.uint8, "gaps[-1]"),
    gaps=Array(np.int32, "3 * forms.max(initial=0) + 4"),
    forms=Array(np.int64, "count"),
    count=int,
    letters=Array(np.uint32, "1"),
    phones=Array(np.uint32, "1"),
    classes=Array(np.uint8, "128"),
    least=float,
    nearness=Array(float, "count"),
)


def nearest(context: SearchContext, letters: str, ways: tuple[str, ...], count: int) -> dict[str, float]:
    """So many words with their nearness, the nearest first. `ways` are how the letters may sound."""
    asked = count
    while True:  # once, unless the vocabulary has words that no passage holds any more
        near = listed(context, letters, ways, asked)
        counts = context.counts([WORD + word for word, _ in near])
        held = [pair for pair in near if counts[WORD + pair[0]]]
        if len(held) >= count or len(near) < asked:
            return dict(held[:count])
        asked *= 2


def listed(
    context: SearchContext, letters: str, ways: tuple[str, ...], count: int
) -> list[tuple[str, float]]:
    """As `nearest`, but by the vocabulary alone, without a question to the store."""
    vocabulary = context.vocabulary
    return context.memo(_Scanner, vocabulary.text, vocabulary).nearest(letters, ways, count)


class _Scanner:
    """Lasts until the vocabulary grows."""

    def __init__(self, _text: bytes, vocabulary: Vocabulary) -> None:
        self._vocabulary, sizes = vocabulary, vocabulary.sizes(SOUNDS, vocabulary.bare_forms)
        self._forms, self._sizes = vocabulary.bare_forms[sizes.argsort()], np.sort(sizes).astype(float)
        self.nearest = lru_cache(1 << 11)(self._nearest)

    def _nearest(self, letters: str, ways: Sequence[str], count: int) -> list[tuple[str, float]]:
        sizes = [len(sounds.encode()) for sounds in ways]
        edges = self._sizes.searchsorted([(min(sizes) - 1) / LENGTH_RATIO, max(sizes) * LENGTH_RATIO + 1])
        vocabulary, forms = self._vocabulary, self._forms[slice(*edges)]
        scanned, nearness = (vocabulary.text, vocabulary.gaps, forms, len(forms)), np.zeros(len(forms))
        for sounds in ways:
            term = f"{letters}\0".encode("utf-32-le"), f"{sounds}\0".encode("utf-32-le")
            _raise(*scanned, *term, CLASS_BYTES, LEAST_NEARNESS, nearness)
        near = (nearness > 0).nonzero()[0]
        falling = np.sort(nearness[near])[::-1]
        taken = count
        while True:  # once, unless a word has several sounds
            chosen = near[nearness[near] >= falling[taken - 1]] if taken < len(near) else near
            best: dict[str, float] = {}
            for lack, word in sorted(
                zip((-nearness[chosen]).tolist(), vocabulary.texts(WORDS, forms[chosen]))
            ):
                best.setdefault(word, -lack)
            if len(best) >= count or len(chosen) == len(near):
                return list(best.items())[:count]
            taken *= 2
