"""The rows of `stdq names`, as a table, JSON Lines or a sheet."""

from collections.abc import Iterator, Sequence
from typing import Any, TextIO

from stdq.output import csv, xlsx
from stdq.output.table import aligned
from stdq.output.text import clock, to_json

EXTENSIONS = {
    "table": (".txt",),
    "jsonl": (".jsonl", ".ndjson", ".json"),
    "csv": (".csv",),
    "xlsx": (".xlsx",),
}
# `written` keeps the spelling that led, so that it is corrected too if someone changes `name`.
COLUMNS = "name", "count", "recordings", "spellings", "written", "doubtful", "recording", "time", "link"
SHOWN_SPELLINGS = 4

Row = dict[str, Any]


def write(format: str, rows: Sequence[Row], file: TextIO) -> None:
    if format == "jsonl":
        file.writelines(to_json(row) + "\n" for row in rows)
    elif format == "table":
        file.writelines(f"{line.rstrip()}\n" for line in _lines(rows))
    elif format == "csv":
        csv.write_rows([COLUMNS, *map(_cells, rows)], file)
    else:
        xlsx.write_rows(iter([COLUMNS, *map(_cells, rows)]), file, "Names")


def _cells(row: Row) -> list[Any]:
    is_written = row["count"] > sum(one["count"] for one in row["spellings"])
    spellings, time = _counted(row["spellings"]), clock(row["start"])
    own = {"spellings": spellings, "written": row["name"] * is_written, "time": time}
    return [(row | own)[name] for name in COLUMNS]


def _counted(spellings: Sequence[Row]) -> str:
    return "; ".join(f"{one['heard']} ×{one['count']}" for one in spellings)


def _lines(rows: Sequence[Row]) -> Iterator[str]:
    def cells(row: Row) -> list[str]:
        more = len(row["spellings"]) - SHOWN_SPELLINGS
        others = _counted(row["spellings"][:SHOWN_SPELLINGS]) + f"; and {more} more" * (more > 0)
        place = f"{row['recording']}@{clock(row['start'])}"
        return [row["name"], f"{row['count']:>7,}", f"{row['recordings']:>10,}", place, others]

    header = ["name", "  count", "recordings", "listen at", "also written as"]
    return aligned([header, *map(cells, rows)] if rows else [])
