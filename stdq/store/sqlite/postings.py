"""The inverted index: which passages are filed under each token. docs/algorithms.md has the layout.

Passages are numbered in the order of writing. For each block of 65,536 numbers and each token, one row
lists the passages filed under it. A search adds up such rows one block at a time, in fixed memory.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from stdq.passages.batch import numbered
from stdq.passages.encoding import Packed
from stdq.system import compiled

BLOCK = 1 << 16
_GROUP = 16  # passages, of which `leading` first looks only at the best

Row = tuple[int, bytes]  # a checksum, and the ids in two bytes each

_add_weights = compiled.function("add_weights", bytes, np.int64, int, np.int32)


class Damaged(Exception):
    """A row is not as it was written."""


def checked(stated: object, blob: object) -> Row:
    """A row as SQLite gave it, which may be of any type. Its checksum is compared when it is used."""
    if not (type(stated) is int and type(blob) is bytes and len(blob) % 2 == 0):
        raise Damaged
    return stated, blob


def ids_of(row: Row) -> np.ndarray:
    if checksum(ids := np.frombuffer(row[1], "<u2")) != row[0]:
        raise Damaged
    return ids


def checksum(ids: np.ndarray) -> int:
    """The sum of a row's ids, so that SQLite can append to a row and to its checksum in one statement."""
    return int(np.add.reduce(ids, dtype=np.uint16))


def rows(batch: Sequence[Packed], first_ids: Sequence[int]) -> Iterator[tuple[int, str, int, bytes]]:
    """Each block and token, with the checksum and the ids of the passages that the batch adds to it."""
    tokens, numbers = numbered(list(chain.from_iterable(packed.tokens for packed in batch)))
    own_numbers = np.split(numbers, np.cumsum([len(packed.tokens) for packed in batch], dtype=int))
    # Block, token and id go into one integer, so that a single sort groups the rows and orders each.
    triples = [np.zeros(0, int)]
    for packed, own, first in zip(batch, own_numbers, first_ids):
        blocks, ids = np.divmod(packed.passage_ids.astype(int) + first, BLOCK)
        triples.append((blocks * len(tokens) + own[packed.token_ids]) * BLOCK + ids)
    row_of, ids = np.divmod(np.sort(np.concatenate(triples)), BLOCK)
    ids = ids.astype("<u2")
    edges = np.flatnonzero(np.diff(row_of, prepend=-1, append=-1)).tolist()
    checksums = np.add.reduceat(ids, edges[:-1], dtype=np.uint16).tolist() if len(ids) else []
    blob = ids.tobytes()
    for row, total, begin, end in zip(row_of[edges[:-1]].tolist(), checksums, edges, edges[1:]):
        yield row // len(tokens), tokens[row % len(tokens)], total, blob[2 * begin : 2 * end]


def mask(spans: Iterable[range], block: int) -> np.ndarray:
    """Which passages of a block lie in these spans of ids."""
    inside = np.zeros(BLOCK, bool)
    for span in spans:
        inside[max(0, span.start - block * BLOCK) : max(0, span.stop - block * BLOCK)] = True
    return inside


def leading(totals: np.ndarray, count: int, least: int) -> np.ndarray:
    """The passages with the `count` highest totals of `least` or more, and those that tie with them."""
    if len(totals) > _GROUP * count:  # each group's best is a passage, so the last of those sets a bar
        whole = totals[: len(totals) - len(totals) % _GROUP]
        least = max(least, np.sort(whole.reshape(_GROUP, -1).max(axis=0))[-count])
    ids = (totals >= least).nonzero()[0]
    # Sorted, since `partition` crawls when most values tie.
    return ids[totals[ids] >= np.sort(totals[ids])[-count]] if len(ids) > count else ids


def holding(postings: Mapping[str, Row], groups: Sequence[Sequence[str]]) -> np.ndarray:
    """Which passages of a block are filed under all the tokens of some group."""
    found = np.zeros(BLOCK, bool)
    for group in groups:
        if all(map(postings.__contains__, group)):
            ids, *others = sorted((ids_of(postings[token]) for token in group), key=len)
            for other in others:
                ids = ids[other.take(other.searchsorted(ids), mode="clip") == ids]
            found[ids] = True
    return found


def totals(postings: Mapping[str, Row], weights: Mapping[str, int]) -> np.ndarray:
    """For each passage of a block, the sum of the weights of the tokens that it is filed under."""
    rows = [(row, weight) for token, weight in weights.items() if (row := postings.get(token))]
    table = np.array([(len(ids), stated, weight) for (stated, ids), weight in rows], np.int64)
    sums = np.zeros(BLOCK, np.int32)
    if _add_weights(b"".join([ids for (_, ids), _ in rows]), table, len(rows), sums):
        raise Damaged
    return sums
