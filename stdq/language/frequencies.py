"""How common a word is in the language at large, from the lists that wordfreq ships.

Importing wordfreq and building its dictionary takes longer than a whole search, so this reads its file
directly: gzipped msgpack, a header and then one list of words for each centibel of frequency.
"""

import zlib
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from itertools import repeat
from pathlib import Path

import msgpack

from stdq.language.folding import fold
from stdq.language.scripts import NOT_IN_LATIN

_ALIASES = {"no": "nb", "hr": "sh", "sr": "sh", "bs": "sh", "tl": "fil"}
_FOLDED = NOT_IN_LATIN | {"tr", "vi"}  # whose lists spell words in another way than an archive does
_PLAIN = frozenset(b"abcdefghijklmnopqrstuvwxyz")
_SCANS = 200  # passes over the raw bytes that cost as much as building the dictionary
_FEW_WORDS = 500  # most are common, and so come early in those bytes


def word_list(code: str) -> Path | None:
    spec = find_spec("wordfreq")
    if spec is None or spec.origin is None:
        return None
    folder = Path(spec.origin).with_name("data")
    paths = (folder / f"{size}_{_ALIASES.get(code, code)}.msgpack.gz" for size in ("large", "small"))
    return next((path for path in paths if path.is_file()), None)


class Frequencies:
    """Searches the raw bytes for the first few words, and builds a dictionary once that would pay."""

    def __init__(self, path: Path, code: str = "") -> None:
        self._code = code
        self._packed = zlib.decompress(path.read_bytes(), wbits=31)
        reader = msgpack.Unpacker(max_buffer_size=len(self._packed))
        reader.feed(self._packed)
        self._starts = []  # of each centibel's list, and the end of the last
        for _ in range(reader.read_array_header()):
            reader.skip()
            self._starts.append(reader.tell())
        self._scanned = 0
        self._table: dict[str, float] | None = None

    def zipf(self, word: str) -> float:
        if self._table is not None or self._code in _FOLDED or self._scanned > _SCANS * len(self._packed):
            return self.table().get(word, 0.0)
        wanted, zipf = msgpack.packb(word, unicode_errors="replace"), 0.0
        place = self._packed.find(wanted, self._starts[0])
        while place >= 0:
            centibels = bisect_right(self._starts, place) - 1
            # Only after a part of a letter outside ASCII can the bytes be the inside of another word.
            if self._packed[place - 1] in _PLAIN or word in self._words(centibels):
                zipf = (900 - centibels) / 100
                break
            place = self._packed.find(wanted, self._starts[centibels + 1])
        self._scanned += place % len(self._packed)
        return zipf

    def zipfs(self, words: Sequence[str]) -> list[float]:
        if self._table is None and len(set(words)) < _FEW_WORDS:
            known = {word: self.zipf(word) for word in set(words) if word}
            return list(map(known.get, words, repeat(0.0)))
        return list(map(self.table().get, words, repeat(0.0)))

    def table(self) -> dict[str, float]:
        """Every word with its Zipf frequency, the commonest first."""
        if self._table is None:
            table: dict[str, float] = {}
            for centibels in range(len(self._starts) - 1):
                words = self._words(centibels)
                if self._code in _FOLDED:  # of two spellings, the commoner counts
                    words = [word for word in self._folded(words) if word not in table]
                table.update(dict.fromkeys(words, (900 - centibels) / 100))
            self._table = table
        return self._table

    def commonest(self, zipf: float) -> list[str]:
        """The words that are at least this common, in order."""
        lists = range(min(round(900 - 100 * zipf) + 1, len(self._starts) - 1))
        return [word for centibels in lists for word in self._folded(self._words(centibels))]

    def respelt(self) -> dict[str, list[str]]:
        """The words that folding changes, each with its spellings in the list."""
        spellings: dict[str, list[str]] = {}
        for words in map(self._words, range(len(self._starts) - 1) if self._code in _FOLDED else ()):
            for listed, word in zip(words, self._folded(words)):
                if listed != word:
                    spellings.setdefault(word, []).append(listed)
        return spellings

    def _folded(self, words: list[str]) -> list[str]:
        return fold("\n".join(words), self._code).splitlines() if self._code in _FOLDED else words

    def _words(self, centibels: int) -> list[str]:
        return msgpack.unpackb(self._packed[self._starts[centibels] : self._starts[centibels + 1]])


@cache
def frequencies(code: str) -> Frequencies | None:
    path = word_list(code)
    return Frequencies(path, code) if path else None
