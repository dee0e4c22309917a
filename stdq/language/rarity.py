"""How common words are, on the Zipf scale: 7 for "and", 3 for a rare word, 0 for an unknown one."""

from collections.abc import Sequence

import numpy as np

from stdq.language.language import Language
from stdq.language.readings.numbers import has_figures
from stdq.language.text.normalise import Words
from stdq.model import Seconds

WORDS_A_SECOND = 2.5
NUMBER_ZIPF = 4.6
RAREST = 1.0  # of the words in a long frequency list
_BILLION = 9  # the Zipf scale counts uses in a billion words
_FEW = 0.3  # is added to counts, so that none is 0


def zipfs(language: Language, words: Words) -> list[float]:
    if not language.has_frequencies:
        return [max(2.5, 6.5 - 0.4 * len(word)) for word in words]  # short words are the common ones
    unlisted = RAREST * language.lists_only_common_words  # which is then no sign of a mishearing
    return [language.zipf(word) or unlisted for word in words]


def many_zipfs(language: Language, words: Sequence[str]) -> list[float]:
    """The same, but quicker for dozens of words. Saying a number takes long, so all count alike."""
    return [
        listed or (NUMBER_ZIPF if has_figures(word) else zipfs(language, (word,))[0])
        for word, listed in zip(words, language.listed_zipfs(words))
    ]


def rarity(frequencies: Sequence[float]) -> float:
    """How surprising these words are together."""
    return min(20, sum(8 - zipf for zipf in frequencies))


def phrase_zipf(frequencies: Sequence[float]) -> float:
    """Of these words in a row. A word is about ten times as likely after the word before it as by itself."""
    return sum(frequencies) - (_BILLION - 1) * (len(frequencies) - 1)


def surprise(count: np.ndarray | int, zipf: np.ndarray | float, speech: Seconds) -> np.ndarray:
    """How much more often some words came than they do in the language at large, as a logarithm."""
    expected = speech * WORDS_A_SECOND * 10.0 ** (zipf - _BILLION)
    return np.minimum(np.maximum(np.log((count + _FEW) / (expected + _FEW)), -5), 5)


def is_word(language: Language, letters: str) -> bool:
    """Whether these letters are a word in their own right. Short ones must be common to count."""
    [zipf] = zipfs(language, (letters,))
    return zipf > RAREST and len(letters) >= 3 and zipf + len(letters) >= 7.5
