"""Which name a file's transcript gets. No order of commands may lose a recording."""

import json
import random
import shutil

import pytest

import stdq
from stdq.ingest import batch, streaming
from stdq.ingest.naming import Names
from tests.support import run, shared, subtitles, transcript

VISIT = "We visit the old lighthouse on the northern cape today.", "It is a long walk from the harbour."
PAINT = "A new season begins.", "The lighthouse has been painted."


@pytest.fixture
def archive(location):
    with stdq.open(location, language="en") as opened:
        yield opened


def held(archive):
    return [f"{row['recording']} {row['source']}".removesuffix(" default") for row in archive.contents()]


@pytest.mark.parametrize("name", ["same-name-folders", "same-name-later", "two-tracks"])
def test_the_reported_cases(archive, name):
    folder = shared(f"cases/{name}")
    case = json.loads((folder / "case.json").read_text())
    for step in case.get("index_steps", [""]):
        assert archive.index(folder / "input" / step).failures == []
    hits = archive.search(case["term"])
    assert sorted(hit.start for hit in hits) == case["expect_starts"]
    assert len({hit.recording for hit in hits}) == case["expect_recording_count"]


def test_namesakes_get_their_folders_and_keep_their_names_as_the_folder_grows(archive, tmp_path):
    subtitles(tmp_path / "in/a/x/talk.srt", *VISIT)
    archive.index(tmp_path / "in")
    subtitles(tmp_path / "in/b/x/talk.srt", *PAINT)
    subtitles(tmp_path / "in/c/talk.srt", *VISIT)
    assert archive.index(tmp_path / "in").renamed == ["b/x/talk", "c/talk"]
    assert archive.index(tmp_path / "in/c/talk.srt", tmp_path / "in/b").unchanged == 2
    assert held(archive) == ["b/x/talk", "c/talk", "talk"]


def test_a_transcript_is_replaced_by_its_own_file_a_correction_or_on_request(archive, tmp_path):
    archive.index(subtitles(tmp_path / "raw/talk.srt", *PAINT))
    assert archive.index(subtitles(tmp_path / "raw/talk.srt", *VISIT)).replaced == 1
    fixed = subtitles(tmp_path / "fixed/talk.srt", VISIT[0].replace("cape", "coast"), VISIT[1])
    assert archive.index(fixed).replaced == 1
    assert archive.index(subtitles(tmp_path / "other/talk.srt", *PAINT), replace=True).replaced == 1
    assert held(archive) == ["talk"]
    assert archive.add(transcript("something else")) == 1
    assert held(archive) == ["talk"]


def test_a_moved_folder_keeps_its_names_and_gets_its_media_again(archive, tmp_path):
    for folder, cues in ("ep1", VISIT), ("ep2", PAINT):
        subtitles(tmp_path / "old" / folder / "talk.srt", *cues).with_suffix(".mp3").touch()
    archive.index(tmp_path / "old")
    report = archive.index((tmp_path / "old").rename(tmp_path / "new"))
    assert (report.indexed, report.unchanged) == (0, 2)
    media = {row["recording"]: row["media"] for row in archive.contents()}
    assert media == {
        f"{folder}/talk": str(tmp_path / "new" / folder / "talk.mp3") for folder in ("ep1", "ep2")
    }


def test_a_recording_never_gets_the_media_of_its_namesake(archive, tmp_path):
    archive.index(subtitles(tmp_path / "in/ep1/talk.srt", *VISIT))
    subtitles(tmp_path / "in/ep2/talk.srt", *PAINT).with_suffix(".mp3").touch()
    archive.index(tmp_path / "in")
    assert {row["recording"]: bool(row["media"]) for row in archive.contents()} == {
        "talk": False,
        "ep2/talk": True,
    }


def test_tracks_and_formats_of_one_video_are_its_sources(archive, tmp_path):
    subtitles(tmp_path / "in/talk.en.vtt", *VISIT)
    archive.index(tmp_path / "in")
    subtitles(tmp_path / "in/talk.en-GB.vtt", "um " + VISIT[0], VISIT[1])
    subtitles(tmp_path / "in/talk.srt", *VISIT)
    subtitles(tmp_path / "elsewhere/talk.srt", VISIT[0], "It is a long walk from the arbour.")
    assert len(archive.index(tmp_path / "in", tmp_path / "elsewhere").repeats) == 1
    assert held(archive) == ["talk", "talk en-GB", "talk srt"]
    assert len(archive.search("lighthouse")) == 1


def test_another_recogniser_joins_the_namesake_with_the_same_speech(archive, tmp_path):
    for source in "one", "two":
        subtitles(tmp_path / source / "2023/talk.srt", *VISIT)
        subtitles(tmp_path / source / "2024/talk.srt", *PAINT)
        archive.index(tmp_path / source, source=source)
    assert held(archive) == ["2023/talk one", "2023/talk two", "2024/talk one", "2024/talk two"]


def test_ctm_files_that_use_one_id_for_other_speech_are_both_kept(archive, tmp_path):
    for name, cues in ("monday", VISIT), ("tuesday", PAINT):
        lines = (f"audio 1 {at}.0 0.9 {word}\n" for at, word in enumerate(" ".join(cues).split()))
        (tmp_path / f"{name}.ctm").write_text("".join(lines))
        archive.index(tmp_path / f"{name}.ctm")
    assert held(archive) == ["audio", "tuesday/audio"]


