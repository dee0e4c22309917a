"""The store's questions, answered from one SQLite file."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import accumulate, chain, pairwise
from typing import TYPE_CHECKING, Any
from zlib import crc32

import numpy as np

from stdq.errors import StdqError
from stdq.model import Key
from stdq.passages.encoding import Entry, Passage
from stdq.passages.tokens import WORD
from stdq.passages.vocabulary import Vocabulary
from stdq.store.base import FORMAT_VERSION, Query, Remains, Store
from stdq.store.catalogue import KnownEntries, Selection, Totals
from stdq.store.sqlite import damage, forms, postings, schema, settings, snapshot, transcripts
from stdq.store.sqlite.file import EACH, ArchiveFile
from stdq.store.sqlite.postings import BLOCK
from stdq.store.sqlite.snapshot import Snapshot

if TYPE_CHECKING:
    from stdq.passages.packing import Packed


class SqliteStore(Store):
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.name, self._file = os.fspath(path), ArchiveFile(path, damage.first_fault)
        self._forms = forms.Forms(self._file)
        self._cached: Snapshot | None = None

    def settings(self) -> dict[str, Any] | None:
        if not self._file.exists():
            return None
        with self.reading():
            return settings.read(self._file) if self._file.is_made() else None

    def create(self, settings: Mapping[str, Any]) -> None:
        if not self._file.path.parent.is_dir():
            raise StdqError(f"{self.name} cannot be made, as its folder does not exist.")
        if not self._file.exists():
            self._file.path.touch()
        with self._file.explained():
            self._file.execute("PRAGMA page_size = 8192")
        with self._file.transaction("IMMEDIATE"):
            if not self._file.is_made():
                self._make(f"PRAGMA application_id = {schema.APPLICATION_ID}", *schema.FORMAT_1)
                self.configure(settings)
        self.write([])

    def configure(self, changes: Mapping[str, Any]) -> None:
        with self._file.transaction("IMMEDIATE"):
            settings.write(self._file, changes)

    def write(
        self, batch: Sequence["Packed"], remove: Collection[Key] = (), update: Sequence[Entry] = ()
    ) -> None:
        batch = list({packed.entry.key: packed for packed in batch}.values())
        added = [packed.entry for packed in batch]
        gone = [*remove, *(entry.key for entry in added)]
        with self._file.writing():
            touched = Selection({key.recording for key in gone})
            before = self.entries(touched).values()
            totals = self.totals().describing([*added, *update])
            self._delete(gone)
            self._insert(batch)
            for entry in update:
                transcripts.update(self._file, entry)
            settings.write_totals(self._file, totals.changed(before, self.entries(touched).values()))

    @contextmanager
    def migrating(self) -> Iterator[None]:
        with self._file.writing():
            if is_older := self._file.format() < FORMAT_VERSION:
                rows, stored = list(transcripts.select(self._file)), settings.read(self._file)
                # Every transcript is filed anew, and taking each out of the old postings would be slow.
                self._make("DELETE FROM postings", "DROP TABLE transcripts", "DROP TABLE IF EXISTS totals")
                self.configure(stored)
                for first, entry in rows:
                    transcripts.insert(self._file, first, entry)
                settings.write_totals(self._file, Totals({}).changed([], (entry for _, entry in rows)))
            yield
        if is_older:
            with suppress(StdqError), self._file.explained():  # without room, the file stays larger
                self._file.execute("VACUUM")

    def reading(self) -> AbstractContextManager[None]:
        return self._file.transaction("DEFERRED")

    def revision(self) -> object:
        with self.reading():
            return self._file.revision()

    def totals(self) -> Totals:
        with self.reading():
            return self._known().totals

    def entries(self, selection: Selection = Selection(), limit: int | None = None) -> dict[Key, Entry]:
        with self.reading():
            is_known = self._cached and self._cached.revision == self._file.revision()
            known = self._cached.entries if self._cached and is_known else KnownEntries()
            return known.selected(self._entries, selection, limit)

    def counts(self, tokens: Collection[str]) -> Mapping[str, int]:
        with self.reading():
            filed = self._known().filed(tokens)
            return {token: len(filed[token]) for token in tokens}

    def find(self, queries: Sequence[Query]) -> Iterator[Iterator[Passage]]:
        return (chain.from_iterable(self._find(query)) for query in queries)

    def sizes(self, queries: Sequence[Query]) -> list[int]:
        with self.reading():
            return [len(self._known().find(query)) for query in queries]

    def fetch(self, wanted: Collection[tuple[Key, int]]) -> list[Passage]:
        with self.reading():
            spans = transcripts.spans(self._file, {key for key, _ in wanted})
            places = {spans[key][at]: (key, at) for key, at in wanted if 0 <= at < len(spans.get(key, ()))}
            ids = sorted(places)
            keys, numbers = [places[one][0] for one in ids], [places[one][1] for one in ids]
            vocabulary = self.vocabulary() if self._file.format() == FORMAT_VERSION else None
            return sorted(snapshot.read(self._file, vocabulary, ids, (keys, numbers)))

    def vocabulary(self) -> Vocabulary:
        with self.reading():
            return self._known().vocabulary

    def word_counts(self) -> Mapping[str, int]:
        with self.reading():
            known = self._known()
            if known.word_counts is None:
                rows = self._file.execute(
                    f"SELECT substr(token, 2), sum(length(ids)) / 2 FROM postings WHERE block IN {EACH}"
                    " AND token > ? AND token < ? GROUP BY token",
                    (known.blocks, WORD, chr(ord(WORD) + 1)),
                )
                known.word_counts = dict(rows)
            return known.word_counts

    @contextmanager
    def remains(self) -> Iterator[Remains]:
        self.close()
        with self._file.lenient() if self._file.exists() else nullcontext():
            if not (self._file.exists() and self._file.is_made()):
                raise StdqError(f"There is no archive at {self.name}.")
            yield damage.remains(self._file)

    def faults(self) -> list[str]:
        with self.reading():
            return list(damage.faults(self._file))

    def close(self) -> None:
        self._file.close()
        self._cached, self._forms = None, forms.Forms(self._file)

    def _entries(self, selection: Selection, limit: int | None) -> Iterator[Entry]:
        return (entry for _, entry in transcripts.select(self._file, selection, limit))

    def _find(self, query: Query) -> Iterator[list[Passage]]:
        with self.reading():
            known = self._known()
            yield from known.load(known.find(query))

    def _delete(self, keys: Collection[Key]) -> None:
        spans = transcripts.spans(self._file, keys)
        edges = ((ids[0] // BLOCK, ids[-1] // BLOCK) for ids in spans.values() if ids)
        for block in {at for first, last in edges for at in range(first, last + 1)}:
            self._keep_postings(block, ~postings.mask(spans.values(), BLOCK, block * BLOCK))
        for key, span in spans.items():
            self._file.execute("DELETE FROM passages WHERE id >= ? AND id < ?", (span.start, span.stop))
            transcripts.delete(self._file, key)

    def _keep_postings(self, block: int, kept: np.ndarray) -> None:
        select = "SELECT rowid, checksum, ids FROM postings WHERE block = ?"
        if not (found := self._file.execute(select, [block]).fetchall()):
            return
        rows, stated, blobs = zip(*found)
        ids, sizes = postings.checked_ids(stated, blobs)
        edges, stays = np.append(0, sizes.cumsum()), kept[ids]
        sums, loses = postings.checksums(ids * stays, edges[:-1]), np.logical_or.reduceat(~stays, edges[:-1])
        changed = (
            (checksum, ids[begin:end][stays[begin:end]].tobytes(), row)
            for row, checksum, (begin, end), is_changed in zip(rows, sums, pairwise(edges), loses)
            if is_changed
        )
        self._file.db.executemany("UPDATE postings SET checksum = ?, ids = ? WHERE rowid = ?", changed)
        self._file.execute("DELETE FROM postings WHERE block = ? AND length(ids) = 0", [block])

    def _insert(self, batch: Sequence["Packed"]) -> None:
        vocabulary = self._forms.having(chain.from_iterable(packed.cut.forms for packed in batch))
        sizes = (packed.entry.passages + packed.entry.pages for packed in batch)
        first_ids = list(accumulate(sizes, initial=snapshot.next_id(self._file)))
        for packed, first in zip(batch, first_ids):
            transcripts.insert(self._file, first, packed.entry)
            stored = *packed.passages(vocabulary), *packed.pages()
            encoded = ((first + one.number, one.notes.encode(), one.numbers) for one in stored)
            rows = ((at, crc32(data, crc32(notes)), notes, data) for at, notes, data in encoded)
            self._file.db.executemany("INSERT INTO passages VALUES (?, ?, ?, ?)", rows)
        self._file.db.executemany(
            "INSERT INTO postings VALUES (?, ?, ?, ?) ON CONFLICT (block, token) DO UPDATE"
            " SET checksum = (checksum + excluded.checksum) & 65535, ids = CAST(ids || excluded.ids AS BLOB)",
            postings.rows([packed.postings() for packed in batch], first_ids),
        )

    def _make(self, *first: str) -> None:
        """After these statements, the tables of the current format that format 1 lacks."""
        for statement in *first, *schema.SINCE_FORMAT_1, f"PRAGMA user_version = {FORMAT_VERSION}":
            self._file.execute(statement)
        settings.write_totals(self._file, {})

    def _known(self) -> Snapshot:
        if self._cached is None or self._cached.revision != self._file.revision():
            self._cached = Snapshot(self._file, self._forms.current())
        return self._cached
