"""A term's other forms that were said, which `--inflect` would find."""

from itertools import islice, product
from typing import Any

from stdq.language.text.normalise import Words
from stdq.language.words.lemmas import dictionary_forms, lemmas
from stdq.passages.encoding import SPAN
from stdq.query.context import SearchContext
from stdq.query.stem_forms import same_stem
from stdq.query.term import QueryTerm
from stdq.query.written import times_written

ORDINARY_ZIPF = 4.0  # a commoner word may have a form with another stem, as `child` has
MOST = 32  # phrases that are counted


def other_forms(context: SearchContext, term: QueryTerm) -> list[dict[str, Any]]:
    """The commonest first."""
    language = context.language
    if not 0 < len(term.words) <= SPAN:
        return []
    # The dictionary takes long to load, and stems show at once that most names have no other form.
    by_stem = _said(context, term.words, [same_stem(context, word) for word in term.words])
    is_word = len(term.words) == 1 and term.text.islower()
    is_ordinary = is_word and language.zipf(term.words[0]) >= ORDINARY_ZIPF
    may_have_some = is_ordinary or any(not words[-1].endswith("'s") for words in by_stem)
    if not (may_have_some and lemmas(language.code)):
        return []

    def listed(word: str) -> list[str]:
        bases, others = dictionary_forms(language.code, word), context.vocabulary.beginning_with(word[0])
        others = [*same_stem(context, word), *(one for one in others if len(one) <= len(word) + 4)]
        return [one for one in dict.fromkeys(others) if bases & dictionary_forms(language.code, one)]

    said = _said(context, term.words, list(map(listed, term.words)))
    ranked = sorted(said, key=lambda words: (-said[words], words))
    return [{"term": " ".join(words), "count": said[words]} for words in ranked]


def _said(context: SearchContext, own: Words, others: list[list[str]]) -> dict[Words, int]:
    choices = (dict.fromkeys([word, *forms]) for word, forms in zip(own, others))
    counts = times_written(context, list(islice(product(*choices), 1, MOST)))
    return {words: count for words, count in counts.items() if count}
