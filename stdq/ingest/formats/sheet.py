"""A table with a start, an end and a text in each row: Whisper's TSV, any CSV, or an Excel workbook.

start   end    text
1500    3000   send it to the

Columns may have any of the names in `fields`. Times are seconds, milliseconds or a clock's.
Where the names are missing or unknown, `columns` tells the columns by what they hold.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from stdq.errors import StdqError
from stdq.files import sheets
from stdq.files.sheets import Row, Sheet
from stdq.ingest.catalogue import recording_name
from stdq.ingest.cues import columns, fields
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Cue
from stdq.ingest.document import Document, Malformed, quoted
from stdq.model import Transcript


def recognises(head: str) -> bool:
    return _is_speech(_by_line(head[:20_000])[0])


def recognises_workbook(document: Document) -> bool:
    return _is_speech(_from_workbook(document))


def read(document: Document) -> Iterator[Transcript]:
    sheet = _sheet(document)
    if sheet is None:
        raise Malformed('there is no header with the columns "start", "end" and "text".', 1)
    keys, rows = fields.named(sheet.header), _records(sheet)
    per_second = fields.per_second(keys, rows)
    cues = defaultdict(list)
    for (document.line, cells), row in zip(sheet.rows, rows):
        if not (timed := fields.timed_row(document, keys, row, per_second)):
            continue
        text, start, end, confidence, speaker = timed
        if start is None and text:
            document.note(f"{quoted(' '.join(cells))} has no start.")
        if start is not None:
            key = row.get(keys.get("recording", "\n"), ""), row.get(keys.get("channel", "\n")) or "1"
            cues[key].append(Cue(start, end or None, text, speaker, confidence=confidence))
    document.line = None
    several = len({name for name, _ in cues}) > 1
    for (name, channel), own in cues.items() or [(("", "1"), [])]:
        recording = recording_name(name) if several and name else document.recording
        yield replace(transcript(recording, own), channel=channel)


def _is_header(cells: list[str]) -> bool:
    keys = fields.named(cells) if 2 <= len(cells) <= 200 else {}
    telling = len(cells) == 2 or not keys.keys().isdisjoint(("end", "duration", "speaker"))
    return keys.keys() >= {"start", "text"} and telling


def _is_speech(sheet: Sheet | None) -> bool:
    """Whisper writes a header alone for a recording without speech."""
    if sheet is None or not sheet.rows:
        return sheet is not None and sheet.header == ["start", "end", "text"]
    keys, rows = fields.named(sheet.header), _records(sheet)
    return fields.are_speech(keys, rows) and (len(sheet.header) > 2 or fields.are_cues(keys, rows))


def _records(sheet: Sheet) -> list[dict[str, str]]:
    return [dict(zip(sheet.header, cells)) for _, cells in sheet.rows]


def _sheet(document: Document) -> Sheet | None:
    if sheets.is_workbook(document.path):
        return _from_workbook(document)
    by_line, separator = _by_line(document.text)
    if by_line is None or _has_a_row_a_line(by_line):
        return by_line
    try:
        above = by_line.rows[0][0] - 1
        rows = sheets.rows_below(document.path, document.text.split("\n"), above, separator)
    except StdqError:  # a quote that is never closed would swallow the rows below it
        return by_line
    return Sheet(by_line.header, _with_whole_texts(rows, by_line.header, separator))


def _from_workbook(document: Document) -> Sheet | None:
    unnamed = map(columns.by_content, sheets.worksheets(document.path))
    return sheets.from_workbook(document.path, _is_header) or next(filter(None, unnamed), None)


def _by_line(text: str) -> tuple[Sheet | None, str]:
    """The table, if each line is a row, and its separator. Whisper does not escape its quotes."""
    filled = [
        row for row in enumerate(text.split("\n"), 1) if row[1].strip(',;|\t" ') not in ("", sheets.FENCE)
    ]
    for header, first, separator in _layouts(filled):
        rows = [(number, sheets.cells(line, separator)) for number, line in filled[first:]]
        return Sheet(header, _with_whole_texts(rows, header, separator)), separator
    return None, ""


def _layouts(lines: list[tuple[int, str]]) -> Iterator[tuple[list[str], int, str]]:
    """The headers that the table may have, the likeliest first, each with its first row and separator."""
    for at, (_, line) in enumerate(lines[: sheets.TITLE_ROWS]):
        for separator in sheets.SEPARATORS:
            if _is_header(cells := sheets.cells(line, separator)):
                yield cells, at + 1, separator
    for separator in sheets.SEPARATORS:
        sample = [(number, sheets.cells(line, separator)) for number, line in lines[: columns.SAMPLE]]
        if sheet := columns.by_content(sample):
            yield sheet.header, len(sample) - len(sheet.rows), separator


def _has_a_row_a_line(sheet: Sheet) -> bool:
    start = sheet.header.index(fields.named(sheet.header)["start"])
    starts = ("".join(cells[start : start + 1]) for _, cells in sheet.rows)
    return all(cell and not cell.strip("0123456789:;.,s") for cell in starts)


def _with_whole_texts(rows: list[Row], header: list[str], separator: str) -> list[Row]:
    """A text can hold the separator without quotes, if it stands last, or before the start."""
    keys = fields.named(header)
    text, start = header.index(keys["text"]), header.index(keys["start"])
    for _, cells in rows:
        while len(cells) > len(header) and not cells[-1]:
            cells.pop()
        surplus = len(cells) - len(header)
        if surplus > 0 and (text == len(header) - 1 or (text < start and not columns.is_time(cells[start]))):
            cells[text : text + surplus + 1] = [f"{separator} ".join(cells[text : text + surplus + 1])]
    return rows
