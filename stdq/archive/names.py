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
        found = [
            row
            for own in context.by_language()
            for row in _in_language(
                own, [one for one in entries if one.language == own.language.code], near, progress
            )
        ]
        urls = {entry.key.recording: entry.metadata.get("url", "") for entry in entries}
        found.sort(key=lambda row: (-row["count"], -row["recordings"], row["name"]))
        return [
            row | {"link": moment_url(urls[row["recording"]], row["start"])}
            for row in found[: self._options.limit]
        ]


def _in_language(
    context: SearchContext, entries: Sequence[Entry], near: Combination | None, progress: Progress | None
) -> Iterator[dict[str, Any]]:
    written = [entry for entry in entries if not entry.pages]  # a CTC model's letters spell no name well
    if said := speech.read(context, written, progress):
        spoken = spellings.found(said, words.judged(context.language, said))
        groups = grouping.grouped(
            context.language, described.joined(context, written, spoken), _apart(context)
        )
        yield from rows.of_groups(context.language, said, groups, near)


def _apart(context: SearchContext) -> set[tuple]:
    """The words of each term and spelling that a mark says are not the same."""
    every = (mark for own in marks.by_term(context.settings).values() for mark in own)
    words, code = context.overlay.words, context.language.code
    return {
        (words(one.term, code), words(one.heard, code)) for one in every if not (one.right or one.recording)
    }
