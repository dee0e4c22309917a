"""What a passage holds, and how it is written down.

A passage owns `OWN_SLOTS` slots and repeats enough of the following ones to hold any phrase of
`SPAN` words that starts in it. So each match belongs to one passage: the one where it starts.

Its numbers are the words before it and a `RECORD` for each hypothesis, as encoding.c packs them.
A slot's likeliest hypothesis comes first. Its notes, which most passages lack, are its turns, and its
`Overhang` if it cuts through a long cue.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stdq.model import Key, Seconds
from stdq.native.compiled import Array, Function
from stdq.passages.vocabulary import Vocabulary

OWN_SLOTS = 32
SPAN = 8
MAX_SKIPPED = OWN_SLOTS - 1  # empty slots between two words of a phrase
CONTEXT = 6  # words shown on each side of a hit
GLUE = "@@"  # ends a piece that was written together with the next, as in `e-@@ mail`

RECORD = np.dtype(
    [("form", "<u4"), ("start_ms", "<u4"), ("duration_ms", "<u4"), ("posterior", "<u2"), ("flags", "<u2")]
)
OPENS_SLOT, OWNED = 1, 2
RUNS_ON, RUNS_ON_LENIENTLY = 4, 8  # over the long pause after this slot: see `pauses`
CERTAIN = 50_000  # stands for a posterior of 1

Turn = tuple[int, str, str]  # from this slot of the transcript on: utterance, speaker
Overhang = tuple[int, int]  # the length of its first cue's text before a passage, and of its last cue's after

_encode = Function(
    "encode",
    records=Array(RECORD, "edges.max(initial=0)"),
    edges=Array(np.int64, "3 * passages"),
    passages=int,
    data=Array(np.uint8, f"{4 * CONTEXT} * passages + records.itemsize * (edges[:, 2] - edges[:, 0]).sum()"),
    ends=Array(np.int64, "passages"),
)


class Entry(NamedTuple):
    """What an archive knows of one transcript without reading its passages."""

    key: Key
    digest: str  # of what the recogniser wrote, to skip what is unchanged
    seconds: Seconds
    hypotheses: int
    passages: int
    media: str | None
    language: str = ""  # in which it was pronounced
    rules: str = ""  # the version of the rules that it was packed by
    speakers: tuple[str, ...] = ()
    metadata: Mapping[str, str] = {}  # the recording's, so all its transcripts have the same
    origin: str = ""  # as in `Transcript`
    pages: int = 0  # of a CTC model's frames, which are numbered after its passages. See `frames`.
    former_digest: str = ""  # the one that it had in an older format, by which a watch may know it

    def has_digest(self, digest: str) -> bool:
        """Now, or before it was packed anew."""
        return digest in (self.digest, self.former_digest or self.digest)


class Passage(NamedTuple):
    """A run of slots with all that matching needs. Only `stdq.passages` looks inside it."""

    key: Key
    number: int  # counts from 0 in its transcript
    notes: str
    numbers: bytes
    vocabulary: Vocabulary | None = None  # a page of frames needs none


def encode_numbers(records: np.ndarray, edges: np.ndarray) -> list[bytes]:
    """A row of `edges` is a passage's first record, the first that it does not own, and its end."""
    room = 4 * CONTEXT * len(edges) + RECORD.itemsize * int((edges[:, 2] - edges[:, 0]).sum())
    buffer, ends = np.empty(room, np.uint8), np.empty(len(edges), np.int64)
    used = _encode(records, np.ascontiguousarray(edges, np.int64), len(edges), buffer, ends)
    data = buffer[:used].tobytes()
    return [data[begin:end] for begin, end in pairwise([0, *ends.tolist()])]


def encode_one(before: np.ndarray, records: np.ndarray) -> bytes:
    """The numbers of a passage whose records say which it owns, after words with these forms."""
    leading = np.zeros(len(before), RECORD)
    leading["form"], leading["flags"] = before, OPENS_SLOT
    edges = len(before) + np.array([[0, np.count_nonzero(records["flags"] & OWNED), len(records)]])
    return encode_numbers(np.concatenate([leading, records]), edges)[0]


def encode_notes(turns: Sequence[Turn], overhang: Overhang) -> str:
    named = any(utterance or speaker or slot % OWN_SLOTS for slot, utterance, speaker in turns)
    text = json.dumps(turns, separators=(",", ":")) if named else ""
    return f"{text}\t{overhang[0]} {overhang[1]}" if any(overhang) else text


def overhang_of(notes: str) -> Overhang:
    before, after = notes.partition("\t")[2].split() or (0, 0)
    return int(before), int(after)


@lru_cache(1 << 12)
def turns_of(notes: str) -> list[Turn]:
    """Empty, if the passage lies in a turn without a name."""
    return json.loads(notes.partition("\t")[0] or "[]")


def turn_at(notes: str, position: int) -> Turn:
    """The turn that a slot of the transcript lies in, given its passage's notes."""
    slot, utterance, speaker = [(0, "", ""), *(turn for turn in turns_of(notes) if turn[0] <= position)][-1]
    return slot, utterance, speaker


def display(written: Iterable[str]) -> str:
    return " ".join(written).replace(GLUE + " ", "").removesuffix(GLUE)
