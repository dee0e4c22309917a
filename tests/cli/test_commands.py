import json
import os
import subprocess
import sys

import pytest

import stdq
from tests.support import run


@pytest.fixture
def talks(tmp_path):
    (tmp_path / "talk.ctm").write_text("talk 1 1.0 0.5 die\ntalk 1 1.5 0.8 Straße 0.9\ntalk 1 2.3 0.4 hier\n")
    run("index", "talks.stdq", "talk.ctm", "--language", "de", cwd=tmp_path)
    return tmp_path / "talks.stdq"


def test_a_hit_has_the_fields_of_the_contract(talks):
    hit = json.loads(run("search", talks, "STRASSE", "--method", "exact", "--format", "jsonl").stdout)
    assert hit == {
        **{
            "term": "STRASSE",
            "recording": "talk",
            "channel": "1",
            "start": 1.5,
            "duration": 0.8,
            "score": 0.9,
        },
        **{"decision": True, "heard": "Straße", "method": "exact", "before": "die", "after": "hier"},
        **{"source": "default", "speaker": "", "verdict": "YES"},
        **{"title": "", "date": "", "url": "", "metadata": {}, "link": "", "corrected": ""},
    }


def test_a_term_with_no_hit_says_so(talks):
    assert "no hits" in run("search", talks, "Filmförderung").stdout
    assert "No hit" in run("search", talks, "?!", "--format", "jsonl").stderr


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        [" "],
        ["x" * 501],
        ["a", "--method", "magic"],
        ["a", "--format", "pdf"],
        ["a", "--threshold", "2"],
        ["a", "--save"],
    ],
)
def test_a_wrong_call_gets_one_line_and_status_two(talks, arguments):
    assert len(run("search", talks, *arguments, status=2).stderr.splitlines()) == 1


def test_a_wrong_option_of_index_is_told_once(talks, tmp_path):
    (tmp_path / "more.ctm").write_text("more 1 0 1 wort\n")
    for files in [tmp_path], [tmp_path / "talk.ctm", tmp_path / "more.ctm"]:
        assert run("index", talks, *files, "--format", "pdf", status=2).stderr.count("no format") == 1


def test_a_missing_or_broken_file_leaves_the_archive_as_it_was(talks, tmp_path):
    (tmp_path / "bad.ctm").write_text("talk 1 0 1 neu\ntalk 1 1 0,3x wort\n")
    before = run("info", talks, "--json").stdout
    message = run("index", talks, "bad.ctm", "gone.ctm", cwd=tmp_path, status=1).stderr
    assert "bad.ctm:2:" in message
    assert "gone.ctm:" in message
    assert run("info", talks, "--json").stdout == before


def test_output_never_overwrites_the_archive_and_survives_a_failure(talks, tmp_path):
    run("search", talks, "hier", "--output", talks, status=2)
    (tmp_path / "hits.csv").write_text("kept")
    run("search", talks, "hier", "--output", tmp_path / "hits.csv", "--ecf", tmp_path / "gone.xml", status=1)
    assert (tmp_path / "hits.csv").read_text() == "kept"


def test_a_long_term_list_gives_the_hits_of_single_searches_in_order(talks, tmp_path):
    (tmp_path / "terms.txt").write_text("".join(f"wort{n}\n" for n in range(150)) + "hier\nStraße\n")
    listed = run("search", talks, "--terms", tmp_path / "terms.txt", "--format", "jsonl").stdout
    assert listed == run("search", talks, "hier", "Straße", "--format", "jsonl").stdout != ""


def test_terms_and_results_are_utf8_in_an_ascii_locale(talks):
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert "[Straße]" in run("search", talks, "Straße", env=ascii_only).stdout


def test_help_and_a_search_of_a_file_import_nothing_heavy(talks):
    def imported(*arguments):
        command = [sys.executable, "-X", "importtime", "-m", "stdq", *arguments]
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
        return {line.split("|")[-1].strip() for line in lines}

    assert not imported("--help") & {"numpy", "rich", "lxml"}
    assert not imported("search", talks, "hier") & {
        "opensearchpy",
        "elasticsearch",
        "wordfreq",
        "rich",
        "lxml",
    }


@pytest.mark.parametrize(
    "command",
    [
        "search talks.stdq die --ecf input.xml --output input.xml",
        "search talks.stdq die --glm input.xml --output link.xml",
        "search talks.stdq die --output talks.stdq-wal",
        "show talks.stdq talk --output talks.stdq",
        "lexicon recombine input.xml --vocabulary link.xml",
    ],
)
def test_no_output_may_be_an_input(talks, tmp_path, command):
    (tmp_path / "input.xml").write_text("mine")
    os.link(tmp_path / "input.xml", tmp_path / "link.xml")
    assert "overwrite" in run(*command.split(), status=2, cwd=tmp_path).stderr
    assert (tmp_path / "input.xml").read_text() == "mine"


@pytest.mark.parametrize(
    "command",
    [
        "copy talks.stdq out.srt",
        "index out.jsonl talk.ctm",
        "search talks.stdq die --output out.pdf",
        "search talks.stdq die --format csv --output out.xlsx",
        "show talks.stdq talk --output out.docx",
    ],
)
def test_an_extension_that_means_something_else_is_refused(talks, tmp_path, command):
    assert "not" in run(*command.split(), status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.glob("out*"))


def test_the_version_is_shown():
    assert run("--version").stdout == f"stdq {stdq.__version__}\n"
