"""The vocabulary has what the recogniser wrote. People should be offered what the corrections say."""

from stdq.language.text.folding import unaccented
from stdq.query.context import SearchContext
from stdq.query.suggestions.completing import FEWEST_LETTERS
from stdq.query.term import QueryTerm


def corrected_terms(context: SearchContext, typed: str) -> list[str]:
    """Those that have a word which begins as the text does."""
    start = f" {_plain(typed)}"
    terms = {term for term, _ in context.overlay.by_texts if len(start) > FEWEST_LETTERS}
    return sorted(term for term in terms if start in f" {_plain(term)}")


def is_corrected_term(context: SearchContext, term: QueryTerm) -> bool:
    """Whether a correction has written all its words."""
    overlay, code = context.overlay, context.language.code
    return any(set(term.words) <= set(overlay.words(right, code)) for right, _ in overlay.by_texts)


def respelt(context: SearchContext, text: str) -> str:
    """Its term, if it is a spelling that is corrected everywhere."""
    overlay, code = context.overlay, context.language.code
    words = overlay.words(text, code)
    own = overlay.spellings(code).get(words[0], ()) if words else ()
    return next((one.term for one in own if overlay.words(one.heard, code) == words), text)


def _plain(text: str) -> str:
    return unaccented(text.strip().casefold())
