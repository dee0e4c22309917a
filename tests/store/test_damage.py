"""`stdq check` finds damage, `stdq copy` does not pass it on, and `--rescue` saves the rest."""

import gzip
import shutil
import sqlite3
from contextlib import closing

import pytest

import stdq
from tests.store import flips
from tests.store.engine.fixtures import client
from tests.support import ROOT, run, transcript


@pytest.mark.slow
def test_no_flipped_bit_changes_an_answer_unseen_or_gives_a_traceback(tmp_path):
    """`python -m tests.store.flips` goes on to 1,000."""
    outcomes = flips.flipped(tmp_path, 24)
    assert [name for name in outcomes if name.startswith("FAILED")] == []
    assert outcomes["the check fails, and each answer is right or an error"] > 5


def filled(location):
    with stdq.open(location, language="en") as archive:
        archive.add(transcript("hello wide world " * 30, name, metadata={"title": "Old"}) for name in "abc")
        archive.add(transcript("hello wide world " * 30, "b", metadata={"title": "Bee"}))
        archive.mark("World", heard="whirled", right=True)
        archive.mark("Hello", heard="yellow", right=True)
        assert archive.check() == []
    return location


def sql(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        assert db.execute(statement).rowcount


def assert_rescued(location, target, fault, recordings, marks=2):
    with pytest.raises(stdq.StdqError, match="--rescue"):
        stdq.copy(location, target)
    assert not target.exists()
    assert fault in " ".join(stdq.copy(location, target, rescue=True).left_out)
    with stdq.open(target) as archive:
        assert archive.check() == []
        assert "".join(row["recording"] for row in archive.contents()) == recordings
        assert len(archive.marks()) == marks


@pytest.mark.parametrize(
    ("statement", "fault", "recordings", "marks"),
    [
        ("DELETE FROM passages WHERE id = 4", '"b" (channel 1, source default): passages are', "ac", 2),
        ("UPDATE transcripts SET metadata = '{}' WHERE recording = 'a'", 'description of "a"', "bc", 2),
        ("DELETE FROM transcripts WHERE recording = 'c'", "should have 3 transcripts", "ab", 2),
        ("DELETE FROM settings WHERE name LIKE 'mark%yellow%'", 'A mark of "hello"', "abc", 1),
        ("UPDATE settings SET value = '\"de\"' WHERE name = 'language'", '"language"', "abc", 2),
    ],
)
def test_what_is_whole_of_a_file_is_rescued(tmp_path, statement, fault, recordings, marks):
    sql(path := filled(tmp_path / "a.stdq"), statement)
    assert_rescued(path, tmp_path / "new.stdq", fault, recordings, marks)


def test_the_start_of_a_file_that_is_cut_off_is_rescued(tmp_path):
    with stdq.open(path := filled(tmp_path / "a.stdq")) as archive:
        archive.add(transcript("hello wide world " * 3000, "d"))
    path.write_bytes(path.read_bytes()[:-20_000])
    assert_rescued(path, tmp_path / "new.stdq", '"d"', "abc")


def test_the_commands_name_the_damage_and_the_way_out(tmp_path):
    path = filled(tmp_path / "a.stdq")
    assert "is whole, with 3 recordings" in run("check", path).stdout
    sql(path, "UPDATE passages SET checksum = 0 WHERE id = 0")
    done = run("check", path, status=1)
    assert done.stdout.startswith('"a" (channel 1') and "--rescue" in done.stderr
    told = run("copy", path, tmp_path / "new.jsonl", "--rescue").stderr
    assert done.stdout in told and "Copied 2 new or changed transcripts and 2 marks." in told


def test_an_open_archive_is_checked_as_it_is_now_and_a_copy_mends_its_index(tmp_path):
    with stdq.open(path := filled(tmp_path / "a.stdq")) as archive:
        assert archive.search("wide")
        sql(path, "DELETE FROM postings WHERE token = 'wwide'")
        assert "index does not fit" in archive.check()[0]
    assert stdq.copy(path, tmp_path / "new.stdq") == 3


def test_an_archive_without_checksums_opens_takes_writes_and_says_what_was_not_checked(tmp_path):
    with stdq.open(shutil.copy(ROOT / "tests/store/without-checksums.stdq", tmp_path)) as archive:
        archive.add([transcript("neu", metadata={"title": title}) for title in "ab"])
        archive.mark("neu", heard="Heu", right=True)
        with pytest.warns(UserWarning, match="has no checksums"):
            assert archive.check() == []


def test_nothing_is_restored_from_a_backup_whose_checksum_is_wrong(tmp_path):
    stdq.copy(filled(tmp_path / "a.stdq"), tmp_path / "a.jsonl")
    packed = gzip.compress((tmp_path / "a.jsonl").read_bytes(), 0)
    (tmp_path / "a.jsonl.gz").write_bytes(packed.replace(b"wide", b"wild", 1))
    with pytest.raises(stdq.StdqError, match="damaged"):
        stdq.copy(tmp_path / "a.jsonl.gz", tmp_path / "new.stdq")
    assert not (tmp_path / "new.stdq").exists()


def test_documents_that_an_engine_has_lost_or_changed_are_found(engine_url, engine_archive, tmp_path):
    name = filled(engine_archive).rpartition("/")[2]

    def first(part, **term):
        found = node.search(index=f"{name}-{part}", body={"query": {"term": term}})["hits"]["hits"]
        return {"index": f"{name}-{part}", "id": found[0]["_id"], "refresh": True}

    with client(engine_url) as node, stdq.open(engine_archive) as archive:
        node.delete(**first("words", word="wide"))
        assert "list of words" in archive.check()[0]
        node.delete(**first("passages", recording="b"))
        node.update(**first("transcripts", recording="a"), body={"doc": {"media": "other.wav"}})
        assert [fault[:20] for fault in archive.check()] == ['The description of "', '"b" (channel 1, sour']
        assert_rescued(engine_archive, tmp_path / "new.stdq", '"b"', "c")
        own = {"index": f"{name}-transcripts", "id": "archive"}
        settings = node.get(**own)["_source"]["archive"]["settings"].replace("true", "false")
        node.update(**own, body={"doc": {"archive": {"settings": settings}}}, refresh=True)
        assert archive.check() == ["A setting, mark or correction has changed."]
