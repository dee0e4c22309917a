"""Programs take turns with a file. SQLite's lock works on any system, and ends with its process."""

import sqlite3
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from stdq.errors import StdqError

WAIT_SECONDS = 600
_held: set[tuple[Path, int]] = set()  # each with its thread, which must not wait for itself


@contextmanager
def turn(path: Path) -> Iterator[None]:
    """The lock is an empty file beside the path, since the file itself may be replaced."""
    real = path.resolve()
    holder = real, threading.get_ident()
    with closing(_locked(path, real.with_name(f".{real.name}.lock"), 0 if holder in _held else WAIT_SECONDS)):
        _held.add(holder)
        try:
            yield
        finally:
            _held.remove(holder)


def _locked(path: Path, lock: Path, seconds: float) -> sqlite3.Connection:
    end, has_warned = time.monotonic() + seconds, False
    while not (db := _tried(path, lock)):
        if time.monotonic() >= end:
            raise StdqError(f"Another run is using {path}. Try again when that is done.")
        if not has_warned:
            warnings.warn(f"Waiting for another run that uses {path}.")
            has_warned = True
        time.sleep(0.05)  # and not in SQLite, which would not notice Ctrl-C
    return db


def _tried(path: Path, lock: Path) -> sqlite3.Connection | None:
    db = None
    try:
        db = sqlite3.connect(lock, timeout=0, isolation_level=None)
        db.executescript("PRAGMA journal_mode = OFF; BEGIN IMMEDIATE")
    except sqlite3.Error as error:
        if db:
            db.close()
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            return None
        raise StdqError(f"{path} cannot be written, as its folder is missing, read-only or full.") from error
    return db
