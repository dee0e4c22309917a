import csv
import io
import json
import os
import subprocess
import sys
import unicodedata
from dataclasses import replace

import pytest
from lxml import etree
from openpyxl import load_workbook

from stdq.errors import StdqError, UsageError
from stdq.evaluation.nist import read_detections
from stdq.evaluation.terms import Term
from stdq.model import Hit
from stdq.output.formats import FORMATS, write
from stdq.output.text import clock
from tests.support import only_on_posix, shared

FIELDS = {
    "term": "Adjazenzliste",
    "recording": "lecture",
    "channel": "1",
    "start": 3725.5,
    "duration": 0.8,
    "score": 0.93,
    "decision": True,
    "heard": "adjazenz liste",
    "method": "auto",
    "before": "wir speichern die",
    "after": "für später",
    "source": "whisper",
    "speaker": "",
}
FIELDS |= {
    "verdict": "YES",
    "title": "",
    "date": "",
    "url": "https://example.org/7",
    "metadata": {"room": "B"},
    "link": "https://example.org/7",
}
HIT = Hit(**FIELDS, threshold=0.1, explanation={"sounds": 0.98, "split": "adjazenz+liste"})


def results(*hits):
    return [(Term("K1", hits[0].term), hits), (Term("K2", "Zebra"), [])]


def written(format, *hits, **options):
    file = io.TextIOWrapper(io.BytesIO(), "utf-8", "surrogatepass", newline="", write_through=True)
    write(format, results(*hits or [HIT]), file, **options)
    if format == "xlsx":
        return "\n".join("\t".join(map(str, row)) for row in load_workbook(file.buffer)["Hits"].values)
    return file.buffer.getvalue().decode(errors="surrogatepass")


def test_the_table_marks_what_was_heard_and_says_when_there_is_no_hit():
    assert written("table").splitlines() == [
        "Adjazenzliste: 1 hit",
        "  lecture  1:02:05.5  0.930  YES  wir speichern die [adjazenz liste] für später",
        "",
        "Zebra: no hits",
    ]


def test_the_table_explains_a_hit_under_it():
    lines = written("table", explain=True).splitlines()
    assert lines[2].strip() == "method auto, threshold 0.1, sounds 0.98, split adjazenz+liste"


def test_long_context_is_cut_at_a_word():
    table = written("table", replace(HIT, before="far away " * 9 + "near", after="next " + "far away " * 9))
    assert "… far away far away far away near [adjazenz liste] next far away far away far away …" in table


@only_on_posix("it opens a pseudo-terminal")
def test_a_terminal_gets_colour(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = os.openpty()
    with open(terminal, "w", encoding="utf-8") as file, open(screen, "rb", buffering=0) as shown:
        write("table", results(HIT), file)
        assert b"\x1b[1mAdjazenzliste" in shown.read(4096)


def test_a_time_never_shows_sixty_seconds():
    assert clock(3599.96) == "1:00:00.0"


def test_jsonl_has_the_promised_fields_in_order():
    assert list(json.loads(written("jsonl")).items()) == [*FIELDS.items(), ("corrected", "")]
    explained = json.loads(written("jsonl", explain=True))
    assert explained == FIELDS | {"corrected": "", "threshold": 0.1, "explanation": HIT.explanation}


def test_csv_has_the_same_fields():
    [row] = csv.DictReader(io.StringIO(written("csv")))
    special = {"decision": "true", "metadata": '{"room": "B"}', "time": "1:02:05.5"}
    assert list(row.items()) == list(({name: str(value) for name, value in FIELDS.items()} | special).items())


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@sum", " =1"])
def test_a_formula_stays_text_in_csv(text):
    [row] = csv.DictReader(io.StringIO(written("csv", replace(HIT, term=text, heard=text))))
    assert row["term"] == row["heard"] == f"'{text}"


@pytest.mark.parametrize("format", FORMATS)
def test_control_characters_reach_no_output(format):
    text = "a\x1b[2J\x9b\r\u202e\ud800b"
    hit = replace(
        HIT,
        term=text,
        recording=text,
        heard=text,
        before=text,
        title=text,
        metadata={text: text},
        explanation={text: text},
    )
    letters = set(written(format, hit, explain=True)) - {"\n", "\t"}
    assert "b" in letters
    assert not {unicodedata.category(letter) for letter in letters} & {"Cc", "Cf", "Cs"}


@pytest.mark.parametrize(
    ("format", "schema"),
    [("kwslist", "nist-kws/xsd/KWSEval-kwslist.xsd"), ("stdlist", "nist-std2006/xsd/stdlist.xsd")],
)
def test_nist_files_are_valid_and_read_back(tmp_path, format, schema):
    odd = replace(HIT, recording='Q&A "für" <alle>', channel="B", start=1e-5, score=1e-9, decision=False)
    path = tmp_path / "hits.xml"
    path.write_text(written(format, HIT, odd, terms_name="a&b.txt", language="de"))
    etree.XMLSchema(file=str(shared(f"formats/{schema}"))).assertValid(etree.parse(path))
    assert read_detections(path) == {
        "K1": [("lecture", "1", 3725.5, 0.8, 0.93, True, ""), (odd.recording, "2", 0, 0.8, 1e-9, False, "")],
        "K2": [],
    }


def test_a_channel_with_no_number_is_refused_in_nist_files():
    with pytest.raises(StdqError, match='channel "left"'):
        written("kwslist", replace(HIT, channel="left"))


def test_tracks_are_in_order_of_time():
    hits = HIT, replace(HIT, start=1, duration=0, heard="<b> --> x")
    assert written("vtt", *hits) == (
        "WEBVTT\n\n00:00:01.000 --> 00:00:01.001\nAdjazenzliste (0.93): &lt;b&gt; --&gt; x\n"
        "\n01:02:05.500 --> 01:02:06.300\nAdjazenzliste (0.93): adjazenz liste\n"
    )
    last = written("audacity", *hits).splitlines()[1]
    assert last == "3725.500000\t3726.300000\tAdjazenzliste (0.93): adjazenz liste"


def test_a_track_of_several_recordings_names_them_and_warns():
    with pytest.warns(UserWarning, match="--recording"):
        assert "\tcall: Adjazenzliste" in written("audacity", HIT, replace(HIT, recording="call"))


@pytest.mark.parametrize("format", ["table", "jsonl", "csv", "kwslist", "stdlist"])
def test_a_terms_hits_are_written_before_the_next_is_searched(format):
    file = io.StringIO()

    def searching():
        yield Term("K1", HIT.term), [HIT]
        assert "lecture" in file.getvalue()

    write(format, searching(), file)


def test_an_unknown_format_lists_the_known_ones():
    with pytest.raises(UsageError, match="table, jsonl"):
        written("docx")


def test_writing_imports_nothing_heavy():
    code = "import sys, stdq.output.formats; assert not {'rich', 'lxml', 'numpy'} & sys.modules.keys()"
    subprocess.run([sys.executable, "-c", code], check=True)
