"""The output of a CTC model, as it is stored: for each frame, its likeliest letter and that one's rivals.

Ten seconds make a page, so a time tells which page to fetch. A store keeps a transcript's pages after its
passages, and files them under no token. A page's notes are a line break and its alphabet. Its numbers are
compressed: a byte for each entry's letter, and then one for each entry's cost. A cost of 0 opens a frame.
"""

import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stdq.errors import StdqError
from stdq.model import Key
from stdq.passages.encoding import Passage

FRAME_MS, PAGE_FRAMES = 20, 500
BLANK, SPACE = "_", "|"  # no letter is heard; a word ends
BEAM = 7.0  # nats below a frame's best letter, down to which its rivals are kept
STEPS = 2  # of a stored cost, for each nat
MAX_RIVALS, MAX_ALPHABET = 12, 256
_MOST_BYTES = 2 * PAGE_FRAMES * (1 + MAX_RIVALS)


class Frames(NamedTuple):
    """Entries in the order of their frames, each frame's best first."""

    frame: np.ndarray
    letter: np.ndarray  # as a code point
    cost: np.ndarray  # how much less likely than the frame's best, in steps; at least 1 for a rival

    @classmethod
    def of(cls, log_posteriors: np.ndarray, alphabet: str, first_frame: int = 0) -> "Frames":
        """`alphabet` has a letter for each column."""
        best = np.argsort(-log_posteriors, axis=1, kind="stable")[:, : 1 + MAX_RIVALS]
        nats = log_posteriors.max(axis=1, keepdims=True) - np.take_along_axis(log_posteriors, best, axis=1)
        frame, rank = np.nonzero(nats < BEAM)
        cost = np.maximum(np.rint(STEPS * nats[frame, rank]), rank > 0).astype(np.uint8)
        return cls((frame + first_frame).astype(np.int32), code_points(alphabet)[best[frame, rank]], cost)

    @classmethod
    def joined(cls, parts: Iterable["Frames"]) -> "Frames":
        return cls(*map(np.concatenate, zip(*parts)))


def code_points(text: str) -> np.ndarray:
    return np.frombuffer(text.encode("utf-32-le"), np.uint32)


def written(parts: Sequence[Frames]) -> Iterator[str]:
    """The pages for a recording's utterances, as `Transcript.letters` has them. The rest is silence."""
    if not parts:
        return
    heard = Frames.joined(parts)
    for start in range(0, heard.frame[-1] + 1, PAGE_FRAMES):
        own = slice(*heard.frame.searchsorted([start, start + PAGE_FRAMES]))
        silent = np.setdiff1d(np.arange(start, start + PAGE_FRAMES), heard.frame[own])
        silence = Frames(silent, code_points(BLANK * len(silent)), np.zeros(len(silent), np.uint8))
        frame, letter, cost = Frames.joined([Frames(*(column[own] for column in heard)), silence])
        # Chinese has more letters than a byte can number. The best of each frame come first.
        alphabet = list(dict.fromkeys([ord(BLANK), *letter[cost.argsort(kind="stable")].tolist()]))[
            :MAX_ALPHABET
        ]
        numbers = {one: number for number, one in enumerate(alphabet)}
        order = frame.argsort(kind="stable")
        data = bytes(numbers.get(one, 0) for one in letter[order].tolist()) + cost[order].tobytes()
        yield f"{''.join(map(chr, alphabet))} {b64encode(zlib.compress(data, 9)).decode()}"


def pages(key: Key, letters: Sequence[str], first_number: int) -> list[Passage]:
    """`Transcript.letters`, as a store keeps them."""
    try:
        parts = (page.split(" ") for page in letters)
        numbered = enumerate(parts, first_number)
        made = [Passage(key, at, f"\n{text}", b64decode(data)) for at, (text, data) in numbered]
        if all(np.count_nonzero(decoded(page).cost == 0) == PAGE_FRAMES for page in made):
            return made
    except (AttributeError, IndexError, ValueError, zlib.error):
        pass
    raise StdqError(
        f'The letters of "{key.recording}" are damaged. Leave them out, and run `stdq listen` again.'
    )


def letters_of(stored: Iterable[Passage]) -> list[str]:
    return [f"{page.notes[1:]} {b64encode(page.numbers).decode()}" for page in stored]


def is_page(passage: Passage) -> bool:
    return passage.notes.startswith("\n")


def decoded(page: Passage) -> Frames:
    return _decoded(page.notes[1:], page.numbers)


@lru_cache(1 << 11)
def _decoded(alphabet: str, numbers: bytes) -> Frames:
    data = zlib.decompressobj().decompress(numbers, _MOST_BYTES)
    letter, cost = np.frombuffer(data, np.uint8).reshape(2, -1)
    return Frames(np.cumsum(cost == 0, dtype=np.int32) - 1, code_points(alphabet)[letter], cost)
