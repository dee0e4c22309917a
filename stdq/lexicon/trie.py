"""PocketSphinx's binary language models (`.lm.bin`), the only form in which its English model comes.

file = "Trie Language Model" order counts quantisation unigrams {packed n-grams} words

The trie runs backwards: a unigram is an n-gram's last word, and each level adds the word before.
Probabilities and back-offs are logarithms to the base 1.0001; above unigrams, 16-bit places in tables.
"""

import math
from collections.abc import Iterator

import numpy as np

from stdq.errors import file_error
from stdq.files.opening import FilePath, read_bytes
from stdq.lexicon.arpa import Gram, Model

MAGIC = "Trie Language Model"

_TO_LOG10 = math.log10(1.0001)
_PLACE_BITS = 16
_UNIGRAM = np.dtype([("logprob", "<f4"), ("backoff", "<f4"), ("children", "<u4")])

Level = tuple[np.ndarray, np.ndarray, np.ndarray]  # each n-gram's word numbers, log probability and back-off


def read_trie(path: FilePath) -> Model:
    try:
        words, levels = _unpack(read_bytes(path))
    except (ValueError, IndexError):
        raise file_error(path, None, "this PocketSphinx model is damaged or cut off.") from None
    # The header's counts only size the arrays: the English model holds six bigrams fewer.
    return Model([len(numbers) for numbers, _, _ in levels], _grams(words, levels))


def _unpack(data: bytes) -> tuple[np.ndarray, list[Level]]:
    offset = len(MAGIC)

    def take(kind: str | np.dtype, count: int) -> np.ndarray:
        nonlocal offset
        values = np.frombuffer(data, kind, count, offset)
        offset += values.nbytes
        return values

    counts = take("<u4", int(take("u1", 1)[0])).tolist()
    if len(counts) > 1:
        take("<u4", 1)
    tables = [take("<f4", 1 << _PLACE_BITS) for _ in range(2 * len(counts) - 3)]
    unigrams = take(_UNIGRAM, counts[0] + 1)
    levels = [(np.arange(counts[0])[:, None], unigrams["logprob"][:-1], unigrams["backoff"][:-1])]
    children = unigrams["children"].astype(np.int64)
    for level, count in enumerate(counts[1:], 1):
        last = level == len(counts) - 1
        widths = [counts[0].bit_length(), _PLACE_BITS]
        widths += [] if last else [_PLACE_BITS, counts[level + 1].bit_length()]
        packed = take("u1", ((count + 1) * sum(widths) + 7) // 8 + 8)
        if children[-1] > count:
            raise ValueError
        parents = np.repeat(levels[-1][0], np.diff(children), axis=0)
        word, *fields = _fields(packed, widths, len(parents) + 1)
        numbers = np.column_stack([word[:-1], parents])
        if last:
            levels.append((numbers, tables[-1][fields[0][:-1]], np.zeros(len(numbers))))
        else:
            backoff, logprob, children = fields
            levels.append((numbers, tables[2 * level - 2][logprob[:-1]], tables[2 * level - 1][backoff[:-1]]))
    words = take("u1", int(take("<u4", 1)[0])).tobytes().decode().split("\0")[:-1]
    if any(numbers.max(initial=0) >= len(words) for numbers, _, _ in levels):
        raise ValueError
    return np.array(words, object), levels


def _fields(packed: np.ndarray, widths: list[int], count: int) -> Iterator[np.ndarray]:
    """The columns of a table whose rows are packed bit to bit."""
    at_byte = np.ndarray(len(packed) - 7, "<i8", packed, strides=1)
    bit = np.arange(count) * sum(widths)
    for width in widths:
        yield at_byte[bit >> 3] >> (bit & 7) & (1 << width) - 1
        bit += width


def _grams(words: np.ndarray, levels: list[Level]) -> Iterator[Gram]:
    for numbers, logprobs, backoffs in levels:
        order = np.lexsort(numbers.T[::-1])
        values = ((column[order] * _TO_LOG10).tolist() for column in (logprobs, backoffs))
        yield from map(Gram, zip(*words[numbers[order].T]), *values)
