"""The archive's words, by number. A passage holds only the numbers.

A form is one line: a normalised word, its sounds, and its spelling where that differs from the word.
So `Django,` and `django` are two forms of one word. Each word has a bare form, without a spelling.

A vocabulary only grows, a page of forms at a time, so that a number never changes its meaning.
It keeps the forms of a transcript that is removed. Only a word's count tells whether a passage has it.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import filterfalse

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stdq.errors import StdqError

EMPTY = "  "  # the empty word, which is always form 0
PAGE_FORMS = 2000
HEAD = 8  # bytes
WORD, SOUNDS, SPELLING = range(3)
_FORM = re.compile(" ".join(["[^\0- ]*"] * 3))


def form(word: str, sounds: str, spelling: str) -> str:
    return f"{word} {sounds} {spelling}"


class Vocabulary:
    def __init__(self) -> None:
        self.pages: list[bytes] = []
        self._numbers, self._numbered_pages = {EMPTY: 0}, 0

    @classmethod
    def of(cls, forms: Iterable[str]) -> "Vocabulary":
        """For passages that are in no archive."""
        made = cls()
        for page in made.new_pages(forms):
            made.add(page)
        return made

    def __len__(self) -> int:
        return len(self.gaps) // 3

    def add(self, page: bytes) -> None:
        self.pages.append(page)
        for derived in "text", "gaps", "bare_forms", "words", "heads", "_columns":
            vars(self).pop(derived, None)

    def new_pages(self, forms: Iterable[str]) -> Iterator[bytes]:
        """The pages that it lacks for these forms. They are sorted, so they give away no sentence."""
        new = set(forms).difference(known := self._numbering())
        lines = sorted(new.union(one[: one.rindex(" ") + 1] for one in new).difference(known))
        if odd := next(filterfalse(_FORM.fullmatch, lines), None):  # it would shift all later numbers
            raise StdqError(f"A word or its sounds hold white space: {odd!r}. Check the lexicon.")
        for at in range(0, len(lines), PAGE_FORMS):
            yield "".join(f"{line}\n" for line in lines[at : at + PAGE_FORMS]).encode()

    def numbers(self, forms: Sequence[str]) -> np.ndarray:
        return np.fromiter(map(self._numbering().__getitem__, forms), np.uint32, len(forms))

    @cached_property
    def text(self) -> bytes:
        return b"".join([f"\n{EMPTY}\n".encode(), *self.pages])

    @cached_property
    def gaps(self) -> np.ndarray:
        """Where the text has a space or a line break. Form n lies between gaps 3n and 3n + 3."""
        letters = np.frombuffer(self.text, np.uint8)
        gaps = np.flatnonzero(letters <= ord(" ")).astype(np.int32)
        if len(gaps) % 3 != 1 or (letters[gaps[::3]] != ord("\n")).any():
            raise StdqError("The archive is damaged (its vocabulary has changed). Restore a copy.")
        return gaps

    @cached_property
    def bare_forms(self) -> np.ndarray:
        return np.flatnonzero(self.gaps[3::3] - self.gaps[2::3] == 1)[1:]

    @cached_property
    def words(self) -> list[str]:
        return self.texts(WORD, self.bare_forms)

    @cached_property
    def heads(self) -> np.ndarray:
        """For each form, the first bytes of its word as a number. It is the same in any archive."""
        starts, ends = self.gaps[:-1:3] + 1, self.gaps[1::3]
        heads = sliding_window_view(np.frombuffer(self.text + bytes(HEAD), np.uint8), HEAD)[starts]
        return (heads * (np.arange(HEAD) < (ends - starts)[:, None])).view(np.uint64).ravel()

    def words_beyond_ascii(self) -> list[str]:
        """Where they are few, this is far quicker than `words`."""
        items = self.gaps.searchsorted(np.flatnonzero(np.frombuffer(self.text, np.uint8) > 127)) - 1
        return sorted(set(self.texts(WORD, items[items % 3 == WORD] // 3)))

    def beginning_with(self, start: str) -> list[str]:
        """The words that do. This reads the raw text, which is far quicker than making `words`."""
        pattern = b"\n(" + re.escape(start.encode(errors="replace")) + b"[^ ]*) [^ ]* (?=\n)"
        return list(dict.fromkeys(map(bytes.decode, re.findall(pattern, self.text))))

    def column(self, which: int) -> np.ndarray:
        """Each form's `WORD`, `SOUNDS` or `SPELLING`. For a few forms, `texts` is quicker."""
        return self._columns[which::3]

    def texts(self, which: int, numbers: np.ndarray) -> list[str]:
        items, text = 3 * numbers.astype(np.int64) + which, self.text
        spans = zip(self.gaps[items].tolist(), self.gaps[items + 1].tolist())
        return [text[gap + 1 : end].decode() for gap, end in spans]

    def sizes(self, which: int, numbers: np.ndarray) -> np.ndarray:
        """In bytes."""
        items = 3 * numbers.astype(np.int64) + which
        return self.gaps[items + 1] - self.gaps[items] - 1

    @cached_property
    def _columns(self) -> np.ndarray:
        return np.array(self.text[1:-1].decode().replace("\n", " ").split(" "), object)

    def _numbering(self) -> dict[str, int]:
        for page in self.pages[self._numbered_pages :]:
            lines = page.decode().split("\n")[:-1]
            self._numbers.update(zip(lines, range(len(self._numbers), len(self._numbers) + len(lines))))
        self._numbered_pages = len(self.pages)
        return self._numbers
