"""Marks, groups, term sheets and watching: what an analyst does with a list of names."""

import csv
import io
import json
import subprocess
import sys

import pytest
from openpyxl import load_workbook

import stdq
from tests.query.test_letters import spelt
from tests.support import run, subtitles, transcript


@pytest.fixture
def calls(location):
    with stdq.open(location, language="en") as archive:
        archive.add(transcript("welcome to the mun row call where mun row grew and Monroe too", "q1"))
        archive.add(
            [transcript("thanks from Monro and mun row", "q2"), transcript("the bun toe story", "q3")]
        )
        yield archive


def test_a_right_spelling_is_a_yes_everywhere_however_it_sounds(calls, location, tmp_path):
    assert "bun toe" not in [hit.heard for hit in calls.search("Monro") if hit.verdict == "YES"]
    run("mark", location, "monro", "--heard", "Bun Toe", "--right")
    calls.add([transcript("a later bun toe", "q4"), transcript("now the bun toe story", "q3")])
    stdq.copy(location, tmp_path / "copy.jsonl")
    stdq.copy(tmp_path / "copy.jsonl", tmp_path / "copy.stdq")
    with stdq.open(tmp_path / "copy.stdq") as copy:
        for archive in calls, copy:
            marked = [hit for hit in archive.search("Monro") if hit.heard == "bun toe"]
            assert [(hit.recording, hit.verdict, hit.decision) for hit in marked] == [
                ("q3", "YES", True),
                ("q4", "YES", True),
            ]
            assert archive.marks() == [{"term": "monro", "heard": "Bun Toe", "right": True, "at": None}]
    assert "bun toe" not in [hit.heard for hit in calls.search("story", all=True)]


def test_a_wrong_spelling_is_gone_until_the_mark_is_forgotten(calls):
    before = calls.search("Monro", all=True)
    calls.mark("Monro", heard="monroe", right=False)
    assert [hit.heard for hit in calls.search("Monro", all=True)] == [
        hit.heard for hit in before if hit.heard != "Monroe"
    ]
    calls.mark("Monro", heard="MONROE", right=None)
    assert calls.search("Monro", all=True) == before != []
    with pytest.raises(stdq.StdqError, match="no such mark"):
        calls.mark("Monro", heard="monroe", right=None)


def test_a_right_place_raises_its_spelling_in_its_recording_and_a_wrong_one_is_gone(calls):
    def scores():
        return {
            (hit.recording, hit.start): hit.score
            for hit in calls.search("Monro", all=True)
            if hit.heard == "mun row"
        }

    before = scores()
    calls.mark("Monro", at="q1@0:00:01.2", right=True)
    assert scores() == {
        ("q1", 1.2): 1,
        ("q1", 2.8): max(0.8, before["q1", 2.8]),
        ("q2", 1.6): before["q2", 1.6],
    }
    calls.mark("Monro", at="q1@2.8", right=False)
    calls.mark("Monro", heard="mun row", right=False)
    assert scores() == {("q1", 1.2): 1}
    calls.mark("Monro", at="q1@1.2", right=None)
    assert scores() == {}
    with pytest.raises(stdq.StdqError, match="no hit at q2@0:01:00"):
        calls.mark("Monro", at="q2@60", right=True)


def test_hits_are_grouped_by_what_was_heard(calls, location):
    calls.mark("Monro", heard="mun row", right=True)
    groups = stdq.group_hits(calls.search("Monro"))
    assert groups[0].items() >= {"spelling": "mun row", "hits": 3, "maybe": 0, "recordings": 2}.items()
    assert "mun row 3 YES in 2 recordings" in " ".join(
        run("search", location, "Monro", "--by", "spelling").stdout.split()
    )
    rows = csv.DictReader(
        io.StringIO(run("search", location, "Monro", "--by", "recording", "--format", "csv").stdout)
    )
    assert {row["recording"]: row["hits"] for row in rows}["q2"] == "2"


