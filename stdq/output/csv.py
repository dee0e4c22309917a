"""Hits as CSV, in which no cell is a formula."""

import csv
import re
from collections.abc import Iterable
from typing import TextIO

from stdq.output.fields import OutputOptions, Results, table
from stdq.output.text import one_line, to_json

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]")


def write(results: Results, file: TextIO, options: OutputOptions) -> None:
    write_rows(table(results, options), file)


def write_rows(rows: Iterable[Iterable[object]], file: TextIO) -> None:
    csv.writer(file, lineterminator="\n").writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return one_line(f"'{value}" if _FORMULA.match(value) else value)
    return value if isinstance(value, float) else to_json(value)
