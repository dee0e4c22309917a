"""Compound splitting with no dictionary and no rules (Larson et al. 2000, section 2)."""

import unicodedata
from bisect import bisect_left
from collections.abc import Iterable
from functools import cache, lru_cache

MIN_LETTERS = 4
ROUNDS = 3

_RAREST_CLUSTER = 1 / 5000  # of the words must begin, or end, with a part's outer consonants
_MAX_LETTERS = 100


class Splitter:
    """Cuts a word where the number of words that share its start, and its end, both drop most sharply."""

    def __init__(self, words: Iterable[str]) -> None:
        distinct = {word.lower() for word in words}
        self._forwards = sorted(distinct)
        self._backwards = sorted(word[::-1] for word in distinct)
        self._cuts = lru_cache(1 << 18)(self._find_cuts)

    def split(self, word: str, rounds: int = ROUNDS) -> list[str]:
        """The parts, as they stand in the word."""
        lower = word.lower()
        cuts = self._cuts(lower, rounds) if len(lower) == len(word) <= _MAX_LETTERS else ()
        return [word[start:end] for start, end in zip((0, *cuts), (*cuts, len(word)))]

    def _find_cuts(self, word: str, rounds: int) -> tuple[int, ...]:
        if not rounds or len(word) < 2 * MIN_LETTERS:
            return ()
        forwards, backwards = _peaks(word, self._forwards), _peaks(word[::-1], self._backwards)
        junctures = [
            (drop * backwards[len(word) - cut], cut)
            for cut, drop in forwards.items()
            if len(word) - cut in backwards and self._pronounceable(word[:cut], word[cut:])
        ]
        if not junctures:
            return ()
        _, cut = max(junctures)
        later = (cut + other for other in self._cuts(word[cut:], rounds - 1))
        return (*self._cuts(word[:cut], rounds - 1), cut, *later)

    def _pronounceable(self, left: str, right: str) -> bool:
        """Each part needs a vowel, and at the cut only consonants that words do end or begin with."""
        if unicodedata.combining(right[0]):
            return False
        if not any(map(_is_vowel, left + right)):  # a script that does not write them
            return True
        enough = max(1, _RAREST_CLUSTER * len(self._forwards))
        for part, words in (left[::-1], self._backwards), (right, self._forwards):
            vowel = next((place for place, letter in enumerate(part) if _is_vowel(letter)), None)
            if vowel is None or (vowel > 1 and _sharing(part[:vowel], words) < enough):
                return False
        return True


def _sharing(start: str, words: list[str]) -> int:
    return bisect_left(words, start + "\U0010ffff") - bisect_left(words, start)


def _peaks(word: str, words: list[str]) -> dict[int, int]:
    """The cuts after which more words part ways with this one than a letter sooner or later, and how many."""
    first, last = MIN_LETTERS, len(word) - MIN_LETTERS
    counts = {length: _sharing(word[:length], words) for length in range(first - 1, last + 3)}
    drops = {cut: counts[cut] - counts[cut + 1] for cut in range(first - 1, last + 2)}
    return {
        cut: drops[cut] for cut in range(first, last + 1) if drops[cut - 1] < drops[cut] >= drops[cut + 1]
    }


@cache
def _is_vowel(letter: str) -> bool:
    return unicodedata.normalize("NFD", letter)[0] in "aeiouyæøœıəαεηιουωаеиоуыэюяіє"
