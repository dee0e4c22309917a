"""Rows of timed text, from a sheet or a JSON list: which field is which, and in what unit its times are."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from statistics import median
from typing import Any

from stdq.ingest.cues.cue import clock
from stdq.ingest.document import Document, Malformed, seconds
from stdq.ingest.timed import Timed, forgiven
from stdq.language.text.normalise import pieces
from stdq.model import MAX_GAP, Seconds

Keys = Mapping[str, str]  # for each role, the file's own name for it
Row = Mapping[str, Any]

# For each role its names, the likeliest first. They are compared without case, blanks and a unit.
NAMES = {
    "start": "start begin in from onset tcin offset timecode timestamp time anfang beginn startzeit"
    " début inicio início inizio начало 开始 開始 시작 s",
    "end": "end stop out to finish tcout offset ende endzeit fin fim fine einde конец 结束 終了 종료 e",
    "duration": "duration dur dauer",
    "text": "text transcript transcription word utterance sentence subtitle caption dialogue speech token"
    " annotation content value texte texto testo tekst transkript текст 文本 内容 字幕 テキスト 내용 w",
    "speaker": "speaker speakername speakerlabel speakerid participant who character sprecher locuteur"
    " hablante spreker спикер 说话人 話者 화자",
    "confidence": "confidence conf probability",
    "recording": "recording file filename",
    "channel": "channel",
}
_UNIT = re.compile(
    r"(?<=..)(time(code|stamp)?|offset|tc|时间|時間|시간)?(ms|msec|millis|milliseconds|s|secs?|seconds)?$"
)
_OWNER = re.compile(r"^(segment|seg|utterance|utt|sentence|word|cue|clip|line|subtitle)(?=...)")
_MILLISECONDS = re.compile(r"(?<!ss\.)ms(ec)?\W*$|milli", re.IGNORECASE)
_MINUTES = re.compile(r"[(\[_ ]min(ute)?s?[)\]]?$", re.IGNORECASE)
_THOUSANDS = re.compile(r"(?<=\d)\s(?=\d{3}\b)")
_SAMPLE = 200  # rows
_SLOWEST_LETTER = 15  # seconds; a letter really takes about 0.07 s, which is 70 in milliseconds
_USUAL_LETTER = 0.015, 0.6  # seconds, from the fastest speech to the slowest
_SLOWEST_CUE = 3  # seconds a letter; slower rows are chapters or appointments


def named(names: Iterable[str]) -> dict[str, str]:
    spelt: dict[str, str] = {}
    for name in dict.fromkeys(names):
        letters = re.sub(r"[\W_]", "", re.sub(r"[(\[].*| - .*", "", name[:100].lower()))
        spelt.setdefault(letters, name)
        spelt.setdefault(_UNIT.sub("", letters, count=1), name)
    spelt = {_OWNER.sub("", letters): name for letters, name in reversed(spelt.items())} | spelt
    keys: dict[str, str] = {}
    for role, known in NAMES.items():
        found = (spelt[name] for name in known.split() if name in spelt)
        if key := next((key for key in found if key not in keys.values()), None):
            keys[role] = key
    return keys


def are_speech(keys: Keys, rows: Sequence[Row]) -> bool:
    """Whether the rows are timed text. A calendar's starts are dates, and a tagger's count letters."""
    if not keys.keys() >= {"start", "text"}:
        return False
    spans = _spans(keys, rows)
    offsets = all(end - start == len(text) and start == int(start) for text, start, end in spans)
    slow = len(spans) > 1 and _is_clock(rows[0].get(keys["start"])) and _pace(spans) > _SLOWEST_CUE
    return any(map(str.isalpha, "".join(text for text, _, _ in spans))) and not offsets and not slow


def keep_pace(keys: Keys, rows: Sequence[Row], is_likely: bool) -> bool:
    """Whether the rows follow each other at the pace of speech. For those in an unusual place or layout.

    If their names make speech likely, one row will do, and it may hold long pauses.
    """
    spans = _spans(keys, rows)
    onwards = sum(after[1] >= one[1] for one, after in pairwise(spans))
    is_ordered = (is_likely or len(rows) > 1) and onwards >= 0.8 * (len(spans) - 1)
    fastest, slowest = _USUAL_LETTER
    pace = _pace(spans) / per_second(keys, rows)
    return is_ordered and fastest <= pace <= (_SLOWEST_CUE if is_likely else slowest)


def are_cues(keys: Keys, rows: Sequence[Row]) -> bool:
    """Whether the rows mostly hold several words each."""
    texts = [text.strip() for text, _, _ in _spans(keys, rows)]
    return 2 * sum(" " in text or len(pieces(text[:100])) > 4 for text in texts) > len(texts)


def per_second(keys: Keys, rows: Sequence[Row]) -> float:
    """The unit that the fields' names state. Otherwise 1, or 1000 if nobody could speak that slowly."""
    if _MINUTES.search(keys["start"]):
        return 1 / 60
    in_milliseconds = _MILLISECONDS.search(keys["start"]) or _pace(_spans(keys, rows)) > _SLOWEST_LETTER
    return 1000 if in_milliseconds else 1


