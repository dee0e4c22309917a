"""What is wrong with a file, and what can still be read of it."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import repeat

from stdq.passages.encoding import Entry, Passage
from stdq.store.base import FORMAT_VERSION, Damaged, Remains
from stdq.store.sqlite import forms, schema, settings, snapshot, transcripts
from stdq.store.sqlite.file import ArchiveFile


def faults(file: ArchiveFile) -> Iterator[str]:
    """Those of SQLite's own structure, which reading the rows would not show."""
    if file.has_checksums():
        made = {sql for [sql] in file.execute("SELECT sql FROM sqlite_master")}
        if not made.issuperset(schema.FORMAT_1 + schema.SINCE_FORMAT_1):
            yield "its list of tables has changed"
    [found] = file.execute("PRAGMA integrity_check(1)").fetchone()
    if found != "ok":
        yield f"SQLite finds: {found.splitlines()[-1]}"


def first_fault(file: ArchiveFile) -> str | None:
    try:
        list(transcripts.select(file))
        return next(faults(file), None)
    except UnicodeDecodeError:  # SQLite's own message quotes the damage
        return "its list of tables has changed"


def remains(file: ArchiveFile) -> Remains:
    """Rows are read from the tables themselves, and through none of SQLite's indexes."""
    rows = file.readable("settings", "name, value")
    damaged, whole = settings.damaged(file, rows), {}
    for name, value in rows:
        try:
            whole[name] = json.loads(value)
        except (ValueError, TypeError):
            damaged.add(name)
    firsts, broken = transcripts.whole(file)
    vocabulary = forms.whole_start(file) if file.format() == FORMAT_VERSION or file.has_checksums() else None

    def fetch(entries: Sequence[Entry]) -> list[Passage]:
        passages = []
        with file.explained():
            for entry in entries:
                numbers, first = range(entry.passages + entry.pages), firsts[entry.key][0]
                ids = [first + number for number in numbers]
                passages += snapshot.read(file, vocabulary, ids, (repeat(entry.key), numbers))
        return passages

    expected = None
    with suppress(Damaged, sqlite3.DatabaseError):  # format 1 has no totals
        expected = settings.read_totals(file).get("transcripts", 0)
    return Remains(
        {name: value for name, value in whole.items() if name not in damaged},
        sorted(damaged) if rows else [""],
        [entry for _, (_, entry) in sorted(firsts.items())],
        broken,
        expected,
        fetch,
        file.has_checksums(),
    )
