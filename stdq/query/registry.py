"""The search methods by name. A method is a function from a `SearchContext` and a term to a `Plan`."""

from collections.abc import Callable, Sequence
from pkgutil import resolve_name
from typing import Any

from stdq.errors import choice
from stdq.passages.tokens import WORD
from stdq.query.context import SearchContext
from stdq.query.plan import Plan
from stdq.query.term import QueryTerm

# name: module and function, imported only when asked for
METHODS = {
    "auto": "auto.method:auto",
    "exact": "methods.exact:exact",
    "split": "methods.split:split",
    "levenshtein": "methods.expand:levenshtein",
    "dice": "methods.expand:dice",
    "phones": "methods.expand:phones",
    "split+expand": "methods.split:split_and_expand",
    "split+phones": "methods.split:split_and_phones",
    "syllables": "methods.syllables:syllables",
    "multigrams": "methods.multigrams:multigrams",
}


def method(name: str) -> Callable[[SearchContext, QueryTerm], Plan]:
    return _load(METHODS[choice("method", name, METHODS)])


def _load(place: str) -> Callable[..., Any]:
    return resolve_name(f"stdq.query.{place}")


def plans(context: SearchContext, term: QueryTerm) -> list[Plan]:
    """The method's plan, then one for each option that adds matches. Their matches are merged."""
    options = context.options
    added = {
        "methods.glm:glm": options.glm,
        "methods.forms:forms": options.inflect or options.within,
        "methods.prefix:prefix": options.is_prefix(term.text),
        "methods.interrupted:interrupted": options.method == "auto",
    }
    planners = [method(options.method), *(_load(place) for place, asked in added.items() if asked)]
    return [plan for planner in planners if (plan := planner(context, term))]


def tokens(context: SearchContext, terms: Sequence[QueryTerm]) -> set[str]:
    """The tokens whose counts the method will ask for, so that a term list can ask once."""
    if context.options.method == "auto":
        counted = _load("auto.finding.lookup:counted")
        own = (token for term in terms if term.words for token in counted(context, term))
        return {*own, *_load("methods.interrupted:signs")(context)}
    return {WORD + word for term in terms for word in term.words}
