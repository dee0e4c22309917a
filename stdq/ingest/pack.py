"""From a transcript to what a store keeps: normalise, pronounce, cut into passages, file under tokens."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b
from itertools import chain, count

import numpy as np

from stdq import passages as layout
from stdq.errors import StdqError
from stdq.language.language import Language
from stdq.language.normalise import normalise, pieces
from stdq.model import MAX_GAP, Hypothesis, Key, Slot, Transcript
from stdq.passages import Turn, ranges
from stdq.store.base import GRAM, SYLLABLE, WORD, Entry, Packed, Passage
from stdq.store.tokens import outline_tokens, speaker_token

MAX_SECONDS = 2_000_000  # 23 days: start and duration are each kept as 32 bits of milliseconds
MAX_NAME_BYTES = 400
TRIGRAM_POSTERIOR = 0.05  # rarer rivals would file every lattice passage under every trigram
_UNFIT = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


def pack(transcript: Transcript, language: Language) -> Packed:
    key = Key(transcript.recording, transcript.channel, transcript.source)
    for field, name in key._asdict().items():
        if not name or _UNFIT.search(name) or len(name.encode()) > MAX_NAME_BYTES:
            raise StdqError(
                f"The {field} name {name[:60]!r} is empty, too long or not plain text. Rename it."
            )
    hypotheses, first, turns = _flatten(transcript)
    seconds = float(transcript.duration or 0)
    if not 0 <= seconds <= MAX_SECONDS:
        raise StdqError(f"{key.recording}: a duration is from 0 to {MAX_SECONDS:,} seconds, not {seconds}.")
    if not hypotheses:
        return Packed(
            Entry(key, "", seconds, 0, 0, transcript.media), [], [], np.zeros(0, int), np.zeros(0, int)
        )

    table = _Table(hypotheses, first, language, key)
    low = np.arange(0, len(first), layout.OWN_SLOTS)
    high = table.reach(np.minimum(low + layout.OWN_SLOTS, len(first)) - 1) + 1
    turn_slots = [turn[0] for turn in turns]
    passage_turns = [
        turns[bisect_right(turn_slots, begin) - 1 : bisect_left(turn_slots, end)]
        for begin, end in zip(low.tolist(), high.tolist())
    ]
    passages = table.passages(low, high, passage_turns)

    digest = blake2b(digest_size=16)
    for passage in passages:
        digest.update(passage.text.encode() + passage.numbers)
    seconds = seconds or int(table.end.max()) / 1000
    spoken = int(np.count_nonzero(table.spoken))
    entry = Entry(key, digest.hexdigest(), seconds, spoken, len(passages), transcript.media)
    return Packed(entry, passages, *table.filing(low, high, passage_turns))


@lru_cache(maxsize=1 << 15)
def _word(written: str) -> tuple[str, str]:
    """A hypothesis's normalised word, and its spelling where that differs."""
    word = normalise(written)
    return word, "" if not word or word == written else _UNFIT.sub("", "".join(written.split()))


@lru_cache(maxsize=1 << 15)
def _pieces(written: str) -> list[str]:
    """The words in one written word, each marked if it was written together with the next."""
    cut = [[piece for piece in pieces(part) if normalise(piece)] for part in written.split()]
    return [piece + layout.GLUE * (at < len(part)) for part in cut for at, piece in enumerate(part, 1)]


def _flatten(transcript: Transcript) -> tuple[list[Hypothesis], list[int], list[Turn]]:
    """All hypotheses in order, where each slot starts among them, and where each utterance starts."""
    hypotheses: list[Hypothesis] = []
    first: list[int] = []
    turns: list[Turn] = []
    for network in transcript.networks:
        opening = len(first)
        for slot in network.slots:
            if len(slot) == 1 and _pieces(slot[0][0]) == [slot[0][0]]:
                first.append(len(hypotheses))
                hypotheses.append(slot[0])
                continue
            for tidy in _tidy(slot):
                first.append(len(hypotheses))
                hypotheses += tidy
        names = network.utterance, network.speaker
        if len(first) > opening and (not turns or turns[-1][1:] != names):
            turns.append((opening, *names))
    return hypotheses, first, turns


