"""The SQLite file itself: its connection, its transactions, and what its errors mean for a user."""

import json
import os
import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePath

from stdq.errors import StdqError, UsageError
from stdq.store.base import Changed, check_format
from stdq.store.sqlite.postings import Damaged

APPLICATION_ID = int.from_bytes(b"stdq")
WAIT_SECONDS = 600  # for another writer
EACH = "(SELECT value FROM json_each(?))"  # a list of any length as one parameter


def uri_of(path: PurePath) -> str:
    """SQLite takes no host, so the server of a UNC path goes into the path."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri())


class ArchiveFile:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.name, self.path = os.fspath(path), Path(path).absolute()
        self._connection: sqlite3.Connection | None = None
        self._epoch = 0  # counts connections and failed writes, after which nothing that was read still holds
        self._unlocked = False
        self._opened_as: tuple | None = None

    def execute(self, statement: str, values: Sequence[object] = ()) -> sqlite3.Cursor:
        return self.db.execute(statement, values)

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None

    def format(self) -> int:
        return self.execute("PRAGMA user_version").fetchone()[0]

    def revision(self) -> tuple[int, int, int]:
        """Changes with each write, of this connection or of another."""
        return self.execute("PRAGMA data_version").fetchone()[0], self.db.total_changes, self._epoch

    def exists(self) -> bool:
        if self.path.is_dir():
            raise UsageError(
                f"{self.name} is a folder. The archive comes first: stdq index talks.stdq FOLDER"
            )
        return self._connection is not None or self.path.exists()

    def is_made(self) -> bool:
        [application] = self.execute("PRAGMA application_id").fetchone()
        if application == APPLICATION_ID:
            check_format(self.name, self.format())
            return True
        if self.path.stat().st_size:
            raise self._foreign()
        return False

    @property
    def db(self) -> sqlite3.Connection:
        if self._connection is None:
            # SQLite keeps its locks in files beside the archive, which are there while a writer has it open.
            # A reader that may not make them reads without locks, and `transaction` watches for changes.
            writable = os.access(self.path, os.W_OK) and os.access(self.path.resolve().parent, os.W_OK)
            self._unlocked = not writable and not self._has_log()
            self._opened_as = self._identity()
            uri = uri_of(self.path) + ("?immutable=1" if self._unlocked else "?mode=rw")
            self._connection = sqlite3.connect(
                uri, timeout=WAIT_SECONDS, isolation_level=None, check_same_thread=False, uri=True
            )
            self._epoch += 1
            self._connection.execute("PRAGMA cache_size = -16000")
        return self._connection

    @contextmanager
    def transaction(self, kind: str) -> Iterator[None]:
        if self._connection is not None and self._connection.in_transaction:
            with self.explained():
                yield
            return
        if self._identity() != self._opened_as or (self._unlocked and self._has_log()):
            self.close()
        try:
            with self.explained():
                db = self.db
                db.execute(f"BEGIN {kind}")
                try:
                    yield
                    db.commit()
                finally:
                    if db is self._connection:
                        db.rollback()
        finally:
            if self._unlocked and self._identity() != self._opened_as:
                raise Changed(self.name)

    @contextmanager
    def writing(self) -> Iterator[None]:
        with self.explained():
            if not self.db.in_transaction:
                self.execute("PRAGMA journal_mode = WAL")  # so that searches go on while we write
        try:
            with self.transaction("IMMEDIATE"):
                yield
        except BaseException:
            self._epoch += 1
            raise

    def _identity(self) -> tuple | None:
        """Which file the path names. Without locks, also when it last changed."""
        try:
            status = self.path.stat()
        except OSError:
            return None
        changes = (status.st_size, status.st_mtime_ns, status.st_ctime_ns) if self._unlocked else ()
        return status.st_dev, status.st_ino, *changes

    def _has_log(self) -> bool:
        return os.path.exists(f"{self.path.resolve()}-wal")

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.ProgrammingError:
            raise
        except Damaged as error:
            raise self.damaged("its index has changed") from error
        except json.JSONDecodeError as error:
            raise self.damaged("its settings have changed") from error
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code == sqlite3.SQLITE_NOTADB:
                raise self._foreign() from error
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR):
                raise self.damaged(str(error)) from error
            way_out = {
                sqlite3.SQLITE_BUSY: "Another program is writing to it: try again when that is done",
                sqlite3.SQLITE_FULL: "Free some disk space and run the command again",
                sqlite3.SQLITE_IOERR: "Check the disk and its free space, and run the command again",
            }.get(code, "Check that you may read and write the file and its folder")
            raise StdqError(f"{self.name}: {error}. {way_out}; what the archive held is safe.") from error

    def _foreign(self) -> StdqError:
        return StdqError(f"{self.name} is not a stdq archive, and was left untouched. Name another archive.")

    def damaged(self, cause: str) -> StdqError:
        return StdqError(f"{self.name} is damaged or cut off ({cause}). Restore a copy, or index again.")
