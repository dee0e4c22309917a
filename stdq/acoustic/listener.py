"""The step between finding a term's matches and deciding on them, for a search that uses the audio."""

from collections.abc import Mapping
from os import PathLike

from stdq.acoustic import alternatives, example
from stdq.acoustic.alternatives import Clip
from stdq.acoustic.audio import Audio, need_audio
from stdq.acoustic.rescore import rescore
from stdq.errors import UsageError
from stdq.query.match import Match
from stdq.query.plan import Scope, Wanted


class Listener:
    """Made for one call of a search. `media` has files, by recording, that go before the archive's own."""

    def __init__(self, scope: Scope, media: Mapping[str, str | PathLike[str]], clip: Clip | None) -> None:
        options = scope.options
        if clip and options.like:
            raise UsageError("A search takes one example: a spoken clip, or a place that it is like.")
        if clip or options.rescore:  # without the extra, `like` still has what was heard
            need_audio()
        entries = scope.store.entries()
        self._audio = Audio(
            {key: str(media.get(key.recording) or entries[key].media or "") for key in entries}
        )
        self._example = None
        if clip:
            self._example = alternatives.recognised(clip, scope.language)
        elif options.like:
            self._example = alternatives.confirmed(options.like, scope, self._audio)
        self._alternatives = example.searched(scope, self._example) if self._example else []

    def refined(self, scope: Scope, term: Wanted, found: list[Match]) -> list[Match]:
        if scope.options.rescore:
            rescore(scope, term, found, self._audio, scope.options.rescore)
        if self._example:
            return example.rank(self._example, self._alternatives, found if term.words else None, self._audio)
        return found
