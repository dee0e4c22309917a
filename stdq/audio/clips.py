"""The hits' audio as WAV: a file for each hit, or one file with all of them."""

import warnings
import wave
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import IO

from stdq.audio.media import RATE, decode, pcm, sample_rate
from stdq.errors import StdqError, need
from stdq.files.saving import replacing, safe_name, unused_name
from stdq.model import Hit, Seconds
from stdq.output.cuts import Cut, cut, cuts
from stdq.output.fields import MediaOf
from stdq.output.text import clock

GAP: Seconds = 0.4  # of silence between the hits in a joined file
_HIGHEST_RATE = 48000
_WAV_BYTES = 2**32 - 64  # its header cannot count further


def write_clips(hits: Iterable[Hit], media: MediaOf, folder: Path, padding: Seconds) -> int:
    """Write `TERM_RECORDING_H-MM-SS.S.wav` for each hit. Returns how many had audio."""
    need("av", "audio")
    folder.mkdir(parents=True, exist_ok=True)
    taken: set[str] = set()
    for own, rate, samples in _decoded((cut(hit, padding) for hit in hits), media):
        with (folder / _name(own.hits[0], taken)).open("wb") as file, _wav(file, rate) as clip:
            clip.writeframes(samples)
    return len(taken)


def write_joined(hits: Sequence[Hit], media: MediaOf, path: Path, padding: Seconds) -> int:
    """Write the hits one after another, at the highest rate among them. Returns how many had audio."""
    need("av", "audio")
    rates = [RATE]
    for source in {_path(hit, media) for hit in hits}:
        with suppress(StdqError):  # which is told when it is decoded
            rates += [sample_rate(source)] if source else []
    rate, written = min(max(rates), _HIGHEST_RATE), 0
    parts = _decoded(cuts(hits, padding), media, rate)
    if not (first := list(islice(parts, 1))):
        return 0
    with replacing(path) as file, _wav(file.buffer, rate) as joined:
        for own, _, samples in chain(first, parts):
            samples = bytes(2 * round(GAP * rate) if written else 0) + samples
            if 2 * joined.tell() + len(samples) > _WAV_BYTES:
                raise StdqError("That is more audio than a WAV file can hold. Choose fewer hits.")
            joined.writeframesraw(samples)
            written += len(own.hits)
    return written


def _decoded(wanted: Iterable[Cut], media: MediaOf, rate: int = 0) -> Iterator[tuple[Cut, int, bytes]]:
    """The cuts that have audio, by default at its own rate. Each problem is a warning, once."""
    told = set()
    for own in wanted:
        try:
            yield own, *_samples(own, _path(own.hits[0], media), rate)
        except StdqError as error:
            if str(error) not in told:
                told.add(str(error))
                warnings.warn(f"No clip: {error}")


def _path(hit: Hit, media: MediaOf) -> str | None:
    return media(hit.recording, hit.channel, hit.source).path


def _samples(own: Cut, path: str | None, rate: int) -> tuple[int, bytes]:
    recording = own.hits[0].recording
    if not path:
        raise StdqError(f'the recording "{recording}" has no media file. Index it with --media FOLDER.')
    rate = rate or sample_rate(path)
    samples = decode(path, own.start, own.end, rate)
    if not len(samples):
        raise StdqError(f'{path} ends before a hit in "{recording}". Is it the right file?')
    return rate, pcm(samples)


def _wav(file: IO[bytes], rate: int) -> wave.Wave_write:
    writer = wave.Wave_write(file)
    writer.setparams((1, 2, rate, 0, "NONE", ""))
    return writer


def _name(hit: Hit, taken: set[str]) -> str:
    stem = "_".join([safe_name(hit.term), safe_name(hit.recording), clock(hit.start).replace(":", "-")])
    return unused_name(stem, ".wav", taken)
