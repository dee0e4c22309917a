"""A plain list of timed words or cues in JSON, as many editors, aligners and scripts write it.

[{"word", "start", "end"}] or [["word", 1.5, 1.8]]
{"words": [{"text", "start", "end"}], "paragraphs": [{"start", "end", "speaker"}]}

The second is the BBC's Digital Paper Edit. Keys may have any of the names in `fields`, and the list may lie
at any depth, also in parts.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from stdq.ingest.cues import fields
from stdq.ingest.cues.assembly import transcript
from stdq.ingest.cues.cue import Cue
from stdq.ingest.document import Document
from stdq.ingest.timed import Timed, join_unspaced, language_code, networks
from stdq.model import Transcript

# The keys under which the list usually is, or something that holds it; the likeliest first
_HOLDERS = (
    "words word_segments word_timestamps timestamp word tokens items segments utterances sentences captions"
    " subtitles cues body transcript transcription result results data"
)
_NOT_SPEECH = re.compile(
    r"chapter|comment|entit|highlight|keyword|topic|summar|sentiment|translat|phone|syllab|^char|ocr", re.I
)
_RIVALS = re.compile(r"alternative|n_?best|hypothes", re.IGNORECASE)  # lists of which the first counts
_SPEAKER_KEYS = {"speaker", "speaker_id", "speakerid", "speaker_name", "speakername", "speaker_label"}
_SAMPLE = 50  # words, in which the keys are looked for; an aligner leaves some without times
_DEEPEST = 50  # levels

_Items = list[dict[str, Any]]


def recognises(content: Any) -> bool:
    return _are_timed(_found(content)[0])


def read(document: Document) -> Iterator[Transcript]:
    content = document.json
    items, turns = _found(content)
    keys = _keys(items)
    per_second = fields.per_second(keys, items)
    words = [word for item in items if (word := fields.timed_row(document, keys, item, per_second))]
    language = content.get("language") if isinstance(content, dict) else None
    if fields.are_cues(keys, items):
        yield transcript(document.recording, _cues(words), language)
        return
    if 4 * sum(word.text.startswith(" ") for word in words) > len(words):  # as Whisper writes them
        words = join_unspaced(words)
    words = _with_speakers(document, words, turns, per_second)
    yield Transcript(document.recording, networks(fields.closed(words)), language=language_code(language))


def _keys(items: _Items) -> dict[str, str]:
    return fields.named(key for item in items[:_SAMPLE] for key in item)


def _are_timed(items: _Items) -> bool:
    keys = _keys(items)
    has_end = not keys.keys().isdisjoint(("end", "duration"))
    return fields.are_speech(keys, items[:_SAMPLE]) and (has_end or keys["text"] == "word")


def _are_spoken(items: _Items) -> bool:
    """Any program's data can have a start, an end and a value."""
    keys = _keys(items)
    return _are_timed(items) and fields.keep_pace(keys, items, keys["text"].lower() in ("text", "word"))


def _found(content: Any) -> tuple[_Items, Any]:
    """The timed words or cues, and any list of the speakers' turns."""
    usual: _Items = []
    with suppress(LookupError, TypeError):
        usual = _held(content)
    if _are_timed(usual):
        return usual, (isinstance(content, dict) and content.get("paragraphs")) or []
    lists: dict[tuple[str, ...], _Items] = defaultdict(list)
    _gather(content, (), None, lists)
    spoken = filter(_are_spoken, lists.values())
    turns = (items for items in lists.values() if _keys(items).keys() >= {"start", "speaker"})
    return max(spoken, key=len, default=usual), next((one for one in turns if "text" not in _keys(one)), [])


def _held(content: Any) -> _Items:
    for _ in range(3):
        if isinstance(content, dict):
            content = next(
                (content[key] for key in _HOLDERS.split() if isinstance(content.get(key), list | dict)), []
            )
    items = (_as_object(item) if isinstance(item, list) else item for item in content[:])
    return [item for item in items if isinstance(item, dict)]


def _gather(value: Any, path: tuple[str, ...], speaker: Any, lists: dict[tuple[str, ...], _Items]) -> None:
    """Put the objects of all lists together by the keys that lead to them. They inherit a speaker."""
    if len(path) > _DEEPEST:
        return
    if isinstance(value, dict):
        speaker = next((value[key] for key in value if key.lower() in _SPEAKER_KEYS), speaker)
        for key, inner in value.items():
            if isinstance(inner, list | dict) and not _NOT_SPEECH.search(key):
                first = inner[:1] if isinstance(inner, list) and _RIVALS.search(key) else inner
                _gather(first, (*path, key), speaker, lists)
    elif isinstance(value, list):
        for item in value:
            row = _as_object(item) if isinstance(item, list) else item
            if isinstance(row, dict):
                has_own = speaker is None or any(key.lower() in _SPEAKER_KEYS for key in row)
                lists[path].append(row if has_own else row | {"speaker": speaker})
            _gather(item, (*path, ""), speaker, lists)


def _as_object(item: list[Any]) -> dict[str, Any]:
    if len(item) != 3:
        return {}
    return dict(zip(("word", "start", "end") if isinstance(item[0], str) else ("start", "end", "word"), item))


def _cues(rows: list[Timed]) -> Iterator[Cue]:
    start = 0.0
    for row in rows:
        start = start if row.start is None else row.start
        yield Cue(start, row.end or None, row.text, row.speaker, confidence=row.confidence)


def _with_speakers(document: Document, words: list[Timed], listed: Any, per_second: float) -> list[Timed]:
    rows = [row for row in listed if isinstance(row, dict)]
    keys, turns = _keys(rows), []
    for row in rows if keys.keys() >= {"start", "speaker"} else ():
        start = document.attempt(fields.time, row.get(keys["start"]), "start", per_second, is_kept=True)
        if start is not None and (name := fields.speaker(row.get(keys["speaker"]))) is not None:
            turns.append((start, str(name)))
    turns.sort()
    starts, found, speaker = [start for start, _ in turns], [], ""
    for word in words:
        if turns and word.start is not None:
            speaker = turns[max(bisect_right(starts, word.start) - 1, 0)][1]
        found.append(word._replace(speaker=word.speaker or speaker))
    return found
