"""stdq's own JSON Lines: a network a line, read exactly as it is written. docs/formats.md has the keys.

{"stdq": 2, "settings": {"language": "de"}}
{"recording": "talk", "slots": [[{"word": "daten", "posterior": 0.9, "start": 1.2, "duration": 0.4}]]}
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from typing import Any, TextIO

from stdq.errors import file_error
from stdq.files.opening import FilePath, stream_lines
from stdq.ingest.document import Document, Malformed, parse_json, probability, quoted, seconds
from stdq.ingest.metadata.values import cleaned
from stdq.model import DEFAULT_SOURCE, Hypothesis, Network, Slot, Transcript

VERSION = 2

_START = re.compile(r'\s*+\{(\s*"stdq"\s*:\s*\d|.*"slots"\s*:\s*\[\s*(\[\s*\{|\]))')
_ON_THE_FIRST_LINE = "metadata", "origin", "letters"
_ABOUT_THE_RECORDING = "duration", "language", "media", *_ON_THE_FIRST_LINE
_KEYS = {"recording", "channel", "source", "utterance", "speaker", "slots", *_ABOUT_THE_RECORDING}


def recognises(head: str) -> bool:
    return bool(_START.match(head))


def read(document: Document) -> Iterator[Transcript]:
    return _parts(document.path, document.encoding, document.recording)


def runs(path: FilePath, encoding: str | None = None, recording: str | None = None) -> Iterator[Transcript]:
    """Each run of lines of one transcript, with only one in memory at a time."""
    for _, group in groupby(_parts(path, encoding, recording), attrgetter("key")):
        parts = list(group)
        yield replace(parts[0], networks=[network for part in parts for network in part.networks])


def iterate(path: FilePath) -> Iterator[Transcript]:
    """The transcripts of an archive's copy."""
    seen = set()
    for one in runs(path):
        if one.key in seen:
            raise file_error(
                path, None, f"the lines of {quoted(one.recording)} do not follow each other. Sort them."
            )
        seen.add(one.key)
        yield one


def read_settings(path: FilePath, encoding: str | None = None) -> dict[str, Any]:
    """The settings of the archive that the file was copied from. Empty if it has no header."""
    for _, record in _records(path, encoding):
        return record.get("settings", {}) if "stdq" in record else {}
    return {}


def write(transcripts: Iterable[Transcript], file: TextIO, settings: Mapping[str, Any]) -> int:
    """Write to a text file that was opened as UTF-8. Returns the number of transcripts."""

    def line(record: dict[str, Any]) -> None:
        file.write(json.dumps(record, ensure_ascii=False, separators=(",", ":")) + "\n")

    line({"stdq": VERSION, "settings": dict(settings), "end": False})
    count = 0
    for transcript in transcripts:
        count += 1
        about = {key: value for key in _ABOUT_THE_RECORDING if (value := getattr(transcript, key))}
        for network in transcript.networks:
            labels = {key: value for key in ("utterance", "speaker") if (value := getattr(network, key))}
            slots = [[word._asdict() for word in slot] for slot in network.slots]
            line(transcript.key._asdict() | about | labels | {"slots": slots})
            about = {key: value for key, value in about.items() if key not in _ON_THE_FIRST_LINE}
        if not transcript.networks:
            line(transcript.key._asdict() | about)
    line({"stdq": VERSION, "end": True})  # so that a backup that was cut off shows
    return count


def _records(path: FilePath, encoding: str | None) -> Iterator[tuple[int, dict[str, Any]]]:
    for line, text in enumerate(stream_lines(path, encoding), 1):
        try:
            for record in parse_json(text):
                if not isinstance(record, dict) or not isinstance(record.get("settings", {}), dict):
                    raise Malformed("a line should be a JSON object, and so should its settings.")
                if record.get("stdq", VERSION) not in range(1, VERSION + 1):
                    raise Malformed(
                        f"the format's version is {quoted(record['stdq'])}, over {VERSION}. Upgrade stdq."
                    )
                yield line, record
        except Malformed as fault:
            raise file_error(path, line, str(fault)) from None


def _parts(path: FilePath, encoding: str | None, recording: str | None = None) -> Iterator[Transcript]:
    ended = True
    for line, record in _records(path, encoding):
        try:
            if "stdq" in record:
                ended = record.get("end", True)
            else:
                yield _transcript(record, recording, f"{path}:{line}")
        except Malformed as fault:
            raise file_error(path, line, str(fault)) from None
    if not ended:
        raise file_error(path, None, "the file is cut off: its closing line is missing. Copy it again.")


def _transcript(record: dict[str, Any], recording: str | None, place: str) -> Transcript:
    def text(key: str, default: Any = None) -> Any:
        value = record.get(key)
        if value is not None and type(value) not in (str, int):
            raise Malformed(f"the {key} {quoted(value)} is not text.")
        return default if value is None else str(value)

    if unknown := record.keys() - _KEYS:
        raise Malformed(f"the key {quoted(min(unknown))} is unknown. The keys: {', '.join(sorted(_KEYS))}.")
    if not (recording := text("recording", recording)):
        raise Malformed('the line has no "recording".')
    if not isinstance(record.get("metadata", {}), dict):
        raise Malformed('"metadata" should be an object.')
    if not isinstance(record.get("letters", []), list):
        raise Malformed('"letters" should be a list, as `stdq copy` wrote it.')
    networks = []
    if "slots" in record:
        if not isinstance(record["slots"], list):
            raise Malformed('"slots" should be a list.')
        slots = [_slot(slot) for slot in record["slots"]]
        networks.append(Network(slots, utterance=text("utterance", ""), speaker=text("speaker", "")))
    return Transcript(
        recording,
        networks,
        channel=text("channel", "1"),
        source=text("source", DEFAULT_SOURCE),
        duration=None if record.get("duration") is None else seconds(record["duration"], "duration"),
        language=text("language"),
        media=text("media"),
        metadata=cleaned(record.get("metadata", {}), place),
        origin=text("origin", ""),
        letters=record.get("letters", ()),
    )


def _slot(rivals: Any) -> Slot:
    try:
        slot = [Hypothesis(**rival) for rival in rivals]
    except TypeError:
        slot = []
    if not slot or not all(isinstance(rival.word, str) for rival in slot):
        raise Malformed(
            'a slot should be a list of objects with "word", "posterior", "start" and "duration".'
        )
    return [
        Hypothesis(
            word, probability(posterior, "posterior"), seconds(start, "start"), seconds(duration, "duration")
        )
        for word, posterior, start, duration in slot
    ]
