"""Saving edits to an archive's corrections, and telling how its transcripts then read differently."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from stdq.archive import teaching
from stdq.archive.state import ArchiveState
from stdq.corrections.overlay import Change, Corrected
from stdq.corrections.records import Correction, Renaming
from stdq.output.paragraphs import ends_sentence
from stdq.passages.encoding import display
from stdq.query.context import Memo, SearchContext
from stdq.query.corrected import stretches

SENTENCE = 16  # words on each side, at the most

Edits = Mapping[str, Correction | Renaming | None]  # by name. None takes one back.
Row = dict[str, Any]  # as `Archive.correct` describes it


def carry_out(state: ArchiveState, plan: Callable[[SearchContext], Edits], dry_run: bool) -> list[Row]:
    def look(old: SearchContext) -> tuple[dict[str, Any], list[Row]]:
        edits = plan(old)
        new = edited(old, edits)
        stored = {name: new.settings[name] for name in edits if new.settings[name] != old.settings.get(name)}
        return stored, [*_of_speakers(old, new), *_of_words(old, new)]

    stored, rows = state.read(look)
    if stored and not dry_run:
        teaching.save(state, stored)
    return rows


def edited(context: SearchContext, edits: Edits) -> SearchContext:
    """As if the edits had been saved."""
    settings = {**context.settings, **{name: one and one.stored() for name, one in edits.items()}}
    return replace(context, read_settings=lambda: settings, memo=Memo())


def _of_speakers(old: SearchContext, new: SearchContext) -> Iterator[Row]:
    for key, entry in old.store.entries().items() if old.overlay.renamings != new.overlay.renamings else ():
        for label in entry.speakers:
            was, now = (one.overlay.speakers.name(key.recording, label) for one in (old, new))
            if was != now:
                yield key._asdict() | {"start": None, "old": was, "new": now, "before": "", "after": ""}


def _of_words(old: SearchContext, new: SearchContext) -> Iterator[Row]:
    differing = {one[:2] for one in {*old.overlay.corrections.values()} ^ {*new.overlay.corrections.values()}}
    passages = [
        passage
        for context in (*old.by_language(), *new.by_language())
        for passage in stretches.passages_of(context, differing & context.overlay.by_texts.keys())
    ]
    for path in stretches.paths_round(old, passages):
        was, now = old.overlay.applied(path), new.overlay.applied(path)
        for first, stop in _spans({*was.changes} ^ {*now.changes}):
            texts = [display(filter(None, own.texts[first:stop])) for own in (was, now)]
            if texts[0] != texts[1]:
                before, after = _sentence(now, first, stop)
                place = path.entry.key._asdict() | {"start": path.time_ms(first) / 1000}
                yield place | {"old": texts[0], "new": texts[1], "before": before, "after": after}


def _spans(changes: set[Change]) -> list[tuple[int, int]]:
    """In order. Those that overlap are one."""
    spans: list[tuple[int, int]] = []
    for first, stop in sorted(change[:2] for change in changes):
        if spans and first < spans[-1][1]:
            first, earlier_stop = spans.pop()
            stop = max(stop, earlier_stop)
        spans.append((first, stop))
    return spans


def _sentence(text: Corrected, first: int, stop: int) -> tuple[str, str]:
    """The rest of the sentence, on each side of some words."""
    begin, end, written = first, stop, text.path.written
    while begin > max(first - SENTENCE, 0) and not ends_sentence(written[begin - 1]):
        begin -= 1
    while end < min(stop + SENTENCE, len(written)) and not ends_sentence(written[end - 1]):
        end += 1
    return display(filter(None, text.texts[begin:first])), display(filter(None, text.texts[stop:end]))
