"""How a term was typed: its accents change no hit, and its capitals may tell how it is said."""

from collections.abc import Collection
from dataclasses import replace

from stdq.language.language import Language
from stdq.language.readings import accents, capitals
from stdq.language.rules.facts import facts
from stdq.language.text.folding import unaccented
from stdq.language.text.normalise import Words
from stdq.passages.vocabulary import Vocabulary
from stdq.query.context import SearchContext
from stdq.query.term import QueryTerm

ORDINARY_ZIPF = 3.0  # some lists are all in capitals, so capitals say nothing of such a word


def usual(context: SearchContext, term: QueryTerm) -> QueryTerm:
    """The term as it is searched for. A word of the user's lexicon stays as it is."""
    language, may_be_shouted = context.language, term.text.isupper() and not context.options.match_case
    if may_be_shouted and all(language.zipf(word) >= ORDINARY_ZIPF for word in term.words):
        term = replace(term, text=term.text.lower())
    if any(word in language.lexicon for word in term.words):
        return term
    words = iter(accents.usual(language.code, term.words, language.zipf))
    return replace(term, parts=tuple(tuple(next(words) for _ in part) for part in term.parts))


def by_capitals(language: Language, term: QueryTerm) -> list[Words]:
    """The reading that its capitals give, if any."""
    written = term.text.split()
    if not any(map(capitals.has_inner_capital, written)):
        return []
    words = tuple(word for one in written for word in capitals.spoken(one, language.code))
    return [accents.usual(language.code, words, language.zipf)] if len(words) > len(term.words) else []


def variants(context: SearchContext, term: QueryTerm, words: Collection[str]) -> dict[str, str]:
    """The ways to write some of a term's words that differ only in their accents, each with its word."""
    code, vocabulary = context.language.code, context.vocabulary
    if code == accents.ENGLISH:
        accented = context.memo(_by_plain_letters, vocabulary.text, vocabulary)
        return {other: word for word in words for other in accented.get(word, ())}
    plain, is_name = {unaccented(word): word for word in words}, not term.text.islower()
    return {
        letters: word
        for letters, word in plain.items()
        if accents.stands_for(code, letters, word, context.language.zipf, is_name) and context.count(letters)
    }


def possessives(context: SearchContext, term: QueryTerm, readings: Collection[Words]) -> dict[str, str]:
    """With `--match-case`, those of an acronym that ends the term, each with its word.

    The model sees the common word `who's` in `WHO's`. The capitals will tell the two apart.
    """
    if not (context.options.match_case and term.text.split()[-1].isupper()):
        return {}
    endings = facts(context.language.code).get("possessives", ())
    forms = {words[-1] + ending: words[-1] for words in readings for ending in endings}
    return {form: word for form, word in forms.items() if context.count(form)}


def _by_plain_letters(_text: bytes, vocabulary: Vocabulary) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for word in vocabulary.words_beyond_ascii():
        if (plain := unaccented(word)) != word:
            found.setdefault(plain, []).append(word)
    return found
