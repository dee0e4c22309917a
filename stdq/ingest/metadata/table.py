"""A metadata file: a sheet with a column `recording` or `file`, the same as JSON Lines, or a feed."""

import re
from collections.abc import Iterator
from typing import Any

from stdq.dates import day_first
from stdq.errors import file_error
from stdq.files import sheets
from stdq.files.markup import read_declared
from stdq.files.opening import FilePath
from stdq.ingest.document import Malformed, parse_json
from stdq.ingest.metadata import feed
from stdq.ingest.metadata.values import Row, cleaned, text

_NAME_KEYS = "recording", "file", "filename", "file name"

Record = tuple[int, dict[str, Any]]  # with its line


def read(path: FilePath, encoding: str | None = None) -> list[Row]:
    """The whole file is checked before anything is taken from it."""
    if sheets.is_workbook(path):
        return _rows(path, _from_sheet(path, sheets.from_workbook(path, _is_header)))
    content = read_declared(path, encoding)
    if re.match(r"\s*<(\?xml|rss|feed)", content):
        return list(feed.rows(path, content))
    if re.match(r"\s*(\[\s*)?\{", content):
        return _rows(path, _from_json(path, content))
    return _rows(path, _from_sheet(path, sheets.from_text(path, content, _is_header)))


def _is_header(cells: list[str]) -> bool:
    return len(cells) > 1 and any(cell.casefold() in _NAME_KEYS for cell in cells)


def _from_sheet(path: FilePath, sheet: sheets.Sheet | None) -> Iterator[Record]:
    if sheet is None:
        raise file_error(
            path, None, 'no header has a column "recording" or "file", and others. Add that row.'
        )
    header = [name.casefold() for name in sheet.header]
    if twice := next((name for name in header if name and header.count(name) > 1), None):
        raise file_error(path, None, f'two columns are called "{twice}". Rename one.')
    for line, cells in sheet.rows:
        if any(cells[len(header) :]):
            cause = (
                "this row has more cells than the header. Put quotes round a cell that holds the separator."
            )
            raise file_error(path, line, cause)
        if [cell.casefold() for cell in cells[: len(header)]] != header:  # as where two sheets were joined
            yield line, dict(zip(header, cells + [""] * len(header)))


def _from_json(path: FilePath, content: str) -> Iterator[Record]:
    is_list = content.lstrip().startswith("[")
    for line, part in enumerate([content] if is_list else content.split("\n"), 1):
        try:
            values = parse_json(part)
        except Malformed as fault:
            raise file_error(path, fault.line if is_list else line, str(fault)) from None
        for record in values[0] if is_list else values:
            if not isinstance(record, dict):
                raise file_error(path, line, 'each line should be a JSON object with a key "recording".')
            yield line, {key.casefold(): value for key, value in record.items()}


def _rows(path: FilePath, found: Iterator[Record]) -> list[Row]:
    records = list(found)
    starts_with_day = day_first(text(record.get("date")) for _, record in records)
    rows = []
    for line, record in records:
        if not (names := list(filter(None, [text(record.pop(key, None)) for key in _NAME_KEYS]))):
            raise file_error(path, line, 'this row names no recording. Fill in its "recording" or "file".')
        rows.append(Row(names, cleaned(record, f"{path}:{line}", starts_with_day)))
    return rows
