"""The tables of the settings and of the totals, which are both values by name."""

import json
from collections.abc import Collection, Mapping
from typing import Any
from zlib import crc32

from stdq.store.base import FORMAT_VERSION, VERSIONS, checksum
from stdq.store.sqlite.file import ArchiveFile


def read(file: ArchiveFile) -> dict[str, Any]:
    rows = file.execute("SELECT name, value FROM settings").fetchall()
    if file.has_checksums():
        [stated] = file.execute("SELECT sum(checksum) FROM checksums").fetchone()
        changed = set() if sum(map(_checksum, rows)) == (stated or 0) else damaged(file, rows) - VERSIONS
        # One that another program has added has no checksum. Only a check tells of it.
        is_changed = changed and any(str(name) in changed for [name] in file.readable("checksums", "name"))
        if is_changed or file.format() != FORMAT_VERSION:
            raise file.damaged("a setting, mark or correction has changed")
    return {name: json.loads(value) for name, value in rows}


def damaged(file: ArchiveFile, rows: Collection[tuple]) -> set[str]:
    """The names of those that have changed, or are lacking among these rows."""
    if not file.has_checksums():
        return set()
    found = {(row[0], _checksum(row)) for row in rows}
    return {str(name) for name, _ in found.symmetric_difference(file.readable("checksums", "name, checksum"))}


def write(file: ArchiveFile, changes: Mapping[str, Any]) -> None:
    rows = [(name, json.dumps(value)) for name, value in changes.items()]
    file.db.executemany("INSERT OR REPLACE INTO settings VALUES (?, ?)", rows)
    if file.has_checksums():
        sums = ((row[0], _checksum(row)) for row in rows)
        file.db.executemany("INSERT OR REPLACE INTO checksums VALUES (?, ?)", sums)


def _checksum(row: tuple) -> int:
    """Quicker than `checksum`, since every search reads all corrections."""
    return crc32(f"{row[0]}\0{row[1]}".encode())


def read_totals(file: ArchiveFile) -> dict[str, int]:
    counts = dict(file.execute("SELECT name, value FROM totals"))
    if counts.pop("checksum", None) != _of_totals(counts) and file.has_checksums():
        raise file.damaged("its totals have changed")
    return counts


def write_totals(file: ArchiveFile, counts: Mapping[str, int]) -> None:
    rows = {**counts, "checksum": _of_totals(counts)} if file.has_checksums() else counts
    if rows != dict(file.execute("SELECT name, value FROM totals")):  # else readers keep their caches
        file.execute("DELETE FROM totals")
        file.db.executemany("INSERT INTO totals VALUES (?, ?)", rows.items())


def _of_totals(counts: Mapping[str, int]) -> int:
    return sum(map(checksum, counts.items()))
