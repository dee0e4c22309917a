"""A transcript's slots, tidied and laid out as columns. Cutting and filing both work on these."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import chain, pairwise
from string import ascii_letters, digits

import numpy as np

from stdq.errors import StdqError
from stdq.language.language import Language
from stdq.language.text.normalise import is_mark, normalise, pieces
from stdq.model import Hypothesis, Slot, T, Transcript
from stdq.passages.batch import numbered, ranges
from stdq.passages.cue_slots import CueSlots
from stdq.passages.cues import cue_times
from stdq.passages.encoding import CERTAIN, GLUE, OPENS_SLOT, RECORD, Turn

MAX_SECONDS = 2_000_000  # 23 days: start and duration are each kept as 32 bits of milliseconds
UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")

_ALWAYS_KEPT = frozenset(ascii_letters + digits)
_REMEMBERED = 1 << 16  # written words


@dataclass(frozen=True, slots=True)
class Hypotheses:
    """A transcript's hypotheses, in order."""

    written: list[str]  # each distinct way in which a word was written
    text_id: np.ndarray  # which of those a hypothesis has
    numbers: np.ndarray  # three rows: posterior, start and duration

    def __len__(self) -> int:
        return len(self.text_id)


# The hypotheses, where each slot starts among them, and the slots at which the utterances begin and end
_Flat = tuple[Hypotheses, np.ndarray, list[int]]


class Columns:
    """A transcript's hypotheses as arrays.

    Text is worked on once for each distinct way in which a word was written. `words` and `spellings`
    have a value for each of those, and `text_id` says which one a hypothesis has.
    """

    def __init__(self, name: str, hypotheses: Hypotheses, first: np.ndarray, language: Language) -> None:
        self.records, unrounded_end_ms = _records(name, hypotheses, first)
        self.first = np.append(first, len(hypotheses))  # each slot's first hypothesis, and then the end

        self.text_id = hypotheses.text_id
        words, spellings = zip(*map(_words_and_spellings(language.code), hypotheses.written))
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


