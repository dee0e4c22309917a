"""Tables as spreadsheets save them: text with any separator, or a workbook, with a title above the header."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from stdq.errors import file_error
from stdq.files.opening import MAX_BYTES, FilePath, read_bytes

SEPARATORS = "\t;,|"
TITLE_ROWS = 10  # that are not empty, among which the header is looked for
FENCE = "```"  # ends a table that was copied from a chat or a README
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060"))

Row = tuple[int, list[str]]  # a line's number, and its cells
IsHeader = Callable[[list[str]], bool]


class Sheet(NamedTuple):
    header: list[str]
    rows: list[Row]  # without the empty ones


def tidy(text: str | None) -> str:
    """One line, without invisible characters or runs of blanks."""
    return " ".join((text or "").translate(_INVISIBLE).split())


def cells(line: str, separator: str) -> list[str]:
    line = line.rstrip(",;\t ")  # the empty columns of a sheet
    try:
        [row] = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
    except csv.Error:  # a quote that is part of the text
        row = line.split(separator)
    return list(map(tidy, row))


def unquoted(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a cell."""
    return re.sub("^'(?=[-=+@])", "", cell)


def stated_separator(line: str) -> str | None:
    """Excel's hint in a first line, such as `sep=;`."""
    stated = re.fullmatch(r'"?sep=([\t;,|])"?[\t;,| ]*', line)
    return stated[1] if stated else None


def from_text(path: FilePath, text: str, is_header: IsHeader, title_rows: int = TITLE_ROWS) -> Sheet | None:
    """The table under the first line that is a header with some separator. None if there is no such line."""
    lines = text.split("\n")
    separators = stated_separator(lines[0]) or SEPARATORS
    filled = ((number, line) for number, line in enumerate(lines, 1) if tidy(line).strip(',;" '))
    for above, line in islice(filled, title_rows):
        for separator in separators:
            if is_header(header := cells(line, separator)):
                return Sheet(header, rows_below(path, lines, above, separator))
    return None


def rows_below(path: FilePath, lines: list[str], above: int, separator: str) -> list[Row]:
    """Those after the first `above` lines. A quoted cell may have several lines."""
    body = (f"{line}\n" for line in lines[above:])
    csv.field_size_limit(max(csv.field_size_limit(), sum(map(len, lines)) + len(lines)))  # a cell may be long
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        rows = [(above + reader.line_num, list(map(tidy, row))) for row in reader]
    except csv.Error as error:
        cause = f'a quoted cell is broken ({error}). Write a quote inside a cell as "".'
        raise file_error(path, above + reader.line_num, cause) from None
    return [row for row in rows if any(row[1]) and row[1] != [FENCE]]


def is_workbook(path: FilePath) -> bool:
    return Path(path).suffix.lower() in (".xlsx", ".xlsm")


def from_workbook(path: FilePath, is_header: IsHeader) -> Sheet | None:
    """The table on the first worksheet that has a header. Dates come as ISO 8601."""
    for rows in worksheets(path):
        for at, (_, header) in enumerate(rows[:TITLE_ROWS]):
            if is_header(header):
                return Sheet(header, rows[at + 1 :])
    return None


def worksheets(path: FilePath) -> Iterator[list[Row]]:
    """Each worksheet's rows, without the empty ones."""
    from openpyxl import load_workbook

    content = io.BytesIO(read_bytes(path))
    try:
        if sum(member.file_size for member in zipfile.ZipFile(content).infolist()) > MAX_BYTES:
            raise ValueError(f"it holds over {MAX_BYTES >> 20:,} MiB, unpacked")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
            book = load_workbook(content, read_only=True, data_only=True)
            sheets = [list(enumerate(sheet.values, 1)) for sheet in book.worksheets]
    except Exception as error:  # the library lets through whatever its parsers raise
        raise file_error(path, None, f"this workbook cannot be read ({error}). Save it as CSV.") from None
    for sheet in sheets:
        rows = ((number, list(map(_text, values))) for number, values in sheet)
        yield [row for row in rows if any(row[1])]


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else tidy(str(value))
