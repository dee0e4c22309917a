"""Terms through the search, a few at a time, each few on one look at the store."""

import warnings
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING

from stdq.archive.state import ArchiveState
from stdq.errors import UsageError
from stdq.model import Hits, Key
from stdq.query import common, registry, search
from stdq.query.choosing import choose, match_verdict
from stdq.query.combining import Combination, operator_hint, star_hint
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.corrected import finding as corrected
from stdq.query.filters import Filter
from stdq.query.options import Options
from stdq.query.showing.hits import hits
from stdq.query.showing.written_context import with_speakers
from stdq.query.term import QueryTerm

if TYPE_CHECKING:
    from stdq.audio.by_example.alternatives import Clip
    from stdq.audio.rescore.rescorer import AcousticRescorer

SEARCH_TERMS = 32  # asked of the store at once

Names = Sequence[QueryTerm]  # a term, and then its aliases


def parsed(term: str | Sequence[str]) -> Names:
    return [QueryTerm.parse(name) for name in ([term] if isinstance(term, str) else term or [""])]


def by_example(state: ArchiveState, name: str, options: Options, clip: "Clip | None" = None) -> Hits:
    """The example is the clip, or else the place in `options.like`."""
    if options.rescore:
        raise UsageError("Rescoring is for a typed term. A search by example always uses the audio.")
    return next(Search(state, options, clip=clip).results([[QueryTerm(name, ())]]))


class Search:
    """One call's options. A wrong one is an error now, and not when the first result is taken."""

    def __init__(
        self,
        state: ArchiveState,
        options: Options,
        only: Collection[Key] | None = None,
        clip: "Clip | None" = None,
        with_marks: bool = True,
    ) -> None:
        registry.method(options.method)
        self._state, self._options, self._clip, self._with_marks = state, options, clip, with_marks
        self._listens = bool(options.rescore or options.like or clip)
        self._rescorer: AcousticRescorer | None = None
        self._filter = Filter(state.context(options), only)
        self._others = list(map(QueryTerm.parse, options.other_terms()))
        self._combined: tuple[object, Combination] | None = None  # with the revision that it holds for
        self._stated_seconds = None
        if options.ecf:
            from stdq.evaluation.nist import read_ecf

            self._stated_seconds = read_ecf(options.ecf).seconds

    def results(self, terms: Sequence[Names]) -> Iterator[Hits]:
        self._warn_of_operators(list(chain(*terms)))
        size = 1 if self._listens else SEARCH_TERMS  # listening takes seconds for each term
        for at in range(0, len(terms), size):
            yield from self._state.read(partial(self._hits, terms[at : at + size]), self._options)

    def _warn_of_operators(self, terms: Sequence[QueryTerm]) -> None:
        texts = [term.text for term in (*terms, *self._others)]
        for hint in filter(None, [operator_hint(texts), "" if self._options.prefix else star_hint(texts)]):
            warnings.warn(hint)

    def _hits(self, terms: Sequence[Names], context: SearchContext) -> list[Hits]:
        # The audio compares a term's hits with each other, so further ones would change their scores.
        found = iter(search.scored(context, list(chain(*terms)), None if self._listens else self._filter))
        scored = [self._scored(context, names, list(islice(found, len(names)))) for names in terms]
        if self._options.speaker and context.contents.listened:
            scored = [with_speakers(context, own) for own in scored]
        combination = self._combination(context) if self._others else None
        chosen = [choose(context, own, self._filter, self._stated_seconds, combination) for own in scored]
        if len(terms) > 1:  # one question now spares one for each term
            context.metadata({match.run.key.recording for own in chosen for match in own.shown.matches})
        return [hits(context, names[0], own) for names, own in zip(terms, chosen)]

    def _combination(self, context: SearchContext) -> Combination:
        """The other terms are searched like the main ones, but count whoever said or wrote them."""
        revision = context.store.revision()
        if not self._combined or self._combined[0] != revision:
            said = {}
            for term, found in zip(self._others, search.scored(context, self._others, self._filter)):
                taught = corrected.applied(context, [term], search.marked(context, term, found))
                listed = taught.listed(context)
                said[term.text] = [match for match in listed if match_verdict(self._options, match) == "YES"]
                if not said[term.text]:
                    warnings.warn(f'"{term.text}" itself has no YES in this archive.')
            self._combined = revision, Combination(self._options, said)
        return self._combined[1]

    def _scored(self, context: SearchContext, names: Names, found: list[Scored]) -> Scored:
        if self._listens:
            from stdq.audio.rescore.rescorer import AcousticRescorer

            self._rescorer = self._rescorer or AcousticRescorer(context, self._state.media, self._clip)
            listed = zip(names, (own.listed(context) for own in found))
            found = [Scored(self._rescorer.refined(context, name, matches)) for name, matches in listed]
        merged = common.merged(context, found)
        if not self._with_marks:
            return merged
        return corrected.applied(context, names, search.marked(context, names[0], merged))
