"""Completions and suggestions, from the words of the archive's languages."""

from typing import Any

from stdq.archive.state import ArchiveState
from stdq.errors import UsageError
from stdq.query.context import SearchContext
from stdq.query.suggestions.completing import completions
from stdq.query.suggestions.corrected import corrected_terms, is_corrected_term, respelt
from stdq.query.suggestions.forms import other_forms
from stdq.query.suggestions.meant import meant
from stdq.query.term import MAX_TERM_LETTERS, QueryTerm


def complete(state: ArchiveState, text: str, limit: int) -> list[str]:
    if limit < 1:
        raise UsageError("The limit is a number of completions: give 1 or more.")

    def look(context: SearchContext) -> list[str]:
        if len(text) > MAX_TERM_LETTERS:
            return []
        written = (respelt(context, one) for one in completions(context, text, limit))
        return list(dict.fromkeys([*corrected_terms(context, text), *written]))[:limit]

    return state.read(look)


def suggest(state: ArchiveState, text: str, with_forms: bool) -> dict[str, Any]:
    def look(context: SearchContext) -> dict[str, Any]:
        term = QueryTerm.parse(text, context.language.code)
        found = None if is_corrected_term(context, term) else meant(context, term)
        found = found and found | {"term": respelt(context, found["term"])}
        return {"meant": found, "forms": other_forms(context, term) if with_forms else []}

    return state.read(look)
