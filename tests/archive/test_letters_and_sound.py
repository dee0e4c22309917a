"""Letters last as long as the sound that they were heard in."""

import os
from dataclasses import replace

import pytest

import stdq
from stdq.archive import letters
from tests.query.test_letters import spelt
from tests.support import transcript

SAID, WRITTEN = "they flew over zanzibar towards home", "they flew over um towards home"


@pytest.fixture
def sound(tmp_path):
    (tmp_path / "talk.wav").write_bytes(b"one sound")
    return tmp_path / "talk.wav"


@pytest.fixture
def heard(location, sound):
    with stdq.open(location, language="en") as archive:
        archive.add(transcript(WRITTEN, media=str(sound)))
        archive.add(replace(spelt(SAID, media=str(sound)), origin=letters.fingerprint(sound)))
        assert archive.search("Zanzibar")
        yield archive


def test_they_go_when_the_media_and_the_transcript_are_replaced(heard, sound):
    sound.write_bytes(b"new sound")
    os.utime(sound, (0, 0))
    with pytest.warns(UserWarning, match='"talk" has other sound now'):
        heard.add(transcript("they flew over towards home"))
    assert (heard.search("Zanzibar"), heard.info()["sources"], heard.check()) == ([], ["default"], [])


@pytest.mark.parametrize("text", ["quite another story", "so " * 20 + WRITTEN])
@pytest.mark.parametrize("is_removed_first", [False, True])
def test_without_the_media_they_go_when_other_things_are_said(heard, sound, text, is_removed_first):
    sound.unlink()
    if is_removed_first:
        heard.remove("talk", source="default")
    with pytest.warns(UserWarning, match="other sound"):
        heard.add(transcript(text))
    assert heard.search("Zanzibar") == []


def test_they_stay_with_a_better_transcript_a_further_one_or_a_moved_file(heard, sound):
    moved = sound.rename(sound.with_name("moved.wav"))
    os.utime(moved, (0, 0))
    heard.add(transcript("they flew above um towards Rome", media=str(moved)))
    heard.add(transcript("sie flogen nach Hause", source="translated"))
    assert heard.search("Zanzibar") and heard.listen().unchanged == 1
