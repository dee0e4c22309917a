"""From what was typed to the terms that are worth a search."""

import re
from collections.abc import Sequence

from stdq.errors import UsageError
from stdq.language.text.normalise import PUNCTUATION
from stdq.passages.tokens import WORD
from stdq.query.context import SearchContext
from stdq.query.term import QueryTerm

MOST_TERMS = 16
FUNCTION_WORD = 5.8  # on the Zipf scale
# Beside a few rarer words, one that is in so many passages takes long and tells little.
FEW, EVERYDAY_SHARE, EVERYDAY_COUNT = 3, 0.02, 1000
_PART = re.compile(r'["“„«]([^"“”»]*)["“”»]|(\S+)')


def parsed(words: str | Sequence[str]) -> list[QueryTerm]:
    """A text has its phrases in quotes. In a list, each item is a word or a phrase."""
    if isinstance(words, str):
        words = ["".join(part).strip(PUNCTUATION) for part in _PART.findall(words)]
    terms = (QueryTerm.parse(text) for text in words if text.strip())
    if not (distinct := {term.words: term for term in terms if term.words}):
        raise UsageError("Give some words, such as: Django deployment Docker")
    return list(distinct.values())


def telling(context: SearchContext, terms: Sequence[QueryTerm]) -> list[QueryTerm]:
    """Without the words that are said everywhere, unless there are no others."""
    words = {term: term.in_language(context.language.code).words for term in terms}
    context.counts([WORD + word for own in words.values() for word in own])

    def count(term: QueryTerm) -> int:
        return min(map(context.count, words[term]), default=0)

    def zipf(term: QueryTerm) -> float:
        is_plain = not (context.options.match_case or context.options.is_prefix(term.text))
        return context.language.zipf(words[term][0]) if is_plain and len(words[term]) == 1 else 0

    by_rarity = sorted(terms, key=count)
    most = max(EVERYDAY_SHARE * context.contents.passages, EVERYDAY_COUNT)
    meant = [term for term in by_rarity if zipf(term) < FUNCTION_WORD] or by_rarity[:FEW]
    kept = meant[:FEW] + [term for term in meant[FEW:MOST_TERMS] if count(term) <= most]
    return [term for term in terms if term in kept]
