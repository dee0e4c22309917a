"""A transcript's slots, tidied and laid out as columns. Cutting and filing both work on these."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from stdq.errors import StdqError
from stdq.language.language import Language
from stdq.language.normalise import is_mark, normalise, pieces
from stdq.model import Hypothesis, Slot, Transcript
from stdq.passages.batch import numbered
from stdq.passages.cues import cue_times
from stdq.passages.encoding import CERTAIN, GLUE, OPENS_SLOT, RECORD, Turn

MAX_SECONDS = 2_000_000  # 23 days: start and duration are each kept as 32 bits of milliseconds
UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


class Columns:
    """A transcript's hypotheses as arrays.

    Text is worked on once for each distinct way in which a word was written. `words` and `spellings`
    have a value for each of those, and `text_id` says which one a hypothesis has.
    """

    def __init__(self, name: str, hypotheses: list[Hypothesis], first: list[int], language: Language) -> None:
        self.records, unrounded_end_ms = _records(name, hypotheses, first)
        self.first = np.array([*first, len(hypotheses)])  # each slot's first hypothesis, and then the end

        distinct, self.text_id = numbered([hypothesis[0] for hypothesis in hypotheses])
        words, spellings = zip(*(word_and_spelling(written, language.code) for written in distinct))
        self.words, self.spellings = np.array(words, object), np.array(spellings, object)
        self.sounds = np.array([word and language.sounds(word) for word in words], object)[self.text_id]
        self.spoken = (self.words != "")[self.text_id]  # a hypothesis is not the empty word
        self.path = self.first[:-1][self.spoken[self.first[:-1]]]  # the hypotheses of the best path
        if language.reads_in_context:
            self.sounds[self.path] = language.sounds_in_context(self.words[self.text_id[self.path]])
        self.cue_timed = self._keep_cue_times(np.rint(unrounded_end_ms).astype(np.int64))
        self.start_ms = self.records["start_ms"].astype(np.int64)
        self.end_ms = self.start_ms + self.records["duration_ms"]

    def _keep_cue_times(self, end_ms: np.ndarray) -> bool:
        """Whether only cues are timed. If so, the pieces of `e-mail` get their cue's times back."""
        first = self.first[:-1]
        glued = np.array([spelling.endswith(GLUE) for spelling in self.spellings])[self.text_id[first]]
        glued &= np.diff(self.first) == 1
        cues = cue_times(self.records["start_ms"][first].astype(np.int64), end_ms[first], glued)
        if cues:
            pieces = glued | np.append(False, glued[:-1])
            self.records["start_ms"][first[pieces]] = cues[0][pieces]
            self.records["duration_ms"][first[pieces]] = (cues[1] - cues[0])[pieces].clip(0)
        return cues is not None


def _records(name: str, hypotheses: list[Hypothesis], first: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """The records, and each one's end in milliseconds before any rounding."""
    _, *columns = zip(*hypotheses)
    posterior, start, duration = numbers = np.array(columns, float)
    wrong = ~((numbers >= 0) & (numbers <= [[1.001], [MAX_SECONDS], [MAX_SECONDS]])).all(axis=0)
    if wrong.any():
        raise StdqError(
            f"{name}: {hypotheses[wrong.argmax()]} needs a posterior from 0 to 1 "
            f"and times from 0 to {MAX_SECONDS:,} seconds into the recording."
        )
    records = np.zeros(len(hypotheses), RECORD)
    records["posterior"] = np.rint(posterior * CERTAIN).clip(1, CERTAIN)
    records["start_ms"], records["duration_ms"] = np.rint(start * 1000), np.rint(duration * 1000)
    records["flags"][first] = OPENS_SLOT
    return records, (start + duration) * 1000


@lru_cache(maxsize=1 << 15)
def word_and_spelling(written: str, code: str = "") -> tuple[str, str]:
    """A hypothesis's normalised word, and its spelling where that differs."""
    word = normalise(written, code)
    return word, "" if not word or word == written else UNPRINTABLE.sub("", "".join(written.split()))


@lru_cache(maxsize=1 << 15)
def _pieces(written: str) -> list[str]:
    """The words in one written word, each marked if it was written together with the next."""
    cut = [[piece for piece in pieces(part) if normalise(piece)] for part in written.split()]
    return [piece + GLUE * (at < len(part)) for part in cut for at, piece in enumerate(part, 1)]


def flatten(transcript: Transcript, code: str = "") -> tuple[list[Hypothesis], list[int], list[Turn]]:
    """All hypotheses in order, where each slot starts among them, and where each utterance starts."""
    hypotheses: list[Hypothesis] = []
    first: list[int] = []
    turns: list[Turn] = []
    lone = {slot[0][0] for network in transcript.networks for slot in network.slots if len(slot) == 1}
    whole, has_marks = {written for written in lone if _pieces(written) == [written]}, any(map(is_mark, lone))
    for network in transcript.networks:
        opening = len(first)
        for slot in _with_marks(network.slots) if has_marks else network.slots:
            if len(slot) == 1 and slot[0][0] in whole:
                first.append(len(hypotheses))
                hypotheses.append(slot[0])
                continue
            for tidy in _tidy(slot, code):
                first.append(len(hypotheses))
                hypotheses += tidy
        names = network.utterance, network.speaker
        if len(first) > opening and (not turns or turns[-1][1:] != names):
            turns.append((opening, *names))
    return hypotheses, first, turns


def _with_marks(slots: Sequence[Slot]) -> list[Slot]:
    """A Thai vowel or tone mark in a slot of its own goes back to the letter before it."""
    joined: list[Slot] = []
    for slot in slots:
        if len(slot) == 1 and is_mark(slot[0].word) and joined and len(joined[-1]) == 1:
            letter, mark = joined.pop()[0], slot[0]
            duration = max(letter.duration, mark.start + mark.duration - letter.start)
            slot = [letter._replace(word=letter.word.removesuffix(GLUE) + mark.word, duration=duration)]
        joined.append(slot)
    return joined


def _tidy(slot: Slot, code: str) -> Sequence[Slot]:
    """Add up rivals that are one word, likeliest first. A lone `e-mail` becomes two slots."""
    rivals: dict[str, Hypothesis] = {}
    for hypothesis in sorted(slot, key=lambda hypothesis: -hypothesis.posterior):
        word = word_and_spelling(hypothesis.word, code)[0]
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
