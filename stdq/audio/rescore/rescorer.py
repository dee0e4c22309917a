"""The step between finding a term's matches and deciding on them, for a search that uses the audio."""

from collections.abc import Mapping

from stdq.audio.by_example import alternatives, candidates, ranking
from stdq.audio.by_example.alternatives import Clip
from stdq.audio.rescore.rescoring import rescored
from stdq.audio.stretches import Audio, need_audio
from stdq.errors import UsageError
from stdq.model import Key
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.term import QueryTerm
from stdq.store.catalogue import Selection


class AcousticRescorer:
    """Made for one call of a search. `media` has files, by recording, that go before the archive's own."""

    def __init__(self, context: SearchContext, media: Mapping[str, str], clip: Clip | None) -> None:
        options = context.options
        if clip and options.like:
            raise UsageError("A search takes one example: a spoken clip, or a place that it is like.")
        if clip or options.rescore:  # without the extra, `like` still has what was heard
            need_audio()

        def paths(recording: str) -> dict[Key, str]:
            entries = context.store.entries(Selection([recording])).values()
            return {entry.key: media.get(recording) or entry.media or "" for entry in entries}

        self._audio = Audio(paths)
        self._example = None
        if clip:
            self._example = alternatives.recognised(clip, context)
        elif options.like:
            self._example = alternatives.confirmed(options.like, context, self._audio)
        self._alternatives = candidates.searched(context, self._example) if self._example else []

    def refined(self, context: SearchContext, term: QueryTerm, found: list[Match]) -> list[Match]:
        options = context.options
        if options.rescore and not (options.unknown_only and all(map(context.count, term.words))):
            found = rescored(context, term, found, self._audio, options.rescore)
        if not self._example:
            return found
        if not term.words:
            return ranking.rank(context, self._example, self._alternatives, None, self._audio)
        searched = [*self._alternatives, candidates.of_term(context, term)]
        return ranking.rank(context, self._example, searched, found, self._audio)
