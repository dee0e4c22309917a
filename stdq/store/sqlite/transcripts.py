"""The table of transcripts: each one's entry, and the id of its first passage. The others follow that one."""

import json
from collections.abc import Collection, Iterator

from stdq.model import Key
from stdq.passages.encoding import Entry
from stdq.store.base import checksum
from stdq.store.catalogue import LAST, Selection, labels
from stdq.store.sqlite.file import EACH, ArchiveFile

_COLUMNS = (  # that each format has added
    "first, recording, channel, source, digest, seconds, hypotheses, passages, media",
    "language, rules, speakers, metadata, origin, pages",
    "former_digest",
)
_SEARCHED = "date, labels"
_CHECKED = ", ".join([*_COLUMNS, _SEARCHED, "checksum"])


def select(
    file: ArchiveFile, selection: Selection = Selection(), limit: int | None = None
) -> Iterator[tuple[int, Entry]]:
    conditions: list[tuple] = [("TRUE",)]
    if selection.recordings is not None:
        conditions.append((f"recording IN {EACH}", json.dumps(list(selection.recordings))))
    if selection.prefix:
        conditions.append(("recording BETWEEN ? AND ?", selection.prefix, selection.prefix + LAST))
    if selection.dates:
        conditions.append(("date BETWEEN ? AND ?", *selection.dates))
    for group in selection.labels:
        conditions.append((" OR ".join(["instr(labels, ?)"] * len(group)), *(f"\n{one}\n" for one in group)))
    columns = _columns(file)
    rows = file.execute(
        f"SELECT {columns} FROM transcripts"
        f" WHERE ({') AND ('.join(condition[0] for condition in conditions)})"
        " ORDER BY recording, channel, source LIMIT ?",
        [*(value for _, *values in conditions for value in values), limit or -1],
    ).fetchall()
    if columns == _CHECKED and not all(map(_is_whole, rows)):
        raise file.damaged("the description of a transcript has changed")
    return ((row[0], _entry(row)) for row in rows)


def whole(file: ArchiveFile) -> tuple[dict[Key, tuple[int, Entry]], list[str]]:
    """The rows that are as they were written, and the recordings of the others."""
    columns, found, damaged = _columns(file), {}, []
    for row in file.readable("transcripts", columns):
        if columns != _CHECKED or _is_whole(row):
            found[Key(*row[1:4])] = row[0], _entry(row)
        else:
            damaged.append(str(row[1])[:100])
    return found, damaged


def _columns(file: ArchiveFile) -> str:
    return _CHECKED if file.has_checksums() else ", ".join(_COLUMNS[: max(file.format(), 1)])


def _is_whole(row: tuple) -> bool:
    return checksum(row[:-1]) == row[-1]


def _entry(row: tuple) -> Entry:
    key, (digest, seconds, hypotheses, ids, media) = Key(*row[1:4]), row[4:9]
    language, rules, speakers, metadata, origin, pages = row[9:15] or ("", "", "[]", "{}", "", 0)  # format 1
    # A search reads many, and parsing takes longer than all the rest.
    speakers = () if speakers == "[]" else tuple(json.loads(speakers))
    metadata = {} if metadata == "{}" else json.loads(metadata)
    about = media, language, rules, speakers, metadata, origin, pages
    return Entry(key, digest, seconds, hypotheses, ids - pages, *about, *row[15:16])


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
    sizes = float(entry.seconds), entry.hypotheses, entry.passages + entry.pages
    packing = entry.language, entry.rules, json.dumps(entry.speakers)
    described = json.dumps(entry.metadata), entry.origin
    searched = entry.metadata.get("date"), "\n".join(["", *labels(entry), ""])
    format_1 = first, *entry.key, entry.digest, *sizes, entry.media
    row = [*format_1, *packing, *described, entry.pages, entry.former_digest, *searched]
    columns = ", ".join([*_COLUMNS, _SEARCHED])
    if file.has_checksums():
        row, columns = [*row, checksum(row)], _CHECKED
    file.execute(f"INSERT INTO transcripts ({columns}) VALUES ({', '.join('?' * len(row))})", row)


def update(file: ArchiveFile, entry: Entry) -> None:
    for first, old in select(file, Selection([entry.key.recording])):
        if (old.key, old.digest) == (entry.key, entry.digest):
            delete(file, old.key)
            insert(file, first, old._replace(media=entry.media, metadata=entry.metadata, origin=entry.origin))


def delete(file: ArchiveFile, key: Key) -> None:
    file.execute("DELETE FROM transcripts WHERE recording = ? AND channel = ? AND source = ?", key)
