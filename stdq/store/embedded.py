"""An archive in one SQLite file.

Passages are numbered in the order of writing. For each block of 65,536 numbers and each token, one row
lists the passages filed under it. A search adds up such rows one block at a time, in fixed memory.
"""

import json
import os
import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np

from stdq.errors import StdqError, UsageError
from stdq.model import Key
from stdq.store.base import FORMAT_VERSION, WORD, Entry, Packed, Passage, Query, Store, check_format

APPLICATION_ID = int.from_bytes(b"stdq")
BLOCK = 1 << 16
REMEMBERED_COUNTS = 50_000
WAIT_SECONDS = 600  # for another writer
_SCHEMA = (
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE transcripts (recording TEXT, channel TEXT, source TEXT, digest TEXT, seconds REAL,
        hypotheses INTEGER, passages INTEGER, media TEXT, first INTEGER,
        PRIMARY KEY (recording, channel, source)) WITHOUT ROWID""",
    # SQLite notices damage to its own structure, but not to the values in it. Hence the checksums.
    "CREATE TABLE passages (id INTEGER PRIMARY KEY, checksum INTEGER, text BLOB, numbers BLOB)",
    "CREATE TABLE postings (block INTEGER, token TEXT, checksum INTEGER, ids BLOB, UNIQUE (block, token))",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_EACH = "(SELECT value FROM json_each(?))"


class _Contents:
    """The transcripts at one moment, and where their passages are."""

    def __init__(self, rows: list[tuple]) -> None:
        self.entries = {Key(*row[:3]): Entry(Key(*row[:3]), *row[3:-1]) for row in rows}
        self.first = {key: row[-1] for key, row in zip(self.entries, rows)}
        held = [key for key, entry in self.entries.items() if entry.passages]
        self.ranks = np.argsort([self.first[key] for key in held])  # each one's place in key order
        self.keys = [held[rank] for rank in self.ranks]
        self.starts = np.array([self.first[key] for key in self.keys], int)
        self.blocks = sorted({block for key in held for block in self.blocks_of(key)})
        self.counts: dict[str, int] = {}
        self.vocabulary: dict[str, int] | None = None

    def span(self, key: Key) -> range:
        return range(self.first[key], self.first[key] + self.entries[key].passages)

    def blocks_of(self, key: Key) -> range:
        return range(self.span(key).start // BLOCK, -(-self.span(key).stop // BLOCK))

    def mask(self, keys: Collection[Key], block: int) -> np.ndarray:
        """Which passages of the block belong to these transcripts."""
        mask = np.zeros(BLOCK, bool)
        for span in (self.span(key) for key in keys if key in self.entries):
            mask[max(0, span.start - block * BLOCK) : max(0, span.stop - block * BLOCK)] = True
        return mask

    def locate(self, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each passage's place in `keys`, and its number in that transcript."""
        places = np.searchsorted(self.starts, ids, side="right") - 1
        return places, ids - self.starts[places]


class EmbeddedStore(Store):
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.name = os.fspath(path)
        self._path = Path(path).absolute()
        self._connection: sqlite3.Connection | None = None
        self._cached: tuple[int, _Contents] | None = None

    def settings(self) -> dict[str, Any] | None:
        if self._connection is None and not self._exists():
            return None
        with self.reading():
            if not self._is_made():
                return None
            return {name: json.loads(value) for name, value in self._db.execute("SELECT * FROM settings")}

    def create(self, settings: Mapping[str, Any]) -> None:
        if not self._path.parent.is_dir():
            raise StdqError(f"{self.name} cannot be made, as its folder does not exist.")
        if not self._exists():
            self._path.touch()
        with self._explained():
            self._db.execute("PRAGMA page_size = 8192")
        with self._transaction("IMMEDIATE"):
            if not self._is_made():
                for statement in _SCHEMA:
                    self._db.execute(statement)
                self.configure(settings)
        self.write([])

    def configure(self, changes: Mapping[str, Any]) -> None:
        with self._transaction("IMMEDIATE"):
            rows = [(name, json.dumps(value)) for name, value in changes.items()]
            self._db.executemany("INSERT OR REPLACE INTO settings VALUES (?, ?)", rows)

    def write(self, batch: Sequence[Packed], remove: Collection[Key] = ()) -> None:
        batch = list({packed.entry.key: packed for packed in batch}.values())
        with self._explained():
            self._db.execute("PRAGMA journal_mode = WAL")  # so that searches go on while we write
        with self._transaction("IMMEDIATE"):
            try:
                self._delete([*remove, *(packed.entry.key for packed in batch)])
                self._insert(batch)
            finally:
                self._cached = None

    @contextmanager
    def reading(self) -> Iterator[None]:
        with self._transaction("DEFERRED"):
            yield

    def entries(self) -> Mapping[Key, Entry]:
        with self.reading():
            return self._contents().entries

    def counts(self, tokens: Collection[str]) -> Mapping[str, int]:
        with self.reading():
            contents = self._contents()
            if len(contents.counts) > REMEMBERED_COUNTS:
                contents.counts.clear()
            unknown = [token for token in tokens if token not in contents.counts]
            rows = self._db.execute(
                "SELECT token, sum(length(ids)) / 2 FROM postings"
                f" WHERE block IN {_EACH} AND token IN {_EACH} GROUP BY token",
                (json.dumps(contents.blocks), json.dumps(unknown)),
            )
            contents.counts.update(dict.fromkeys(unknown, 0) | dict(rows))
            return {token: contents.counts[token] for token in tokens}

    def find(self, queries: Sequence[Query]) -> Iterator[Iterator[Passage]]:
        for query in queries:
            yield self._find(query)

    def fetch(self, wanted: Collection[tuple[Key, int]]) -> list[Passage]:
        with self.reading():
            contents = self._contents()
            ids = {
                contents.first[key] + number
                for key, number in wanted
                if key in contents.entries and 0 <= number < contents.entries[key].passages
            }
            return sorted(self._load(np.array(list(ids), int)))

    def vocabulary(self) -> Mapping[str, int]:
        with self.reading():
            contents = self._contents()
            if contents.vocabulary is None:
                rows = self._db.execute(
                    f"SELECT substr(token, 2), sum(length(ids)) / 2 FROM postings WHERE block IN {_EACH}"
                    " AND token > ? AND token < ? GROUP BY token",
                    (json.dumps(contents.blocks), WORD, chr(ord(WORD) + 1)),
                )
                contents.vocabulary = dict(rows)
            return contents.vocabulary

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = self._cached = None

    def _find(self, query: Query) -> Iterator[Passage]:
        with self.reading():
            contents = self._contents()
            tokens = json.dumps(
                [*{token for group in query.groups for token in group}, *query.weights, query.having]
            )
            ids = scores = np.zeros(0, int)
            for block in contents.blocks:
                rows = self._db.execute(
                    f"SELECT token, checksum, ids FROM postings WHERE block = ? AND token IN {_EACH}",
                    (block, tokens),
                )
                postings = {token: self._ids(checksum, blob) for token, checksum, blob in rows}
                size = min(BLOCK, contents.span(contents.keys[-1]).stop - block * BLOCK)
                allowed = (
                    np.ones(size, bool) if query.within is None else contents.mask(query.within, block)[:size]
                )
                if query.having:
                    allowed &= _holding(postings, [[query.having]], size)
                holding = _holding(postings, query.groups, size) & allowed
                yield from self._load(np.flatnonzero(holding) + block * BLOCK)
                if query.best:
                    sums = _sums(postings, query.weights, size) * (allowed & ~holding)
                    leading = np.flatnonzero(sums >= (scores[-1] if len(scores) == query.best else 1))
                    if len(leading) > query.best:  # sorted, since `partition` crawls when most values tie
                        leading = leading[sums[leading] >= np.sort(sums[leading])[-query.best]]
                    ids, scores = np.append(ids, leading + block * BLOCK), np.append(scores, sums[leading])
                    places, numbers = contents.locate(ids)
                    best = np.lexsort((numbers, contents.ranks[places], -scores))[: query.best]
                    ids, scores = ids[best], scores[best]
            yield from self._load(ids)

    def _load(self, ids: np.ndarray) -> Iterator[Passage]:
        contents = self._contents()
        ids = np.sort(ids)
        for at in range(0, len(ids), 1000):
            part = ids[at : at + 1000]
            rows = self._db.execute(
                f"SELECT checksum, text, numbers FROM passages WHERE id IN {_EACH} ORDER BY id",
                (json.dumps(part.tolist()),),
            ).fetchall()
            if len(rows) != len(part):
                raise self._damaged("passages are missing")
            places, numbers = contents.locate(part)
            for place, number, (checksum, text, data) in zip(places.tolist(), numbers.tolist(), rows):
                if not (type(text) is type(data) is bytes and crc32(data, crc32(text)) == checksum):
                    raise self._damaged("a passage has changed")
                yield Passage(contents.keys[place], number, text.decode(), data)

    def _ids(self, checksum: int, blob: bytes) -> np.ndarray:
        """A row of postings. Its checksum is their sum, so that SQLite can append to both."""
        if type(blob) is bytes and len(blob) % 2 == 0:
            ids = np.frombuffer(blob, "<u2")
            if int(np.add.reduce(ids, dtype=np.uint16)) == checksum:
                return ids
        raise self._damaged("its index has changed")

    def _delete(self, keys: Collection[Key]) -> None:
        contents = self._contents()
        keys = {key for key in keys if key in contents.entries}
        for block in {block for key in keys for block in contents.blocks_of(key)}:
            kept = ~contents.mask(keys, block)
            changed = []
            rows = self._db.execute("SELECT rowid, checksum, ids FROM postings WHERE block = ?", (block,))
            for row, checksum, blob in rows:
                ids = self._ids(checksum, blob)
                if len(left := ids[kept[ids]]) < len(ids):
                    changed.append((int(left.sum(dtype=np.uint16)), left.tobytes(), row))
            self._db.executemany("UPDATE postings SET checksum = ?, ids = ? WHERE rowid = ?", changed)
            self._db.execute("DELETE FROM postings WHERE block = ? AND length(ids) = 0", (block,))
        for key in keys:
            span = contents.span(key)
            self._db.execute("DELETE FROM passages WHERE id >= ? AND id < ?", (span.start, span.stop))
            self._db.execute(
                "DELETE FROM transcripts WHERE recording = ? AND channel = ? AND source = ?", key
            )

    def _insert(self, batch: Sequence[Packed]) -> None:
        [first] = self._db.execute("SELECT coalesce(max(id) + 1, 0) FROM passages").fetchone()
        tokens: dict[str, int] = defaultdict(count().__next__)
        pairs = [np.zeros(0, int)]
        for entry, passages, own_tokens, under, filed in batch:
            self._db.execute(
                "INSERT INTO transcripts VALUES (?,?,?,?,?,?,?,?,?)", (*entry.key, *entry[1:], first)
            )
            encoded = ((number, text.encode(), data) for _, number, text, data in passages)
            rows = ((first + number, crc32(data, crc32(text)), text, data) for number, text, data in encoded)
            self._db.executemany("INSERT INTO passages VALUES (?, ?, ?, ?)", rows)
            numbered = np.fromiter(map(tokens.__getitem__, own_tokens), int)
            blocks, ids = np.divmod(filed.astype(int) + first, BLOCK)
            pairs.append(blocks << 44 | numbered[under] << 16 | ids)
            first += len(passages)
        ordered = np.concatenate(pairs)
        ordered.sort()
        ids = ordered.astype("<u2")
        blob, names = ids.tobytes(), list(tokens)
        ordered >>= 16
        edges = np.flatnonzero(np.diff(ordered, prepend=-1, append=-1)).tolist()
        checksums = np.add.reduceat(ids, edges[:-1], dtype=np.uint16).tolist() if len(ids) else []
        self._db.executemany(
            "INSERT INTO postings VALUES (?, ?, ?, ?) ON CONFLICT (block, token) DO UPDATE"
            " SET checksum = (checksum + excluded.checksum) & 65535, ids = CAST(ids || excluded.ids AS BLOB)",
            (
                (row >> 28, names[row & 0xFFFFFFF], checksum, blob[2 * begin : 2 * end])
                for row, checksum, begin, end in zip(
                    ordered[edges[:-1]].tolist(), checksums, edges, edges[1:]
                )
            ),
        )

    def _contents(self) -> _Contents:
        [version] = self._db.execute("PRAGMA data_version").fetchone()
        if self._cached is None or self._cached[0] != version:
            rows = self._db.execute(
                "SELECT * FROM transcripts ORDER BY recording, channel, source"
            ).fetchall()
            self._cached = version, _Contents(rows)
        return self._cached[1]

    def _exists(self) -> bool:
        if self._path.is_dir():
            raise UsageError(
                f"{self.name} is a folder. The archive comes first, as in: stdq index talks.stdq FOLDER"
            )
        return self._path.exists()

    def _is_made(self) -> bool:
        [application] = self._db.execute("PRAGMA application_id").fetchone()
        if application == APPLICATION_ID:
            check_format(self.name, self._db.execute("PRAGMA user_version").fetchone()[0])
            return True
        if self._path.stat().st_size:
            raise self._foreign()
        return False

    @property
    def _db(self) -> sqlite3.Connection:
        if self._connection is None:
            # A read-only folder has no room for SQLite's lock files, and no writer to need them.
            frozen = not os.access(self._path.parent, os.W_OK) and not Path(f"{self._path}-wal").exists()
            uri = self._path.as_uri() + ("?immutable=1" if frozen else "?mode=rw")
            self._connection = sqlite3.connect(
                uri, WAIT_SECONDS, isolation_level=None, check_same_thread=False, uri=True
            )
            self._connection.execute("PRAGMA cache_size = -16000")
        return self._connection

    @contextmanager
    def _transaction(self, kind: str) -> Iterator[None]:
        with self._explained():
            db = self._db
            if db.in_transaction:
                yield
                return
            db.execute(f"BEGIN {kind}")
            try:
                yield
                db.commit()
            finally:
                if db is self._connection:
                    db.rollback()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.ProgrammingError:
            raise
        except json.JSONDecodeError as error:
            raise self._damaged("its settings have changed") from error
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code == sqlite3.SQLITE_NOTADB:
                raise self._foreign() from error
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR):
                raise self._damaged(str(error)) from error
            way_out = {
                sqlite3.SQLITE_BUSY: "Another program is writing to it: try again when that is done",
                sqlite3.SQLITE_FULL: "Free some disk space and run the command again",
                sqlite3.SQLITE_IOERR: "Check the disk and its free space, and run the command again",
            }.get(code, "Check that you may read and write the file and its folder")
            raise StdqError(f"{self.name}: {error}. {way_out}; what the archive held is safe.") from error

    def _foreign(self) -> StdqError:
        return StdqError(f"{self.name} is not a stdq archive, and was left untouched. Name another archive.")

    def _damaged(self, cause: str) -> StdqError:
        return StdqError(
            f"{self.name} is damaged or cut off ({cause}). Restore it from a copy, or index again."
        )


def _holding(postings: Mapping[str, np.ndarray], groups: Sequence[Sequence[str]], size: int) -> np.ndarray:
    """Which passages of a block are filed under all the tokens of some group."""
    holding = np.zeros(size, bool)
    for group in groups:
        if all(token in postings for token in group):
            ids, *others = sorted((postings[token] for token in group), key=len)
            for other in others:
                ids = ids[other[np.searchsorted(other, ids).clip(max=len(other) - 1)] == ids]
            holding[ids] = True
    return holding


def _sums(postings: Mapping[str, np.ndarray], weights: Mapping[str, int], size: int) -> np.ndarray:
    sums = np.zeros(size, np.int32)
    for token, weight in weights.items():
        if token in postings:
            np.add.at(sums, postings[token], np.int32(weight))
    return sums
