"""A copy onto an archive that has lived on: of each mark and correction, the later form holds."""

import json

import pytest

import stdq
from tests.support import run, transcript


def taught(archive):
    marks = {one["heard"]: one["right"] for one in archive.marks()}
    return marks, {one["heard"] or one["speaker"]: one["term"] for one in archive.corrections()}


@pytest.fixture
def live(location, tmp_path):
    """It has changed since its backup was made."""
    with stdq.open(location, language="en") as archive:
        archive.add(transcript("Monroe met Cort and Lenga", speaker="S1"))
        for heard in "Monroe", "mun row", "bun toe":
            archive.mark("Monro", heard=heard, right=True)
        archive.correct("Quart", heard="Cort")
        archive.correct("Langa", heard="Lenga", at="talk@1.6")
        archive.correct("Ann", speaker="S1")
        stdq.copy(location, tmp_path / "backup.jsonl.gz")
        archive.mark("Monro", heard="Monroe", right=False)
        archive.mark("Monro", heard="mun row", right=None)
        archive.correct("Kurt", heard="Cort")
        archive.correct("Langa", heard="Lenga", at="talk@1.6", forget=True)
        yield archive


LATER = {"Monroe": False, "bun toe": True}, {"S1": "Ann", "Cort": "Kurt"}


def test_a_backup_undoes_nothing_that_came_later(live, location, tmp_path):
    told = run("copy", tmp_path / "backup.jsonl.gz", location).stderr
    assert "Copied 0 new or changed transcripts. Kept 4 later changes" in told
    assert taught(live) == LATER
    # What was taken back stays so in a copy too.
    stdq.copy(location, tmp_path / "later.jsonl")
    for origin in "later.jsonl", "backup.jsonl.gz":
        stdq.copy(tmp_path / origin, tmp_path / "new.stdq")
    with stdq.open(tmp_path / "new.stdq") as new:
        assert taught(new) == LATER


def test_a_mirror_gets_the_later_changes_and_keeps_its_own(live, location, tmp_path):
    first = stdq.copy(tmp_path / "backup.jsonl.gz", path := tmp_path / "mirror.stdq")
    assert (first, first.marks, first.corrections) == (1, 3, 3)
    with stdq.open(path) as mirror:
        mirror.mark("Monro", heard="bun toe", right=False)
        live.add(transcript("Monroe met Cort", speaker="S1"))
        copied = stdq.copy(location, path)
        assert taught(mirror) == (LATER[0] | {"bun toe": False}, LATER[1])
    counts = copied.replaced, copied.marks, copied.corrections, copied.taken_back, copied.kept
    assert (copied, *counts) == (1, 1, 1, 1, 2, 1)


def old_backup(path, **settings):
    path.write_text(json.dumps({"stdq": 2, "settings": settings}))
    return path


def test_marks_without_a_time_only_fill_gaps(tmp_path):
    def backup(right, *spellings):
        marks = {f"mark {heard}": {"term": "x", "heard": heard, "right": right} for heard in spellings}
        return old_backup(tmp_path / "old.jsonl", **marks)

    stdq.copy(backup(True, "a"), tmp_path / "a.stdq")
    copied = stdq.copy(backup(False, "a", "b"), tmp_path / "a.stdq")
    with stdq.open(tmp_path / "a.stdq") as archive:
        assert (taught(archive)[0], copied.marks, copied.kept) == ({"a": True, "b": False}, 1, 1)


@pytest.mark.parametrize("name", ["mark x", "correction x", "taught x"])
def test_a_backup_with_a_broken_mark_is_refused(tmp_path, name):
    with pytest.raises(stdq.StdqError, match=r"old\.jsonl:1: a mark or correction"):
        stdq.copy(old_backup(tmp_path / "old.jsonl", **{name: {"heard": "x"}}), tmp_path / "a.stdq")


def test_text_that_is_not_utf_8_is_refused_as_a_mark_and_breaks_no_copy(tmp_path):
    with stdq.open(tmp_path / "a.stdq") as archive:
        archive.add(transcript("Miller", speaker="J\udcfcrgen"))
        with pytest.raises(stdq.StdqError, match="not UTF-8"):
            archive.mark("M\udcfcller", heard="Miller", right=True)
        # As an earlier release took it
        archive._state.configure({"mark x": {"term": "M\udcfcller", "heard": "Miller", "right": True}})
    stdq.copy(tmp_path / "a.stdq", tmp_path / "a.jsonl.gz")
    stdq.copy(tmp_path / "a.jsonl.gz", tmp_path / "b.stdq")
    with stdq.open(tmp_path / "b.stdq") as copy:
        assert [one["term"] for one in copy.marks()] == ["M\ufffdller"]


def test_indexing_a_backup_brings_its_marks_and_corrections_but_undoes_none(live, tmp_path):
    live.index(backup := tmp_path / "backup.jsonl.gz")
    assert taught(live) == LATER
    assert "Took 3 marks and 3 corrections from" in run("index", tmp_path / "new.stdq", backup).stderr
    with stdq.open(tmp_path / "new.stdq") as new:
        assert len(new.marks()) == 3 and "Ann: Monroe met Quart and Langa" in new.show("talk")


def test_places_follow_a_recording_that_indexing_gives_another_name(tmp_path):
    with stdq.open(tmp_path / "old.stdq") as old, stdq.open(tmp_path / "new.stdq") as new:
        old.add(transcript("Monroe met Cort", speaker="S1"))
        old.mark("Monro", at="talk@0", right=True)
        old.correct("Quart", heard="Cort", at="talk@0.8")
        old.correct("Ann", speaker="S1", recording="talk")
        stdq.copy(old.name, tmp_path / "backup.jsonl")
        new.add(transcript("Monroe saw Cort and many other things", speaker="S1"))
        with pytest.warns(UserWarning, match="Took 1 mark and 2 corrections"):
            [name] = new.index(tmp_path / "backup.jsonl").renamed
        assert "Ann: Monroe met Quart" in new.show(name) and "S1: Monroe saw Cort" in new.show("talk")
        assert [one["at"] for one in new.marks()] == [f"{name}@0:00:00.0"]
