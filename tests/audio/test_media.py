import wave
from fractions import Fraction

import av
import numpy as np
import pytest

from stdq.audio import media
from stdq.errors import StdqError

SECONDS = 8


def sweep(times):
    """A rising tone: no stretch of it looks like another."""
    return (0.4 * np.sin(2 * np.pi * (200 * times + 60 * times**2))).astype(np.float32)


def write(path, codec, rate, layout="mono", video=None, delay=0):
    with av.open(str(path), "w") as container:
        pictures = container.add_stream(video, rate=25, width=32, height=32) if video else None
        sound = container.add_stream(codec, rate=rate, layout=layout) if codec else None
        for second in range(SECONDS):
            for number in range(25 * second, 25 * second + 25) if pictures else ():
                picture = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))
                picture.pts = number
                container.mux(pictures.encode(picture))
            if sound and second >= delay:
                samples = np.tile(sweep(second + np.arange(rate) / rate), (sound.layout.nb_channels, 1))
                frame = av.AudioFrame.from_ndarray(samples, "fltp", layout)
                frame.rate, frame.pts, frame.time_base = rate, second * rate, Fraction(1, rate)
                container.mux(sound.encode(frame))
        for stream in container.streams:
            container.mux(stream.encode(None))
    return path


def lag(samples, reference):
    return int(np.argmax(np.correlate(samples, reference, "full"))) - len(reference) + 1


@pytest.mark.parametrize(
    ("name", "codec", "rate", "layout", "video", "slack"),
    [
        ("a.wav", "pcm_s16le", 16000, "mono", None, 0),
        ("a.wav", "pcm_mulaw", 8000, "stereo", None, 0),
        ("a.wav", "pcm_u8", 11025, "mono", None, 0),
        ("a.flac", "flac", 44100, "5.1", None, 0),
        ("a.mp3", "libmp3lame", 44100, "stereo", None, 0),
        ("a.opus", "libopus", 48000, "mono", None, 0),
        ("a.m4a", "aac", 22050, "mono", None, 0),
        ("a.mp4", "aac", 48000, "stereo", "mpeg4", 0),
        ("a.mkv", "flac", 44100, "mono", "mpeg4", 16),  # Matroska keeps its times in milliseconds
        ("a.webm", "libopus", 48000, "mono", None, 16),
    ],
)
def test_a_stretch_is_cut_to_the_sample(tmp_path, name, codec, rate, layout, video, slack):
    path = write(tmp_path / name, codec, rate, layout, video)
    for start in (0, 0.7, 3.217, 6.5):
        samples = media.decode(path, start, start + 0.5)
        expected = sweep(start + np.arange(8000) / 16000)
        assert samples.dtype == np.float32 and len(samples) == 8000
        assert abs(lag(samples, expected)) <= slack
        assert samples.std() == pytest.approx(expected.std(), rel=0.1)
    assert media.duration(path) == pytest.approx(SECONDS, abs=0.1)


def test_a_stretch_equals_that_part_of_the_whole(tmp_path):
    path = write(tmp_path / "a.flac", "flac", 44100)
    np.testing.assert_allclose(media.decode(path, 5.25, 6), media.decode(path)[84000:96000], atol=1e-5)


def test_sound_that_begins_after_the_picture_keeps_its_time(tmp_path):
    samples = media.decode(write(tmp_path / "a.mkv", "flac", 16000, video="mpeg4", delay=2), 1, 3)
    assert not samples[:16000].any()
    np.testing.assert_allclose(samples[16000:], sweep(2 + np.arange(16000) / 16000), atol=1e-3)


@pytest.mark.parametrize(
    ("name", "codec"), [("a.wav", "pcm_s16le"), ("a.flac", "flac"), ("a.ogg", "libopus")]
)
def test_a_stretch_ends_where_the_recording_does(tmp_path, name, codec):
    path = write(tmp_path / name, codec, 16000)
    assert len(media.decode(path, -1, 1, rate=8000)) == 8000
    assert len(media.decode(path, 7.5, 20)) == 8000
    assert len(media.decode(path, 30, 31)) == len(media.decode(path, 2, 1)) == 0


def test_a_change_of_rate_within_a_file_is_followed(tmp_path):
    parts = [write(tmp_path / f"{rate}.mp2", "mp2", rate).read_bytes() for rate in (16000, 44100)]
    (tmp_path / "both.mp2").write_bytes(b"".join(parts))
    assert len(media.decode(tmp_path / "both.mp2")) / 16000 == pytest.approx(2 * SECONDS, abs=0.3)


def test_a_name_that_looks_like_a_protocol_is_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with wave.open("concat:10%d.wav", "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        file.writeframes(media.pcm(np.array([0.5, 2.0, -2.0] * 100)))
    assert media.decode("concat:10%d.wav")[:3] == pytest.approx([0.5, 1, -1], abs=1e-4)


def test_a_playlist_is_not_followed(tmp_path):
    write(tmp_path / "a.wav", "pcm_s16le", 16000)
    (tmp_path / "list.wav").write_text("ffconcat version 1.0\nfile a.wav\n")
    with pytest.raises(StdqError, match="cannot be read as audio or video"):
        media.decode(tmp_path / "list.wav")


def test_what_is_not_audio_gets_a_sentence(tmp_path):
    (tmp_path / "empty.mp3").touch()
    write(tmp_path / "mute.mp4", None, 0, video="mpeg4")
    for name, cause in [("gone.wav", "no such"), ("empty.mp3", "cannot be read"), ("mute.mp4", "no sound")]:
        with pytest.raises(StdqError, match=f"{name}: .*{cause}"):
            media.decode(tmp_path / name)
