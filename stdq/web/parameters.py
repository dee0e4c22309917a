"""A request's terms and search options."""

from typing import Any

from flask import request

from stdq.errors import UsageError
from stdq.query.term import MAX_TERM_LETTERS
from stdq.web import visitors

MOST_TERMS = 8  # of each kind
_FLAGS = {"": True, "1": True, "true": True, "0": False, "false": False}
_REPEATED = {"where": "where", "near": "near", "with": "with_", "without": "without"}
# The search options that a URL may set. None of them names a file.
PARAMETERS: dict[str, Any] = {
    **dict.fromkeys(("method", "recording", "speaker", "source", "like", "since", "until", "sort"), str),
    **dict.fromkeys(("all", "explain", "inflect", "within", "prefix", "match_case"), _FLAGS.__getitem__),
    **dict.fromkeys(_REPEATED, str),
    "limit": int,
    "threshold": float,
    "seconds": float,
}


def terms() -> tuple[str, ...]:
    given = tuple(dict.fromkeys(request.args.getlist("q")))
    if not given or not all(0 < len(term.strip()) <= MAX_TERM_LETTERS for term in given):
        raise UsageError(f"Give a term of 1 to {MAX_TERM_LETTERS} letters, as in ?q=TERM.")
    _check_numbers("q")
    return given


def _check_numbers(*names: str) -> None:
    if any(len(request.args.getlist(name)) > MOST_TERMS for name in names):
        raise UsageError(f"Give at most {MOST_TERMS} terms of each kind. `stdq search --terms` takes a list.")


def options() -> dict[str, Any]:
    """As `Archive.search` takes them, and all hashable."""
    _check_numbers("near", "with", "without")
    given: dict[str, Any] = {}
    for name in PARAMETERS.keys() & request.args:
        if name in _REPEATED:
            given[_REPEATED[name]] = tuple(request.args.getlist(name))
        else:
            try:
                given[name] = PARAMETERS[name](request.args[name])
            except (KeyError, ValueError):
                raise UsageError(f'"{request.args[name]}" is not a value for {name}.') from None
    return visitors.allowed(given)


def flag(name: str) -> bool:
    if (given := request.args.get(name, "0")) not in _FLAGS:
        raise UsageError(f'"{given}" is not a value for {name}.')
    return _FLAGS[given]


def body(kinds: dict[str, Any], expected: str) -> dict[str, Any]:
    """The request's JSON, whose values are of these kinds."""
    given = request.get_json()
    if isinstance(given, dict) and all(isinstance(given.get(name), kind) for name, kind in kinds.items()):
        return given
    raise UsageError(expected)


def of_page() -> dict[str, Any]:
    """On the page, a star ends a prefix."""
    return {"prefix": "*"} | options()