def _tidy(slot: Slot) -> Sequence[Slot]:
    """Add up rivals that are one word, likeliest first. A lone `e-mail` becomes two slots."""
    rivals: dict[str, Hypothesis] = {}
    for hypothesis in sorted(slot, key=lambda hypothesis: -hypothesis.posterior):
        word = _word(hypothesis.word)[0]
        if known := rivals.get(word):
            rivals[word] = known._replace(posterior=min(1.0, known.posterior + hypothesis.posterior))
        elif word or hypothesis.posterior > 0:
            rivals[word] = hypothesis
    if len(rivals) != 1:
        return [sorted(rivals.values(), key=lambda hypothesis: -hypothesis.posterior)] if rivals else []
    [(written, posterior, start, duration)] = rivals.values()
    cut = _pieces(written)
    step = duration / max(len(cut), 1)
    # The word's posterior counts once, however many pieces a phrase runs through.
    return [
        [Hypothesis(piece, 1.0 if at else posterior, start + at * step, step)] for at, piece in enumerate(cut)
    ]


class _Table:
    """A transcript's hypotheses as columns."""

    def __init__(self, hypotheses: list[Hypothesis], first: list[int], language: Language, key: Key) -> None:
        self.key, self.language = key, language
        written, *columns = zip(*hypotheses)
        posterior, start, duration = numbers = np.array(columns, float)
        wrong = ~((numbers >= 0) & (numbers <= [[1.001], [MAX_SECONDS], [MAX_SECONDS]])).all(axis=0)
        if wrong.any():
            raise StdqError(
                f"{key.recording}: {hypotheses[wrong.argmax()]} needs a posterior from 0 to 1 "
                f"and times from 0 to {MAX_SECONDS:,} seconds into the recording."
            )
        self.records = np.zeros(len(written), layout.RECORD)
        self.records["posterior"] = np.rint(posterior * layout.CERTAIN).clip(1, layout.CERTAIN)
        self.records["start"] = np.rint(start * 1000)
        self.records["duration"] = np.rint(duration * 1000)
        self.records["flags"][first] = layout.OPENS_SLOT
        self.start = self.records["start"].astype(np.int64)
        self.end = self.start + self.records["duration"]
        self.first = np.array([*first, len(written)])

        # Text is worked on once a distinct spelling, and `kind` says which one a hypothesis has.
        kinds: dict[str, int] = defaultdict(count().__next__)
        self.kind = np.fromiter(map(kinds.__getitem__, written), int, len(written))
        self.words, self.spellings = (np.array(column, object) for column in zip(*map(_word, kinds)))
        self.sounds = np.array([word and language.sounds(word) for word in self.words], object)
        self.spoken = (self.words != "")[self.kind]
        self.path = self.first[:-1][self.spoken[self.first[:-1]]]

    def reach(self, slots: np.ndarray) -> np.ndarray:
        """The last slot that a phrase of `SPAN` words can touch, if it starts at or before these."""
        first, size = self.first[:-1], len(self.first) - 1
        skippable = ~np.logical_and.reduceat(self.spoken, first)
        earliest = np.minimum.reduceat(self.start, first)
        latest = np.maximum.reduceat(self.end, first) + MAX_GAP * 1000
        furthest = np.minimum(np.arange(size) + 1, size - 1)
        going = np.arange(size)
        for step in range(2, layout.MAX_SKIPPED + 2):
            going = going[going + step < size]
            going = going[skippable[going + step - 1]]
            near = going[earliest[going + step] <= latest[going]]
            furthest[near] = near + step
        furthest = np.maximum.accumulate(furthest)
        for _ in range(layout.SPAN - 1):
            slots = furthest[slots]
        return slots

    def passages(self, low: np.ndarray, high: np.ndarray, turns: list[list[Turn]]) -> list[Passage]:
        words, sounds, spellings = (
            kinds[self.kind].tolist() for kinds in (self.words, self.sounds, self.spellings)
        )
        path = np.where(self.spellings == "", self.words, self.spellings)[self.kind[self.path]].tolist()
        borrowed = self.records.tobytes()
        owned = self.records.copy()
        owned["flags"] |= layout.OWNED
        own, size = owned.tobytes(), layout.RECORD.itemsize
        begins, ends = self.first[low], self.first[high]
        edges = begins, np.append(begins[1:], len(words)), ends, np.searchsorted(self.path, begins)
        return [
            Passage(
                self.key,
                number,
                layout.encode_text(
                    words[begin:end],
                    sounds[begin:end],
                    spellings[begin:end],
                    " ".join(path[max(0, passed - layout.CONTEXT) : passed]),
                    turns[number],
                ),
                own[begin * size : middle * size] + borrowed[middle * size : end * size],
            )
            for number, (begin, middle, end, passed) in enumerate(zip(*(edge.tolist() for edge in edges)))
        ]

    def filing(
        self, low: np.ndarray, high: np.ndarray, turns: list[list[Turn]]
    ) -> tuple[list[str], np.ndarray, np.ndarray]:
        """The tokens, and which passage is filed under which."""
        tokens: dict[str, int] = defaultdict(count().__next__)
        word_tokens = [_word_tokens(word, self.language) for word in self.words]
        sizes = np.array(list(map(len, word_tokens)))
        numbered = np.fromiter(map(tokens.__getitem__, chain.from_iterable(word_tokens)), int)
        by_word = numbered[ranges((np.cumsum(sizes) - sizes)[self.kind], sizes[self.kind])]
        word_holders = np.repeat(np.arange(len(self.kind)), sizes[self.kind])

        distinct, by_trigram, trigram_holders = self._trigrams()
        by_trigram = np.fromiter(map(tokens.__getitem__, distinct), int)[by_trigram]

        size = len(low)
        speakers = [
            tokens[speaker_token(speaker)] * size + number
            for number, held in enumerate(turns)
            for _, _, speaker in held
            if speaker
        ]
        pairs = [np.array(speakers, int)]
        for under, holders in (by_word, word_holders), (by_trigram, trigram_holders):
            begins, ends = (
                np.searchsorted(holders, self.first[low]),
                np.searchsorted(holders, self.first[high]),
            )
            pairs.append(
                under[ranges(begins, ends - begins)] * size + np.repeat(np.arange(size), ends - begins)
            )
        ordered = np.sort(np.concatenate(pairs))
        under, filed = np.divmod(ordered[np.diff(ordered, prepend=-1) > 0], size)
        return list(tokens), under.astype(np.int32), filed.astype(np.int32)

    def _trigrams(self) -> tuple[list[str], np.ndarray, np.ndarray]:
        """Trigrams along the best path, and through each likely rival with the path on both sides of it.

        Returns their tokens, each trigram's place among those, and the hypothesis that holds it, in order.
        """
        sounds = self.sounds[self.kind]
        likely = self.spoken & (self.records["posterior"] >= TRIGRAM_POSTERIOR * layout.CERTAIN)
        likely[self.path] = False
        rivals = np.flatnonzero(likely)
        slots = np.searchsorted(self.first, rivals, side="right")
        path = ["", *sounds[self.path], ""]
        left, right = (
            np.searchsorted(self.path, self.first[slots - 1]),
            np.searchsorted(self.path, self.first[slots]),
        )
        strands = path[1:-1] + [
            f"\0{path[before][-2:]}{rival}{path[after + 1][:2]}"
            for before, rival, after in zip(left.tolist(), sounds[rivals], right.tolist())
        ]
        holders = np.repeat(np.append(self.path, rivals), list(map(len, strands)))[:-2]
        codes = np.frombuffer("".join(strands).encode("utf-32-le"), "<u4").astype(np.int64)
        a, b, c = codes[:-2], codes[1:-1], codes[2:]
        whole = np.flatnonzero((a > 0) & (b > 0) & (c > 0))
        whole = whole[np.argsort(holders[whole], kind="stable")]
        distinct, places = np.unique((a << 42 | b << 21 | c)[whole], return_inverse=True)
        letters = np.stack(
            [np.full_like(distinct, ord(GRAM)), distinct >> 42, distinct >> 21, distinct], axis=1
        )
        return (letters & 0x1FFFFF).astype("<u4").view("<U4").ravel().tolist(), places, holders[whole]


@lru_cache(maxsize=1 << 15)
def _word_tokens(word: str, language: Language) -> tuple[str, ...]:
    if not word:
        return ()
    syllables = (SYLLABLE + syllable[:60] for syllable in language.syllables(word))
    return WORD + word, *outline_tokens(word, language.sounds(word)), *syllables
