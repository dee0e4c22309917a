import gc
import json
import math
import sqlite3
import weakref
from contextlib import closing
from itertools import pairwise

import pytest

import stdq
from stdq.query.options import Options, SearchOptions
from tests.support import ROOT, run, transcript

TALKS = [
    transcript(
        "wir speichern die adjazenz liste per E-Mail " * 12, "eins", speaker="S1", media="/audio/eins.wav"
    ),
    transcript("die daten:0.6|taten:0.3|:0.1 äh:0.2|:0.8 bank ist voll", "zwei", channel="B", source="kaldi"),
    transcript("", "leer", duration=5.0),
]
TERMS = ["Adjazenzliste", "Datenbank", "taten bank", "e-mail"]


def everything(location):
    with stdq.open(location) as archive:
        return archive.info(), list(archive.transcripts()), list(archive.search_all(TERMS, all=True))


def test_indexing_a_source_again_replaces_it_whole(archive):
    assert archive.add([transcript("alter text " * 40), transcript("alter text", source="other")]) == 2
    assert archive.add(transcript("neuer satz")) == 1
    assert archive.add(transcript("neuer satz")) == 0
    assert [hit.source for hit in archive.search("alter text", method="exact")] == ["other"]
    assert (archive.info()["recordings"], archive.info()["hypotheses"], archive.info()["seconds"]) == (
        1,
        4,
        0.8,
    )


def test_remove_takes_a_recording_or_one_source_out(location):
    with stdq.open(location) as archive:
        archive.add(transcript("hello", name, source=source) for name in "ab" for source in "xy")
    run("remove", location, "a")
    run("remove", location, "b", "--source", "x")
    assert 'no recording "c"' in run("remove", location, "b", "c", status=1).stderr
    [left] = json.loads(run("info", location, "--json", "--list").stdout)["transcripts"]
    assert (left["recording"], left["source"]) == ("b", "y")


def test_a_copy_gives_the_same_hits_in_every_form(location, tmp_path):
    with stdq.open(tmp_path / "first.stdq", language="de") as archive:
        archive.add(TALKS)
    places = [tmp_path / "first.stdq", location, tmp_path / "backup.jsonl.gz", tmp_path / "last.stdq"]
    for origin, target in pairwise(places):
        run("copy", origin, target)
    assert everything(places[0]) == everything(location) == everything(places[-1])
    assert all(everything(location)[2])


def test_a_copy_can_change_the_language(tmp_path):
    with stdq.open(tmp_path / "en.stdq") as archive:
        archive.add(transcript("es waren 21 leute"))
    run("copy", tmp_path / "en.stdq", tmp_path / "de.stdq", "--language", "de")
    assert "[21]" in run("search", tmp_path / "de.stdq", "einundzwanzig").stdout
    run("index", tmp_path / "other.stdq", ROOT / "examples/talks", "--pronouncer", "espeak")
    assert "another pronouncer" in run("copy", tmp_path / "en.stdq", tmp_path / "other.stdq", status=1).stderr


def test_an_archive_keeps_its_language(archive, location):
    archive.add(transcript("hallo"))
    with stdq.open(location, language="en") as again, pytest.warns(UserWarning, match='language "en"'):
        again.add(transcript("hello", "guest"))
    assert (archive.info()["language"], archive.info()["languages"]) == ("de", ["de", "en"])


def test_searching_never_makes_an_archive(location, tmp_path):
    for command in ("search", location, "word"), ("info", location), ("search", location, "word"):
        assert "There is no archive" in run(*command, status=1).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("wrong", [{"start": -1}, {"duration": math.nan}, {"posterior": 7}, {"start": 1e12}])
def test_impossible_numbers_are_refused(tmp_path, wrong):
    broken = stdq.Transcript("talk", [stdq.Network([[stdq.Hypothesis("word", **wrong)]])])
    with (
        stdq.open(tmp_path / "talks.stdq") as archive,
        pytest.raises(stdq.StdqError, match="needs a posterior"),
    ):
        archive.add(broken)
    assert not list(tmp_path.iterdir())


def text_file(path):
    path.write_text("These are my notes, and not an archive at all.\n" * 30)


