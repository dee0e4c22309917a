"""For a match that only a CTC model's letters have: the word recogniser's text round it, and its speaker."""

from collections.abc import Sequence

import numpy as np

from stdq.corrections.best_path import best_paths
from stdq.model import Key
from stdq.passages.batch import PassageBatch
from stdq.passages.encoding import CONTEXT, Entry, Passage, display
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.match import Match

PROBES = 8  # passages that are fetched for a match in each round of the search for its time


def with_speakers(context: SearchContext, found: Scored) -> Scored:
    """For a filter by speaker, which cannot wait until the hits are shown."""
    matches, literals = found
    if literals:
        by_key = np.array(list(map(context.is_letters, literals.keys)), bool)
        of_letters = by_key[literals.rows["transcript"][literals.leaders]]
        matches = [*matches, *literals.matches(context, np.flatnonzero(of_letters))]
        literals = literals.at_moments(~of_letters)
    return Scored(with_written_context(context, matches), literals)


def with_written_context(context: SearchContext, found: Sequence[Match]) -> list[Match]:
    entries = {at: entry for at, match in enumerate(found) if (entry := _written(context, match.run.key))}
    # Passages are in the order of time. Each round narrows down the last that starts before the match.
    bounds = {at: (0, entry.passages) for at, entry in entries.items()}
    fetched: dict[tuple, Passage] = {}

    def fetch(numbers: dict[int, range]) -> dict[int, list[Passage]]:
        wanted = {(entries[at].key, number) for at, own in numbers.items() for number in own}
        fetched.update((one[:2], one) for one in context.fetch(wanted - fetched.keys()))
        return {at: [fetched[entries[at].key, number] for number in own] for at, own in numbers.items()}

    while probes := {
        at: range(low + 1, high, -((low - high) // PROBES))
        for at, (low, high) in bounds.items()
        if high - low > 1
    }:
        for at, passages in fetch(probes).items():
            low = max(
                [bounds[at][0], *(one.number for one in passages if _start_ms(one) <= found[at].run.start_ms)]
            )
            bounds[at] = low, min([bounds[at][1], *(one.number for one in passages if one.number > low)])
    near = {at: range(max(0, low - 1), min(low + 2, entries[at].passages)) for at, (low, _) in bounds.items()}
    around = fetch(near) if near else {}
    return [_in_context(context, one, around[at]) if at in around else one for at, one in enumerate(found)]


def _written(context: SearchContext, key: Key) -> Entry | None:
    """If the key is that of letters, a transcript of words for its channel."""
    if not context.is_letters(key):
        return None
    entries = context.entries([key.recording])[key.recording]
    language = next(entry.language for entry in entries if entry.key == key)
    others = (one for one in entries if one.key.channel == key.channel and one.language == language)
    return next((one for one in others if one.passages and not one.pages), None)


def _start_ms(passage: Passage) -> int:
    return int(PassageBatch([passage]).start_ms[0])


def _in_context(context: SearchContext, match: Match, passages: Sequence[Passage]) -> Match:
    """The words at the match's own time are left out. A word in a cue gets its share of the cue's time."""
    [path] = best_paths(context.entry(passages[0].key), passages)
    start_ms, end_ms = path.batch.start_ms[path.records], path.batch.end_ms[path.records]
    _, first, cue, size = np.unique(start_ms, return_index=True, return_inverse=True, return_counts=True)
    middle = start_ms + (end_ms - start_ms) * (np.arange(len(cue)) - first[cue] + 0.5) / size[cue]
    timed = [(text, time) for text, time in zip(context.overlay.applied(path).texts, middle) if text]
    before = [text for text, time in timed if time < match.run.start_ms]
    after = [text for text, time in timed if time > match.run.end_ms]
    apart = abs(middle - (match.run.start_ms + match.run.end_ms) / 2)
    speaker = path.speaker(int(apart.argmin())) if len(apart) else ""
    text = match.run.text._replace(before=display(before[-CONTEXT:]), after=display(after[:CONTEXT]))
    return match.with_text(text._replace(speaker=speaker))
