"""What Windows does otherwise. Most of it can be shown on any system."""

import json
import os
import subprocess
import sys
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

import stdq
from stdq.files.media_types import MEDIA_EXTENSIONS, media_type
from stdq.files.opening import read_text
from stdq.files.saving import replacing
from stdq.output.table import Styles
from stdq.store.sqlite.file import uri_of
from tests.support import run, subtitles, transcript

only_on_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows does this")
AS_ON_WINDOWS = "from stdq.cli import wildcards; wildcards.NEEDED = True; import stdq.cli.app as a; a.main()"


def in_cmd(folder, *arguments):
    """Run the command with arguments that no shell has expanded."""
    start = ["-m", "stdq"] if os.name == "nt" else ["-c", AS_ON_WINDOWS]
    home = {**os.environ, "HOME": str(folder), "USERPROFILE": str(folder)}
    return subprocess.run(
        [sys.executable, *start, *arguments], cwd=folder, env=home, capture_output=True, text=True
    )


def test_wildcards_name_files_only_where_files_are_meant(tmp_path):
    for name in "stars.vtt", "start.vtt", "moon [a1].vtt", "moon a.srt", "deep/er/sun.srt":
        subtitles(tmp_path / name, "The stars shine.")
    done = in_cmd(tmp_path, "index", "~/a.stdq", "star?.vtt", "moon [a1]*", "deep/**/*.srt", "*.ctm")
    assert "Indexed 4 transcripts" in done.stderr and "*.ctm: there is no such file" in done.stderr

    search = "search", "*.stdq", "star*", "--prefix", "--recording", "star*", "--output", "~/hits.jsonl"
    assert in_cmd(tmp_path, *search).returncode == 0
    hits = map(json.loads, (tmp_path / "hits.jsonl").read_text().splitlines())
    assert sorted(hit["recording"] for hit in hits) == ["stars", "start"]

    assert "star*.vtt fits 2 files" in in_cmd(tmp_path, "copy", "a.stdq", "star*.vtt").stderr


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\server\share\my talks.stdq", "file:////server/share/my%20talks.stdq"),
        (r"C:\talks\100% #1.stdq", "file:///C:/talks/100%25%20%231.stdq"),
    ],
)
def test_a_server_is_a_part_of_the_path_that_sqlite_gets(path, uri):
    assert uri_of(PureWindowsPath(path)) == uri


@only_on_windows
@pytest.mark.parametrize("form", [r"\\localhost\{drive}${rest}", r"\\?\{drive}:{rest}"])
def test_an_archive_opens_at_a_unc_path(tmp_path, form):
    folder = Path(form.format(drive=tmp_path.drive[0], rest=str(tmp_path)[2:]))
    if not folder.is_dir():
        pytest.skip("this machine does not share its drives")
    with stdq.open(folder / "talks.stdq") as archive:
        archive.add(transcript("a quiet harbour"))
    with stdq.open(folder / "talks.stdq") as archive:
        assert len(archive.search("harbour")) == 1


def test_messages_are_in_the_encoding_of_the_results(tmp_path):
    assert "Αθήνα.stdq" in run("info", tmp_path / "Αθήνα.stdq", status=1, encoding="utf-8").stderr


@only_on_windows
def test_the_old_console_gets_no_colour(monkeypatch):
    console = SimpleNamespace(isatty=lambda: True)
    for name in "NO_COLOR", "TERM", "TERM_PROGRAM", "WT_SESSION":
        monkeypatch.delenv(name, raising=False)
    assert not any(Styles.of(console))
    monkeypatch.setenv("WT_SESSION", "1")
    assert all(Styles.of(console))


def test_a_folder_is_not_called_forbidden(tmp_path):
    with pytest.raises(stdq.StdqError, match="is a folder"):
        read_text(tmp_path)


def test_every_kind_of_media_has_a_type_of_its_own():
    assert {media_type(f"a{one.upper()}").split("/")[0] for one in MEDIA_EXTENSIONS} == {"audio", "video"}


@only_on_windows
def test_an_output_that_another_program_has_open_is_named_and_kept(tmp_path):
    (sheet := tmp_path / "hits.csv").write_text("old")
    refused = pytest.raises(stdq.StdqError, match=r"hits\.csv cannot be replaced")
    with sheet.open(), refused, replacing(sheet) as file:
        file.write("new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
