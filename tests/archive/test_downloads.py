"""Folders as downloaders and podcasts leave them: several files for one recording, and tracks in a video."""

import json
import sys

import pytest

import stdq
from stdq.ingest import batch, catalogue
from stdq.ingest.catalogue import recording_name
from tests.ingest.samples import saved, video
from tests.support import subtitles

SAID = "We visit the old lighthouse on the northern cape today.", "It is a long walk from the harbour."
GERMAN = "Wir besuchen den Leuchtturm.", "Der Weg ist weit."


@pytest.fixture
def archive(tmp_path):
    with stdq.open(tmp_path / "a.stdq") as opened:
        yield opened


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(batch, "mapped", lambda work, jobs: (work(job) for job in jobs))
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


def held(archive, *fields):
    return [tuple(row[field] for field in fields) for row in archive.contents()]


@pytest.mark.parametrize(
    "tag", ["de-x-autogen", "de-en-GB", "de-uYU-mmqFLq8", "de-en-US-JkeT_87f4cc", "de-orig", "de-zh-Hans"]
)
def test_ytdlps_name_keeps_its_language_metadata_and_media(archive, folder, tag):
    subtitles(folder / f"Der Turm [x1].{tag}.vtt", *GERMAN)
    saved(folder, "Der Turm [x1].info.json", '{"title": "Der Turm"}')
    media = saved(folder, "Der Turm [x1].webm", "")
    assert archive.index(folder).failures == []
    assert held(archive, "recording", "title", "media") == [("Der Turm [x1]", "Der Turm", str(media))]
    assert archive.info()["language"] == "de"


@pytest.mark.parametrize("stem", ["a.no-way-back", "a.it-departments", "a.is-it-for-real", "a.old", "a.am"])
def test_words_of_a_title_are_no_language(stem):
    assert recording_name(f"{stem}.vtt") == stem


def test_recording_that_was_named_with_its_language_keeps_that_name(archive, folder, monkeypatch):
    subtitles(folder / "talk.en-x-autogen.vtt", *SAID)
    with monkeypatch.context() as patch:
        patch.setattr(catalogue, "without_language", lambda stem: stem)
        archive.index(folder)
    media = saved(folder, "talk.mp3", "")
    archive.index(subtitles(folder / "talk.en-x-autogen.vtt", *SAID, "Bye."))
    assert held(archive, "recording", "media") == [("talk.en-x-autogen", str(media))]


def episode(folder, text):
    cues = f"WEBVTT\n\n00:00.400 --> 00:04.000\n{SAID[0]}\n\n00:05.600 --> 00:08.000\n{SAID[1]}\n"
    return saved(folder, "ep.txt", text), saved(folder, "ep.vtt", cues)


@pytest.mark.filterwarnings("ignore:.*nearly the same words")
@pytest.mark.parametrize("order", [[slice(None)], [slice(1), slice(1, 2)], [slice(1, 2), slice(1)]], ids=str)
@pytest.mark.parametrize("word", ["cape", "coast"], ids=["the same words", "another word"])
def test_text_in_whole_seconds_gives_way_to_its_subtitles(archive, folder, order, word):
    files = episode(folder, f"00:00:00 {SAID[0].replace('cape', word)}\n\n00:00:05 {SAID[1]}\n")
    for part in order:
        archive.index(*files[part])
    report = archive.index(folder)
    assert (report.indexed, report.unchanged, report.repeats) == (0, 1, [files[0]])
    assert held(archive, "recording", "source") == [("ep", "default")]
    assert [hit.start for hit in archive.search("harbour")] == [5.6]


def test_text_with_other_words_is_left_out_with_a_way_back(location, folder):
    text, cues = episode(folder, f"00:00:00 {SAID[0].replace('cape', 'coast')}\n\n00:00:05 {SAID[1]}\n")
    with stdq.open(location) as archive:
        archive.index(text)
        with pytest.warns(UserWarning, match=r"ep\.txt was left out.*--source"):
            archive.index(cues)
        archive.index(text, source="typed")
        assert held(archive, "recording", "source") == [("ep", "default"), ("ep", "typed")]