def test_an_unchanged_file_is_not_read_unless_its_transcript_is_gone(tmp_path, monkeypatch):
    for name in "talk.srt", "talk.vtt", "other.srt":
        subtitles(tmp_path / "in" / name, *(PAINT if name == "other.srt" else VISIT))
    with stdq.open(tmp_path / "a.stdq") as archive:
        archive.index(tmp_path / "in")
        with monkeypatch.context() as patch:
            patch.setattr(batch, "detection", None)
            report = archive.index(tmp_path / "in")
        assert (report.unchanged, len(report.repeats)) == (2, 1)
        archive.remove("other")
        assert archive.index(tmp_path / "in").indexed == 1
        assert archive.index(tmp_path / "in", source="again").indexed == 2


@pytest.mark.parametrize("order", ["grouped", "interleaved"])
@pytest.mark.parametrize("kind", ["ctm", "jsonl"])
def test_a_large_file_is_streamed_with_the_same_result_and_fails_as_a_whole(
    tmp_path, monkeypatch, order, kind
):
    monkeypatch.setattr(streaming, "LARGE_BYTES", 10)
    monkeypatch.setattr(streaming, "_PART_LETTERS", 100)
    rows = [(f"talk{number}", at, f"word{at}") for number in range(9) for at in range(7)]
    rows.sort(key=lambda row: row[order == "interleaved"])
    line = (
        "{} 1 {}.0 0.5 {}\n"
        if kind == "ctm"
        else '{{"recording": "{0}", "slots": [[{{"word": "{2}", "start": {1}}}]]}}\n'
    )
    (path := tmp_path / f"all.{kind}").write_text("".join(line.format(*row) for row in rows))
    with stdq.open(tmp_path / "streamed.stdq") as streamed, stdq.open(tmp_path / "whole.stdq") as whole:
        assert streamed.index(path).indexed == whole.add(stdq.read(path)) == 9
        assert list(streamed.transcripts()) == list(whole.transcripts())
        path.write_text(path.read_text().replace("word1", "other") + line.format("last", "-1", "x"))
        [failure] = streamed.index(path).failures
        assert f"all.{kind}:64: " in failure
        assert list(streamed.transcripts()) == list(whole.transcripts())


def test_files_that_are_passed_over_are_counted_listed_and_named_if_they_look_like_transcripts(tmp_path):
    subtitles(tmp_path / "in/talk.srt", *VISIT)
    for name in "a.jpg", "b.jpg":
        (tmp_path / "in" / name).write_bytes(b"\xff\xd8\xff\0")
    (tmp_path / "in/film.sub").write_text("{25}{50}Good morning")
    (tmp_path / "in/talk.info.json").write_text('{"title": "A visit"}')  # which is read
    said = run("index", "a.stdq", "in", cwd=tmp_path).stderr
    assert "3 other files: 2 .jpg, 1 .sub" in said and "film.sub looks like a transcript" in said
    assert (
        "a.jpg" not in said and "a.jpg" in run("index", "a.stdq", "in", "--list-skipped", cwd=tmp_path).stderr
    )


@pytest.mark.parametrize("seed", range(25))
def test_no_tree_and_no_order_of_commands_loses_a_recording(tmp_path, monkeypatch, seed):
    """Each recording shares its opening with the others, as episodes do, and has words of its own."""
    monkeypatch.setattr(batch, "mapped", lambda work, jobs: (work(job) for job in jobs))
    chance, root = random.Random(seed), tmp_path / "tree0"
    files, indexed, names = {}, set(), {}

    def speech(number, corrected=False):
        own = [f"only{number}x{at}" for at in range(12)]
        return "Welcome to the show.", " ".join([*own[:-1], "mended"] if corrected else own)

    with stdq.open(tmp_path / "a.stdq") as archive:
        for step in range(1, 25):
            action = chance.choice(["add", "add", "index", "index", "correct", "move"]) if files else "add"
            if action == "add":
                place = "/".join(
                    [*chance.choices("ab", k=chance.randrange(3)), chance.choice(["talk", "ep"])]
                )
                if place not in (path.rpartition(".")[0] for path in files.values()):
                    files[step] = place + chance.choice([".srt", ".vtt"])
                    subtitles(root / files[step], *speech(step))
            elif action == "correct":
                number = chance.choice(list(files))
                subtitles(root / files[number], *speech(number, corrected=True))
            elif action == "move":
                root = shutil.move(root, tmp_path / f"tree{step}")
            else:
                path = root / chance.choice(list(files.values()))
                given = chance.choice([path, path.parent, root])
                assert archive.index(given).failures == []
                indexed |= {number for number, own in files.items() if (root / own).is_relative_to(given)}
                found = archive.search_all([f"only{number}x0" for number in indexed], method="exact")
                for number, [hit] in zip(indexed, found):
                    assert names.setdefault(number, hit.recording) == hit.recording
                assert archive.info()["recordings"] == len(indexed) == len(archive.contents())


def test_the_recordings_of_one_file_are_not_all_compared_with_each_other(tmp_path, monkeypatch):
    looked_at, found = [], Names._found
    monkeypatch.setattr(Names, "_found", lambda *index: looked_at.extend(held := found(*index)) or held)
    with stdq.open(tmp_path / "a.stdq") as archive:
        for word in "first", "second":
            (tmp_path / "all.ctm").write_text("".join(f"r{n} 1 0 1 {word}\n" for n in range(200)))
            archive.index(tmp_path / "all.ctm")
        assert len(archive.search("second", method="exact")) == archive.info()["recordings"] == 200
    assert len(looked_at) < 10 * 200
