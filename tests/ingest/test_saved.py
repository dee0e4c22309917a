"""Files as people save them give what a clean file gives."""

import gzip
import random
import re
import shutil
from datetime import time

import openpyxl
import pytest

import stdq
from stdq.files.opening import read_text
from tests.ingest.samples import BY_FORMAT, saved

WAYS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16-le")),
    "blank lines round it": lambda text: f"\n\n{text}\n\n".encode(),
    "blanks at line ends": lambda text: text.replace("\n", " \n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


def resaved(format, folder, change):
    path = BY_FORMAT[format]
    if format.startswith("kaldi"):
        shutil.copytree(path.parent, folder, dirs_exist_ok=True)
    return saved(folder, path.name, change(path.read_text("utf-8")))


TEXTS = sorted(BY_FORMAT.keys() - {"docx", "ebu-stl", "video"})


@pytest.mark.parametrize("format", TEXTS)
def test_encodings_line_ends_and_gzip_change_nothing(format, tmp_path):
    for way, change in WAYS.items():
        assert stdq.read(resaved(format, tmp_path, change)) == stdq.read(BY_FORMAT[format]), way


@pytest.mark.parametrize("format", sorted(set(TEXTS) - {"kaldi-lattice", "kaldi-sausage", "scc"}))
def test_code_page_is_never_guessed(format, tmp_path):
    path = resaved(format, tmp_path, lambda text: text.encode("cp1252"))
    line = path.read_bytes().partition(b"\xe9")[0].count(b"\n") + 1
    with pytest.raises(stdq.StdqError, match=f":{line}: .*--encoding"):
        stdq.read(path)
    assert stdq.read(path, encoding="cp1252") == stdq.read(BY_FORMAT[format])


def test_one_encoding_serves_a_folder_that_also_holds_utf8(tmp_path):
    assert read_text(saved(tmp_path, "a.txt", "café"), "cp1252") == "café"


@pytest.mark.parametrize("format", ["ctm", "slf", "srilm", "kaldi-sausage", "textgrid", "vtt", "stm", "sbv"])
def test_decimal_commas_change_nothing(format, tmp_path):
    path = resaved(format, tmp_path, lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text))
    assert stdq.read(path) == stdq.read(BY_FORMAT[format])


@pytest.mark.parametrize("format", ["elan", "ohms", "timedtext", "transcriber", "ttml"])
@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-16", "UTF-8"])
def test_xml_is_read_in_the_encoding_that_it_declares_or_was_saved_in(format, encoding, tmp_path):
    path = resaved(format, tmp_path, lambda text: text.replace("UTF-8", "ISO-8859-1").encode(encoding))
    assert stdq.read(path) == stdq.read(BY_FORMAT[format])


@pytest.mark.parametrize(
    "content",
    [
        'start,end,text\n1000,2000,"Send it\nto the"\n2000,3000,café office.\n',
        "sep=;\nStart;End;Text;;\n1,0;2,0;Send it to the;;\n;;;;\n2,0;3,0;café office.;;\n",
        'A title\n\nN, In, Out, Text\n1,"0:01.0","0:02.0","Send it to the"\n2,"0:02","0:03","café office."',
        "Text|Start Time|End Time\nSend it to the|00:00:01:00|00:00:02:00\ncafé office.|00:00:02:00|0:00:03",
        'start,end,text\n"00:00:01,000","00:00:02,000",Send it to the\n"0:02,0","0:03,0",café office.',
        "begin_ms\tduration_ms\ttranscript\n1000\t1000\tSend it to the\n2000\t1000\tcafé office.\n",
        "Start Time,End Time,Text\n00;00;01;00,00;00;02;00,Send it to the\n00;00;02;00,0:03,café office.",
        "Begin Time - ss.msec,End Time - ss.msec,Annotation\n1.0,2.0,Send it to the\n2.0,3.0,café office.",
        "segment_start,segment_end,segment_text\n1,2,Send it to the\n2,3,café office.\n",
        "开始时间,结束时间,文本\n1,2,Send it to the\n2,3,café office.\n",
        "```\nstart;end;text\n1 000;2 000;Send it to the\n2 000;3 000;café office.\n```\n",
        "timestamp,text\n0:01,Send it to the\n0:02,café office.\n",
        "1.000000\t2.000000\tSend it to the\n2.000000\t3.000000\tcafé office.\n",
        '1,"0:01,0","0:02,0",Send it to the\n2,"0:02,0","0:03,0",café office.\n',
        "Start (s),End (s),Text\n1,2,Send it to the\n2,3,café office.\n",
    ],
)
def test_separators_units_and_headers_of_a_sheet_change_nothing(content, tmp_path):
    assert stdq.read(saved(tmp_path, "sheet.csv", content)) == stdq.read(BY_FORMAT["sheet"])


def test_sheet_saved_as_a_workbook_is_the_same(tmp_path):
    book = openpyxl.Workbook()
    for row in ["Start", "End", "Text"], [1, time(0, 0, 2), "Send it to the"], [2, 3.0, "café office."]:
        book.active.append(row)
    book.save(tmp_path / "sheet.xlsx")
    assert stdq.read(tmp_path / "sheet.xlsx") == stdq.read(BY_FORMAT["sheet"])


def test_unsorted_ctm_is_sorted(tmp_path):
    lines = [f"{name} 1 {at * 0.3:.1f} 0.3 w{at}\n" for name in "ab" for at in range(20)]
    clean = stdq.read(saved(tmp_path, "a.ctm", "".join(lines)))
    random.Random(1).shuffle(lines)
    assert (
        sorted(stdq.read(saved(tmp_path, "a.ctm", "\n".join(lines))), key=lambda each: each.recording)
        == clean
    )


@pytest.mark.parametrize("blank", ["\n", "\n\n\n", "\n \n"])
def test_blank_lines_between_cues_change_nothing(blank, tmp_path):
    path = resaved("srt", tmp_path, lambda text: text.replace("\n\n", blank))
    assert stdq.read(path) == stdq.read(BY_FORMAT["srt"])


def test_srt_with_doubled_line_ends_is_the_same(tmp_path):
    path = resaved("srt", tmp_path, lambda text: text.replace("\n", "\r\r\n"))
    assert stdq.read(path) == stdq.read(BY_FORMAT["srt"])


def test_terminal_colours_are_not_part_of_a_word(tmp_path):
    path = resaved("srt", tmp_path, lambda text: text.replace("Send", "\x1b[38;5;71mSend\x1b[0m"))
    assert stdq.read(path) == stdq.read(BY_FORMAT["srt"])
