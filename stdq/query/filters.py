"""Which hits a search keeps. A filter chooses among the hits of the whole archive, and changes no score."""

import re
import warnings
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from stdq.corrections.speakers import Speakers
from stdq.errors import Missing
from stdq.language.text.composition import composed, fits, forms, shared_start
from stdq.model import Key
from stdq.passages.batch import numbered
from stdq.passages.encoding import Entry
from stdq.passages.tokens import speaker_token
from stdq.query.common import Scored
from stdq.query.context import SearchContext, missing
from stdq.query.literals import LiteralTable
from stdq.query.match import Match
from stdq.store.catalogue import LAST, Selection, label
from stdq.store.names import recording_called, source_called

MOST_SEARCHED = 5000  # transcripts; a filter that leaves more gets no candidates of its own
_LISTED = 30
_WILDCARD = re.compile(r"[*?[]")


class Filter:
    """The filters of one search. Making it tells the user of a filter that nothing in the archive passes.

    `only` narrows the search further, to these transcripts.
    """

    def __init__(self, context: SearchContext, only: Collection[Key] | None = None) -> None:
        options = context.options
        self._options, self._source = options, source_called(context.store, options.source)
        self._only, self._conditions, self._dates = only, options.conditions(), options.dates()
        self._by_metadata = bool(self._conditions or options.since or options.until)
        self._speakers = context.overlay.speakers if options.speaker else Speakers(())
        tokens = tuple(map(speaker_token, self._labels(context, options.speaker))) if options.speaker else ()
        self.having = [tokens] if tokens else []
        self.keys: list[Key] | None = None  # all sources of the chosen recordings, if those are few
        self.share = 0.0  # of the archive's passages that it leaves, if it gets candidates of its own
        if self._source and self._source not in context.contents.sources:
            raise missing(context.store, options.recording, options.source)
        if (entries := self._entries(context)) is not None and len(entries) <= MOST_SEARCHED:
            self.keys = [key for key, one in entries.items() if self._passes(key.recording, one.metadata)]
            self.share = sum(entries[key].passages for key in self.keys) / max(1, context.contents.passages)
            if only is None and not any(map(self._takes, self.keys)):
                self._explain(context, context.store.entries().values())
        spoken = sum(map(context.counts(tokens).__getitem__, tokens))
        if tokens and self.keys is None:
            self.share = min(1, spoken / max(1, context.contents.passages))
        if tokens and not spoken:
            self._warn_of_speaker(context)

    def chosen(self, context: SearchContext, found: Scored) -> Scored:
        """The matches that pass. Where several sources have a moment, the run of one that passes."""
        if not (self._by_metadata or self._only is not None or self._options.narrows()):
            return found
        literals, names = found.literals, found.recordings()
        metadata = context.metadata(names) if self._by_metadata else {}
        passing = {name for name in names if self._passes(name, metadata.get(name, {}))}
        if literals:
            by_key = np.array([key.recording in passing and self._takes(key) for key in literals.keys], bool)
            literals = literals.only(by_key[literals.rows["transcript"]] & self._by_speaker(literals))
        matches = (match for match in found.matches if match.run.key.recording in passing)
        return Scored(list(filter(None, map(self._by_run_that_passes, matches))), literals)

    def leaves(self, entry: Entry) -> bool:
        """Whether a transcript passes, whoever speaks in it."""
        return self._takes(entry.key) and self._passes(entry.key.recording, entry.metadata)

    def _labels(self, context: SearchContext, speaker: str) -> list[str]:
        """As the transcripts may have them. One that mixes the forms of its accents has to be looked for."""
        labels = self._speakers.labels(speaker)
        usual = [form for one in labels for form in forms(one)]
        tokens = list(map(speaker_token, usual))
        if usual == labels or any(map(context.counts(tokens).__getitem__, tokens)):
            return usual
        every = {own for entry in context.store.entries().values() for own in entry.speakers}
        return [*usual, *sorted(own for own in every if composed(own) in labels)]

    def _by_speaker(self, literals: LiteralTable) -> np.ndarray | bool:
        if not self._options.speaker:
            return True
        pairs, pair = numbered(literals.rows[["transcript", "speaker"]].tolist())
        are_said = [self._said(literals.keys[at], literals.speakers[own]) for at, own in pairs]
        return np.array(are_said, bool)[pair]

    def _said(self, key: Key, label: str) -> bool:
        return not self._options.speaker or self._speakers.is_called(
            self._options.speaker, key.recording, label
        )

    def _takes(self, key: Key) -> bool:
        return (self._only is None or key in self._only) and self._source in (None, "", key.source)

    def _by_run_that_passes(self, match: Match) -> Match | None:
        others = (run for run in match.others if run.key != match.run.key)
        for run in match.run, *sorted(others, key=lambda run: not run.is_written):
            if self._takes(run.key) and self._said(run.key, run.text.speaker):
                return match if run is match.run else match._replace(run=run, others=(), sample=())
        return None

    def _passes(self, recording: str, metadata: Mapping[str, str]) -> bool:
        since, until = self._dates
        if since or until:  # a year or a month counts if any day of it does
            date = metadata.get("date", "")
            if not date or date + LAST < since or date > until + LAST:
                return False
        return fits(recording, self._options.recording or "*") and all(
            _has(metadata, key, values) for key, values in self._conditions.items()
        )

    def _entries(self, context: SearchContext) -> dict[Key, Entry] | None:
        """Those that may pass, or None if no filter chooses recordings."""
        if self._only is not None:
            return context.store.entries(Selection({key.recording for key in self._only}), MOST_SEARCHED + 1)
        return self._selected(context) if self._options.recording or self._by_metadata else None

    def _selected(self, context: SearchContext) -> dict[Key, Entry]:
        """What a store can look up by itself: at least the recordings that pass, or else too many."""
        name, (since, until) = self._options.recording or "", self._dates
        labels = [
            [form for value in values for form in forms(label(key, "" if _WILDCARD.search(value) else value))]
            for key, values in self._conditions.items()
        ]
        dates = (since[:4], until + LAST) if since or until else None
        start, *wildcards = _WILDCARD.split(name)
        names = {*forms(name), recording_called(context.store, name)} if name and not wildcards else None
        selection = Selection(names, shared_start(start), labels, dates)
        if selection.prefix == start:
            return context.store.entries(selection, MOST_SEARCHED + 1)
        return {
            key: one for key, one in context.store.entries(selection).items() if fits(key.recording, name)
        }

    def _warn_of_speaker(self, context: SearchContext) -> None:
        every = context.store.entries().items()
        names = (self._speakers.name(key.recording, own) for key, one in every for own in one.speakers)
        known = among("speakers", names)
        warnings.warn(f'Nobody in the archive is called "{self._options.speaker}". {known}')

    def _explain(self, context: SearchContext, entries: Collection[Entry]) -> None:
        """Say which filter leaves nothing. A name that the archive lacks is an error, and a value is not."""
        recording, source = self._options.recording, self._source
        named = (one.key for one in entries if fits(one.key.recording, recording or "*"))
        if (recording or source) and not any(source in (None, "", key.source) for key in named):
            raise missing(context.store, recording, source)
        keys = {key for entry in entries for key in entry.metadata}
        asked = [*self._conditions, *["date"] * any(self._dates)]
        for key in filter(lambda key: keys.isdisjoint(forms(key)), asked):
            way_out = among("keys", keys) if keys else "`stdq index --metadata` gives them some."
            raise Missing(f'No recording in {context.store.name} has the key "{key}". {way_out}')
        values = (
            among(f'values of "{key}"', (one.metadata.get(key, "") for one in entries))
            for key in self._conditions
        )
        dates = sorted(filter(None, (entry.metadata.get("date") for entry in entries)))
        span = [f"The dates run from {dates[0]} to {dates[-1]}."] if any(self._dates) else []
        warnings.warn(" ".join(["No recording passes the filters.", *values, *span]))


def _has(metadata: Mapping[str, str], key: str, globs: Collection[str]) -> bool:
    values = (metadata[form] for form in forms(key) if form in metadata)
    return any(fits(label(key, value), label(key, glob)) for value in values for glob in globs)


def among(what: str, names: Iterable[str]) -> str:
    distinct = sorted(set(filter(None, names)))
    more = f" and {len(distinct) - _LISTED:,} more" if len(distinct) > _LISTED else ""
    listed = ", ".join(name[:60] for name in distinct[:_LISTED])
    return f"The {what}: {listed}{more}." if distinct else f"It has no {what}."