def test_a_term_sheet_gives_aliases_and_its_other_columns_come_out_as_text(tmp_path):
    with stdq.open(tmp_path / "a.stdq") as archive:
        archive.add(transcript("so IBM or big blue or the armonk giant grew"))
    sheet = "Names;;;\nTerm;Alias;Ticker;Title\nIBM;Big Blue|IBM;=1+1;Chair\nIBM;Armonk giant;;\n"
    (tmp_path / "names.csv").write_text(sheet)
    search = "search", tmp_path / "a.stdq", "--terms", tmp_path / "names.csv", "--sort", "time"
    rows = list(csv.DictReader(io.StringIO(run(*search, "--format", "csv").stdout)))
    assert [(row["term"], row["heard"]) for row in rows] == [
        ("IBM", text) for text in ("IBM", "big blue", "armonk giant")
    ]
    assert (
        rows[1].items()
        >= {"verdict": "YES", "time": "0:00:01.2", "Ticker": "'=1+1", "term Title": "Chair"}.items()
    )
    run(*search, "--output", tmp_path / "hits.xlsx")
    header, *cells = load_workbook(tmp_path / "hits.xlsx")["Hits"].rows
    row = {name.value: (cell.value, cell.data_type) for name, cell in zip(header, cells[1])}
    assert (len(cells), row["Ticker"], row["start"]) == (3, ("=1+1", "s"), (1.2, "n"))


def test_watch_gives_each_hit_once_and_a_run_that_fails_loses_none(calls, tmp_path):
    def new():
        with calls.watch(["Monro", "story"], tmp_path / "state", method="exact") as results:
            return [hit.recording for hits in results for hit in hits]

    assert (new(), new()) == (["q2", "q3"], [])
    calls.add(
        [transcript("Monro again", "q4"), transcript("the bun toe story", "q3", metadata={"title": "Tales"})]
    )
    with pytest.raises(OSError), calls.watch(["Monro"], tmp_path / "state"):
        raise OSError
    calls.add(transcript("Monro wrote the story", "q1", source="second"))
    assert (new(), new()) == (["q4", "q1", "q1"], [])


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's /dev/full")
def test_the_watch_command_keeps_its_state_until_the_hits_have_arrived(tmp_path):
    run("index", "a.stdq", subtitles(tmp_path / "q1.srt", "Monro grew."), cwd=tmp_path)
    (tmp_path / "names.txt").write_text("Monro\nScotia\n")
    watch = "watch", "a.stdq", "--terms", "names.txt", "--format", "jsonl", "--state"
    assert "overwrite" in run(*watch, "names.txt", status=2, cwd=tmp_path).stderr
    assert "no state file" in run(*watch, "q1.srt", status=1, cwd=tmp_path).stderr
    run(*watch, "state", "--output", "/dev/full", status=1, cwd=tmp_path)
    assert json.loads(run(*watch, "state", cwd=tmp_path).stdout)["heard"] == "Monro"
    done = run(*watch, "state", cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("", "No new hits.\n")


def test_letters_bring_a_watch_only_the_hits_that_it_has_not_shown(calls, tmp_path):
    def new(**options):
        with calls.watch(["Gronwald", "Zanzibar"], tmp_path / "state", **options) as results:
            return [hit.heard for hits in results for hit in hits]

    with pytest.raises(stdq.StdqError, match="no run to show again"):
        new(again=True)
    calls.add(transcript("we met Gronwald in um"))
    assert (new(), new(), new(again=True)) == (["Gronwald"], [], ["Gronwald"])
    calls.add(spelt("we met gronwald in zanzibar"))
    assert (new(again=True), new(), new(), new(again=True)) == (["Gronwald"], ["zanzibar"], [], ["zanzibar"])


def test_a_state_of_the_first_version_repeats_no_hit_for_letters_either(calls, tmp_path):
    calls.add(transcript("we met Gronwald in um"))
    seen = [[*key, entry.digest] for key, entry in calls._state.store.entries().items()]
    (tmp_path / "state").write_text(json.dumps({"stdq watch": 1, "seen": seen}))
    calls.add(spelt("we met gronwald in zanzibar"))
    with calls.watch(["Gronwald", "Zanzibar"], tmp_path / "state") as results:
        assert list(map(len, results)) == [0, 1]


def test_two_watches_take_turns_and_again_brings_the_report_back(tmp_path):
    watch = "watch", "a.stdq", "Monro", "--state", "state", "--output", "new.csv"
    with stdq.open(tmp_path / "a.stdq") as archive:
        archive.add(transcript("Monro grew"))
        with archive.watch(["Monro"], tmp_path / "state") as [hits]:
            second = subprocess.Popen(
                [sys.executable, "-m", "stdq", *watch], cwd=tmp_path, stderr=subprocess.PIPE
            )
            assert hits and b"Waiting for another run" in second.stderr.readline()
            with (
                pytest.raises(stdq.StdqError, match="Another run"),
                archive.watch(["Monro"], tmp_path / "state"),
            ):
                pass
    assert b"No new hits. --again" in second.communicate()[1]
    assert "Monro" not in (tmp_path / "new.csv").read_text()
    run(*watch, "--again", cwd=tmp_path)
    assert "Monro" in (tmp_path / "new.csv").read_text()
