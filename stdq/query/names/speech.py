"""All that some transcripts say, as they read with their corrections, in one row of words."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import count, groupby
from typing import NamedTuple

import numpy as np

from stdq.corrections import best_path
from stdq.corrections.best_path import BestPath
from stdq.model import Key, Progress, tracked
from stdq.passages.encoding import OWN_SLOTS, Entry, turns_of
from stdq.query.context import SearchContext


class Speech(NamedTuple):
    keys: list[Key]
    edges: np.ndarray  # each transcript's first word, and then the end
    written: list[str]  # each way in which a word is written
    text: np.ndarray  # from here on, a value for each word: which of those it is
    slot: np.ndarray
    start_ms: np.ndarray
    opens: np.ndarray  # it is the first of a cue or a turn
    is_wanted: np.ndarray  # its speaker passes the filter

    def transcript(self, words: np.ndarray) -> np.ndarray:
        return self.edges.searchsorted(words, "right") - 1


def read(context: SearchContext, entries: Collection[Entry], progress: Progress | None) -> Speech | None:
    """Where several recognisers heard a channel, the one counts that writes most capitals."""
    numbers, keys, parts = defaultdict[str, int](count().__next__), [], []
    paths = tracked(best_path.whole(context.store, entries), progress, len(entries))
    for _, channel in groupby((path for path in paths if path.words), lambda path: path.entry.key[:2]):
        path, *others = channel
        path = max(path, *others, key=_capitals) if others else path
        texts, at = _words(context, path)
        ids = np.fromiter(map(numbers.__getitem__, texts), np.int32, len(texts))
        start_ms = path.batch.start_ms[path.records].astype(np.uint32)
        opens, is_wanted = _turns(context, path)
        is_cue = np.diff(start_ms, append=-1) == 0
        opens |= is_cue & (np.diff(start_ms, prepend=-1) != 0)
        keys.append(path.entry.key)
        parts.append((ids, np.array(path.slots, np.int32)[at], start_ms[at], opens[at], is_wanted[at]))
    if not parts:
        return None
    edges = np.cumsum([0, *(len(part[0]) for part in parts)])
    return Speech(keys, edges, list(numbers), *map(np.concatenate, zip(*parts)))


def _capitals(path: BestPath) -> int:
    return sum(map(str.istitle, path.written))


def _words(context: SearchContext, path: BestPath) -> tuple[list[str], np.ndarray]:
    """As they read, and where each stands in the path."""
    if not (context.overlay.corrections and (corrected := context.overlay.applied(path)).changes):
        return path.written, np.arange(len(path.written))
    sizes = np.ones(len(path.written), int)
    for first, stop, _ in corrected.changes:
        sizes[first:stop] = [len(text.split()) for text in corrected.texts[first:stop]]
    return " ".join(corrected.texts).split(), np.arange(len(sizes)).repeat(sizes)


def _turns(context: SearchContext, path: BestPath) -> tuple[np.ndarray, np.ndarray]:
    """For each word, whether it opens a speaker's turn, and whether that speaker passes the filter."""
    wanted, recording = context.options.speaker, path.entry.key.recording
    turns = dict(sorted(_speakers(path)))
    passes = [
        not wanted or context.overlay.speakers.is_called(wanted, recording, one) for one in turns.values()
    ]
    turn = np.searchsorted(list(turns), path.slots, "right") - 1
    speaker = np.unique(list(turns.values()), return_inverse=True)[1][turn]
    return np.diff(speaker, prepend=-1) != 0, np.array(passes)[turn]


def _speakers(path: BestPath) -> Iterator[tuple[int, str]]:
    """Each from a slot on."""
    for number, passage in path.passages.items():
        turns = turns_of(passage.notes) if path.entry.speakers else ()
        yield from ((slot, speaker) for slot, _, speaker in turns or [(number * OWN_SLOTS, "", "")])