def other_database(path):
    with closing(sqlite3.connect(path)) as db:
        db.execute("CREATE TABLE settings (name, value)")


def good_archive(path):
    with stdq.open(path) as archive:
        archive.add(transcript("hello wide world " * 3000))


def newer_archive(path):
    good_archive(path)
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")


def cut_off_archive(path):
    good_archive(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (text_file, "not a stdq archive"),
        (other_database, "not a stdq archive"),
        (newer_archive, "Upgrade stdq"),
        (cut_off_archive, "damaged or cut off"),
    ],
)
def test_a_file_that_is_no_sound_archive_is_named_and_left_untouched(tmp_path, make, message):
    path = tmp_path / "talks.stdq"
    make(path)
    before = path.read_bytes()
    (tmp_path / "a.ctm").write_text("a 1 0 1 hello\n")
    for command in ("search", path, "hello"), ("index", path, tmp_path / "a.ctm"):
        assert message in run(*command, status=1).stderr
    assert path.read_bytes() == before


@pytest.mark.slow
def test_damage_inside_the_file_is_an_error_and_never_other_hits(tmp_path):
    path = tmp_path / "talks.stdq"
    good_archive(path)
    whole, errors = path.read_bytes(), 0
    with stdq.open(path) as archive:
        expected = archive.search("wide", method="exact")
    for at in range(50, len(whole), len(whole) // 23):
        path.write_bytes(whole[:at] + b"x" * 40 + whole[at + 40 :])
        try:
            with stdq.open(path) as archive:
                assert archive.search("wide", method="exact") == expected
        except stdq.StdqError:
            errors += 1
    assert errors > 10


def test_another_version_of_the_pronouncer_is_told_and_a_copy_mends_it(tmp_path):
    good_archive(tmp_path / "old.stdq")
    with closing(sqlite3.connect(tmp_path / "old.stdq")) as db, db:
        db.execute("""UPDATE settings SET value = '"0"' WHERE name = 'pronouncer_version'""")
    assert "another version" in run("search", tmp_path / "old.stdq", "wide", "--limit", 1).stderr
    run("copy", tmp_path / "old.stdq", tmp_path / "new.stdq")
    assert run("search", tmp_path / "new.stdq", "wide", "--limit", 1).stderr == ""


def test_a_backup_overwrites_no_other_file_and_shows_when_it_is_cut_off(tmp_path):
    good_archive(tmp_path / "talks.stdq")
    (tmp_path / "notes.jsonl").write_text('{"my": "notes"}\n')
    assert "no copy" in run("copy", tmp_path / "talks.stdq", tmp_path / "notes.jsonl", status=1).stderr
    backup = tmp_path / "backup.jsonl"
    for _ in range(2):
        run("copy", tmp_path / "talks.stdq", backup)
    backup.write_text("".join(backup.read_text().splitlines(keepends=True)[:-1]))
    assert "cut off" in run("copy", backup, tmp_path / "restored.stdq", status=1).stderr


def test_a_misspelt_search_option_names_the_nearest(archive):
    with pytest.raises(stdq.StdqError, match=r'no search option "treshold"\. Did you mean "threshold"'):
        archive.search("daten", treshold=0.5)


def test_every_search_option_is_typed_as_it_is_checked():
    assert SearchOptions.__annotations__ == Options.__annotations__


def test_an_archive_with_newer_spelling_rules_is_refused(tmp_path):
    with stdq.open(path := tmp_path / "talks.stdq") as archive:
        archive.add(transcript("daten"))
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("UPDATE settings SET value = '99' WHERE name = 'normalisation'")
    assert "version 99 of the spelling rules" in run("search", path, "daten", status=1).stderr


@pytest.mark.parametrize("method", ["auto", "split+expand", "phones"])
def test_caches_end_with_their_archive(tmp_path, method):
    with stdq.open(tmp_path / "talks.stdq", language="de") as archive:
        archive.add(transcript("die adjazenz liste"))
        assert archive.search("Adjazenzliste", method=method, inflect=True, all=True)
        language = weakref.ref(archive._state.settings().language)
    gc.collect()
    assert language() is None
