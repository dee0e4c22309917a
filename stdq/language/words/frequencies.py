"""How common a word is in the language at large, from the lists that wordfreq ships.

Importing wordfreq and building its dictionary takes longer than a whole search, so this reads its file
directly: gzipped msgpack, a header and then one list of words for each centibel of frequency.
"""

import zlib
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache, cached_property
from importlib.util import find_spec
from itertools import repeat
from pathlib import Path

import msgpack
import numpy as np

from stdq.language.text.folding import fold
from stdq.language.text.scripts import NOT_IN_LATIN

_ALIASES = {"no": "nb", "hr": "sh", "sr": "sh", "bs": "sh", "tl": "fil"}
_FOLDED = NOT_IN_LATIN | {"tr", "vi"}  # whose lists spell words in another way than an archive does
_PLAIN = frozenset(b"abcdefghijklmnopqrstuvwxyz")
_FEW_WORDS = 10_000  # lookups in the raw bytes that cost about as much as building the dictionary
# In msgpack, these three bits open a string of up to 31 bytes. The other five are its size.
_SHORT_STRING = 0b101
_MIXER = 0x9E3779B97F4A7C15
_PLACE_BITS = 28
_PLACE = (1 << _PLACE_BITS) - 1


def word_list(code: str) -> Path | None:
    spec = find_spec("wordfreq")
    if spec is None or spec.origin is None:
        return None
    folder = Path(spec.origin).with_name("data")
    paths = (folder / f"{size}_{_ALIASES.get(code, code)}.msgpack.gz" for size in ("large", "small"))
    return next((path for path in paths if path.is_file()), None)


class Frequencies:
    """Looks the first words up in the raw bytes, and builds a dictionary once that would pay."""

    def __init__(self, path: Path, code: str = "") -> None:
        self._code = code
        self._packed = zlib.decompress(path.read_bytes(), wbits=31)
        reader = msgpack.Unpacker(max_buffer_size=len(self._packed))
        reader.feed(self._packed)
        self._starts = []  # of each centibel's list, and the end of the last
        for _ in range(reader.read_array_header()):
            reader.skip()
            self._starts.append(reader.tell())
        self._asked = 0
        self._table: dict[str, float] | None = None

    def zipf(self, word: str) -> float:
        self._asked += 1
        if self._table is not None or self._code in _FOLDED or self._asked > _FEW_WORDS:
            return self.table().get(word, 0.0)
        if (wanted := msgpack.packb(word, unicode_errors="replace"))[0] >> 5 != _SHORT_STRING:
            place = self._packed.find(wanted)
            return (901 - bisect_right(self._starts, place)) / 100 if place >= 0 else 0.0
        least = int.from_bytes(wanted[:8], "little") * _MIXER % (1 << 64) >> _PLACE_BITS << _PLACE_BITS
        first, stop = self._index.searchsorted(np.array([least, least | _PLACE], np.uint64))
        for place in (self._index[first:stop] & _PLACE).tolist():
            centibels = bisect_right(self._starts, place) - 1
            # Only after a part of a letter outside ASCII can the bytes be the inside of another word.
            if self._packed.startswith(wanted, place) and (
                self._packed[place - 1] in _PLAIN or word in self._words(centibels)
            ):
                return (900 - centibels) / 100
        return 0.0

    def zipfs(self, words: Sequence[str]) -> list[float]:
        if self._table is None and self._asked + len(distinct := set(words)) < _FEW_WORDS:
            known = {word: self.zipf(word) for word in distinct if word}
            return list(map(known.get, words, repeat(0.0)))
        return list(map(self.table().get, words, repeat(0.0)))

    @cached_property
    def _index(self) -> np.ndarray:
        """Sorted, for each byte that may open a word: a hash of its first eight bytes, and then its place."""
        data = np.frombuffer(self._packed + bytes(8), np.uint8)
        places = np.flatnonzero(data[self._starts[0] :] >> 5 == _SHORT_STRING) + self._starts[0]
        eights = np.ndarray(len(self._packed), "<u8", data, strides=1)[places]
        own_bytes = np.array([(1 << 8 * min(1 + size, 8)) - 1 for size in range(32)], np.uint64)
        hashes = (eights & own_bytes[data[places] & 31]) * np.uint64(_MIXER)
        return np.sort(hashes >> _PLACE_BITS << _PLACE_BITS | places.astype(np.uint64))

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