def test_text_that_goes_on_where_its_subtitles_end_is_kept(archive, folder):
    episode(folder, f"00:00:00 {SAID[0]}\n\n00:00:05 {SAID[1]}\n\n00:00:09 Then we swim home.\n")
    archive.index(folder)
    assert len(archive.search("swim")) == 1


def test_typed_text_stays_beside_a_recognisers_own_file(archive, folder):
    saved(folder, "ep.txt", f"00:00:00 {SAID[0].replace('cape', 'coast')}\n\n00:00:05 {SAID[1]}\n")
    saved(folder, "ep.json", json.dumps([{"start": 0.4, "end": 8, "text": " ".join(SAID)}]))
    assert archive.index(folder).indexed == 2


TRACKS = {
    "subrip.mkv": ["<i>We visit</i> the", "old lighthouse."],
    "webvtt.mkv": ["<v Ann>We visit the", "<v Ann>old lighthouse."],
    "ass.mkv": ["0,0,Default,Ann,0,0,0,,{\\i1}We visit\\Nthe", "1,0,Default,Ann,0,0,0,,old lighthouse."],
    "mov_text.mp4": ["We visit the", "old lighthouse.", ""],
}


@pytest.mark.parametrize("name", TRACKS)
def test_track_inside_a_video_is_its_transcript(archive, folder, name):
    path = video(folder / name, (name.partition(".")[0], "und", *TRACKS[name]))
    archive.index(path)
    [hit] = archive.search("visit the old lighthouse")
    assert (hit.start, hit.duration, hit.speaker) == (1, 2, "Ann" * ("Ann" in TRACKS[name][0]))
    assert held(archive, "media") == [(str(path),)]


@pytest.mark.filterwarnings("ignore:.*is in the language")
def test_each_track_is_a_source_unless_a_file_beside_it_has_its_words(archive, folder, monkeypatch):
    video(folder / "both.mkv", ("subrip", "ger", *GERMAN), ("subrip", "eng", *SAID))
    video(folder / "talk.mkv", ("subrip", "ger", *GERMAN), ("subrip", "eng", *SAID))
    subtitles(folder / "talk.en.vtt", *SAID)
    archive.index(folder)
    languages = sorted((one.recording, one.language) for one in archive.transcripts())
    assert languages == [("both", "de"), ("both", "en"), ("talk", "de"), ("talk", "en")]
    monkeypatch.setattr(batch, "detection", None)
    assert archive.index(folder).unchanged == 4


def test_video_without_a_track_is_only_media(archive, folder):
    files = (
        video(folder / "talk.mkv"),
        saved(folder, "broken.mp4", "x"),
        subtitles(folder / "talk.srt", *SAID),
    )
    report = archive.index(*files)
    assert (report.indexed, report.failures, report.passed_over) == (1, [], sorted(files[:2]))
    assert held(archive, "media") == [(str(files[0]),)]


def test_video_in_another_folder_is_linked(archive, folder):
    subtitles(folder / "subtitles" / "talk.srt", *SAID)
    (folder / "videos").mkdir()
    path = video(folder / "videos" / "talk.mkv")
    archive.index(folder)
    assert held(archive, "recording", "media") == [("talk", str(path))]


def test_subtitle_in_a_code_page_costs_a_warning_until_that_is_named(folder):
    path = video(folder / "a.mkv", ("subrip", "fre", "un", "café".encode("cp1252")))
    with pytest.warns(UserWarning, match="at 2 s is not UTF-8"):
        stdq.read(path)
    [read] = stdq.read(path, encoding="cp1252")
    assert (read.language, read.networks[0].slots[1][0].word) == ("fr", "café")


def test_video_says_what_it_needs(archive, folder, monkeypatch):
    path = video(folder / "a.mkv", ("subrip", "eng", *SAID))
    monkeypatch.setitem(sys.modules, "av", None)
    for attempt in archive.index, stdq.read:
        with pytest.raises(stdq.StdqError, match='"audio" extra'):
            attempt(path)
