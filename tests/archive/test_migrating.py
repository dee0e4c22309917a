"""Archives that earlier releases really wrote. Their code is taken from this repository's history."""

import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import stdq
from benchmarks import releases
from stdq.store.base import FORMAT_VERSION
from tests.store.engine.fixtures import client
from tests.support import ROOT, lacking, on_small_disk, only_on_posix, run, subtitles, transcript

TASK = ROOT / "examples/task"
# The real command, which is killed once it has written two batches of one transcript.
KILLED = """import os, stdq.archive.writing as writing, stdq.cli.app as app
writing.WRITE_HYPOTHESES, flush, done = 1, writing.Writer.flush, []
writing.Writer.flush = lambda self: os.kill(os.getpid(), 9) if len(done) == 2 else done.append(flush(self))
app.main()"""

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:Upgrading")]


def commands_of(number):
    """Runs a command of that release."""
    try:
        folder = releases.release(number)
    except (OSError, subprocess.CalledProcessError):
        lacking(f"release {number} in git's history")
    return lambda *arguments: run(*arguments, new_python=True, cwd=folder)


@pytest.fixture(scope="module", params=releases.RELEASES)
def version(request):
    return request.param


@pytest.fixture(scope="module")
def release(version):
    return commands_of(version)


@pytest.fixture(scope="module")
def first(release, tmp_path_factory):
    """A tuned archive of the talks and of a Greek cue, whose accents the first release kept."""
    folder = tmp_path_factory.mktemp("first")
    subtitles(folder / "greek.srt", "Πήγαμε στην Αθήνα χθες.")
    release("index", folder / "a.stdq", ROOT / "examples/talks", folder / "greek.srt")
    task = f"--ecf={TASK}/task.ecf.xml", f"--rttm={TASK}/reference.rttm", f"--terms={TASK}/terms.kwlist.xml"
    release("tune", folder / "a.stdq", *task)
    return folder / "a.stdq"


@pytest.fixture
def old(release, first, location):
    if "://" in location:
        release("copy", first, location)
    else:
        shutil.copy(first, location)
    return location


def assert_whole(archive, recordings=4):
    info = archive.info()
    assert (info["recordings"], info["tuned"], info["format"]) == (recordings, True, FORMAT_VERSION)
    weddell, athens = archive.search_all(["Weddell Sea", "ΑΘΗΝΑ"])
    assert (weddell[0].heard, weddell[0].verdict, athens[0].heard) == ("Weddle Sea", "YES", "Αθήνα")
    assert archive.contents("stars")[0]["media"].endswith("stars.opus")
    assert archive.check() == []


def test_it_is_searched_and_added_to_with_no_step_by_hand_and_keeps_its_names(old, tmp_path):
    warned = run("search", old, "Weddell Sea").stderr
    assert "Upgrading" in warned and "Run `stdq tune` again" in warned
    assert run("search", old, "Weddell Sea").stderr == ""
    with stdq.open(old) as archive:
        assert_whole(archive)
        assert archive.index(ROOT / "examples/talks").renamed == []
        assert_whole(archive)
        assert archive.index(subtitles(tmp_path / "film/stars.srt", "The stars arrive.")).renamed == [
            "film/stars"
        ]
        assert_whole(archive, 5)


def test_its_copy_in_json_lines_is_restored_and_a_backup_leaves_it_as_it_is(release, first, tmp_path):
    before = first.read_bytes()
    release("copy", first, tmp_path / "old.jsonl")
    for origin in tmp_path / "old.jsonl", first:
        stdq.copy(origin, target := tmp_path / f"{origin.stem}-copy.stdq")
        with stdq.open(target) as archive:
            assert_whole(archive)
    assert first.read_bytes() == before


@only_on_posix("it expects SIGKILL")
def test_a_migration_that_is_killed_leaves_it_whole(release, version, old):
    assert (
        subprocess.run([sys.executable, "-c", KILLED, "info", old], capture_output=True).returncode
        == -signal.SIGKILL
    )
    if "://" not in old:
        assert json.loads(release("info", old, "--json").stdout)["format"] == version
    with stdq.open(old) as archive:
        assert_whole(archive)


def test_on_a_full_disk_it_is_still_searched_and_stays_whole(first, version, tmp_path):
    shutil.copy(first, tmp_path)
    done = on_small_disk(tmp_path, ["a.stdq"], 70_000, "search", "a.stdq", "Weddell Sea")
    assert "space" in done.stderr and "Traceback" not in done.stderr
    assert (
        "[Weddle Sea]" in done.stdout or "I/O error" in done.stderr
    )  # where all files are limited, so is the copy
    with closing(sqlite3.connect(tmp_path / "a.stdq")) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (version,)
    with stdq.open(tmp_path / "a.stdq") as archive:
        assert_whole(archive)


def test_one_that_cannot_be_written_to_is_searched_all_the_same(release, old, monkeypatch, tmp_path):
    def protect(on):
        if "://" in old:
            url, _, name = old.rpartition("/")
            with client(url) as node:
                node.indices.put_settings(index=f"{name}-*", body={"index.blocks.write": on})
        else:  # root may write anywhere, but not through the read-only connection that this leads to
            monkeypatch.setattr(os, "access", lambda path, _: not (on and str(path) == old))

    protect(True)
    with pytest.warns(UserWarning, match="temporary copy"), stdq.open(old) as archive:
        assert_whole(archive)
        with pytest.raises(stdq.StdqError):
            archive.add(transcript("lost", "new"))
        protect(False)
        run("index", old, subtitles(tmp_path / "later.srt", "Good evening."))
        assert_whole(archive, 5)


def test_marks_metadata_and_what_a_watch_has_seen_are_kept(location, tmp_path):
    second, files = commands_of(2), tmp_path / "files"
    for name in "seen", "corrected":
        subtitles(files / f"{name}.srt", "We sailed on the Weddell Sea with Worsly.")
    (sheet := tmp_path / "sheet.csv").write_text("recording,title,season\nseen,South,2\n")
    second("index", location, files, "--metadata", sheet)
    second("mark", location, "Shackleton", "--heard", "Worsly", "--right")
    second("watch", location, "Weddell Sea", "--state", tmp_path / "first.state")
    subtitles(files / "corrected.srt", "We sailed on the Weddell Sea with Worsly again.")
    second("index", location, files, subtitles(files / "new.srt", "Ice closed the Weddell Sea."))
    stdq.copy(location, copy := tmp_path / "copy.stdq")

    def news(archive):
        state = shutil.copy(tmp_path / "first.state", tmp_path / "now.state")
        with archive.watch(["Weddell Sea"], state) as [first]:
            pass
        with archive.watch(["Weddell Sea"], state) as [again]:
            return sorted(hit.recording for hit in first), again

    for place in location, copy:
        with stdq.open(place) as archive:
            [hit] = archive.search("Shackleton", where={"season": "2"})
            assert (hit.heard, hit.verdict, hit.title) == ("Worsly.", "YES", "South")
            assert news(archive) == (["corrected", "new"], [])
            os.utime(files / "seen.srt", (0, 0))
            assert archive.index(files).indexed == 0
            assert news(archive) == (["corrected", "new"], [])
