"""Words that were typed or heard without their accents, such as `Lodz` for `Łódź`."""

from collections.abc import Callable
from functools import cache

from stdq.language.text.folding import unaccented
from stdq.language.text.normalise import Words
from stdq.language.text.scripts import NOT_IN_LATIN
from stdq.language.words.frequencies import frequencies

# On the Zipf scale. A word stands for one with accents if that is ten times as common, or itself is unknown.
MARGIN, RAREST = 1.0, 3.0
ENGLISH = "en"  # in which no accent makes another word
_LEFT_ALONE = NOT_IN_LATIN | {ENGLISH, "vi"}  # Vietnamese tones always do


def stands_for(code: str, plain: str, word: str, zipf: Callable[[str], float], is_name: bool = False) -> bool:
    """Whether whoever wrote these plain letters meant the word with accents. A name needs no margin."""
    if code in _LEFT_ALONE or word == plain or unaccented(word) != plain:
        return False
    return zipf(plain) <= max(0.0, zipf(word) - (0 if is_name else MARGIN))


def usual(code: str, words: Words, zipf: Callable[[str], float]) -> Words:
    """The same words however they were typed: in English without accents, and elsewhere with them."""
    return tuple(map(unaccented, words)) if code == ENGLISH else restored(code, words, zipf)


def restored(code: str, words: Words, zipf: Callable[[str], float]) -> Words:
    """The words with the accents that they seem to lack. Whoever typed one accent is taken at their word."""
    if code in _LEFT_ALONE or not "".join(words).isascii():
        return words
    common = _accented(code)
    return tuple(
        common[word] if stands_for(code, word, common.get(word, word), zipf) else word for word in words
    )


@cache
def _accented(code: str) -> dict[str, str]:
    """The commonest word with accents, by its plain letters."""
    known = frequencies(code)
    found: dict[str, str] = {}
    for word in known.commonest(RAREST) if known else ():
        if not word.isascii():
            found.setdefault(unaccented(word), word)
    return found
