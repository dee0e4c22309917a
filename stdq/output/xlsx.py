"""Hits as an Excel workbook, in which no cell is a formula."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any, TextIO

from stdq.errors import UsageError
from stdq.output.fields import OutputOptions, Results, table
from stdq.output.text import one_line

SHEET_ROWS = 1_048_575  # under the header; further hits go on a further worksheet
_WIDTHS = {"term": 24, "recording": 24, "heard": 24, "spelling": 24, "before": 36, "after": 36, "title": 30}
_WIDTHS |= {"name": 24, "spellings": 60, "written": 24, "corrected": 24}


def write(results: Results, file: TextIO, options: OutputOptions) -> None:
    write_rows(table(results, options), file, "Hits")


def write_rows(rows: Iterator[Sequence[Any]], file: TextIO, title: str) -> None:
    """The first is the header."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, one_line(value))
        text.data_type, text.number_format = "s", "@"  # else "=A1" would be a formula, and "#N/A" an error
        return text

    if file.isatty():
        raise UsageError("A workbook is no text for a terminal. Give --output FILE.xlsx.")
    book = Workbook(write_only=True)
    header, first = next(rows), list(islice(rows, 1))
    while first or not book.worksheets:
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number, name in enumerate(header, 1):
            sheet.column_dimensions[get_column_letter(number)].width = _WIDTHS.get(name, 11)
        for row in chain([header], first, islice(rows, SHEET_ROWS - 1)):
            sheet.append(list(map(cell, row)))
        first = list(islice(rows, 1))
    book.save(file.buffer)
