import subprocess
import sys
import wave

import numpy as np
import pytest

import stdq
from stdq.audio.media import RATE, decode, pcm
from stdq.audio.recognise.pauses import LONGEST, utterances
from stdq.audio.recognise.recognisers import load, networks
from stdq.audio.recognise.whisper_model import model_folder
from stdq.errors import StdqError
from tests.support import ROOT, lacking, run

TALK = ROOT / "examples/talks/computing.opus"
SENTENCE = decode(TALK, 0, 4.8)  # Charles Babbage designed a machine that could carry out any calculation.
CALCULATION = next(
    float(line.split()[3])
    for line in (ROOT / "examples/task/reference.rttm").read_text().splitlines()
    if line.split()[5] == "calculation"
)

pytestmark = pytest.mark.model


def hiss(seconds):
    return np.random.default_rng(0).normal(0, 0.003, seconds * RATE).astype(np.float32)


def write(path, *parts):
    path.parent.mkdir(exist_ok=True)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(pcm(np.concatenate(parts)))
    return path


@pytest.fixture(scope="module")
def tiny():
    try:
        return model_folder("tiny")
    except StdqError as error:
        if "could not be fetched" not in str(error):
            raise
        lacking("openai/whisper-tiny from Hugging Face")


@pytest.mark.parametrize("recogniser", ["whisper", "pocketsphinx"])
def test_audio_becomes_a_hit_at_the_right_time(request, tmp_path, recogniser):
    model = ["--model", request.getfixturevalue("tiny")] if recogniser == "whisper" else []
    write(tmp_path / "talk.v2.wav", hiss(40), SENTENCE, hiss(40))
    run("transcribe", "a.stdq", "talk.v2.wav", "--recogniser", recogniser, *model, cwd=tmp_path)
    with stdq.open(tmp_path / "a.stdq") as archive:
        [hit] = archive.search("calculation", method="exact")
        [transcript] = archive.transcripts()
        assert archive.info()["language"] == "en"
    assert (hit.recording, hit.source) == ("talk.v2", recogniser)
    assert hit.start == pytest.approx(40 + CALCULATION, abs=0.2) and 0.3 < hit.score <= 1
    assert transcript.media == str(tmp_path / "talk.v2.wav")
    assert transcript.duration == pytest.approx(84.8)
    slots = [slot for network in transcript.networks for slot in network.slots]
    assert all(40 <= rival.start <= 45 for slot in slots for rival in slot)
    assert (max(map(len, slots)) > 2) == (recogniser == "pocketsphinx")


def test_what_whisper_invents_over_silence_is_not_kept(tiny):
    whisper = load("whisper", str(tiny), "en")
    silence = np.zeros(10 * RATE, np.float32)
    assert whisper.recognise(silence), "left to itself, the model should invent something here"
    hum = 0.2 * np.sin(np.arange(10 * RATE, dtype=np.float32) * 2 * np.pi * 100 / RATE)
    assert list(networks(whisper, [silence, 10 * hiss(10), hum])) == []


def test_a_long_recording_is_cut_at_pauses_and_never_held_whole():
    talk = decode(TALK)
    whole = np.tile(talk, 6)
    given = covered = 0

    def blocks():
        nonlocal given
        for block in np.array_split(whole, 300):
            given += len(block)
            yield block

    left = whole.copy()
    for start, samples in utterances(blocks(), longest_pause=2):
        first = round(start * RATE)
        assert first >= covered and given - first < 125 * RATE and len(samples) <= LONGEST * RATE
        covered = first + len(samples)
        assert np.array_equal(samples, whole[first:covered])
        assert max(np.abs(samples[:160]).max(), np.abs(samples[-160:]).max()) < 0.05
        left[first:covered] = 0
    assert np.abs(left).max() < 0.05


def test_a_second_run_does_what_is_left_and_a_bad_file_harms_no_other(tmp_path):
    command = "transcribe", tmp_path / "a.stdq", tmp_path / "in", "--recogniser", "pocketsphinx"
    write(tmp_path / "in/good.wav", SENTENCE[: 2 * RATE])
    (tmp_path / "in/broken.wav").write_text("not sound")
    (tmp_path / "in/notes.txt").write_text("not media")
    said = run(*command, status=1).stderr
    assert "broken.wav: it cannot be read" in said and "Transcribed 1 of 2 files" in said

    write(tmp_path / "in/broken.wav", hiss(1))
    said = run(*command).stderr
    assert "broken.wav: no speech" in said and "skipped 1" in said
    assert "skipped 2" in run(*command).stderr

    write(tmp_path / "in/more/good.wav", hiss(1))
    assert "skipped 2" in run(*command).stderr
    with stdq.open(tmp_path / "a.stdq") as archive:
        assert [row["recording"] for row in archive.contents()] == ["broken", "good", "more/good"]


def test_a_wrong_recogniser_model_or_language_gets_a_sentence(tmp_path):
    for arguments, message in [
        (["kaldi"], "Choose whisper or pocketsphinx"),
        (["pocketsphinx", None, "de"], "English only"),
        (["pocketsphinx", str(tmp_path)], "one acoustic model"),
        (["whisper", str(tmp_path)], "not a Whisper model"),
        (["whisper", str(tmp_path / "gone")], "no such model folder"),
    ]:
        with pytest.raises(StdqError, match=message):
            load(*arguments)
    assert "no such file" in run("transcribe", tmp_path / "a.stdq", tmp_path / "gone.wav", status=1).stderr
    assert not (tmp_path / "a.stdq").exists()


def test_telemetry_is_off_before_onnx_runtime_is_imported():
    code = (
        "import os, sys; os.environ.pop('ORT_DISABLE_TELEMETRY', None); import stdq.audio.recognise.pauses;"
        "assert os.environ['ORT_DISABLE_TELEMETRY'] == '1' and 'onnxruntime' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_file_without_speech_does_not_choose_the_language(tmp_path):
    said = run(
        "transcribe", tmp_path / "a.stdq", write(tmp_path / "quiet.wav", hiss(1)), "--model", "tiny"
    ).stderr
    assert "no speech" in said and not (tmp_path / "a.stdq").exists()
