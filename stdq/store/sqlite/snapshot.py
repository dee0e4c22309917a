"""One revision of the file, as searches read it. What was read is kept, up to a limit."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import repeat
from operator import itemgetter, sub
from zlib import crc32

import numpy as np

from stdq.model import Key
from stdq.passages.encoding import Passage
from stdq.passages.vocabulary import Vocabulary
from stdq.store.base import Query
from stdq.store.catalogue import KnownEntries, Totals
from stdq.store.sqlite import postings, settings, transcripts
from stdq.store.sqlite.file import EACH, ArchiveFile
from stdq.store.sqlite.postings import BLOCK

KEPT_BYTES = 24 << 20  # of postings, and again of passages
_OVERHEAD = 250  # bytes that Python adds to each
_LOADED = 1000  # passages at a time
_OWNERS = 100  # passages whose transcripts are asked for at once

Places = tuple[Iterable[Key], Iterable[int]]  # some passages' keys, and their numbers


class Snapshot:
    """Use it only inside a transaction of that revision."""

    def __init__(self, file: ArchiveFile, vocabulary: Vocabulary) -> None:
        self._file, self.revision, self.vocabulary = file, file.revision(), vocabulary
        self.totals = Totals(settings.read_totals(file))
        self._size = next_id(file)
        self.blocks = json.dumps(list(range(-(-self._size // BLOCK))))
        self.word_counts: dict[str, int] | None = None
        self.entries = KnownEntries()
        self._filed: dict[str, np.ndarray] = {}
        self._passages: dict[int, Passage] = {}
        self._filed_bytes = self._passage_bytes = 0
        self._owners: list[tuple[Key, int]] = []  # transcripts, each with the id of its first passage
        self._owner = np.zeros(self._size, np.int32)  # for each passage, 1 + its index there; 0 if not known

    def filed(self, tokens: Collection[str]) -> postings.Filed:
        """The passages of these tokens, and maybe of others."""
        if self._filed_bytes > KEPT_BYTES:
            self._filed, self._filed_bytes = {}, 0
        if unknown := dict.fromkeys([token for token in tokens if token not in self._filed], postings.NONE):
            rows = self._file.execute(
                "SELECT token, block, checksum, ids FROM json_each(?) AS wanted"
                f" CROSS JOIN postings ON token = wanted.value AND block IN {EACH}",
                (json.dumps(list(unknown)), self.blocks),
            )
            unknown |= postings.by_token(rows.fetchall(), self._size)
            self._filed_bytes += 4 * sum(map(len, unknown.values())) + _OVERHEAD * len(unknown)
            self._filed |= unknown
        return self._filed

    def find(self, query: Query) -> np.ndarray:
        """The ids of the passages that answer the query, in order."""
        filed, size = self.filed(query.tokens()), self._size
        scope = postings.holding(filed, [query.having], size) if query.having else np.True_
        if query.within is not None:
            scope = scope & postings.mask(transcripts.spans(self._file, query.within).values(), size)
        found = postings.holding(filed, query.groups, size)
        if query.best and query.weights:
            totals = postings.totals(filed, query.weights, size)
            totals *= ~(found | postings.holding(filed, query.unranked, size)) & scope
            found[self._best(totals, query.best)] = True
        return (found & scope).nonzero()[0]

    def load(self, ids: np.ndarray) -> Iterator[list[Passage]]:
        """The passages with these sorted ids, some at a time."""
        for part in (ids[at : at + _LOADED] for at in range(0, len(ids), _LOADED)):
            if len(ids) > 4 * _LOADED:  # so many would only drive out all others
                yield read(self._file, self.vocabulary, part.tolist(), self._places(part))
                continue
            if self._passage_bytes > KEPT_BYTES:
                self._passages, self._passage_bytes = {}, 0
            kept, wanted = self._passages, part.tolist()
            if new := [one for one in wanted if one not in kept]:
                loaded = read(self._file, self.vocabulary, new, self._places(np.array(new)))
                kept.update(zip(new, loaded))
                self._passage_bytes += sum([len(one.numbers) + _OVERHEAD for one in loaded])
            yield list(map(kept.__getitem__, wanted))

    def _best(self, totals: np.ndarray, count: int) -> np.ndarray:
        ids = postings.leading(totals, count)
        if len(ids) <= count:
            return ids
        owners = self._owners_of(ids)
        ranks = {owner: at for at, owner in enumerate(sorted(set(owners), key=self._owners.__getitem__))}
        return ids[np.lexsort((list(map(ranks.__getitem__, owners)), -totals[ids]))[:count]]

    def _places(self, ids: np.ndarray) -> Places:
        owners = list(map(self._owners.__getitem__, self._owners_of(ids)))
        return map(itemgetter(0), owners), map(sub, ids.tolist(), map(itemgetter(1), owners))

    def _owners_of(self, ids: np.ndarray) -> list[int]:
        """Each passage's transcript, as an index of `_owners`."""
        while len(unknown := ids[self._owner[ids] == 0]):
            asked = unknown[:: 1 + len(unknown) // _OWNERS]  # neighbours mostly have the same
            for key, span in transcripts.owners(self._file, asked.tolist()):
                self._owners.append((key, span.start))
                self._owner[span.start : span.stop] = len(self._owners)
            if not self._owner[asked].all():
                raise self._file.damaged("passages are missing")
        return (self._owner[ids] - 1).tolist()


def next_id(file: ArchiveFile) -> int:
    [following] = file.execute("SELECT coalesce(max(id) + 1, 0) FROM passages").fetchone()
    if not 0 <= following < 1 << 31:  # arrays of that size are made
        raise file.damaged("a passage's number has changed")
    return following


def read(
    file: ArchiveFile, vocabulary: Vocabulary | None, ids: Sequence[int], places: Places
) -> list[Passage]:
    """The passages with these ids. A common term has a great many, so no loop here is Python's own."""
    select = "SELECT checksum, text, numbers FROM json_each(?) CROSS JOIN passages ON passages.id = value"
    rows = file.execute(select, [json.dumps(ids)]).fetchall()
    if len(rows) != len(ids):
        raise file.damaged("passages are missing")
    checksums, notes, data = zip(*rows) if rows else ((), (), ())
    are_bytes = {*map(type, notes), *map(type, data)} <= {bytes}
    if not are_bytes or tuple(map(crc32, data, map(crc32, notes))) != checksums:
        raise file.damaged("a passage has changed")
    fields = zip(*places, map(bytes.decode, notes), data, repeat(vocabulary))
    return list(map(tuple.__new__, repeat(Passage), fields))
