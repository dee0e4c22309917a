"""The SQLite file itself: its connection, its transactions, and what its errors mean for a user."""

import json
import os
import re
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath

from stdq.errors import StdqError, UsageError
from stdq.store.base import Changed, Damaged, check_format
from stdq.store.sqlite.postings import BadRow
from stdq.store.sqlite.schema import APPLICATION_ID

WAIT_SECONDS = 600  # for another writer
EACH = "(SELECT value FROM json_each(?))"  # a list of any length as one parameter
_NO_ROOM = sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN
_LOST_ROWS = 100_000  # in a row, after which a table is given up
_SYMPTOMS = ArithmeticError, AttributeError, LookupError, TypeError, ValueError  # of a value that has changed


def uri_of(path: PurePath) -> str:
    """SQLite takes no host, so the server of a UNC path goes into the path."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri())


class ArchiveFile:
    """`diagnose` names a fault of the file, if it has any. It is asked after an unforeseen error."""

    def __init__(self, path: str | os.PathLike[str], diagnose: Callable[["ArchiveFile"], str | None]) -> None:
        self.name, self.path, self._diagnose = os.fspath(path), Path(path).absolute(), diagnose
        self._is_lenient = False
        self._no_room: sqlite3.Error | None = None  # why SQLite could not make its files beside the archive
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

    def has_checksums(self) -> bool:
        """For its settings, totals and entries. The first files of format 3 have none."""
        return bool(self.execute("SELECT 1 FROM sqlite_master WHERE name = 'checksums'").fetchall())

    def readable(self, table: str, columns: str) -> list[tuple]:
        """A table's rows, without those on pages that are damaged."""
        with suppress(sqlite3.DatabaseError):
            return self.execute(f"SELECT {columns} FROM {table} NOT INDEXED").fetchall()
        select = f"SELECT rowid, {columns} FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT 1"
        rows, last, lost = [], 0, 0
        while lost < _LOST_ROWS:
            try:
                if not (row := self.execute(select, [last]).fetchone()):
                    break
                rows.append(row[1:])
                last, lost = max(last + 1, row[0]), 0
            except sqlite3.DatabaseError:
                last, lost = last + 1, lost + 1
        return rows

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
            self._epoch, self._no_room = self._epoch + 1, None
            try:
                self._connection = self._connect(not writable and not self._has_log())
            except sqlite3.Error as error:
                if error.sqlite_errorcode & 0xFF not in _NO_ROOM or not writable:
                    raise
                # So it does on a full disk. If a writer has left a log, that can be read by one at a time.
                self._no_room = error
                self._connection = self._connect(not self._has_log())
        return self._connection

    def _connect(self, unlocked: bool) -> sqlite3.Connection:
        self._unlocked = unlocked
        self._opened_as = self._identity()
        uri = uri_of(self.path) + ("?immutable=1" if unlocked else "?mode=rw")
        db = sqlite3.connect(
            uri, timeout=WAIT_SECONDS, isolation_level=None, check_same_thread=False, uri=True
        )
        try:
            if self._no_room:
                db.execute("PRAGMA locking_mode = EXCLUSIVE")
            if self._is_lenient:
                db.text_factory = lambda data: data.decode(errors="replace")
                db.execute("PRAGMA writable_schema = ON")  # else no page of a file that is cut off is read
            db.execute("PRAGMA cache_size = -16000")  # which is the first to read the file
        except BaseException:
            db.close()
            raise
        return db

    @contextmanager
    def lenient(self) -> Iterator[None]:
        """A reading of its own, by a connection that goes on where it can."""
        self.close()
        self._is_lenient = True
        try:
            with self.transaction("DEFERRED"):
                yield
        finally:
            self._is_lenient = False
            self.close()

    @contextmanager
    def transaction(self, kind: str) -> Iterator[None]:
        if self._connection is not None and self._connection.in_transaction:
            with self.explained():
                yield
            return
        writes = kind != "DEFERRED"
        is_stale = self._identity() != self._opened_as or (self._unlocked and self._has_log())
        if is_stale or (self._no_room and writes):
            self.close()
        try:
            with self.explained():
                db = self.db
                if self._no_room and writes:
                    raise self._no_room
                db.execute(f"BEGIN {kind}")
                try:
                    yield
                    db.commit()
                except Exception as error:
                    if self._is_symptom(error) and (fault := self._diagnose(self)):
                        raise self.damaged(fault) from error
                    raise
                finally:
                    if db is self._connection:
                        db.rollback()
        finally:
            if self._no_room and not self._unlocked:
                self.close()
            if self._unlocked and self._identity() != self._opened_as:
                raise Changed(self.name)

    @contextmanager
    def writing(self) -> Iterator[None]:
        with self.explained():
            if not self.db.in_transaction and not self._no_room:
                self.execute("PRAGMA journal_mode = WAL")  # so that searches go on while we write
        try:
            with self.transaction("IMMEDIATE"):
                yield
        except BaseException:
            self._epoch += 1
            raise

    def _is_symptom(self, error: Exception) -> bool:
        if isinstance(error, Changed):  # with locks, no writer can come between
            return not self._unlocked
        return isinstance(error, _SYMPTOMS) and not isinstance(error, StdqError)

    def _identity(self) -> tuple | None:
        """Which file the path names. Without locks, also when it last changed."""
        try:
            status = self.path.stat()
        except OSError:
            return None
        changes = (status.st_size, status.st_mtime_ns, status.st_ctime_ns) if self._unlocked else ()
        return status.st_dev, status.st_ino, *changes

    def _has_log(self) -> bool:
        """A connection that found no room leaves an empty one."""
        try:
            return os.path.getsize(f"{self.path.resolve()}-wal") > 0 or not self._no_room
        except OSError:
            return False

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.ProgrammingError:
            raise
        except BadRow as error:
            raise self.damaged("its index has changed") from error
        except json.JSONDecodeError as error:
            raise self.damaged("its settings have changed") from error
        except UnicodeDecodeError as error:
            if "malformed database" not in error.object.decode(errors="replace"):  # SQLite's own message
                raise
            raise self.damaged("its list of tables has changed") from error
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

    def damaged(self, cause: str) -> Damaged:
        return Damaged(self.name, cause)
