"""One term of a question, with its other forms, in the whole archive and in what the filters leave."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from stdq.query import search
from stdq.query.about.mentions import Mention, Mentions, Recurrence, columns, sampled
from stdq.query.choosing import Chosen, match_verdict
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.stem_forms import same_stem
from stdq.query.term import QueryTerm, Words

MOST_FORMS, FORM_SIMILARITY = 6, 0.5


class Found(NamedTuple):
    term: QueryTerm
    spellings: list[Words]  # its own, and its other forms
    whole: Mentions  # in the archive
    kept: Mentions  # by the filters
    threshold: float

    def has_yes(self, context: SearchContext) -> bool:
        return any(match_verdict(context.options, one.match) == "YES" for one in self.whole.every)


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
    parts = [(scored._replace(matches=[one for one in scored.matches if one.words not in forms]), 1.0)]
    if forms:
        plain = replace(options, method="exact", within=False, glm=None, match_case=False)
        terms = [QueryTerm(" ".join(form), (form,)) for form in forms]
        parts += [(own, FORM_SIMILARITY) for own in search.scored(replace(context, options=plain), terms)]

    def mentions(narrows: bool) -> tuple[list[Mention], float]:
        chosen = [(choose(own, narrows), similarity) for own, similarity in parts]
        every = [one for own, similarity in chosen for one in sampled(context, own.shown, similarity)]
        return every, chosen[0][0].threshold

    whole, threshold = mentions(False)
    recurrence = Recurrence(whole)
    in_all = columns(whole, recurrence)
    is_narrowed = options.narrows() or options.other_terms()
    kept = columns(mentions(True)[0], recurrence) if is_narrowed else in_all
    return Found(term, [words, *forms], in_all, kept, threshold)
