"""A term's hits as columns, each weighed by how far it shows what its recording is about."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stdq.model import Key
from stdq.query import shingles
from stdq.query.choosing import literal_verdicts, match_verdict
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.literals import LiteralTable
from stdq.query.match import Match

RECURRING = 3  # recordings that have the same words round a place
MENTION = np.dtype(
    [
        *((name, np.int32) for name in ("source", "index", "transcript")),
        *((name, np.int64) for name in ("first_slot", "start_ms")),
        ("score", float),  # how often the term is expected to have been said there
        ("freshness", float),
        ("shingles", np.uint32, len(shingles.BEFORE)),
        ("is_yes", bool),
    ]
)


class Mentions(NamedTuple):
    """A row's `index` is that of a match, or of a table's moment, in one of the `sources`."""

    rows: np.ndarray
    keys: list[Key]  # in order
    sources: list[list[Match] | LiteralTable]

    @classmethod
    def of(cls, context: SearchContext, parts: Sequence[tuple[Scored, float]]) -> "Mentions":
        """Each part comes with its similarity: 1, or less for another form of the term."""
        sources = [(source, similarity) for found, similarity in parts for source in found if source]
        keys = sorted({key for source, _ in sources for key in _keys(source)})
        ids, tables = {key: at for at, key in enumerate(keys)}, [np.zeros(0, MENTION)]
        for at, (source, similarity) in enumerate(sources):
            rows = _of_matches(context, source) if isinstance(source, list) else _of_literals(context, source)
            rows["source"], rows["index"] = at, np.arange(len(rows))
            rows["transcript"] = np.array([ids[key] for key in _keys(source)], int)[rows["transcript"]]
            rows["score"] *= similarity
            tables.append(rows)
        return cls(np.concatenate(tables), keys, [source for source, _ in sources])

    def recordings(self) -> set[str]:
        return {self.keys[at].recording for at in np.flatnonzero(np.bincount(self.rows["transcript"]))}

    def numbered(self, ids: dict[str, int]) -> np.ndarray:
        """The id of each row's recording, or -1."""
        return np.array([ids.get(key.recording, -1) for key in self.keys], np.int64)[self.rows["transcript"]]

    def matches(self, context: SearchContext, rows: np.ndarray) -> Iterator[tuple[int, Match]]:
        """Each after its row."""
        for at, source in enumerate(self.sources):
            own = rows[self.rows["source"][rows] == at]
            index = self.rows["index"][own]
            made = (source[n] for n in index) if isinstance(source, list) else source.matches(context, index)
            yield from zip(own.tolist(), made)


def _keys(source: list[Match] | LiteralTable) -> Sequence[Key]:
    return source.keys if isinstance(source, LiteralTable) else [match.run.key for match in source]


def _of_literals(context: SearchContext, literals: LiteralTable) -> np.ndarray:
    rows, leaders = np.zeros(len(literals.leaders), MENTION), literals.leaders
    for name in "transcript", "first_slot", "start_ms", "score", "shingles":
        rows[name] = literals.rows[name][leaders]
    rows["is_yes"] = literal_verdicts(context.options, literals)[leaders]
    return rows


def _of_matches(context: SearchContext, found: Sequence[Match]) -> np.ndarray:
    rows = np.zeros(len(found), MENTION)
    numbers = [(match.run.first_slot, match.run.start_ms, match.score) for match in found]
    rows[["first_slot", "start_ms", "score"]] = numbers
    rows["transcript"] = range(len(found))
    rows["shingles"] = shingles.of_texts((match.run.text for match in found), context.language.code)
    rows["is_yes"] = [match_verdict(context.options, match) == "YES" for match in found]
    return rows


def set_freshness(whole: Mentions, *parts: Mentions) -> None:
    """1, or less in text that several recordings have, such as an advert. That counts once in them all."""
    recording = whole.numbered({name: at for at, name in enumerate(whole.recordings())})
    uses = np.sort(whole.rows["shingles"].astype(np.int64) << 31 | recording[:, None], axis=None)
    used = uses[np.diff(uses, prepend=-1) > 0] >> 31  # each shingle, once for each of its recordings
    known, recordings = np.unique(used, return_counts=True)
    recurs = (recordings >= RECURRING) & (known > 0)
    known, recordings = np.append(0, known[recurs]), np.append(1, recordings[recurs])
    for rows in (own.rows for own in (whole, *parts)):
        at = known.searchsorted(rows["shingles"], "right") - 1
        rows["freshness"] = 1 / np.where(known[at] == rows["shingles"], recordings[at], 1).max(axis=1)
