"""What a folder remembers of its feeds. It is a small SQLite file, so a kill never leaves half a note."""

import json
import sqlite3
from collections.abc import Iterator, MutableMapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from stdq.errors import StdqError

NAME = ".stdq-follow"


class Notes(MutableMapping[str, Any]):
    """Those of one kind. Each change is saved at once."""

    def __init__(self, db: sqlite3.Connection, kind: str) -> None:
        self._db, self._kind = db, kind

    def __getitem__(self, name: str) -> Any:
        for (value,) in self._db.execute(
            "SELECT value FROM notes WHERE kind = ? AND name = ?", (self._kind, name)
        ):
            return json.loads(value)
        raise KeyError(name)

    def __setitem__(self, name: str, value: Any) -> None:
        self._db.execute("REPLACE INTO notes VALUES (?, ?, ?)", (self._kind, name, json.dumps(value)))

    def __delitem__(self, name: str) -> None:
        self._db.execute("DELETE FROM notes WHERE kind = ? AND name = ?", (self._kind, name))

    def __iter__(self) -> Iterator[str]:
        return iter(
            [name for (name,) in self._db.execute("SELECT name FROM notes WHERE kind = ?", [self._kind])]
        )

    def __len__(self) -> int:
        return len(list(self.__iter__()))


@contextmanager
def opened(folder: Path) -> Iterator[sqlite3.Connection]:
    """For this run alone, so that a timer cannot start a second one beside it."""
    try:
        with closing(sqlite3.connect(folder / NAME, timeout=0, isolation_level=None)) as db:
            db.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE;"
                "CREATE TABLE IF NOT EXISTS notes (kind, name, value, PRIMARY KEY (kind, name)); COMMIT"
            )
            yield db
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise StdqError(f"Another `stdq follow` is at work in {folder}. Wait until it ends.") from None
        way_out = "If it is damaged, delete it. The episodes are then fetched again."
        raise StdqError(f"{folder / NAME} cannot be used ({error}). {way_out}") from None
