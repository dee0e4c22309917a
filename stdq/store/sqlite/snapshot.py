"""One revision of the file, as searches read it. What was read is kept, up to a limit."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from zlib import crc32

import numpy as np

from stdq.model import Key
from stdq.passages.encoding import Passage
from stdq.store.base import Query
from stdq.store.catalogue import Totals
from stdq.store.sqlite import postings, transcripts
from stdq.store.sqlite.file import EACH, ArchiveFile
from stdq.store.sqlite.postings import BLOCK, Row

KEPT_BYTES = 16 << 20  # of postings, and again of passages
_OVERHEAD = 250  # bytes that Python adds to each
_LOADED = 1000  # passages at a time


class Snapshot:
    """Use it only inside a transaction of that revision."""

    def __init__(self, file: ArchiveFile) -> None:
        self._file, self.revision = file, file.revision()
        self.totals = Totals(dict(file.execute("SELECT * FROM totals")))
        self._size = next_id(file)
        self.blocks = list(range(-(-self._size // BLOCK)))
        self.vocabulary: dict[str, int] | None = None
        self._counts: dict[str, int] = {}
        self._rows: list[dict[str, Row]] = [{} for _ in self.blocks]
        self._passages: dict[int, Passage] = {}
        self._row_bytes = self._passage_bytes = 0
        self._owners: list[tuple[Key, int]] = []  # transcripts, each with the id of its first passage
        self._owner = np.zeros(self._size, np.int32)  # for each passage, 1 + its index there; 0 if not known

    def counts(self, tokens: Collection[str]) -> dict[str, int]:
        """This reads the tokens' rows, since the next question mostly needs them."""
        if self._row_bytes > KEPT_BYTES:
            self._counts, self._rows, self._row_bytes = {}, [{} for _ in self.blocks], 0
        counts = self._counts
        if unknown := dict.fromkeys([token for token in tokens if token not in counts], 0):
            select = (
                f"SELECT block, token, checksum, ids FROM postings WHERE block IN {EACH} AND token IN {EACH}"
            )
            rows = self._file.execute(select, (json.dumps(self.blocks), json.dumps(list(unknown)))).fetchall()
            for block, token, checksum, ids in rows:
                self._rows[block][token] = postings.checked(checksum, ids)
                unknown[token] += len(ids) // 2
            self._row_bytes += 2 * sum(unknown.values()) + _OVERHEAD * (len(rows) + len(unknown))
            counts.update(unknown)
        return {token: counts[token] for token in tokens}

    def holding(self, query: Query) -> np.ndarray:
        """The ids of the passages that hold one of the query's groups."""
        each = (holding.nonzero()[0] + start for start, holding, _ in self._candidates(query))
        return np.concatenate([np.zeros(0, int), *each])

    def find(self, query: Query) -> np.ndarray:
        """The ids of the passages that answer the query."""
        if query.first is not None:
            return transcripts.first_of_many(self._file, self.holding(query), query.first)
        found = []
        ids = totals = np.zeros(0, int)  # the best passages so far, and those that tie with the last
        for start, holding, others in self._candidates(query):
            found.append(holding.nonzero()[0] + start)
            if query.best:
                new = postings.leading(others, query.best, totals.min() if len(ids) >= query.best else 1)
                ids, totals = np.concatenate([ids, new + start]), np.concatenate([totals, others[new]])
                best = postings.leading(totals, query.best, 1)
                ids, totals = ids[best], totals[best]
        if len(ids) > query.best:
            tied = totals == totals.min()
            found.append(ids[~tied])
            ordered = sorted(zip(self._places(ids[tied]), ids[tied].tolist()))
            ids = np.array([one for _, one in ordered[: query.best - len(found[-1])]])
        return np.concatenate([*found, ids])

    def load(self, ids: np.ndarray) -> Iterator[list[Passage]]:
        """The passages, some at a time."""
        ordered = np.sort(ids).tolist()
        for part in (ordered[at : at + _LOADED] for at in range(0, len(ordered), _LOADED)):
            if self._passage_bytes > KEPT_BYTES:
                self._passages, self._passage_bytes = {}, 0
            kept = self._passages
            if new := [one for one in part if one not in kept]:
                loaded = read(self._file, new, self._places(np.array(new)))
                kept.update(zip(new, loaded))
                self._passage_bytes += sum([len(one[2]) + len(one[3]) + _OVERHEAD for one in loaded])
            yield list(map(kept.__getitem__, part))

    def _candidates(self, query: Query) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """For each block: its first id, which passages hold a group, and the others' total weights."""
        self.counts([*{token for group in query.groups for token in group}, *query.weights, *query.having])
        spans = None if query.within is None else transcripts.spans(self._file, query.within).values()
        for block, rows in enumerate(self._rows):
            holding, totals = postings.holding(rows, query.groups), postings.totals(rows, query.weights)
            masks = [postings.holding(rows, [query.having])] if query.having else []
            for allowed in masks if spans is None else [*masks, postings.mask(spans, block)]:
                holding &= allowed
                totals *= allowed
            size = self._size - block * BLOCK
            totals[holding[:size].nonzero()[0]] = 0
            yield block * BLOCK, holding[:size], totals[:size]

    def _places(self, ids: np.ndarray) -> list[tuple[Key, int]]:
        """Each passage's key and number."""
        if len(unknown := ids[self._owner[ids] == 0]):
            for key, span in transcripts.owners(self._file, unknown.tolist()):
                self._owners.append((key, span.start))
                self._owner[span.start : span.stop] = len(self._owners)
            if not self._owner[unknown].all():
                raise self._file.damaged("passages are missing")
        owners = map(self._owners.__getitem__, (self._owner[ids] - 1).tolist())
        return [(key, one - first) for (key, first), one in zip(owners, ids.tolist())]


def next_id(file: ArchiveFile) -> int:
    return file.execute("SELECT coalesce(max(id) + 1, 0) FROM passages").fetchone()[0]


def read(file: ArchiveFile, ids: Sequence[int], places: Iterable[tuple[Key, int]]) -> list[Passage]:
    """The passages with these sorted ids, given the key and the number of each."""
    select = f"SELECT checksum, text, numbers FROM passages WHERE id IN {EACH} ORDER BY id"
    rows = file.execute(select, [json.dumps(ids)]).fetchall()
    if len(rows) != len(ids):
        raise file.damaged("passages are missing")
    for checksum, text, data in rows:
        if not (type(text) is type(data) is bytes and crc32(data, crc32(text)) == checksum):
            raise file.damaged("a passage has changed")
    return [Passage(*place, text.decode(), data) for place, (_, text, data) in zip(places, rows)]
