"""A recogniser's pronunciation dictionary, in its own spelling and phone set.

line = word ["(2)"] {probability} phone {phone} ["#" comment]
"""

import re
from collections.abc import Sequence
from functools import cached_property

from stdq.errors import file_error
from stdq.files.opening import FilePath, read_text

_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_PROBABILITY = re.compile(r"\d*\.\d+(e-?\d+)?")
_NOISE = re.compile(r"<.*>|\[.*\]|!sil|\+\+.*\+\+", re.IGNORECASE)


class Dictionary:
    """The words' pronunciations, without silences and noises. New lines take the file's own layout."""

    def __init__(self, path: FilePath, encoding: str | None = None) -> None:
        self.path = path
        self.text = read_text(path, encoding)
        self.entries: list[tuple[str, tuple[str, ...]]] = []
        self._probabilities = 0  # Kaldi's lexiconp.txt has one before the phones
        for number, line in enumerate(self.text.split("\n"), 1):
            word, *fields = line.partition(" # ")[0].split() or [""]
            if not word or line.startswith((";;", "# ", "##")) or _NOISE.fullmatch(word):
                continue
            phones = tuple(field for field in fields if "." not in field or not _PROBABILITY.fullmatch(field))
            if not phones:
                raise file_error(path, number, f'"{word[:60]}" has no phones. Write them after the word.')
            self._probabilities = len(fields) - len(phones)
            self.entries.append((_VARIANT.sub("", word), phones))
        if not self.entries:
            raise file_error(
                path, None, "no pronunciation in it. Each line needs a word and then its phones."
            )

    @cached_property
    def phones(self) -> list[str]:
        return sorted({phone for _, phones in self.entries for phone in phones})

    @cached_property
    def in_capitals(self) -> bool:
        return sum(word.isupper() for word, _ in self.entries) > len(self.entries) / 2

    def line(self, word: str, phones: Sequence[str]) -> str:
        return " ".join([word, *["1.0"] * self._probabilities, *phones])
