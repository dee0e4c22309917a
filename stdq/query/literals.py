"""The literal matches of a common term, as columns. They are counted, and only those shown become objects."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, islice
from operator import attrgetter

import numpy as np

from stdq.model import Key
from stdq.passages.batch import PassageBatch, ranges
from stdq.passages.encoding import SPAN, Passage, turn_at
from stdq.processes import budget
from stdq.query import fuse, phrases, shingles
from stdq.query.context import SearchContext
from stdq.query.match import Explanation, Match
from stdq.query.plan import Literal, batches, fetched
from stdq.query.runs import Run, Spot, Text, as_records, heard, places
from stdq.store.base import Query

MADE = 5000  # matches at a time

_IDS = "transcript", "passage", "speaker", "heard", "moment"
_PLACED = "first_slot", "last_slot", "start_ms", "end_ms"
ROW = np.dtype(
    [
        *((name, np.int32) for name in _IDS),
        *((name, np.uint32) for name in _PLACED),
        ("posterior", float),
        ("on_path", bool),
        ("is_yes", bool),  # whatever its score
        ("score", float),  # its moment's
        ("shingles", np.uint32, len(shingles.BEFORE)),
    ]
)


@dataclass(frozen=True)
class LiteralTable:
    """A row for each run. The rows of one moment lie together, and the first stands for it.

    `runs` has each row's hypotheses, counted in its passage. The lists are what the rows' ids stand for.
    """

    rows: np.ndarray
    runs: np.ndarray
    keys: Sequence[Key]  # in order
    speakers: Sequence[str]
    heard: Sequence[str]
    explanation: Explanation = field(default_factory=dict)

    @classmethod
    def gathered(cls, context: SearchContext, literal: Literal, doubts_letters: bool) -> "LiteralTable":
        """Each moment scores its posterior, as a mean over the recording's sources.

        With `doubts_letters`, a match in a CTC model's letters is a YES only by its score.
        """
        keys = defaultdict[Key, int](count().__next__)  # each gives a new key the next id
        speakers, texts = defaultdict[str, int](count().__next__), defaultdict[str, int](count().__next__)
        width = max(map(len, literal.phrases))
        rows, local = [np.zeros(0, ROW)], [np.zeros((0, width), np.int32)]
        passages = next(fetched(context, [Query(literal.groups, ordered=True)]))
        for batch in batches(context, SPAN, passages):
            runs = phrases.stacked(
                [phrases.runs(batch, one, literal.lenient)[0] for one in literal.phrases], width
            )
            located, own = places(batch, runs), np.zeros(len(runs), ROW)
            for name in *_PLACED, "posterior", "on_path":
                own[name] = located[name]
            at = located["passage"]
            own["transcript"] = np.array([keys[passage.key] for passage in batch.passages])[at]
            own["passage"] = batch.numbers[at]
            if context.wants_shingles:
                own["shingles"] = shingles.of_runs(batch, runs)
            own["heard"] = list(map(texts.__getitem__, heard(batch, runs)))
            own["speaker"] = list(map(speakers.__getitem__, _speakers(batch.passages, located)))
            rows.append(own)
            local.append(np.where(runs < 0, -1, runs - batch.first_record[at, None]).astype(np.int32))
        ordered, every = sorted(keys), np.concatenate(rows)
        every["transcript"] = np.argsort([keys[key] for key in ordered]).astype(int)[every["transcript"]]
        literals = cls(every, np.concatenate(local), ordered, list(speakers), list(texts))
        order = np.lexsort((*literals.runs.T, every["last_slot"], every["first_slot"], every["transcript"]))
        return literals.only(order)._with_moments(context, doubts_letters)

    def only(self, rows: np.ndarray) -> "LiteralTable":
        chosen = rows.nonzero()[0] if rows.dtype == bool else rows
        kept = self.rows.take(chosen)  # for records, far quicker than an index
        return replace(self, rows=kept, runs=self.runs[chosen])

    @cached_property
    def leaders(self) -> np.ndarray:
        """The row that stands for each moment."""
        return np.flatnonzero(np.diff(self.rows["moment"], prepend=-1))

    def rows_of(self, moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows of these moments end to end, and how many each has."""
        edges = np.append(self.leaders, len(self.rows))
        return ranges(edges[moments], sizes := np.diff(edges)[moments]), sizes

    def passages(self, context: SearchContext, rows: np.ndarray) -> tuple[list[Passage], np.ndarray]:
        """Those of these rows, and which of them each row is in."""
        own = self.rows[rows]
        ids, which = np.unique(own["transcript"].astype(np.int64) << 32 | own["passage"], return_inverse=True)
        return context.fetch([(self.keys[one >> 32], one % (1 << 32)) for one in ids.tolist()]), which

    def matches(self, context: SearchContext, moments: np.ndarray | None = None) -> Iterator[Match]:
        """For these moments, or for all."""
        moments = np.arange(len(self.leaders)) if moments is None else moments
        rows, sizes = self.rows_of(moments)
        parts = (rows[at : at + MADE] for at in range(0, len(rows), MADE))
        each = (run for part in parts for run in self._records(context, part))
        for size, score in zip(sizes.tolist(), self.rows["score"][self.leaders[moments]].tolist()):
            run, *others = islice(each, size)
            explanation = {"posterior": run.posterior, **self.explanation} if context.options.explain else {}
            yield Match(run, score, explanation, others)

    def outlines(self, moments: np.ndarray) -> Iterator[Match]:
        """The same without their words and context, and so without fetching any passage."""
        rows, sizes = self.rows_of(moments)
        each = iter(self.rows[rows].tolist())
        for size, score in zip(sizes.tolist(), self.rows["score"][self.leaders[moments]].tolist()):
            run, *others = map(self._outline, islice(each, size))
            yield Match(run, score, others=others)

    def at_moments(self, is_kept: np.ndarray) -> "LiteralTable":
        return self.only(self.rows_of(np.flatnonzero(is_kept))[0])

    def touching(self, others: Iterable[Run]) -> np.ndarray:
        """Which rows belong to a moment that may be the same as one of these runs."""
        channels = {channel: at for at, channel in enumerate(dict.fromkeys(key[:2] for key in self.keys))}
        shift = np.array([channels[key[:2]] for key in self.keys], np.int64) << 40
        starts = shift[self.rows["transcript"]] + self.rows["start_ms"]
        known = (run for run in others if run.key[:2] in channels)
        spans = [(channels[run.key[:2]] << 40, run.start_ms, run.end_ms) for run in known]
        if not spans or not len(starts):
            return np.zeros(len(starts), bool)
        offset, start, end = np.array(sorted(spans)).T
        latest_end = np.maximum.accumulate(offset + end)
        ends = starts + (self.rows["end_ms"] - self.rows["start_ms"])
        begun = (offset + start).searchsorted(ends + fuse.SOURCE_SLACK_MS, side="right")
        touches = (begun > 0) & (latest_end[begun - 1] + fuse.SOURCE_SLACK_MS >= starts)
        return np.isin(self.rows["moment"], self.rows["moment"][touches])

    def _outline(self, row: tuple) -> Run:
        key, _, speaker, heard, _, first, last, start, end, posterior, on_path, is_yes, _, _ = row
        text = Text(self.heard[heard], speaker=self.speakers[speaker])
        return Run(self.keys[key], first, last, start, end, on_path, posterior, (), text, is_yes)

    def _records(self, context: SearchContext, rows: np.ndarray) -> list[Run]:
        budget.check()
        passages, which = self.passages(context, rows)
        batch, runs = PassageBatch(passages), self.runs[rows]
        made = as_records(batch, np.where(runs < 0, -1, runs + batch.first_record[which, None]))
        are_yes = self.rows["is_yes"][rows].tolist()
        return [run._replace(literal=is_yes or not run.on_path) for run, is_yes in zip(made, are_yes)]

    def _with_moments(self, context: SearchContext, doubts_letters: bool) -> "LiteralTable":
        """Given rows in the order of their places. Most are alone, and need not go through `fuse`."""
        rows, recognisers = self.rows, context.recognisers(self.keys)
        sources = np.array([recognisers[key[:2]] for key in self.keys], int)[rows["transcript"]]
        of_letters = np.array([doubts_letters and context.is_letters(key) for key in self.keys], bool)
        is_letters = of_letters[rows["transcript"]]
        rows["is_yes"], rows["score"] = rows["on_path"] & ~is_letters, rows["posterior"] / sources
        rows["moment"] = np.arange(len(rows))

        reach = np.where(rows["on_path"][1:] & rows["on_path"][:-1], 0, fuse.NEARBY)
        is_near = rows["first_slot"][1:] <= rows["last_slot"][:-1] + reach
        close = is_near & (np.diff(rows["transcript"]) == 0)
        is_tangled = sources > 1
        is_tangled[1:] |= close
        is_tangled[:-1] |= close
        tangled = np.flatnonzero(is_tangled)
        own = rows[tangled]
        keys = map(self.keys.__getitem__, own["transcript"].tolist())
        columns = (own[name].tolist() for name in (*_PLACED, "on_path", "posterior"))
        members, firsts, scores = list[int](), list[int](), list[float]()
        for moment in fuse.moments(list(map(Spot, keys, *columns, tangled.tolist()))):
            its_rows = [spot.row for cluster in moment for spot in cluster]
            members += its_rows
            firsts += [min(its_rows)] * len(its_rows)
            scores += [sum(cluster[0].fit for cluster in moment)] * len(its_rows)
        rows["moment"][members], rows["score"][members] = firsts, scores / sources[members]
        if not members:
            return self
        return self.only(np.lexsort((-rows["posterior"], ~rows["on_path"], is_letters, rows["moment"])))


def _speakers(passages: Sequence[Passage], located: np.ndarray) -> list[str]:
    notes = list(map(attrgetter("notes"), passages))
    if '"' not in "".join(notes):  # no turn has a name
        return [""] * len(located)
    return [turn_at(notes[at], slot)[2] for at, slot in located[["passage", "first_slot"]].tolist()]
