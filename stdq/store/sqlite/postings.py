"""The inverted index: which passages are filed under each token.

Passages are numbered in the order of writing. For each block of 65,536 numbers and each token, one row
lists the passages filed under it, in two bytes each. So a write touches only the rows of the last block.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise

import numpy as np

from stdq.passages.batch import numbered
from stdq.passages.filing import Postings
from stdq.store.base import Choice, Group

BLOCK = 1 << 16
NONE = np.zeros(0, np.int32)
_GROUP = 16  # passages, of which `leading` first looks only at the best

Filed = Mapping[str, np.ndarray]  # the ids of each token's passages


class BadRow(Exception):
    """A row is not as it was written."""


def checksums(ids: np.ndarray, starts: Sequence[int] | np.ndarray) -> list[int]:
    """The sum of each row's ids, so that SQLite can append to a row and to its checksum in one statement."""
    return np.add.reduceat(ids, starts, dtype=np.uint16).tolist() if len(ids) else []


def rows(batch: Sequence[Postings], first_ids: Sequence[int]) -> Iterator[tuple[int, str, int, bytes]]:
    """Each block and token, with the checksum and the ids of the passages that the batch adds to it."""
    tokens, numbers = numbered(list(chain.from_iterable(one.tokens for one in batch)))
    own_numbers = np.split(numbers, np.cumsum([len(one.tokens) for one in batch], dtype=int))
    # Token and id go into one integer, so that a single sort groups the rows and orders each.
    pairs = (
        own[one.token_ids] << 32 | one.passage_ids + first
        for one, own, first in zip(batch, own_numbers, first_ids)
    )
    ordered = np.sort(np.concatenate([np.zeros(0, int), *pairs]))
    edges = np.flatnonzero(np.diff(ordered // BLOCK, prepend=-1, append=-1))
    ids, (token_ids, firsts) = ordered.astype("<u2"), np.divmod(ordered[edges[:-1]], 1 << 32)
    blob, sums = ids.tobytes(), checksums(ids, edges[:-1])
    for block, token, checksum, (begin, end) in zip(
        (firsts // BLOCK).tolist(), token_ids.tolist(), sums, pairwise((2 * edges).tolist())
    ):
        yield block, tokens[token], checksum, blob[begin:end]


def checked_ids(stated: Sequence[object], blobs: Sequence[object]) -> tuple[np.ndarray, np.ndarray]:
    """Rows as SQLite gave them, which may be of any type: their ids end to end, and how many each has."""
    whole = [blob for blob in blobs if type(blob) is bytes and blob and len(blob) % 2 == 0]
    ids, sizes = np.frombuffer(b"".join(whole), "<u2"), np.fromiter(map(len, whole), int, len(whole)) // 2
    if checksums(ids, sizes.cumsum() - sizes) != list(stated):
        raise BadRow
    return ids, sizes


def by_token(found: Sequence[tuple], size: int) -> dict[str, np.ndarray]:
    """From rows of a token, a block, a checksum and ids, sorted by token. All ids are below `size`."""
    if not found:
        return {}
    tokens, blocks, stated, blobs = zip(*found)
    in_block, sizes = checked_ids(stated, blobs)
    ids = in_block + (np.array(blocks, np.int32) * BLOCK).repeat(sizes)
    if ids.max() >= size:
        raise BadRow
    ends = dict(zip(tokens, sizes.cumsum().tolist()))
    return {token: ids[begin:end] for token, (begin, end) in zip(ends, pairwise([0, *ends.values()]))}


def mask(spans: Iterable[range], size: int, first: int = 0) -> np.ndarray:
    """Which of so many passages, from this id on, lie in the spans."""
    inside = np.zeros(size, bool)
    for span in spans:
        inside[max(0, span.start - first) : max(0, span.stop - first)] = True
    return inside


def holding(filed: Filed, groups: Iterable[Group], size: int) -> np.ndarray:
    """Which passages hold some group."""
    found = np.zeros(size, bool)
    for group in groups:
        ids, *others = sorted((_any_of(filed, choice) for choice in group), key=len)
        for other in others if len(ids) else ():
            has = np.zeros(size, bool)
            has[other] = True
            ids = ids[has[ids]]
        found[ids] = True
    return found


def _any_of(filed: Filed, choice: Choice) -> np.ndarray:
    return (
        filed[choice] if isinstance(choice, str) else np.concatenate([NONE, *map(filed.__getitem__, choice)])
    )


def totals(filed: Filed, weights: Mapping[str, int], size: int) -> np.ndarray:
    """For each passage, the sum of the weights of the tokens that it is filed under."""
    own = list(map(filed.__getitem__, weights))
    each = np.fromiter(weights.values(), float, len(own)).repeat(list(map(len, own)))
    return np.bincount(np.concatenate([NONE, *own]), each, size)


def leading(totals: np.ndarray, count: int) -> np.ndarray:
    """The passages with the `count` highest totals above 0, and those that tie with them."""
    least = 1.0
    if len(totals) > _GROUP * count:  # each group's best is a passage, so the last of those sets a bar
        whole = totals[: len(totals) - len(totals) % _GROUP]
        least = max(least, np.sort(whole.reshape(_GROUP, -1).max(axis=0))[-count])
    ids = (totals >= least).nonzero()[0]
    # Sorted, since `partition` crawls when most values tie.
    return ids[totals[ids] >= np.sort(totals[ids])[-count]] if len(ids) > count else ids
