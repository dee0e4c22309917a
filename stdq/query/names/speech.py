"""All that some transcripts say, as they read with their corrections, in one row of words."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import count, groupby, pairwise
from typing import NamedTuple

import numpy as np

from stdq.corrections import best_path
from stdq.corrections.best_path import BestPath
from stdq.model import Key, Progress, tracked
from stdq.passages.encoding import OWN_SLOTS, Entry, turns_of
from stdq.query.context import SearchContext


class Speech(NamedTuple):
    """A *place* is a word's index in the row."""

    keys: list[Key]
    edges: np.ndarray  # each transcript's first place, and then the end
    written: list[str]  # each way in which a word is written
    text: np.ndarray  # from here on, a value for each place: which of those it has
    start_ms: np.ndarray
    opens: np.ndarray  # it is the first of a cue or a turn
    is_wanted: np.ndarray  # its speaker passes the filter

    def spans(self) -> Iterator[slice]:
        """Of each transcript. Work that goes by these needs little memory."""
        return (slice(*pair) for pair in pairwise(self.edges.tolist()))

    def transcript(self, places: np.ndarray) -> np.ndarray:
        return self.edges.searchsorted(places, "right") - 1

    def recordings(self, places: np.ndarray) -> set[str]:
        return {self.keys[at].recording for at in set(self.transcript(places).tolist())}


def read(context: SearchContext, entries: Collection[Entry], progress: Progress | None) -> Speech | None:
    """Where several recognisers heard a channel, the one counts that writes most capitals."""
    numbers, keys, edges = defaultdict[str, int](count().__next__), [], [0]
    columns, kinds = [bytearray() for _ in range(4)], (np.int32, np.uint32, bool, bool)
    paths = tracked(best_path.whole(context.store, entries), progress, len(entries))
    for _, channel in groupby((path for path in paths if path.words), lambda path: path.entry.key[:2]):
        path, *others = channel
        path = max(path, *others, key=_capitals) if others else path
        texts, at = _words(context, path)
        start_ms, (opens_turn, is_wanted) = path.batch.start_ms[path.records], _turns(context, path)
        opens_cue = (np.diff(start_ms, append=-1) == 0) & (np.diff(start_ms, prepend=-1) != 0)
        ids = np.fromiter(map(numbers.__getitem__, texts), np.int32, len(texts))
        for column, kind, own in zip(
            columns, kinds, (ids, start_ms[at], (opens_turn | opens_cue)[at], is_wanted[at])
        ):
            column += own.astype(kind).tobytes()
        keys.append(path.entry.key)
        edges.append(edges[-1] + len(texts))
    return Speech(keys, np.array(edges), list(numbers), *map(np.frombuffer, columns, kinds)) if keys else None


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
    turns = dict(sorted(_speakers(path))) if path.entry.speakers else {0: ""}
    passes = [
        not wanted or context.overlay.speakers.is_called(wanted, recording, one) for one in turns.values()
    ]
    turn = np.searchsorted(list(turns), path.batch.position[path.records], "right") - 1
    speaker = np.unique(list(turns.values()), return_inverse=True)[1][turn]
    return np.diff(speaker, prepend=-1) != 0, np.array(passes)[turn]


def _speakers(path: BestPath) -> Iterator[tuple[int, str]]:
    """Each from a slot on."""
    for number, passage in path.passages.items():
        turns = turns_of(passage.notes) or [(number * OWN_SLOTS, "", "")]
        yield from ((slot, speaker) for slot, _, speaker in turns)
