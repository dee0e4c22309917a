"""The rows of `Archive.about`, as a table for a person, as JSON Lines or as CSV."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TextIO

from stdq.output import csv, table
from stdq.output.fields import record
from stdq.output.text import clock, one_line, to_json

FORMATS = "table", "jsonl", "csv"
FIELDS = "recording", "title", "date", "score"

Row = Mapping[str, Any]


def plain(row: Row, explain: bool = False) -> dict[str, Any]:
    """As `jsonl` has it."""
    mentions = [{key: one[key] for key in ("term", "hits", "maybe")} for one in row["mentions"]]
    hits = [record(hit, explain) for hit in row["hits"]]
    return {name: row[name] for name in FIELDS} | {"hits": hits, "mentions": mentions}


def write(format: str, rows: Sequence[Row], file: TextIO) -> None:
    if format == "jsonl":
        file.writelines(to_json(plain(row)) + "\n" for row in rows)
    elif format == "csv":
        csv.write_rows([[*FIELDS, "hits", "mentions", "link"], *map(_cells, rows)], file)
    else:
        file.writelines(_lines(rows, table.Styles.of(file)))


def _cells(row: Row) -> list[Any]:
    moments = (
        f"{clock(hit.start)} {hit.before} [{hit.corrected or hit.heard}] {hit.after}".rstrip()
        for hit in row["hits"]
    )
    return [*(row[name] for name in FIELDS), " | ".join(moments), _counts(row), row["hits"][0].link]


def _counts(row: Row) -> str:
    return ", ".join(
        f"{one['term']} ×{one['hits']:,}" if one["hits"] else f"{one['term']} {one['maybe']:,} maybe"
        for one in row["mentions"]
    )


def _lines(rows: Sequence[Row], styles: table.Styles) -> Iterator[str]:
    bold, dim, _, plain = styles
    for number, row in enumerate(rows):
        name = row["title"] or row["recording"]
        facts = filter(None, [row["title"] and row["recording"], row["date"], f"score {row['score']:.2f}"])
        yield "\n" * bool(number) + f"{bold}{one_line(name)}{plain}: {one_line(_counts(row))}\n"
        yield f"  {dim}{one_line('  '.join(facts))}{plain}\n"
        for hit in sorted(row["hits"], key=lambda hit: hit.start):
            doubt = "" if hit.verdict == "YES" else f"  {dim}(maybe){plain}"
            yield f"  {clock(hit.start)}  {table.in_context(hit, styles)}{doubt}\n"
            if hit.link not in ("", hit.url):
                yield f"      {dim}{one_line(hit.link)}{plain}\n"
