"""Edit lists and ELAN files, read back by other people's parsers."""

from dataclasses import replace
from pathlib import Path

import pycmx
import pytest
from pympi import Eaf

import stdq
from tests.support import run, transcript

DRIVE = f"/{Path.cwd().drive}".rstrip("/")  # only Windows has one


@pytest.fixture
def file(tmp_path):
    with stdq.open(tmp_path / "talks.stdq") as archive:
        words = "so " * 10 + "harbour so harbour " + "so " * 10 + "harbour <light>"
        archive.add(transcript(words, media="/media/a talk.mp4", metadata={"url": "https://youtu.be/a"}))
        archive.add(transcript("harbour", "other", media="/media/other.wav", duration=60))
        yield archive


def edits(path):
    with path.open() as text:
        listed = pycmx.parse_cmx3600(text)
    assert not list(listed.unrecognized_statements)
    return [edit for event in listed.events for edit in event.edits]


def test_an_edit_list_lays_the_hits_end_to_end(file, tmp_path):
    run("search", file.name, "harbour", "--sort", "time", "--output", tmp_path / "cut.edl")
    assert [
        (one.clip_name, one.channels.video, one.source_in, one.source_out, one.record_in, one.record_out)
        for one in edits(tmp_path / "cut.edl")
    ] == [
        ("other.wav", False, "00:00:00:00", "00:00:01:10", "00:00:00:00", "00:00:01:10"),
        ("a talk.mp4", True, "00:00:03:00", "00:00:06:05", "00:00:01:10", "00:00:04:15"),  # two hits
        ("a talk.mp4", True, "00:00:08:05", "00:00:10:00", "00:00:04:15", "00:00:06:10"),  # to its end
    ]


def test_a_timecode_at_ntsc_rate_falls_behind_the_clock(file, tmp_path):
    hit = replace(file.search("harbour")[0], start=3603.6)
    file.export([hit], tmp_path / "cut.edl", fps=29.97, padding=0)
    assert edits(tmp_path / "cut.edl")[0].source_in in ("00:59:59:29", "01:00:00:00")


def test_an_elan_file_has_a_tier_for_each_term_and_links_the_media(file, tmp_path):
    hits = file.search("harbour", recording="talk", sort="time")
    file.export([*hits, hits[0], *file.search("<light>")], tmp_path / "hits.eaf")
    read = Eaf(str(tmp_path / "hits.eaf"))
    assert list(read.get_tier_names()) == ["harbour", "harbour (2)", "<light>"]
    annotations = read.get_annotation_data_for_tier("harbour")
    assert [one[:2] for one in annotations] == [(4000, 4400), (4800, 5200), (9200, 9600)]
    assert annotations[0][2].startswith("harbour (YES")
    assert read.media_descriptors[0]["MEDIA_URL"] == f"file://{DRIVE}/media/a%20talk.mp4"


def test_editors_are_told_the_kind_of_media_whatever_the_registry_says(file, tmp_path, monkeypatch):
    monkeypatch.setattr("mimetypes.guess_type", lambda *_: ("text/plain", None))
    for name in "cut.edl", "hits.eaf":
        file.export(file.search("harbour", recording="other"), tmp_path / name)
    assert not edits(tmp_path / "cut.edl")[0].channels.video
    assert Eaf(str(tmp_path / "hits.eaf")).media_descriptors[0]["MIME_TYPE"] == "audio/x-wav"


def test_an_elan_file_of_several_recordings_keeps_them_apart(file, tmp_path):
    with pytest.warns(UserWarning, match="--recording"):
        file.export(file.search("harbour"), tmp_path / "hits.eaf")
    assert set(Eaf(str(tmp_path / "hits.eaf")).get_tier_names()) == {"talk: harbour", "other: harbour"}


def test_a_hit_links_to_its_moment_in_a_sheet_and_in_the_table(file, tmp_path):
    file.export(file.search("light"), tmp_path / "hits.csv")
    assert "https://youtu.be/a?t=8," in (tmp_path / "hits.csv").read_text()
    assert "https://youtu.be/a?t=8\n" in run("search", file.name, "light").stdout
