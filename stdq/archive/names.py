"""From the filters, through all the speech that they leave, to its names."""

from collections.abc import Iterator, Sequence
from typing import Any

from stdq.archive.searching import Search
from stdq.links import moment_url
from stdq.model import Progress
from stdq.passages.encoding import Entry
from stdq.query import marks
from stdq.query.combining import Combination
from stdq.query.context import SearchContext
from stdq.query.names import described, grouping, rows, speech, spellings, words


class Names(Search):
    def rows(self, progress: Progress | None) -> list[dict[str, Any]]:
        return self._state.read(lambda context: self._rows(context, progress), self._options)

    def _rows(self, context: SearchContext, progress: Progress | None) -> list[dict[str, Any]]:
        combination = self._combination(context) if self._others else None
        entries = [
            entry
            for key, entry in context.store.entries().items()
            if self._filter.leaves(entry) and (not combination or combination.may_keep(key.recording))
        ]
        near = combination if self._options.near else None
        found = [row for own in context.by_language() for row in _in_language(own, entries, near, progress)]
        urls = {entry.key.recording: entry.metadata.get("url", "") for entry in entries}
        found.sort(key=lambda row: (-row["count"], -row["recordings"], row["name"]))
        shown = found[: self._options.limit]
        return [row | {"link": moment_url(urls[row["recording"]], row["start"])} for row in shown]


def _in_language(
    context: SearchContext, entries: Sequence[Entry], near: Combination | None, progress: Progress | None
) -> Iterator[dict[str, Any]]:
    # A CTC model's letters spell no name well.
    written = [entry for entry in entries if entry.language == context.language.code and not entry.pages]
    if said := speech.read(context, written, progress):
        spoken = spellings.found(said, words.judged(context.language, said))
        spoken = described.joined(context, written, spoken)
        groups = grouping.grouped(context.language, spoken, _apart(context))
        yield from rows.of_groups(context.language, said, groups, near)


def _apart(context: SearchContext) -> set[tuple]:
    """The words of each term and spelling that a mark says are not the same."""
    every = (mark for own in marks.by_term(context.settings).values() for mark in own)
    words, code = context.overlay.words, context.language.code
    wrong = (mark for mark in every if not (mark.right or mark.recording))
    return {(words(mark.term, code), words(mark.heard, code)) for mark in wrong}
