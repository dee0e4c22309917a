"""Google Cloud Speech-to-Text, v1 and v2, bare or inside its operation.

{"results": [{"channelTag", "resultEndTime", "alternatives": [{"transcript", "confidence",
              "words": [{"word", "startTime": "1.300s", "endTime", "confidence", "speakerTag"}]}]}]}

The client libraries write the same keys in snake_case. A v2 batch keys its results by audio address.
"""

from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from stdq.ingest import nbest
from stdq.ingest.document import Document, number, probability
from stdq.ingest.timed import Timed, language_code, nbest_networks, timed
from stdq.model import Transcript


def recognises(content: Any) -> bool:
    results = next(iter(_recordings(content).values()))
    return any("alternatives" in each and not each.keys() & {"final", "type"} for each in results[:9])


def read(document: Document) -> Iterator[Transcript]:
    recordings = _recordings(document.json)
    for address, results in recordings.items():
        recording = PurePosixPath(address).stem if len(recordings) > 1 else document.recording
        results = [_plain(result) for result in results if result.get("alternatives")]
        speakers = _take_speakers(results)
        ends: dict[str, float | None] = {}
        for result in results:
            channel = str(result.get("channeltag") or 1)
            span = timed(
                "", ends.get(channel), _time(result.get("resultendtime", result.get("resultendoffset")))
            )
            ends[channel] = span.end
            paths = [
                [word._replace(speaker=word.speaker or speakers.get(word[:2], "")) for word in _words(path)]
                for path in result["alternatives"]
            ]
            confidences = [probability(path.get("confidence") or 0) for path in result["alternatives"]]
            found = nbest_networks(paths, nbest.from_confidences(confidences), span)
            yield Transcript(
                recording, found, channel=channel, language=language_code(result.get("languagecode"))
            )


def _recordings(content: Any) -> dict[str, Any]:
    for wrapper in ("original_response", "response"):
        content = content.get(wrapper, content)
    if isinstance(content["results"], list):
        return {"": content["results"]}
    files = {address: _plain(file) for address, file in content["results"].items()}
    return {
        address: file.get("inlineresult", file)["transcript"]["results"] for address, file in files.items()
    }


def _take_speakers(results: list[dict[str, Any]]) -> dict[tuple[Any, ...], str]:
    """With diarisation, v1's last result repeats every word to name its speaker."""
    if len(results) < 2:
        return {}
    last = results[-1]["alternatives"][0]
    if last.get("transcript") or not last.get("words"):
        return {}
    results.pop()
    return {word[:2]: word.speaker for word in _words(last)}


def _words(path: Any) -> list[Timed]:
    return [
        timed(
            word["word"],
            _time(word.get("starttime", word.get("startoffset", 0 if "endoffset" in word else None))),
            _time(word.get("endtime", word.get("endoffset"))),
            word.get("confidence") or None,  # 0 stands for "not set"
            word.get("speakerlabel") or word.get("speakertag") or None,
        )
        for word in map(_plain, path.get("words", ()))
    ] or [timed(path.get("transcript", ""), None, None)]


def _time(value: Any) -> Any:
    if isinstance(value, dict):
        return number(value.get("seconds", 0), "time") + number(value.get("nanos", 0), "time") / 1e9
    return value.removesuffix("s") if isinstance(value, str) else value


def _plain(item: Any) -> dict[str, Any]:
    return {key.replace("_", "").lower(): value for key, value in item.items()}
