"""The subtitle tracks inside a Matroska or MP4 file, by PyAV. Each one is a source of the recording."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from stdq.errors import StdqError, UsageError
from stdq.files import ffmpeg
from stdq.files.opening import decoded
from stdq.files.saving import unused_name
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Cue, cue
from stdq.ingest.document import Document, Malformed, NoSpeech
from stdq.ingest.formats import ass
from stdq.ingest.timed import language_code
from stdq.model import DEFAULT_SOURCE, Transcript

_TEXT_CODECS = {"ass", "mov_text", "srt", "ssa", "subrip", "text", "webvtt"}
_ASS_FIELDS = 9  # order, layer, style, name, three margins, effect and text


def recognises(document: Document) -> bool:
    """A video that cannot be opened is no broken transcript."""
    try:
        with _opened(document) as container:
            return bool(container.streams.subtitles)
    except (StdqError, Malformed):
        return False


def read(document: Document) -> Iterator[Transcript]:
    with _opened(document) as container:
        tracks = [track for track in container.streams.subtitles if _codec(track) in _TEXT_CODECS]
        cues = _cues(document, container, tracks)
        if not (tracks := [track for track in tracks if cues[track.index]]):
            way_out = "For its audio, use `stdq transcribe`."
            if container.streams.subtitles:
                way_out = "If its subtitles are pictures, turn them into SubRip, such as with Subtitle Edit."
            raise NoSpeech(f"{document.path}: it has no subtitle track that stdq reads. {way_out}")
        taken = {DEFAULT_SOURCE}
        for track in tracks:
            language = language_code(track.language) if track.language not in ("und", "mul", "zxx") else None
            name = DEFAULT_SOURCE if track is tracks[0] else unused_name(language or "track", "", taken)
            yield replace(transcript(document.recording, cues[track.index], language), source=name)


def _opened(document: Document) -> AbstractContextManager[Any]:
    def unreadable(cause: str) -> Exception:
        return Malformed(f"it cannot be read as a Matroska or MP4 file ({cause}).")

    return ffmpeg.opened(document.path, "matroska,mov", unreadable)


def _codec(track: Any) -> str:
    return track.codec_context.name if track.codec_context else ""


def _cues(document: Document, container: Any, tracks: list[Any]) -> dict[int, list[Cue]]:
    """By track, on the clock that a player shows."""
    cues: dict[int, list[Cue]] = {track.index: [] for track in tracks}
    has_clock = container.streams.audio or container.streams.video  # else the file starts at its first cue
    zero = (container.start_time or 0) / 1e6 if has_clock else 0
    for packet in container.demux(tracks) if tracks else ():
        if packet.size and packet.pts is not None and packet.time_base:
            start = max(float(packet.pts * packet.time_base) - zero, 0.0)
            end = start + float((packet.duration or 0) * packet.time_base)
            if one := document.attempt(_cue, document, bytes(packet), _codec(packet.stream), start, end):
                cues[packet.stream.index].append(one)
    return cues


def _cue(document: Document, data: bytes, codec: str, start: float, end: float) -> Cue | None:
    if codec == "mov_text":  # the text's length, the text, and its styles
        data = data[2 : 2 + int.from_bytes(data[:2])]
    text, speaker, style = _decoded(document, data, start), "", ""
    if codec in ("ass", "ssa") and len(fields := text.split(",", _ASS_FIELDS - 1)) == _ASS_FIELDS:
        text, speaker, style = ass.cue_text(fields[-1], start), fields[3], fields[2]
    return cue(document, text, start, end, speaker, style) if text.strip() else None


def _decoded(document: Document, data: bytes, start: float) -> str:
    try:
        return decoded(document.path, data.removesuffix(b"\0"), document.encoding)
    except UsageError:
        raise
    except StdqError:
        raise Malformed(f"the subtitle at {start:g} s is not UTF-8. Give its --encoding.") from None
