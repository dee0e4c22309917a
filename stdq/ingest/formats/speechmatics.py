"""Speechmatics' formats 2 and 1.0. An entity such as "$20" is read as it is written.

{"results": [{"type", "start_time", "end_time", "channel",
              "alternatives": [{"content", "confidence", "speaker"}]}]}
{"speakers": [{"name", "time"}], "words": [{"name", "time", "duration", "confidence"}]}
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from stdq.ingest.document import Document, number
from stdq.ingest.timed import Timed, by_speaker, language_code, networks, stated_duration, timed
from stdq.model import Network, Transcript

_UNKNOWN_SPEAKER = "UU"


def recognises(content: Any) -> bool:
    if "job" in content and "format" in content:
        return "results" in content or "words" in content
    return {"type", "start_time", "alternatives"} <= content["results"][0].keys()


def read(document: Document) -> Iterator[Transcript]:
    content = document.json
    job = content.get("job", {})
    language = content.get("metadata", {}).get("transcription_config", {}).get("language", job.get("lang"))
    channels = _current(content) if "results" in content else {"1": _legacy(content)}
    for channel, found in (channels or {"1": []}).items():
        duration = stated_duration(job.get("duration"))
        yield Transcript(
            document.recording, found, channel=channel, duration=duration, language=language_code(language)
        )


def _current(content: Any) -> dict[str, list[Network]]:
    channels: dict[str, list[Timed]] = defaultdict(list)
    for item in content["results"]:
        for best in item.get("alternatives", [])[:1]:  # a change of speaker has none
            text, start, end = best["content"], item["start_time"], item["end_time"]
            word = timed(text, start, end, best.get("confidence"), _speaker(best.get("speaker")))
            channels[str(item.get("channel") or 1).removeprefix("channel_")].append(word)
    return {channel: networks(words) for channel, words in channels.items()}


def _legacy(content: Any) -> list[Network]:
    words = [
        timed(
            word["name"],
            word["time"],
            number(word["time"], "time") + number(word["duration"], "duration"),
            word.get("confidence"),
        )
        for word in content["words"]
    ]
    speakers = content.get("speakers") or ()
    turns = [timed("", turn["time"], None, speaker=_speaker(turn["name"])) for turn in speakers]
    return by_speaker([slot for network in networks(words) for slot in network.slots], turns)


def _speaker(label: Any) -> Any:
    return None if label == _UNKNOWN_SPEAKER else label
