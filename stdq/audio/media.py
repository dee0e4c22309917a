"""Samples from audio and video files, on the clock that a player shows."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, groupby
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from stdq.errors import file_error, need
from stdq.files import ffmpeg

RATE = 16000  # what recognisers expect

_CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dts,eac3,flac,flv,matroska,mov,mp3,mpeg,mpegts,mxf,"
    "nistsphere,ogg,rm,w64,wav,wv"
)
_RUN_UP = 1.0  # seconds that a decoder gets to settle after a seek
_DROPOUT = 0.1  # a timestamp that is later than this marks lost audio; less is rounding


def decode(
    path: str | PathLike[str], start: float = 0.0, end: float | None = None, rate: int = RATE
) -> np.ndarray:
    """Mono float32 samples from `start` to `end` seconds. Fewer, or none, where the audio ends sooner."""
    return np.concatenate([np.zeros(0, np.float32), *blocks(path, start, end, rate)])


def blocks(
    path: str | PathLike[str],
    start: float = 0.0,
    end: float | None = None,
    rate: int = RATE,
    channel: int | None = None,
) -> Iterator[np.ndarray]:
    """The samples of `decode`, a few at a time, so that a recording of any length fits in memory.

    They are of one channel, counted from 0, or else the mean of all.
    """
    at = max(0, round(start * rate))
    stop = math.inf if end is None else round(end * rate)
    with _opened(path) as container:
        for place, samples in _resampled(_frames(container, start), rate, channel):
            while at < (until := min(place, stop, at + rate)):
                yield np.zeros(int(until) - at, np.float32)
                at = int(until)
            if at >= stop:
                return
            wanted = samples[at - place : int(min(stop - place, len(samples)))]
            if len(wanted):
                yield wanted
                at += len(wanted)


def duration(path: str | PathLike[str]) -> float:
    """The length in seconds as the file states it, or else by decoding it."""
    with _opened(path) as container:
        if container.duration:
            return float(container.duration / 1e6)
    return sum(map(len, blocks(path))) / RATE


def sample_rate(path: str | PathLike[str]) -> int:
    with _opened(path) as container:
        return container.streams.audio[0].codec_context.sample_rate or RATE


def channels(path: str | PathLike[str]) -> int:
    with _opened(path) as container:
        return container.streams.audio[0].layout.nb_channels or 1


def pcm(samples: np.ndarray) -> bytes:
    """16-bit little-endian samples."""
    return np.clip(np.rint(samples * 32768), -32768, 32767).astype("<i2").tobytes()


@contextmanager
def _opened(path: str | PathLike[str]) -> Iterator[Any]:
    need("av", "audio")
    if not Path(path).is_file():
        raise file_error(path, None, "there is no such audio or video file.")

    def unreadable(cause: str) -> Exception:
        return file_error(path, None, f"it cannot be read as audio or video ({cause}).")

    with ffmpeg.opened(Path(path), _CONTAINERS, unreadable) as container:
        if not container.streams.audio or container.streams.audio[0].codec_context is None:
            raise file_error(path, None, "it has no sound that can be decoded.")
        yield container


def _frames(container: Any, start: float) -> Iterator[tuple[float, Any]]:
    """Decoded frames from a little before `start`, each with the time at which its unbroken run began."""
    import av

    stream = container.streams.audio[0]
    zero = (container.start_time or 0) / 1e6
    if start > _RUN_UP:
        try:
            container.seek(int((zero + start - _RUN_UP) / stream.time_base), stream=stream)
        except av.FFmpegError:  # no index, or past the end: decode from the top
            container.seek(0)
    began = clock = shape = damage = None
    for packet in container.demux(stream):
        try:
            frames = packet.decode()
        except av.InvalidDataError as error:  # players pass over a damaged packet, too
            damage = error
            continue
        for frame in frames:
            stated = (clock or 0.0) if frame.time is None else frame.time - zero
            if clock is None or stated > clock + _DROPOUT:
                began = clock = stated
            if shape != (shape := (frame.format.name, frame.layout.name, frame.rate)):
                began = clock
            yield began or 0.0, frame
            clock += frame.samples / frame.rate
    if damage and clock is None and start <= _RUN_UP:
        raise damage


def _resampled(
    frames: Iterable[tuple[float, Any]], rate: int, channel: int | None
) -> Iterator[tuple[int, np.ndarray]]:
    """Mono blocks, each with the number of its first sample."""
    import av

    for began, run in groupby(frames, key=lambda pair: pair[0]):
        _, first = next(run)
        # Begin where both rates have a sample. A stretch then equals the same stretch of the whole.
        common = math.gcd(first.rate, rate)
        steps, lead = divmod(round(began * first.rate), first.rate // common)
        place = steps * (rate // common)
        head = [_silence(first, lead), first] if lead else [first]
        resampler = av.AudioResampler("flt", rate=rate)
        for frame in chain(head, (frame for _, frame in run), [None]):
            if frame is not None:
                frame.pts = None
            for done in resampler.resample(frame):
                sides = done.to_ndarray().reshape(done.samples, -1)
                # A stream may change to mono on the way.
                side = min(channel or 0, sides.shape[1] - 1)
                samples = sides.mean(axis=1, dtype=np.float32) if channel is None else sides[:, side]
                yield place, samples
                place += len(samples)


def _silence(like: Any, samples: int) -> Any:
    import av

    frame = av.AudioFrame(like.format.name, like.layout, samples)
    frame.rate = like.rate
    for plane in frame.planes:
        plane.update((b"\x80" if like.format.bits == 8 else b"\0") * plane.buffer_size)
    return frame