def time(value: Any, name: str, per_second: float) -> Seconds | None:
    if value is None or value == "":
        return None
    if _is_clock(value):
        return clock(value, name)
    return seconds(_THOUSANDS.sub("", value) if isinstance(value, str) else value, name, per_second)


def timed_row(document: Document, keys: Keys, row: Row, per_second: float) -> Timed | None:
    """None if a fault costs the row."""
    values = {role: None if row.get(key) == "" else row.get(key) for role, key in keys.items()}
    start = document.attempt(time, values["start"], "start", per_second)
    if start is None and values["start"] is not None:
        return None
    end = document.attempt(time, values.get("end"), "end", per_second, is_kept=True)
    if end is None and start is not None:
        duration = document.attempt(time, values.get("duration"), "duration", per_second, is_kept=True)
        end = None if duration is None else start + duration
    text = values["text"]
    text = "" if text is None else str(text) if isinstance(text, int | float) else text
    return forgiven(document, text, start, end, values.get("confidence"), speaker(values.get("speaker")))


def speaker(value: Any) -> Any:
    """JSON may have an object for a speaker."""
    if isinstance(value, dict):
        return next(
            (value[key] for key in ("name", "label", "id", "@id") if value.get(key) is not None), None
        )
    return value


def closed(words: list[Timed]) -> list[Timed]:
    """A word with no end lasts until the next one, but no longer than a long word does."""
    found = []
    for word, after in pairwise([*words, Timed("")]):
        if word.start is not None and word.end is None:
            following = word.start + MAX_GAP if after.start is None else after.start
            word = word._replace(end=min(following, word.start + 2 * MAX_GAP))
        found.append(word)
    return found


def _spans(keys: Keys, rows: Sequence[Row]) -> list[tuple[str, float, float]]:
    """The text, start and end of the first rows that have sound ones, in the file's own unit."""
    spans = []
    for row, after in pairwise([*rows[:_SAMPLE], {}]):
        with suppress(Malformed):
            start, end, duration = (
                _raw(row.get(keys[role])) if role in keys else None for role in ("start", "end", "duration")
            )
            if start is not None and isinstance(text := row.get(keys["text"]), str):
                if end is None:
                    end = start + duration if duration else _raw(after.get(keys["start"]))
                spans.append((text, start, end or start))
    return spans


def _raw(value: Any) -> float | None:
    """A number as it stands, if it could be milliseconds. A clock's time in seconds."""
    as_milliseconds = time(value, "time", 1000)
    return as_milliseconds if _is_clock(value) or not as_milliseconds else round(as_milliseconds * 1000, 6)


def _is_clock(value: Any) -> bool:
    return isinstance(value, str) and (":" in value or ";" in value or value.endswith("s"))


def _pace(spans: Sequence[tuple[str, float, float]]) -> float:
    """The usual time for a letter."""
    return median([(end - start) / len(text) for text, start, end in spans if text and end > start] or [0])
