"""The documents that people explore in Kibana or Dashboards: one for each hypothesis, and saved hits."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from hashlib import blake2b
from itertools import compress

import numpy as np

from stdq.links import moment_url
from stdq.model import NAMED_KEYS
from stdq.passages.encoding import Entry, Passage
from stdq.store.engine.connection import Json, encode
from stdq.store.engine.documents import batches, put

FILTER_LETTERS = 200  # a longer value, such as a description, is no filter, and each word would repeat it

_quoted = lru_cache(1 << 15)(encode)


def hypothesis_actions(entry: Entry, passages: Sequence[Passage], version: int) -> Iterator[str]:
    """These are most of what is sent, so their JSON is put together from parts that are encoded once."""
    shared = encode(entry.key._asdict() | _described(entry.metadata) | {"version": version})[1:-1]

    @lru_cache(1)
    def link(second: int) -> str:
        url = moment_url(entry.metadata.get("url", ""), second)
        return f'"link":{encode(url)},' if url else ""

    count = 0
    for batch in batches(passages):
        kept = batch.owned & np.array(list(map(bool, batch.words)))
        turns = [
            part
            for network in batch.networks()
            for part in [f'"utterance":{encode(network.utterance)},"speaker":{encode(network.speaker)}']
            * sum(map(len, network.slots))
        ]
        columns = batch.posterior, batch.start_ms / 1000, (batch.end_ms - batch.start_ms) / 1000
        rows = zip(
            compress(batch.words, kept),
            *(column[kept].tolist() for column in (*columns, batch.position, batch.likeliest)),
            compress(turns, kept[batch.owned]),
        )
        for word, posterior, start, duration, slot, best, turn in rows:
            count += 1
            yield (
                f'{{"index":{{"_id":"{version}-{count}"}}}}\n'
                f'{{"word":{_quoted(word)},"posterior":{posterior},"start":{start},"duration":{duration},'
                f'"slot":{slot},"best":{"true" if best else "false"},{turn},{link(int(start))}{shared}}}\n'
            )


def hit_action(record: Json) -> str:
    """A hit is named by what was searched and where it was found, so saving it again replaces it."""
    identity = [record.get(name) for name in ("term", "method", "recording", "channel", "start", "duration")]
    metadata = {key: record[key] for key in NAMED_KEYS} | record["metadata"]
    document = {**record, "metadata": {}, **_described(metadata)}
    return put(blake2b(encode(identity).encode(), digest_size=16).hexdigest(), document)


def _described(metadata: Mapping[str, str]) -> Json:
    """The time picker hides a document that has no time, so one without a date gets today's."""
    free = {
        key.replace(".", "_"): value  # a dot would open an object
        for key, value in metadata.items()
        if key not in NAMED_KEYS and len(value) <= FILTER_LETTERS
    }
    fields = {
        "@timestamp": metadata.get("date") or datetime.now(UTC).date().isoformat(),
        "date": metadata.get("date"),
        "title": metadata.get("title"),
        "metadata": free,
    }
    return {name: value for name, value in fields.items() if value}
