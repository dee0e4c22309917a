"""The search methods by name. A method is a function from a `Scope` and a term to a `Plan`."""

from collections.abc import Callable, Sequence
from importlib import import_module

from stdq.errors import UsageError
from stdq.query.plan import Plan, Scope, Wanted
from stdq.store.base import WORD

# name: module and function, imported only when asked for
METHODS = {
    "auto": "auto:auto",
    "exact": "exact:exact",
    "split": "split:split",
    "levenshtein": "expand:levenshtein",
    "dice": "expand:dice",
    "phones": "expand:phones",
    "split+expand": "split:split_and_expand",
    "syllables": "syllables:syllables",
}


def method(name: str) -> Callable[[Scope, Wanted], Plan]:
    if name not in METHODS:
        raise UsageError(f'There is no method "{name}". Choose one of {", ".join(METHODS)}.')
    return _load(METHODS[name])


def _load(place: str) -> Callable[[Scope, Wanted], Plan]:
    module, function = place.split(":")
    return getattr(import_module(f"stdq.query.{module}"), function)


def plans(scope: Scope, term: Wanted) -> list[Plan]:
    """The method's plan, then one for each option that adds matches. Their matches are merged."""
    options = scope.options
    added = {"glm:glm": options.glm, "forms:forms": options.inflect or options.within}
    planners = [method(options.method), *(_load(place) for place, asked in added.items() if asked)]
    return [planner(scope, term) for planner in planners]


def tokens(scope: Scope, terms: Sequence[Wanted]) -> set[str]:
    """The tokens whose counts the method will ask for, so that a term list can ask once."""
    if scope.options.method == "auto":
        from stdq.query.candidates import counted

        return {token for term in terms if term.words for token in counted(scope, term)}
    return {WORD + word for term in terms for word in term.words}
