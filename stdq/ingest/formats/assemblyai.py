"""AssemblyAI's transcript. Times are milliseconds, and `utterances` only repeats the words.

{"language_code", "audio_duration", "words": [{"text", "start", "end", "confidence", "speaker", "channel"}]}
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from stdq.ingest.document import Document, Malformed, quoted
from stdq.ingest.timed import language_code, listed, networks, stated_duration
from stdq.model import Transcript


def recognises(content: Any) -> bool:
    return "words" in content and any(
        key in content for key in ("audio_url", "audio_duration", "acoustic_model")
    )


def read(document: Document) -> Iterator[Transcript]:
    content = document.json
    if content["words"] is None:
        raise Malformed(f"the job has no words: its status is {quoted(content.get('status'))}.")
    channels: dict[str, list[Any]] = defaultdict(list)
    for word in content["words"]:
        channels[str(word.get("channel") or 1)].append(word)
    for channel, words in (channels or {"1": []}).items():
        yield Transcript(
            document.recording,
            networks(listed(words, "text", per_second=1000)),
            channel=channel,
            duration=stated_duration(content.get("audio_duration")),
            language=language_code(content.get("language_code")),
        )
