"""How slots are written into a passage, and how passages are read back as flat arrays.

A passage owns `OWN_SLOTS` slots and repeats enough of the following ones to hold any phrase of
`SPAN` words that starts in it. So each match belongs to one passage: the one where it starts.

Its text has five lines: its hypotheses' words, their sounds, their spellings where those differ from
the words, the words before the passage, and its turns. Its numbers are one `RECORD` a hypothesis.
A slot's likeliest hypothesis comes first.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby

import numpy as np

from stdq.model import Hypothesis, Network
from stdq.store.base import Passage

OWN_SLOTS = 32
SPAN = 8
MAX_SKIPPED = OWN_SLOTS - 1  # empty slots between two words of a phrase
CONTEXT = 6  # words shown on each side of a hit
GLUE = "@@"  # ends a piece that was written together with the next, as in `e-@@ mail`

RECORD = np.dtype([("flags", "u1"), ("posterior", "<u2"), ("start", "<u4"), ("duration", "<u4")])
OPENS_SLOT, OWNED = 1, 2
CERTAIN = 50_000  # a posterior of 1; times are in milliseconds

Turn = tuple[int, str, str]  # from this slot of the transcript on: utterance, speaker


def encode_text(
    words: Sequence[str], sounds: Sequence[str], spellings: Sequence[str], before: str, turns: Sequence[Turn]
) -> str:
    named = any(utterance or speaker or slot % OWN_SLOTS for slot, utterance, speaker in turns)
    lines = " ".join(words), " ".join(sounds), " ".join(spellings), before, json.dumps(turns) if named else ""
    return "\n".join(lines)


def display(written: Iterable[str]) -> str:
    return " ".join(written).replace(GLUE + " ", "").removesuffix(GLUE)


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """`range(start, start + length)` for each pair, end to end."""
    return np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


class Sheet:
    """Some passages side by side, as arrays over their hypotheses and over their slots."""

    def __init__(self, passages: Sequence[Passage]) -> None:
        self.passages = passages
        self._lines = list(zip(*(passage.text.split("\n") for passage in passages)))
        records = np.frombuffer(b"".join([passage.numbers for passage in passages]), RECORD)
        sizes = [len(passage.numbers) // RECORD.itemsize for passage in passages]

        # One value a hypothesis
        self.words = " ".join(self._lines[0]).split(" ")
        self.posterior = records["posterior"] / CERTAIN
        self.start = records["start"].astype(np.int64)
        self.end = self.start + records["duration"]
        self.likeliest = (records["flags"] & OPENS_SLOT).astype(bool)
        self.owned = (records["flags"] & OWNED).astype(bool)
        self.slot = np.cumsum(self.likeliest) - 1
        self.passage = np.repeat(np.arange(len(passages)), sizes)
        # The sounds of all hypotheses as code points, each led by a space that stands at `lead`
        self.sounds = np.frombuffer((" " + " ".join(self._lines[1])).encode("utf-32-le"), np.uint32)
        self.lead = np.flatnonzero(self.sounds == ord(" "))
        self.length = np.diff(self.lead, append=len(self.sounds)) - 1

        # One value a slot
        self.first = np.flatnonzero(self.likeliest)
        self.rivals = np.diff(self.first, append=len(records))
        self.skip = np.zeros(len(self.first))  # the empty word's posterior
        empty = np.flatnonzero(self.length == 0)
        self.skip[self.slot[empty]] = self.posterior[empty]
        owner = self.passage[self.first]
        self.continues = np.append(owner[1:] == owner[:-1], False)  # the next slot is in the same passage
        self.opening = np.searchsorted(owner, np.arange(len(passages) + 1))  # each passage's first slot
        numbers = np.array([passage.number for passage in passages])
        self.position = np.arange(len(owner)) + (numbers * OWN_SLOTS - self.opening[:-1])[owner]

    @cached_property
    def written(self) -> list[str]:
        return [spelling or word for spelling, word in zip(" ".join(self._lines[2]).split(" "), self.words)]

    @cached_property
    def on_path(self) -> np.ndarray:
        """Whether a slot adds a word to the recogniser's best path."""
        return self.length[self.first] > 0

    def contexts(self, first: np.ndarray, last: np.ndarray) -> Iterator[tuple[str, str]]:
        """The best path before each slot in `first` and after its partner in `last`."""
        written = self.written
        path = [written[at] for at in self.first[self.on_path].tolist()]
        passed = np.append(0, np.cumsum(self.on_path))
        owner = self.passage[self.first[first]]
        edges = (
            passed[self.opening[owner]],
            passed[first],
            passed[last + 1],
            passed[self.opening[owner + 1]],
        )
        for passage, low, begin, end, high in zip(owner.tolist(), *(edge.tolist() for edge in edges)):
            before = path[max(low, begin - CONTEXT) : begin]
            if len(before) < CONTEXT:
                before = (self._lines[3][passage].split() + before)[-CONTEXT:]
            yield display(before), display(path[end : min(high, end + CONTEXT)])

    def turn(self, passage: int, position: int) -> Turn:
        """The turn that a slot of the transcript lies in."""
        if not self._lines[4][passage]:
            return 0, "", ""
        slot, utterance, speaker = [t for t in json.loads(self._lines[4][passage]) if t[0] <= position][-1]
        return slot, utterance, speaker

    def networks(self) -> list[Network]:
        """The slots that the passages own, as the recogniser's networks. For one transcript, in order."""
        fields = (
            self.posterior.tolist(),
            (self.start / 1000).tolist(),
            ((self.end - self.start) / 1000).tolist(),
        )
        hypotheses = list(map(Hypothesis, self.written, *fields))
        owned = np.flatnonzero(self.owned[self.first])
        columns = self.first[owned], self.rivals[owned], self.passage[self.first[owned]], self.position[owned]
        rows = zip(*(column.tolist() for column in columns))
        return [
            Network(
                [hypotheses[at : at + rivals] for at, rivals, *_ in group], utterance=turn[1], speaker=turn[2]
            )
            for turn, group in groupby(rows, key=lambda row: self.turn(row[2], row[3]))
        ]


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
    text = encode_text(columns[0], columns[1], columns[2], run[0].text.split("\n")[3], turns)
    return run[0]._replace(text=text, numbers=b"".join(numbers))
