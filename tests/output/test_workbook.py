"""The worksheet that an analyst reads."""

from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

import stdq
from tests.support import run, transcript


def test_the_workbook_opens_at_a_summary_and_hits_that_play(tmp_path):
    with stdq.open(location := tmp_path / "calls.stdq", language="en") as archive:
        about = {
            "title": "=Q1",
            "date": "2024",
            "url": "https://example.org/q1",
            "audio": "https://example.org/1.mp3",
        }
        archive.add(transcript("so " * 10 + "we met Weddle Sea folk", "q1", "Ann", metadata=about))
        archive.add(transcript("the Weddell Sea", "q2", metadata={"url": "javascript:alert(1)"}))
    (terms := tmp_path / "terms.csv").write_text("term,desk\nWeddell Sea,south\nZanzibar,east\n")
    run("search", location, "--terms", terms, "--sort", "time", "--output", tmp_path / "hits.xlsx")
    book = load_workbook(tmp_path / "hits.xlsx")
    sheet, raw = book.active, book.worksheets[0]
    header, summary, none, played, unlinked = ([cell or "" for cell in row] for row in sheet.values)
    assert (sheet.title, sheet.freeze_panes, sheet.auto_filter.ref) == ("Overview", "A2", "A1:J5")
    assert header == [
        "Term",
        "Verdict",
        "Recording",
        "Date",
        "Time",
        "Sentence",
        "Listen",
        "Speaker",
        "Score",
        "desk",
    ]
    assert (
        summary[5].startswith("2 YES and 0 maybe, in 2 recordings. Heard as Wedd") and none[5] == "No hits."
    )
    assert played[:6] == [
        "Weddell Sea",
        "YES",
        "=Q1",
        "2024",
        "0:00:04.8",
        "so so so so we met [Weddle Sea] folk",
    ]
    assert sheet["G4"].hyperlink.target == "https://example.org/1.mp3#t=3" and sheet["C4"].data_type == "s"
    assert not (unlinked[6] or sheet["G5"].hyperlink)
    assert (raw.title, raw.max_column, raw["T1"].value, raw.max_row) == ("Hits", 21, "time", 3)


def test_a_worksheet_that_only_just_does_not_fit_is_an_error_and_no_broken_workbook(tmp_path):
    resource = pytest.importorskip("resource", reason="needs POSIX: it limits the size of files")
    with stdq.open(tmp_path / "a.stdq") as archive:
        archive.add(transcript("hello world " * 40))
        hits = archive.search("hello")
        archive.export(hits, tmp_path / "whole.xlsx")
        with ZipFile(tmp_path / "whole.xlsx") as parts:
            room = max(part.file_size for part in parts.infolist()) - 5
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            with pytest.raises(stdq.StdqError, match="disk space"):
                archive.export(hits, tmp_path / "hits.xlsx")
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not (tmp_path / "hits.xlsx").exists()
