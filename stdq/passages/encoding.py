"""What a passage holds, and how it is written down.

A passage owns `OWN_SLOTS` slots and repeats enough of the following ones to hold any phrase of
`SPAN` words that starts in it. So each match belongs to one passage: the one where it starts.

Its text has five lines: its hypotheses' words, their sounds, their spellings where those differ from
the words, the words before the passage, and its turns. If it cuts through a long cue, a sixth line
holds its `Overhang`. Its numbers are one `RECORD` a hypothesis. A slot's likeliest hypothesis comes first.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from stdq.model import Key, Seconds

OWN_SLOTS = 32
SPAN = 8
MAX_SKIPPED = OWN_SLOTS - 1  # empty slots between two words of a phrase
CONTEXT = 6  # words shown on each side of a hit
GLUE = "@@"  # ends a piece that was written together with the next, as in `e-@@ mail`

RECORD = np.dtype([("flags", "u1"), ("posterior", "<u2"), ("start_ms", "<u4"), ("duration_ms", "<u4")])
OPENS_SLOT, OWNED = 1, 2
RUNS_ON, RUNS_ON_LENIENTLY = 4, 8  # over the long pause after this slot: see `pauses`
CERTAIN = 50_000  # stands for a posterior of 1

Turn = tuple[int, str, str]  # from this slot of the transcript on: utterance, speaker
Overhang = tuple[int, int]  # the length of its first cue's text before a passage, and of its last cue's after


class Entry(NamedTuple):
    """What an archive knows of one transcript without reading its passages."""

    key: Key
    digest: str  # of its content, to skip what is unchanged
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


class Passage(NamedTuple):
    """A run of slots with all that matching needs. Only `stdq.passages` looks inside it."""

    key: Key
    number: int  # counts from 0 in its transcript
    text: str
    numbers: bytes


class Sounds(NamedTuple):
    """The text from which an engine's analyzers make a passage's trigram and syllable tokens."""

    strands: str  # the best path's phones, and each likely rival's among its neighbours, parted by zeros
    words: str  # each hypothesis's phones, parted by spaces


class Packed(NamedTuple):
    """One transcript, ready to store. `passages[passage_ids[i]]` is filed under `tokens[token_ids[i]]`."""

    entry: Entry
    passages: list[Passage]
    tokens: list[str]
    token_ids: np.ndarray  # the pairs are distinct, and sorted by token and then by passage
    passage_ids: np.ndarray
    sounds: Sequence[Sounds] = ()  # for each passage
    pages: Sequence[Passage] = ()


def encode_text(
    columns: Sequence[Sequence[str]], before: str, turns: Sequence[Turn], overhang: Overhang
) -> str:
    """`columns` are the words, the sounds and the spellings."""
    named = any(utterance or speaker or slot % OWN_SLOTS for slot, utterance, speaker in turns)
    text = "\n".join([*map(" ".join, columns), before, json.dumps(turns) if named else ""])
    return f"{text}\n{overhang[0]} {overhang[1]}" if any(overhang) else text


def overhang_of(passage: Passage) -> Overhang:
    before, after = "".join(passage.text.split("\n")[5:]).split() or (0, 0)
    return int(before), int(after)


def words_of(passage: Passage) -> list[str]:
    return passage.text.partition("\n")[0].split()


def display(written: Iterable[str]) -> str:
    return " ".join(written).replace(GLUE + " ", "").removesuffix(GLUE)


def joined(passages: Sequence[Passage]) -> list[Passage]:
    """Make one long passage of each run of neighbours, for phrases of more than `SPAN` words."""
    runs = groupby(enumerate(passages), key=lambda item: (item[1].key, item[1].number - item[0]))
    return [_join([passage for _, passage in run]) for _, run in runs]


def _join(run: Sequence[Passage]) -> Passage:
    columns: tuple[list[str], ...] = [], [], []
    numbers = []
    turns: list[Turn] = []
    for passage in run:
        records = np.frombuffer(passage.numbers, RECORD)
        kept = len(records) if passage is run[-1] else int(np.count_nonzero(records["flags"] & OWNED))
        lines = passage.text.split("\n")
        for column, line in zip(columns, lines):
            column += line.split(" ")[:kept]
        numbers.append(records[:kept].tobytes())
        turns += json.loads(lines[4]) if lines[4] else [(passage.number * OWN_SLOTS, "", "")]
    overhang = overhang_of(run[0])[0], overhang_of(run[-1])[1]
    text = encode_text(columns, run[0].text.split("\n")[3], turns, overhang)
    return run[0]._replace(text=text, numbers=b"".join(numbers))
