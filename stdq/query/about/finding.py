"""One term of a question, with its other forms, in the whole archive and in what the filters leave."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from stdq.language.text.normalise import Words
from stdq.query import search
from stdq.query.about.mentions import Mentions, set_freshness
from stdq.query.choosing import Chosen
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.filters import Filter
from stdq.query.stem_forms import same_stem
from stdq.query.term import QueryTerm

MOST_FORMS, FORM_SIMILARITY = 6, 0.5
# A recogniser knows a word that is so common in the language, and that it wrote in so many passages.
ORDINARY_ZIPF, OFTEN = 3.5, 50


class Found(NamedTuple):
    term: QueryTerm
    spellings: list[Words]  # its own, and its other forms
    whole: Mentions  # in the archive
    kept: Mentions  # by the filters
    threshold: float


def found(
    context: SearchContext,
    term: QueryTerm,
    scored: Scored,
    with_forms: bool,
    choose: Callable[[Scored, bool], Chosen],
) -> Found:
    """`choose` keeps the matches that are hits: with the filters, or without."""
    options, words = context.options, term.in_language(context.language.code).words
    may_have_forms = with_forms and words and not (options.inflect or options.is_prefix(term.text))
    others = same_stem(context, words[-1]) if may_have_forms else []
    forms = [(*words[:-1], one) for one in others[:MOST_FORMS]]
    own = scored._replace(matches=[one for one in scored.matches if one.run.words not in forms])
    terms = [QueryTerm(" ".join(form), (form,)) for form in forms]
    written = _as_written(context, terms, within=False, glm=None, match_case=False)

    def mentions(narrows: bool) -> tuple[Mentions, float]:
        shown, threshold = choose(own, narrows)
        of_forms = [(choose(one, narrows).shown, FORM_SIMILARITY) for one in written]
        return Mentions.of(context, [(shown, 1.0), *of_forms]), threshold

    whole, threshold = mentions(False)
    if not (options.narrows() or options.other_terms()):
        set_freshness(whole)
        return Found(term, [words, *forms], whole, whole, threshold)
    kept, _ = mentions(True)
    set_freshness(whole, kept)
    return Found(term, [words, *forms], whole, kept, threshold)


def scored(context: SearchContext, terms: Sequence[QueryTerm], narrowed: Filter | None) -> list[Scored]:
    """As `search.scored`. But a search that skims does not listen for a word that is seldom misheard."""
    plain = [term for term in terms if context.skims and _is_well_known(context, term)]
    others = [term for term in terms if term not in plain]
    found = dict(zip(plain, _as_written(context, plain)))
    found |= zip(others, search.scored(context, others, narrowed) if others else ())
    return [found[term] for term in terms]


def _is_well_known(context: SearchContext, term: QueryTerm) -> bool:
    options, contents = context.options, context.contents
    words = term.in_language(context.language.code).words
    if options.method != "auto" or len(words) != 1 or len(contents.languages) > 1 or contents.listened:
        return False
    return context.language.zipf(words[0]) >= ORDINARY_ZIPF and context.count(words[0]) >= OFTEN


def _as_written(context: SearchContext, terms: Sequence[QueryTerm], **changes: Any) -> list[Scored]:
    options = replace(context.options, method="exact", **changes)
    return search.scored(replace(context, options=options), terms) if terms else []
