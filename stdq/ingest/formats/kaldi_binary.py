"""Kaldi's binary archives: a key, a blank and an object, again and again (https://kaldi-asr.org/doc/io.html).

A lattice is OpenFst's VectorFst: a header, then each state's final weight and arcs. A sausage and its
times begin with `\\0B`, and each number in them is led by its size in bytes. All is little-endian.
"""

import math
import re
import struct
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from stdq.files.opening import FilePath, read_bytes, read_head
from stdq.ingest.document import Malformed, quoted
from stdq.ingest.lattice.graph import check_size

T = TypeVar("T")

# These match a file's head, in which bytes that are no UTF-8 have been replaced.
_ARCHIVE = re.compile(r"[^\0- ]+ (\0B|[^\0-~]{1,3}~\x06\0)")  # Kaldi's mark, or OpenFst's number
_LATTICE = re.compile(r"[^\0- ]+ (\0B)?[^\0-~]{1,3}~\x06\0\0\0vector.\0\0\0(compact)?lattice")
# Two counts, an id and a float up to 1. Alignments and times have the same sizes, but no such float.
_SAUSAGE = re.compile(r"[^\0- ]+ \0B\x04.{1,3}\0\x04.\0\0\0\x04.{1,3}\0\x04.{1,3}[=>?]", re.DOTALL)

_KEY = re.compile(rb"\s*+([^\0- ]{1,1000}) (?:\0B)?")
_FST_MAGIC = 2125659606
_ARC_TYPE = re.compile(rb"(compact)?lattice([48])4?")
_INT, _LONG = struct.Struct("<i"), struct.Struct("<q")
_HEADER = struct.Struct("<iiQqqq")  # version, flags, properties, start, states, arcs
_SIZED = {
    (float, 4): struct.Struct("<xf"),
    (float, 8): struct.Struct("<xd"),
    (int, 4): struct.Struct("<xi"),
}


class Arc(NamedTuple):
    """An arc with no target is a final state's weight."""

    source: int
    target: int | None
    word: int
    graph: float
    acoustic: float
    frames: int


def is_archive(path: FilePath) -> bool:
    return bool(_ARCHIVE.match(read_head(path)))


def is_lattice(head: str) -> bool:
    return bool(_LATTICE.match(head))


def is_sausage(head: str) -> bool:
    return bool(_SAUSAGE.match(head))


def lattices(path: FilePath) -> Iterator[tuple[str, tuple[int, list[Arc]]]]:
    """Each utterance's start state and arcs."""
    return _entries(path, "lattice", _Cursor.lattice)


def sausages(path: FilePath) -> Iterator[tuple[str, list[list[tuple[int, float]]]]]:
    """Each utterance's slots, as word ids and posteriors."""
    return _entries(path, "sausage", lambda at: [at.pairs(int) for _ in range(at.number(int))])


def times(path: FilePath) -> Iterator[tuple[str, list[tuple[float, float]]]]:
    """Each utterance's starts and ends, in frames."""
    return _entries(path, "list of times", lambda at: at.pairs(float))


def _entries(path: FilePath, kind: str, read: Callable[["_Cursor"], T]) -> Iterator[tuple[str, T]]:
    cursor = _Cursor(read_bytes(path))
    while cursor.at < len(cursor.data):
        if not (found := _KEY.match(cursor.data, cursor.at)):
            raise Malformed(f"no utterance begins at byte {cursor.at:,}. The archive is damaged or cut off.")
        key, cursor.at = found[1].decode(errors="replace"), found.end()
        try:
            entry = read(cursor)
        except (struct.error, IndexError):
            raise Malformed(f"the {kind} of {quoted(key)} is cut off. Copy the file again.") from None
        except ValueError:
            raise Malformed(
                f"{quoted(key)} is damaged or no Kaldi {kind}, near byte {cursor.at:,}."
            ) from None
        yield key, entry


class _Cursor:
    """Raises ValueError at bytes that do not fit the layout."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, layout: struct.Struct) -> tuple[Any, ...]:
        values = layout.unpack_from(self.data, self.at)
        self.at += layout.size
        return values

    def skip(self, size: int) -> bytes:
        if size < 0:
            raise ValueError
        if self.at + size > len(self.data):
            raise IndexError
        self.at += size
        return self.data[self.at - size : self.at]

    def number(self, kind: type) -> Any:
        if (layout := _SIZED.get((kind, self.data[self.at]))) is None:
            raise ValueError
        return self.take(layout)[0]

    def pairs(self, first: type) -> list[tuple[Any, float]]:
        return [(self.number(first), self.number(float)) for _ in range(self.number(int))]

    def lattice(self) -> tuple[int, list[Arc]]:
        if self.take(_INT) != (_FST_MAGIC,) or self.skip(*self.take(_INT)) != b"vector":
            raise ValueError
        arc_type = _ARC_TYPE.fullmatch(self.skip(*self.take(_INT)))
        _, has_symbols, _, start, states, _ = self.take(_HEADER)
        if not arc_type or has_symbols or not -1 <= start < states:
            raise ValueError
        compact = bool(arc_type[1])
        # A compact weight ends in a list of ids, one for each frame. Otherwise an arc is one frame.
        costs = ("ff" if arc_type[2] == b"4" else "dd") + "i" * compact
        final, labelled = struct.Struct(f"<{costs}"), struct.Struct(f"<ii{costs}")
        arcs = []
        for state in range(states):
            graph, acoustic, *ids = self.take(final)
            self.skip(4 * sum(ids))
            if graph != math.inf:
                arcs.append(Arc(state, None, 0, graph, acoustic, sum(ids)))
            for _ in range(*self.take(_LONG)):
                frame, word, graph, acoustic, *ids = self.take(labelled)
                self.skip(4 * sum(ids))
                [target] = self.take(_INT)
                if not 0 <= target < states or word < 0:
                    raise ValueError
                arcs.append(
                    Arc(state, target, word, graph, acoustic, sum(ids) if compact else int(frame != 0))
                )
                check_size(len(arcs))
        return start, arcs
