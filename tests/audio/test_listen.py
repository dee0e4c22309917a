"""`stdq listen`, with the real default model."""

import json
import pickle
import signal
import threading
import time
import wave
from dataclasses import replace
from zipfile import ZipFile

import numpy as np
import pytest

import stdq
from stdq.audio import media
from stdq.audio.recognise import ctc
from stdq.audio.recognise.checkpoint import read_checkpoint
from stdq.errors import StdqError
from tests.audio.listening import TALKS, indexed, is_at, said, talk, write
from tests.support import lacking, run, transcript

BABBAGE = media.decode(
    TALKS / "computing.opus", 0, 4.8
)  # ... a machine that could carry out any calculation.
STARS = media.decode(TALKS / "stars.opus", 0, 4.8)

pytestmark = pytest.mark.model


@pytest.fixture(scope="module", autouse=True)
def folder():
    try:
        return ctc._download(ctc.ENGLISH)
    except StdqError:
        lacking(f"{ctc.ENGLISH} from Hugging Face")


def without(word, written, seconds):
    slots = [slot for network in written.networks for slot in network.slots if slot[0].start < seconds]
    return replace(written, networks=[stdq.Network([slot for slot in slots if word not in slot[0].word])])


def test_a_word_that_is_missing_from_the_transcript_is_found_without_the_audio(location, tmp_path):
    audio = write(tmp_path / "computing.wav", BABBAGE)
    with indexed(location, without("machine", talk("computing", media=str(audio)), 4.5)) as archive:
        assert archive.search("machine") == []
        assert (archive.listen().indexed, archive.listen().unchanged) == (1, 1)
        clip = write(
            tmp_path / "clip.wav", media.decode(audio, said("machine")[0].start, said("machine")[0].end)
        )
        audio.unlink()
        [hit] = archive.search("machine")
        assert is_at(hit, said("machine")[0]) and (hit.verdict, hit.source) == ("YES", "letters")
        assert hit.before.startswith("Charles Babbage")
        assert is_at(archive.search_spoken(clip)[0], said("machine")[0])


def test_a_file_with_other_sound_is_heard_again(tmp_path):
    audio = write(tmp_path / "a.wav", BABBAGE[: 2 * media.RATE])
    with indexed(tmp_path / "a.stdq", transcript("um", media=str(audio))) as archive:
        assert archive.listen().indexed and archive.search("Babbage")
        write(audio, STARS[: 2 * media.RATE])
        assert (archive.listen().indexed, archive.listen().unchanged, archive.search("Babbage")) == (1, 1, [])


def test_ctrl_c_does_not_wait_for_the_utterances_that_have_begun(folder, monkeypatch):
    listener = ctc.Listener(str(folder))
    monkeypatch.setattr(ctc, "utterances", lambda *_: [(0, np.tile(BABBAGE, 6))] * 9)
    threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        list(listener.listen([], "en", print))
    assert time.monotonic() - start < 4


def test_the_two_sides_of_a_call_are_taken_apart(tmp_path):
    with wave.open(str(tmp_path / "call.wav"), "wb") as file:
        file.setparams((2, 2, media.RATE, 0, "NONE", ""))
        file.writeframes(media.pcm(np.column_stack([STARS, BABBAGE])))
    options = "--recogniser", "pocketsphinx", "--channels", "--listen"
    assert (
        "Listened to 1 recording." in run("transcribe", "a.stdq", "call.wav", *options, cwd=tmp_path).stderr
    )
    with stdq.open(tmp_path / "a.stdq") as archive:
        assert [(hit.channel, hit.sources) for hit in archive.search("calculation")] == [
            ("2", ("letters", "pocketsphinx"))
        ]
        assert len(archive.contents()) == 4


def test_what_cannot_be_heard_is_named_and_the_rest_is_done(tmp_path):
    audio = str(write(tmp_path / "a.wav", BABBAGE[: media.RATE]))
    with indexed(tmp_path / "a.stdq", transcript("charles", "good", media=audio)) as archive:
        archive.add([transcript("x", "gone", media=str(tmp_path / "gone.wav")), transcript("x", "mute")])
        with pytest.warns(UserWarning):
            archive.add(transcript("x", "german", media=audio, language="de"))
        assert "has no media" in archive.listen("mute").failures[0]
    told = run("listen", tmp_path / "a.stdq", status=1).stderr
    assert (
        "gone.wav: there is no such" in told and "knows only English" in told and "Listened to 1 rec" in told
    )


def test_letters_that_do_not_fit_the_transcript_are_not_stored(tmp_path, monkeypatch):
    monkeypatch.setattr("stdq.archive.listening.CHECKED_WORDS", 5)
    with indexed(
        tmp_path / "a.stdq", talk("stars", media=str(write(tmp_path / "a.wav", BABBAGE)))
    ) as archive:
        monkeypatch.setattr("stdq.archive.listening.LEAST_SHARED", 0.3)
        assert "Check that this is its file" in archive.listen().failures[0]
        assert archive.info()["sources"] == ["default"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"model_type": "whisper"}, "its type is whisper"),
        ({"adapter_attn_dim": 16}, "adapters"),
        ({}, "pytorch_model"),
    ],
)
def test_another_kind_of_model_is_refused_with_the_cause(folder, tmp_path, changes, cause):
    (tmp_path / "config.json").write_text(
        json.dumps(json.loads((folder / "config.json").read_text()) | changes)
    )
    (tmp_path / "vocab.json").write_text((folder / "vocab.json").read_text())
    with pytest.raises(StdqError, match=cause):
        ctc.Listener(str(tmp_path))


def test_a_checkpoint_cannot_run_code(tmp_path):
    with ZipFile(tmp_path / "model.bin", "w") as file:
        file.writestr("model/data.pkl", pickle.dumps({"weight": print}))
    with pytest.raises(ValueError, match=r"builtins\.print"):
        read_checkpoint(tmp_path / "model.bin")