def _records(name: str, hypotheses: Hypotheses, first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The records, and each one's end in milliseconds before any rounding."""
    posterior, start, duration = numbers = hypotheses.numbers
    wrong = ~((numbers >= 0) & (numbers <= [[1.001], [MAX_SECONDS], [MAX_SECONDS]])).all(axis=0)
    if wrong.any():
        at = wrong.argmax()
        hypothesis = Hypothesis(hypotheses.written[hypotheses.text_id[at]], *numbers[:, at].tolist())
        raise StdqError(
            f"{name}: {hypothesis} needs a posterior from 0 to 1 "
            f"and times from 0 to {MAX_SECONDS:,} seconds into the recording."
        )
    records = np.zeros(len(hypotheses), RECORD)
    records["posterior"] = np.rint(posterior * CERTAIN).clip(1, CERTAIN)
    records["start_ms"], records["duration_ms"] = np.rint(start * 1000), np.rint(duration * 1000)
    records["flags"][first] = OPENS_SLOT
    return records, (start + duration) * 1000


class _Memo(dict[str, T]):
    """A function's results. With many words, this takes half the time of an `lru_cache`."""

    def __init__(self, function: Callable[[str], T]) -> None:
        self._function = function

    def __missing__(self, written: str) -> T:
        if len(self) >= _REMEMBERED:
            self.clear()
        result = self[written] = self._function(written)
        return result


def _remembered(function: Callable[[str], T]) -> Callable[[str], T]:
    return _Memo(function).__getitem__


def holds_word(written: str) -> bool:
    """Whether normalising leaves anything of it."""
    return written[:1] in _ALWAYS_KEPT or bool(_words_and_spellings("")(written)[0])


@lru_cache(maxsize=4)
def _words_and_spellings(code: str) -> Callable[[str], tuple[str, str]]:
    return _remembered(partial(word_and_spelling, code=code))


def word_and_spelling(written: str, code: str = "") -> tuple[str, str]:
    """A hypothesis's normalised word, and its spelling where that differs."""
    word = normalise(written, code)
    return word, "" if not word or word == written else UNPRINTABLE.sub("", "".join(written.split()))


@_remembered
def _pieces(written: str) -> list[str]:
    """The words in one written word, each marked if it was written together with the next."""
    cut = [[piece for piece in pieces(part) if holds_word(piece)] for part in written.split()]
    return [piece + GLUE * (at < len(part)) for part in cut for at, piece in enumerate(part, 1)]


def flatten(transcript: Transcript, code: str = "") -> tuple[Hypotheses, np.ndarray, list[Turn]]:
    """All hypotheses in order, where each slot starts among them, and where each utterance starts."""
    utterances = [network.slots for network in transcript.networks]
    hypotheses, first, openings = _in_bulk(utterances) or _slot_by_slot(utterances, code)
    turns: list[Turn] = []
    for network, opening, stop in zip(transcript.networks, openings, openings[1:]):
        names = network.utterance, network.speaker
        if stop > opening and (not turns or turns[-1][1:] != names):
            turns.append((opening, *names))
    return hypotheses, first, turns


def _slot_by_slot(utterances: Sequence[Sequence[Slot]], code: str) -> _Flat:
    hypotheses: list[Hypothesis] = []
    first: list[int] = []
    openings = [0]
    lone = {slot[0][0] for slots in utterances for slot in slots if len(slot) == 1}
    whole, has_marks = {written for written in lone if _pieces(written) == [written]}, any(map(is_mark, lone))
    for slots in utterances:
        for slot in _with_marks(slots) if has_marks else slots:
            if len(slot) == 1 and slot[0][0] in whole:
                first.append(len(hypotheses))
                hypotheses.append(slot[0])
                continue
            for tidy in _tidy(slot, code):
                first.append(len(hypotheses))
                hypotheses += tidy
        openings.append(len(first))
    written, *numbers = zip(*hypotheses) if hypotheses else [()] * 4
    return Hypotheses(*numbered(written), np.array(numbers, float)), np.array(first, int), openings


def _in_bulk(utterances: Sequence[Sequence[Slot]]) -> _Flat | None:
    """What `_slot_by_slot` gives, for subtitles. None for other slots, and where a rare rule may apply."""
    cues = [slots for slots in utterances if isinstance(slots, CueSlots)]
    if len(cues) < len(utterances) or not any(cues):
        return None
    written, text_id = numbered(list(chain.from_iterable(slots.words for slots in cues)))
    sizes = [stop - begin for slots in cues for begin, stop in pairwise([0, *slots.stops])]
    numbers = np.concatenate([slots.numbers for slots in cues]).T.repeat(sizes, axis=1)
    if any(map(is_mark, written)) or not numbers[0].all():
        return None
    hypotheses, counts = _in_pieces(Hypotheses(written, text_id, numbers))
    openings = np.append(0, counts.cumsum())[np.cumsum([0, *map(len, cues)])]
    return hypotheses, np.arange(len(hypotheses)), openings.tolist()


def _in_pieces(words: Hypotheses) -> tuple[Hypotheses, np.ndarray]:
    """The words' pieces, as `_tidy` cuts them, and how many each word has."""
    cuts = list(map(_pieces, words.written))
    written, piece_id = numbered(list(chain.from_iterable(cuts)))
    sizes = np.fromiter(map(len, cuts), int, len(cuts))
    counts = sizes[words.text_id]
    place = ranges(np.zeros_like(counts), counts)  # of each piece in its word
    text_id = piece_id[(sizes.cumsum() - sizes)[words.text_id].repeat(counts) + place]
    posterior, start, duration = words.numbers.repeat(counts, axis=1)
    step = duration / counts.repeat(counts)
    numbers = np.array([np.where(place, 1.0, posterior), start + place * step, step])
    return Hypotheses(written, text_id, numbers), counts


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
        word = _words_and_spellings(code)(hypothesis.word)[0]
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
