"""Hits as an Excel workbook, in which no cell is a formula."""

import io
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from typing import Any, TextIO
from zipfile import ZipFile

from stdq.errors import StdqError, UsageError
from stdq.output import overview_sheet
from stdq.output.fields import OutputOptions, Results, table
from stdq.output.text import one_line

SHEET_ROWS = 1_048_575  # under the header; further hits go on a further worksheet
MOST_LINKS, LINK_LETTERS = 65_000, 2000  # Excel refuses a worksheet with more, or with a longer one
_WIDTHS = {"term": 24, "recording": 24, "heard": 24, "spelling": 24, "before": 36, "after": 36, "title": 30}
_WIDTHS |= {"name": 24, "spellings": 60, "written": 24, "corrected": 24}
_END = b"</worksheet>"

Row = Sequence[Any]


def write(results: Results, file: TextIO, options: OutputOptions) -> None:
    """Programs read the first worksheet, so that has every field. The second is the one that opens."""
    summaries, hits = list[Row](), list[Row]()

    def noted() -> Results:
        for term, own in results:
            summaries.append(overview_sheet.summary(term, own, options.columns))
            hits.extend(
                overview_sheet.hit_row(term, hit, options.columns) for hit in own[: SHEET_ROWS - len(hits)]
            )
            yield term, own

    with _book(file) as book:
        _add_rows(book, table(results if options.by else noted(), options), "Hits")
        if not options.by:
            _add_overview(book, [*overview_sheet.WIDTHS, *options.columns], [*summaries, *hits][:SHEET_ROWS])


def write_rows(rows: Iterator[Row], file: TextIO, title: str) -> None:
    """The first is the header."""
    with _book(file) as book:
        _add_rows(book, rows, title)


@contextmanager
def _book(file: TextIO) -> Iterator[Any]:
    """openpyxl keeps each worksheet in a temporary file. What it leaves open would complain at exit."""
    from lxml.etree import LxmlError
    from openpyxl import Workbook

    if file.isatty():
        raise UsageError("A workbook is no text for a terminal. Give --output FILE.xlsx.")
    book, packed = Workbook(write_only=True), io.BytesIO()
    try:
        yield book
        for sheet in book.worksheets:
            sheet.close()
        book.save(packed)
        _check_ends(packed)
    except (OSError, LxmlError) as error:
        raise StdqError(
            f"The workbook could not be made in {tempfile.tempdir or 'a temporary folder'} ({error}). "
            "Free some disk space there, or name another folder in TMPDIR."
        ) from error
    finally:
        for sheet in book.worksheets:
            with suppress(Exception):
                sheet.close()
    file.buffer.write(packed.getbuffer())


def _check_ends(packed: io.BytesIO) -> None:
    """lxml tells of no error in its last write to a file."""
    with ZipFile(packed) as parts:
        for name in (name for name in parts.namelist() if name.startswith("xl/worksheets/sheet")):
            with parts.open(name) as sheet:
                sheet.seek(-len(_END), io.SEEK_END)
                if sheet.read() != _END:
                    raise OSError("a worksheet was cut off")


def _add_rows(book: Any, rows: Iterator[Row], title: str) -> None:
    header, first = next(rows), list(islice(rows, 1))
    while first or not book.worksheets:
        sheet = _sheet(book, title, header, _WIDTHS)
        for row in chain([header], first, islice(rows, SHEET_ROWS - 1)):
            sheet.append(list(_cells(sheet, row)))
        first = list(islice(rows, 1))


def _add_overview(book: Any, header: Row, rows: Sequence[Row]) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet = _sheet(book, overview_sheet.TITLE, header, overview_sheet.WIDTHS)
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
    book.active, sheet.sheet_view.tabSelected = len(book.worksheets) - 1, True
    bold, linked = Font(bold=True), Font(color="0563C1", underline="single")
    column, links = header.index("Listen"), 0
    for row in chain([header], rows):
        cells = list(_cells(sheet, row))
        if row is header or row[1] == overview_sheet.SUMMARY:
            for cell in cells:
                cell.font = bold
        elif 0 < len(row[column]) <= LINK_LETTERS and (links := links + 1) <= MOST_LINKS:
            cells[column].hyperlink, cells[column].font = cells[column].value, linked
            cells[column].value = f"Play {row[header.index('Time')]}"
        sheet.append(cells)


def _sheet(book: Any, title: str, header: Row, widths: Mapping[str, int]) -> Any:
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(title)
    sheet.freeze_panes, sheet.sheet_view.tabSelected = "A2", False
    for number, name in enumerate(header, 1):
        sheet.column_dimensions[get_column_letter(number)].width = widths.get(name, 11)
    return sheet


def _cells(sheet: Any, row: Iterable[Any]) -> Iterator[Any]:
    from openpyxl.cell import WriteOnlyCell

    for value in row:
        if isinstance(value, str):
            value = WriteOnlyCell(sheet, one_line(value))
            # Else "=A1" would be a formula, and "#N/A" an error.
            value.data_type, value.number_format = "s", "@"
        yield value
