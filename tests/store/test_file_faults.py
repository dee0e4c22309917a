"""What can go wrong while one file is written. Each case ends with the hits of a clean run."""

import os
import random
import shutil
import signal
import subprocess
import sys
import time

import pytest

import stdq
from tests.support import on_small_disk, only_on_posix, run, transcript

RECORDINGS, WORDS = 12, 3000
# The real command, with small transactions so that a short run has many.
INDEX = [
    sys.executable,
    "-c",
    "import stdq.archive.writing as a, stdq.cli.app as c; a.WRITE_HYPOTHESES = 1; c.main()",
    "index",
    "--replace",
]

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def forms(tmp_path_factory):
    """Two folders with the same recordings. Every tenth word says which form it is."""
    root, chance = tmp_path_factory.mktemp("forms"), random.Random(0)
    for form in "old", "new":
        (root / form).mkdir()
        for number in range(RECORDINGS):
            words = ("".join(chance.choices("aeioptkls", k=4)) if at % 10 else form for at in range(WORDS))
            lines = (f"talk{number} 1 {at * 0.4:.1f} 0.4 {word}\n" for at, word in enumerate(words))
            (root / form / f"{number}.ctm").write_text("".join(lines))
        run("index", root / f"{form}.stdq", root / form)
    return root


@pytest.fixture
def path(forms, tmp_path):
    return shutil.copy(forms / "old.stdq", tmp_path / "talks.stdq")


