"""Which of a decoder's tokens are words, and which are pieces of one (Szöke et al.)."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from stdq.ingest.codes import is_code
from stdq.ingest.document import Malformed, quoted
from stdq.language.text.normalise import is_phones
from stdq.model import MAX_GAP, Hypothesis, Slot
from stdq.passages.cue_slots import CueSlots
from stdq.passages.slots import holds_word

MIN_POSTERIOR = 1e-6  # a rival that the recogniser kept can be found, however it was rounded
MIN_EMPTY = 1e-4  # less than this is left over by rounding
MAX_WORD = 5000  # characters; a paragraph of Chinese is one run of them
MAX_JOINED = 200  # characters, of a word that is made of pieces

_LONGEST_CODE = 100  # characters; somebody might read out a shorter one
_WORD_START = "▁"  # SentencePiece's mark
_SPACE = "<space>"  # NeMo's: a token between the letters of two words, or a blank inside a segment
_NOT_A_WORD = re.compile(
    r"<.*>|\[.*\]|\{.*\}|\+\+.+\+\+|\*[A-Z]+\*|\(?%[A-Za-z]{2,}\)?|![A-Z_]+|#\d+|@|sil[BE]?|SIL|sp|spn"
)
_AROUND_EMPHASIS = "\"'“”„‘’«»()*¿¡-–—.,;:?!…"
_LONGEST_EMPHASIS = 100  # words
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_PIECE_MARK = re.compile(r"_ |@@ |\+(?<= \+)|##(?<= ##)\w|▁")  # none begins with a blank, which is slow


@lru_cache(maxsize=1 << 16)
def spoken(token: str) -> str:
    """The token without its pronunciation's number; the empty word for silence, noise and punctuation."""
    token = _VARIANT.sub("", token.strip())
    if _SPACE in token:
        return _SPACE.join(filter(None, map(spoken, token.split(_SPACE)))) or _WORD_START
    if token != _WORD_START and (_NOT_A_WORD.fullmatch(token) or not can_be_spoken(token)):
        return ""
    return "-".join(token.split())  # a slot's rival cannot be split, but is searched by its parts


def can_be_spoken(written: str) -> bool:
    if len(written) > _LONGEST_CODE:
        if is_code(written):
            return False
        if len(written) > MAX_WORD:
            raise Malformed(f"{quoted(written)} is too long: a word may have {MAX_WORD:,} characters.")
    return holds_word(written)


def slot_of(rivals: Iterable[Hypothesis]) -> Slot:
    """Each word once and the best first, with the empty word for the rest. Empty if there is no word."""
    words: dict[str, Hypothesis] = {}
    for rival in sorted(rivals, key=_improbability):
        if best := words.get(rival.word):
            rival = best._replace(posterior=best.posterior + rival.posterior)
        words[rival.word] = rival
    total = sum(rival.posterior for rival in words.values())
    words.pop("", None)
    if not words:
        return []
    scale = max(total, 1.0)
    slot = [
        Hypothesis(word, max(round(posterior / scale, 6), MIN_POSTERIOR), start, duration)
        for word, posterior, start, duration in words.values()
    ]
    rest = round(1 - sum(rival.posterior for rival in slot), 6)
    if rest >= MIN_EMPTY:
        slot.append(Hypothesis("", rest, slot[0].start, slot[0].duration))
    return sorted(slot, key=_improbability)


def join_pieces(slots: Sequence[Slot]) -> Sequence[Slot]:
    """Make whole words of `friedens_ politik`, `walk +ing`, `wal@@ king`, `wal ##king` and `▁wal king`.

    Pieces with rivals stay as they are: joining them would lose the paths through those rivals.
    """
    text = " ".join(slots.words if isinstance(slots, CueSlots) else [slot[0].word for slot in slots])
    if _SPACE in text:
        return join_pieces([part for slot in slots for part in _words_of_segment(slot)])
    if not _PIECE_MARK.search(text):
        return slots
    starts_are_marked = _WORD_START in text
    longest_gap = 4 * MAX_GAP if starts_are_marked else MAX_GAP  # a CTC model's blanks can last long
    emphatic = _ends_of_emphasis([slot[0].word for slot in slots]) if "_ " in text else set()
    joined: list[Slot] = []
    for at, slot in enumerate(slots):
        if joined and len(slot) == len(joined[-1]) == 1 and at - 1 not in emphatic:
            [left], [right] = joined[-1], slot
            word = _whole(left.word, right.word, starts_are_marked)
            if word and right.start - left.start - left.duration <= longest_gap:
                duration = round(max(right.start + right.duration - left.start, left.duration), 6)
                joined[-1] = [Hypothesis(word, min(left.posterior, right.posterior), left.start, duration)]
                continue
        joined.append(slot)
    if not starts_are_marked:
        return joined if len(joined) < len(slots) else slots
    return [
        slot if len(slot) > 1 else [slot[0]._replace(word=slot[0].word.lstrip(_WORD_START))]
        for slot in joined
        if slot[0].word.lstrip(_WORD_START) or len(slot) > 1
    ]


def _ends_of_emphasis(words: Sequence[str]) -> set[int]:
    """The places of words whose last underscore marks no piece, as in `_Great Expectations_` or `f___`."""
    ends: set[int] = set()
    open_until = -1
    for at, word in enumerate(words):
        bare = word.strip(_AROUND_EMPHASIS)
        continues = at > 0 and words[at - 1].endswith("_") and at - 1 not in ends
        if bare.startswith("_") and not continues:
            open_until = at + _LONGEST_EMPHASIS
        if bare.endswith("__") or (bare.endswith("_") and at <= open_until):
            ends.add(at)
            open_until = -1
    return ends


def _words_of_segment(slot: Slot) -> list[Slot]:
    """A segment's words all have its times, like a cue's. One with rivals has to stay one slot."""
    if len(slot) > 1:
        return [[rival._replace(word=rival.word.replace(_SPACE, "-")) for rival in slot]]
    return [[slot[0]._replace(word=word)] for word in slot[0].word.split(_SPACE) if word]


def _whole(left: str, right: str, starts_are_marked: bool) -> str | None:
    if len(left) > MAX_JOINED or is_phones(left) or is_phones(right):
        return None
    if right.startswith("+") and right[1:2].isalpha():
        return left.removesuffix("+") + right[1:]
    if right.startswith("##") and right[2:]:
        return left + right[2:]
    if left.endswith(("_", "@@")):
        return left.removesuffix("_").removesuffix("@@") + right
    if starts_are_marked and not right.startswith(_WORD_START):
        return left + right
    return None


def _improbability(rival: Hypothesis) -> float:
    return -rival.posterior
