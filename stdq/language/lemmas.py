"""Dictionary forms of words, from simplemma's lists. One takes up to two seconds to load."""

from collections.abc import Mapping
from functools import cache

MIN_MODIFIER, MIN_HEAD = 3, 4


@cache
def lemmas(code: str) -> Mapping[str, str]:
    """Each known form, in its usual case, with its dictionary form. Empty for a language without a list."""
    from simplemma.strategies.dictionaries import LOW_MEMORY_DICTIONARY_FACTORY

    try:
        return LOW_MEMORY_DICTIONARY_FACTORY.get_dictionary({"no": "nb"}.get(code, code))
    except ValueError:
        return {}


def dictionary_forms(code: str, word: str) -> set[str]:
    """What a normalised word may be a form of, itself included, whatever its case was."""
    for cut in range(max(1, len(word) - MIN_HEAD + 1)):  # an unlisted compound inflects like its head
        if (cut == 0 or cut >= MIN_MODIFIER) and (found := _listed(code, word[cut:])):
            return {word} | {word[:cut] + lemma for lemma in found}
    return {word}


def _listed(code: str, word: str) -> set[str]:
    known = lemmas(code)
    spellings = {word, word.replace("ss", "ß")}  # case folding lost the ß
    found = (known.get(cased) for spelling in spellings for cased in (spelling, spelling.capitalize()))
    return {lemma.casefold() for lemma in found if lemma}
