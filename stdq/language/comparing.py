"""A term and the words heard, put in the form in which a reader would compare them."""

import re
from collections.abc import Sequence

from stdq.language.language import Language
from stdq.language.readings import accents, clitics
from stdq.language.text import unspaced
from stdq.language.text.normalise import UNSPACED, Words, words
from stdq.language.transliteration import transliterates

CONTEXT_LETTERS = 3  # on each side: enough for the word that a run may cut
MAX_GAIN = 8.0
_BEFORE, _AFTER = f"[{UNSPACED}]*$", f"[{UNSPACED}]*"  # slow to compile, so left until they are used


def comparable(language: Language, readings: Sequence[Words], heard: Words) -> tuple[list[Words], Words]:
    """The term's readings, its own first, and the words heard.

    The term's words lose their clitics, a run of unspaced letters is one word, and the term in another script
    or with the accents that were not typed counts as its own spelling.
    """
    if "".join(heard + readings[0]).isascii() and not clitics.has_clitics(language.code):
        return list(readings), heard
    if language.code == accents.ENGLISH:
        heard = accents.usual(language.code, heard, language.zipf)
    bare = language.without_clitics(list(heard), {word for reading in readings for word in reading})
    ways, heard = list(map(unspaced.joined, readings)), unspaced.joined(bare)
    if transliterates(language, ways[0], heard) or _adds_accents(language, ways[0], heard):
        ways[0] = heard
    return ways, heard


def _adds_accents(language: Language, term: Words, heard: Words) -> bool:
    return len(term) == len(heard) and all(
        typed == word or accents.stands_for(language.code, typed, word, language.zipf)
        for typed, word in zip(term, heard)
    )


def context_gain(language: Language, term: Words, heard: Words, before: str, after: str) -> float:
    """How much likelier a text without spaces is with the term in place of the letters heard, as a logarithm.

    It is far below 0 where those letters are a common word, or belong to the words beside them. It is 0 in
    other scripts. `before` and `after` are the text round them, as it was written.
    """
    if not (language.has_frequencies and all(map(unspaced.is_unspaced, (*term, *heard)))):
        return 0.0
    left = _letters(language, re.search(_BEFORE, before.replace(" ", "")[-CONTEXT_LETTERS:]))
    right = _letters(language, re.match(_AFTER, after.replace(" ", "")[:CONTEXT_LETTERS]))
    with_term, as_heard = (
        unspaced.run_zipf(left + "".join(middle) + right, language.listed_zipf) for middle in (term, heard)
    )
    return min(max(with_term - as_heard, -MAX_GAIN), MAX_GAIN)


def _letters(language: Language, found: re.Match[str] | None) -> str:
    return "".join(words(found[0], language.code)) if found else ""