def renewed(path):
    """How many recordings are in their new form. Each must be whole in one of the two."""
    with stdq.open(path) as archive:
        old, new = archive.search_all(["old", "new"], method="exact")
    for number in range(RECORDINGS):
        counts = [sum(hit.recording == f"talk{number}" for hit in hits) for hits in (old, new)]
        assert sorted(counts) == [0, WORDS // 10]
    return len(new) // (WORDS // 10)


def assert_clean(path, forms):
    with stdq.open(path) as archive, stdq.open(forms / "new.stdq") as clean:
        assert archive.info() == clean.info()
        for term in "old", "patek":
            assert archive.search(term, all=True) == clean.search(term, all=True)
    assert renewed(path) == RECORDINGS


def start(path, folder):
    return subprocess.Popen([*INDEX, path, folder], stderr=subprocess.PIPE, text=True, start_new_session=True)


def wait_for_writing(path, process):
    log = path.with_name(path.name + "-wal")
    while process.poll() is None and not (log.exists() and log.stat().st_size):
        time.sleep(0.002)


@pytest.mark.parametrize("delay", [0, 0.1, 0.3])
def test_kill_leaves_each_recording_whole_and_a_rerun_finishes(path, forms, delay):
    with start(path, forms / "new") as process:
        wait_for_writing(path, process)
        time.sleep(delay)
        process.kill()
        process.communicate(timeout=60)  # ends only when the workers have gone too
    done = renewed(path)
    message = run("index", path, forms / "new", "--replace").stderr
    assert f"Indexed {RECORDINGS - done} " in message
    assert_clean(path, forms)


def test_kill_while_the_archive_is_made(forms, tmp_path):
    path = tmp_path / "talks.stdq"
    with start(path, forms / "new") as process:
        while not path.exists():
            time.sleep(0.0005)
        process.kill()
    run("index", path, forms / "new", "--replace")
    assert_clean(path, forms)


@only_on_posix("it sends Ctrl-C to a process group")
def test_ctrl_c_ends_quietly(path, forms):
    with start(path, forms / "new") as process:
        wait_for_writing(path, process)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode != 0
    assert renewed(path) < RECORDINGS
    run("index", path, forms / "new", "--replace")
    assert_clean(path, forms)


def test_a_search_during_indexing_sees_whole_recordings(path, forms):
    seen = []
    with start(path, forms / "new") as process:
        while process.poll() is None:
            seen.append(renewed(path))
    assert process.returncode == 0
    assert seen == sorted(seen)
    assert_clean(path, forms)


def test_two_writers_make_one_archive(forms, tmp_path):
    path = tmp_path / "talks.stdq"
    with start(path, forms / "new") as one, start(path, forms / "new") as other:
        assert (one.wait(), other.wait()) == (0, 0), (one.stderr.read(), other.stderr.read())
    assert_clean(path, forms)


def test_a_full_disk_loses_nothing(path, forms, tmp_path):
    done = on_small_disk(tmp_path, [path.name], 300_000, "index", path.name, forms / "new", "--replace")
    assert done.returncode == 1
    assert "space" in done.stderr
    assert "Traceback" not in done.stderr
    assert renewed(path) == 0
    run("index", path, forms / "new", "--replace")
    assert_clean(path, forms)


@pytest.fixture
def reader(tmp_path, monkeypatch):
    """An archive as it opens for someone who may not write to its folder. Root may write anywhere."""
    with stdq.open(tmp_path / "talks.stdq") as writer:
        writer.add(transcript("the first lighthouse", "first"))
    with stdq.open(tmp_path / "talks.stdq") as opened:
        opened.close()
        connect = type(opened._state.store._file).db.fget

        def unprivileged(file):
            with monkeypatch.context() as patch:
                patch.setattr(os, "access", lambda *_: file is not opened._state.store._file)
                return connect(file)

        monkeypatch.setattr(type(opened._state.store._file), "db", property(unprivileged))
        yield opened


@pytest.mark.parametrize("writer_stays", [False, True])
def test_a_reader_that_may_not_write_sees_new_recordings(reader, tmp_path, writer_stays):
    assert len(reader.search("lighthouse")) == 1
    assert [file.name for file in tmp_path.iterdir()] == ["talks.stdq"]
    with stdq.open(tmp_path / "talks.stdq") as writer:
        writer.add(transcript("a second lighthouse", "second"))
        if not writer_stays:
            writer.close()
        assert len(reader.search("lighthouse")) == 2


def test_a_reader_without_locks_starts_again_if_a_writer_comes_between(reader, tmp_path, monkeypatch):
    store = reader._state.store
    find = store.find

    def overtaken(queries):
        monkeypatch.setattr(store, "find", find)
        with stdq.open(tmp_path / "talks.stdq") as writer:
            writer.add(transcript("a second lighthouse", "second"))
        return find(queries)

    monkeypatch.setattr(store, "find", overtaken)
    assert len(reader.search("lighthouse")) == 2


@only_on_posix("it replaces a file that is open")
def test_a_reader_follows_an_archive_that_was_replaced_by_another_file(reader, tmp_path):
    assert reader.search("lighthouse")
    with stdq.open(tmp_path / "restored.stdq") as other:
        other.add(transcript("another lighthouse", "restored"))
    (tmp_path / "restored.stdq").replace(tmp_path / "talks.stdq")
    assert [hit.recording for hit in reader.search("lighthouse")] == ["restored"]


def test_on_a_disk_without_any_room_it_is_searched_and_copied_away_but_not_changed(path, tmp_path):
    def without_room(*arguments):
        done = on_small_disk(tmp_path, [path.name], 0, *arguments)
        (tmp_path / "disk").rmdir()
        assert "Traceback" not in done.stderr
        return done

    assert "[old]" in without_room("search", path.name, "old", "--method", "exact").stdout
    assert "space" in without_room("mark", path.name, "old", "--heard", "gold", "--right").stderr
    done = without_room("copy", path.name, tmp_path / "saved.jsonl")
    assert f"Copied {RECORDINGS} " in done.stderr or "too large" in done.stderr  # where all files are limited


def test_on_a_full_disk_what_a_killed_writer_left_in_its_log_is_found(tmp_path):
    with stdq.open(tmp_path / "live.stdq") as archive:
        archive.add(transcript("the first lighthouse"))
        for ending in "", "-wal":
            shutil.copy(tmp_path / f"live.stdq{ending}", tmp_path / f"a.stdq{ending}")
    done = on_small_disk(tmp_path, ["a.stdq", "a.stdq-wal"], 0, "search", "a.stdq", "lighthouse")
    assert "[lighthouse]" in done.stdout, done.stderr


@pytest.mark.parametrize("folder", [".", ".."])
def test_a_workbook_that_has_no_room_is_a_plain_error(path, tmp_path, monkeypatch, folder):
    monkeypatch.setenv("TMPDIR", folder)
    options = "--method", "exact", "--recording", "talk1", "--output", "hits.xlsx"
    done = on_small_disk(tmp_path, [path.name], 40_000, "search", path.name, "old", *options)
    assert done.returncode == 1 and "Traceback" not in done.stderr and "Exception" not in done.stderr
    assert "space" in done.stderr and not (tmp_path / "hits.xlsx").exists()
