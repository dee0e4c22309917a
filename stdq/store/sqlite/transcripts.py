"""The table of transcripts: each one's entry, and the id of its first passage. The others follow that one."""

import json
from collections.abc import Collection, Iterator
from typing import Any

from stdq.model import Key
from stdq.passages.encoding import Entry
from stdq.store.catalogue import LAST, Selection, labels
from stdq.store.sqlite.file import EACH, ArchiveFile

# The column `passages` counts all of a transcript's ids, those of its pages too.
SCHEMA = (
    """CREATE TABLE transcripts (first INTEGER, recording TEXT, channel TEXT, source TEXT, digest TEXT,
        seconds REAL, hypotheses INTEGER, passages INTEGER, media TEXT, language TEXT, rules TEXT,
        speakers TEXT, metadata TEXT, origin TEXT, date TEXT, labels TEXT, pages INTEGER,
        former_digest TEXT, UNIQUE (recording, channel, source))""",
    "CREATE INDEX owners ON transcripts (first, recording, channel, source) WHERE passages > 0",
)
_COLUMNS = (  # that each format has added
    "first, recording, channel, source, digest, seconds, hypotheses, passages, media",
    "language, rules, speakers, metadata, origin, pages",
    "former_digest",
)
_KEY = "recording = ? AND channel = ? AND source = ?"


def select(file: ArchiveFile, selection: Selection, limit: int | None = None) -> Iterator[tuple[int, Entry]]:
    conditions: list[tuple] = [("TRUE",)]
    if selection.recordings is not None:
        conditions.append((f"recording IN {EACH}", json.dumps(list(selection.recordings))))
    if selection.prefix:
        conditions.append(("recording BETWEEN ? AND ?", selection.prefix, selection.prefix + LAST))
    if selection.dates:
        conditions.append(("date BETWEEN ? AND ?", *selection.dates))
    for group in selection.labels:
        conditions.append((" OR ".join(["instr(labels, ?)"] * len(group)), *(f"\n{one}\n" for one in group)))
    rows = file.execute(
        f"SELECT {', '.join(_COLUMNS[: max(file.format(), 1)])} FROM transcripts"
        f" WHERE ({') AND ('.join(condition[0] for condition in conditions)})"
        " ORDER BY recording, channel, source LIMIT ?",
        [*(value for _, *values in conditions for value in values), limit or -1],
    )
    return ((row[0], _entry(Key(*row[1:4]), *row[4:])) for row in rows.fetchall())


def _entry(key: Key, *row: Any) -> Entry:
    entry = Entry(key, *row)
    speakers, metadata = map(json.loads, row[7:9] or ("[]", "{}"))  # format 1 has neither
    return entry._replace(passages=entry.passages - entry.pages, speakers=tuple(speakers), metadata=metadata)


def spans(file: ArchiveFile, keys: Collection[Key]) -> dict[Key, range]:
    """The ids of the passages of those of these transcripts that exist."""
    wanted, recordings = set(keys), json.dumps(list({key.recording for key in keys}))
    columns = "recording, channel, source, first, first + passages"
    rows = file.execute(f"SELECT {columns} FROM transcripts WHERE recording IN {EACH}", [recordings])
    return {Key(*row[:3]): range(*row[3:]) for row in rows if row[:3] in wanted}


def owners(file: ArchiveFile, ids: list[int]) -> list[tuple[Key, range]]:
    """The transcripts that these passages belong to, each with the ids of all its passages."""
    first = "SELECT max(first) FROM transcripts WHERE passages > 0 AND first <= given.value"
    rows = file.execute(
        "SELECT recording, channel, source, first, first + passages FROM transcripts INDEXED BY owners"
        f" WHERE passages > 0 AND first IN (SELECT ({first}) FROM json_each(?) AS given)",
        [json.dumps(ids)],
    )
    return [(Key(*row[:3]), range(*row[3:])) for row in rows]


def insert(file: ArchiveFile, first: int, entry: Entry) -> None:
    media, *described = _described(entry)
    sizes = entry.seconds, entry.hypotheses, entry.passages + entry.pages
    packing = entry.language, entry.rules, json.dumps(entry.speakers)
    row = (
        first,
        *entry.key,
        entry.digest,
        *sizes,
        media,
        *packing,
        *described,
        entry.pages,
        entry.former_digest,
    )
    file.execute(f"INSERT INTO transcripts VALUES ({', '.join('?' * len(row))})", row)


def update(file: ArchiveFile, entry: Entry) -> None:
    columns = "media = ?, metadata = ?, origin = ?, date = ?, labels = ?"
    statement = f"UPDATE transcripts SET {columns} WHERE {_KEY} AND digest = ?"
    file.execute(statement, (*_described(entry), *entry.key, entry.digest))


def delete(file: ArchiveFile, key: Key) -> None:
    file.execute(f"DELETE FROM transcripts WHERE {_KEY}", key)


def _described(entry: Entry) -> tuple[str | None, ...]:
    searched = entry.metadata.get("date"), "\n".join(["", *labels(entry), ""])
    return entry.media, json.dumps(entry.metadata), entry.origin, *searched
