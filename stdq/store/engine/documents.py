"""Transcripts as the engine's documents, and documents as passages and entries again."""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from stdq.model import Key
from stdq.passages.batch import PassageBatch
from stdq.passages.encoding import Entry, Passage, display
from stdq.passages.filing import analyzed_sounds
from stdq.passages.packing import Packed
from stdq.passages.tokens import WORD
from stdq.passages.vocabulary import SOUNDS, Vocabulary
from stdq.store.base import Damaged, checksum
from stdq.store.catalogue import labels
from stdq.store.engine.clauses import ANALYZED, chunks
from stdq.store.engine.connection import Json, encode
from stdq.store.engine.head import VERSIONS

UNPACKED = 1000  # passages at once
# What a search asks for, so that `found_place` or `found_passage` can read its hits
PLACES = {"sort": ["place"], "stored_fields": "_none_", "track_total_hits": False}
PASSAGES = PLACES | {"docvalue_fields": ["content"]}
_CHECKED = (
    "key", "recording", "digest", "seconds", "hypotheses", "passages", "media", "language", "rules",
    "metadata", "date", "origin", "pages", "former_digest",
)  # fmt: skip
_SIZE = 4  # bytes in front of a passage's numbers, for their length


def key_name(key: Key) -> str:
    """Sorts as keys do, since a name holds no control character."""
    return "\t".join(key)


def place_name(key: Key, number: int) -> str:
    return f"{key_name(key)}\t{number:08}"


def put(name: str | int, document: Json) -> str:
    return f'{{"index":{{"_id":{encode(str(name))}}}}}\n{encode(document)}\n'


def delete(name: str, **condition: int) -> str:
    return encode({"delete": {"_id": name, **condition}}) + "\n"


def entry_action(entry: Entry, version: int) -> str:
    return put(version, _fields(entry) | {"version": version, "batch": version // VERSIONS})


def update_action(old: Entry, new: Entry, version: int) -> str:
    fields = _fields(old._replace(media=new.media, origin=new.origin, metadata=new.metadata))
    head = {"update": {"_id": str(version), "retry_on_conflict": 5}}
    return f"{encode(head)}\n{encode({'doc': fields})}\n"


def _fields(entry: Entry) -> Json:
    """The metadata is one string, since an update would merge an object with the old one."""
    searched = {"date": entry.metadata.get("date"), "labels": labels(entry)}
    texts = {"key": key_name(entry.key), "metadata": encode(entry.metadata), "speakers": list(entry.speakers)}
    fields = entry._asdict() | entry.key._asdict() | texts | searched | {"seconds": float(entry.seconds)}
    return fields | {"checksum": _checksum(fields)}


def _checksum(fields: Json) -> int:
    return checksum([*map(fields.get, _CHECKED), *fields.get("speakers", ())])


def found_entry(hit: Json) -> Entry:
    source = hit["_source"]
    if "checksum" in source and source["checksum"] != _checksum(source):
        raise Damaged("The archive", "the description of a transcript has changed")
    fields = {name: value for name, value in source.items() if name in Entry._fields}
    fields["key"], fields["speakers"] = Key(*fields["key"].split("\t")), tuple(fields.get("speakers", ()))
    return Entry(**fields | {"metadata": json.loads(fields.get("metadata", "{}"))})


def word_actions(batch: Iterable[Packed]) -> Iterator[str]:
    for word in {token[1:] for packed in batch for token in packed.filed.tokens if token.startswith(WORD)}:
        yield put(word, {"word": word})


def passage_actions(packed: Packed, vocabulary: Vocabulary, version: int, analyzed: bool) -> Iterator[str]:
    key, passages = packed.entry.key, packed.passages(vocabulary)
    shared = key._asdict() | {"key": key_name(key), "version": version, "batch": version // VERSIONS}
    readable = (fields for batch in batches(passages) for fields in _readable(batch))
    for passage, sounds, tokens, own in zip(
        passages, analyzed_sounds(packed.cut), _tokens(packed, analyzed), readable
    ):
        fields = {"phones": sounds, "tokens": tokens}
        yield put(f"{version}-{passage.number}", shared | own | fields | _stored(passage))
    yield from (put(f"{version}-{page.number}", shared | _stored(page)) for page in packed.pages())


def _stored(passage: Passage) -> Json:
    # The engines compress a source but not a doc value, which is far quicker to fetch.
    content = zlib.compress(len(passage.numbers).to_bytes(_SIZE) + passage.numbers + passage.notes.encode())
    return {"place": place_name(passage.key, passage.number), "content": b64encode(content).decode()}


def found_place(hit: Json) -> str:
    return hit["sort"][-1]


def found_passage(vocabulary: Vocabulary, hit: Json) -> Passage:
    try:
        recording, channel, source, number = found_place(hit).split("\t")
        content = b64decode(hit["fields"]["content"][0] + "==")  # OpenSearch leaves the padding out
        if content[0]:  # format 1 did not compress, and its length starts with a zero
            content = zlib.decompress(content)  # which has a checksum
        end = _SIZE + int.from_bytes(content[:_SIZE])
        key = Key(recording, channel, source)
        return Passage(key, int(number), content[end:].decode(), content[_SIZE:end], vocabulary)
    except (AttributeError, LookupError, ValueError, zlib.error) as error:
        raise Damaged("The archive", "a passage has changed") from error


def batches(passages: Sequence[Passage]) -> Iterator[PassageBatch]:
    return map(PassageBatch, chunks(passages, UNPACKED))


def _tokens(packed: Packed, analyzed: bool) -> Iterator[str]:
    """For each passage, those that the engine does not make itself."""
    filed = packed.postings()
    is_sent = np.array([not (analyzed and token[0] in ANALYZED) for token in filed.tokens], bool)
    sent = np.flatnonzero(is_sent[filed.token_ids])
    order = sent[np.argsort(filed.passage_ids[sent], kind="stable")]
    tokens = np.array(filed.tokens, object)[filed.token_ids[order]]
    edges = np.searchsorted(filed.passage_ids[order], np.arange(packed.entry.passages + 1)).tolist()
    return (" ".join(tokens[begin:end].tolist()) for begin, end in pairwise(edges))


def _readable(batch: PassageBatch) -> Iterator[Json]:
    """For each passage, its start, its best path, its slots with all their rivals, and their sounds."""
    words, first = batch.words, batch.first.tolist()
    slots = [words[a] if b == a + 1 else "|".join(words[a:b]) for a, b in pairwise([*first, len(words)])]
    best = [batch.written[at] if words[at] else "" for at in first]
    sounds, first = batch.vocabulary.column(SOUNDS)[batch.records["form"]].tolist(), [*first, len(words)]
    for begin, end in pairwise(batch.opening.tolist()):
        yield {
            "start": int(batch.start_ms[first[begin]]) / 1000,
            "heard": display(filter(None, best[begin:end])),
            "slots": " ".join(slots[begin:end]),
            "syllables": " ".join(sounds[first[begin] : first[end]]),
        }
