"""Hits as an Excel workbook, in which no cell is a formula."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, TextIO

from stdq.errors import UsageError
from stdq.output import overview_sheet
from stdq.output.fields import OutputOptions, Results, table
from stdq.output.text import one_line

SHEET_ROWS = 1_048_575  # under the header; further hits go on a further worksheet
MOST_LINKS, LINK_LETTERS = 65_000, 2000  # Excel refuses a worksheet with more, or with a longer one
_WIDTHS = {"term": 24, "recording": 24, "heard": 24, "spelling": 24, "before": 36, "after": 36, "title": 30}
_WIDTHS |= {"name": 24, "spellings": 60, "written": 24, "corrected": 24}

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

    book = _book(table(results if options.by else noted(), options), file, "Hits")
    if not options.by:
        _add_overview(book, [*overview_sheet.WIDTHS, *options.columns], [*summaries, *hits][:SHEET_ROWS])
    book.save(file.buffer)


def write_rows(rows: Iterator[Row], file: TextIO, title: str) -> None:
    """The first is the header."""
    _book(rows, file, title).save(file.buffer)


def _book(rows: Iterator[Row], file: TextIO, title: str) -> Any:
    from openpyxl import Workbook

    if file.isatty():
        raise UsageError("A workbook is no text for a terminal. Give --output FILE.xlsx.")
    book, header, first = Workbook(write_only=True), next(rows), list(islice(rows, 1))
    while first or not book.worksheets:
        sheet = _sheet(book, title, header, _WIDTHS)
        for row in chain([header], first, islice(rows, SHEET_ROWS - 1)):
            sheet.append(list(_cells(sheet, row)))
        first = list(islice(rows, 1))
    return book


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
