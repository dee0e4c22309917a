"""Dictionary forms of words, from simplemma's lists. One takes up to two seconds to load."""

from collections.abc import Callable, Mapping
from functools import cache

from stdq.language.text.folding import SERBIAN, fold, unfoldings
from stdq.language.words.frequencies import frequencies

MIN_MODIFIER, MIN_HEAD = 3, 4
_PACKED_LOOKUPS = 50_000  # take about as long as unpacking the list
_ALIASES = {"no": "nb"} | dict.fromkeys(SERBIAN, "hbs")


@cache
def lemmas(code: str) -> Mapping[str, str]:
    """Each known form, in its usual case, with its dictionary form. Empty for a language without a list."""
    from simplemma.strategies.dictionaries import LOW_MEMORY_DICTIONARY_FACTORY

    try:
        return LOW_MEMORY_DICTIONARY_FACTORY.get_dictionary(_ALIASES.get(code, code))
    except ValueError:
        return {}


class Lemmas:
    """`lemmas(code).get` for many lookups. The list is packed, and is unpacked once that would pay."""

    def __init__(self, code: str) -> None:
        self._code, self._asked = code, 0
        self._get: Callable[[str], str | None] = lemmas(code).get

    def unpack(self) -> None:
        from simplemma.strategies.dictionaries import DEFAULT_DICTIONARY_FACTORY

        if lemmas(self._code):
            self._get = DEFAULT_DICTIONARY_FACTORY.get_dictionary(_ALIASES.get(self._code, self._code)).get

    def get(self, form: str) -> str | None:
        self._asked += 1
        if self._asked == _PACKED_LOOKUPS:
            self.unpack()
        return self._get(form)


def dictionary_forms(code: str, word: str) -> set[str]:
    """What a normalised word may be a form of, itself included, whatever its case was."""
    for cut in range(max(1, len(word) - MIN_HEAD + 1)):  # an unlisted compound inflects like its head
        if (cut == 0 or cut >= MIN_MODIFIER) and (found := _listed(code, word[cut:])):
            return {word} | {word[:cut] + lemma for lemma in found}
    return {word}


def _listed(code: str, word: str) -> set[str]:
    known = lemmas(code)
    spellings = {word, word.replace("ss", "ß")}  # case folding lost the ß
    if not word.isascii():
        spellings |= {*unfoldings(word, code), *_respelt(code).get(word, ())}
    found = (known.get(cased) for spelling in spellings for cased in (spelling, spelling.capitalize()))
    return {fold(lemma.casefold(), code) for lemma in found if lemma}


@cache
def _respelt(code: str) -> Mapping[str, list[str]]:
    """How common words were spelt before folding. simplemma's own list is too slow to fold."""
    known = frequencies(code)
    return known.respelt() if known else {}
