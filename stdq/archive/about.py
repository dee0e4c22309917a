"""From the words of a question, through the search, to the recordings that are about them."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from stdq.archive.searching import Search
from stdq.archive.state import ArchiveState
from stdq.errors import UsageError
from stdq.query.about import finding, question, recordings
from stdq.query.about.finding import Found
from stdq.query.choosing import Chosen, choose
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.options import Options
from stdq.query.term import QueryTerm


class About(Search):
    def __init__(self, state: ArchiveState, options: Options, is_loose: bool) -> None:
        """`is_loose` leaves out everyday words, and takes other forms, and the words of a phrase apart."""
        super().__init__(state, options)
        self._is_loose = is_loose

    def rows(self, words: str | Sequence[str]) -> list[dict[str, Any]]:
        if self._options.ecf:
            raise UsageError("An ECF is for a search's decisions. Leave it out here.")
        terms = question.parsed(words)
        self._warn_of_operators(terms)
        return self._state.read(lambda context: self._rows(context, terms), self._options)

    def _rows(self, context: SearchContext, terms: Sequence[QueryTerm]) -> list[dict[str, Any]]:
        context = replace(context, wants_shingles=True, skims=self._is_loose)
        return recordings.ranked(context, self._found_or_apart(context, terms))

    def _found_or_apart(self, context: SearchContext, terms: Sequence[QueryTerm]) -> list[Found]:
        """A phrase that was never said gives way to its words."""
        found = self._found(context, terms)
        unsaid = [own for own in found if len(own.term.parts) > 1 and not own.whole.rows["is_yes"].any()]
        if not (unsaid and self._is_loose):
            return found
        for own in unsaid:
            warnings.warn(f'"{own.term.text}" has no YES as a phrase, so its words count one by one.')
        known = {own.term.words for own in found}
        words = question.parsed([word for own in unsaid for word in own.term.text.split()])
        return [*found, *self._found(context, [term for term in words if term.words not in known])]

    def _found(self, context: SearchContext, terms: Sequence[QueryTerm]) -> list[Found]:
        terms = question.telling(context, terms) if self._is_loose else terms
        combination = self._combination(context) if self._others else None

        def chosen(scored: Scored, narrows: bool) -> Chosen:
            if narrows:
                return choose(context, scored, self._filter, None, combination)
            matches = [one for one in scored.matches if not one.is_for_filter]
            return choose(context, scored._replace(matches=matches))

        every = finding.scored(context, terms, None if self._listens else self._filter)
        return [
            finding.found(context, term, self._scored(context, [term], [own]), self._is_loose, chosen)
            for term, own in zip(terms, every)
        ]
