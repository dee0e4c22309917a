"""Writing a result file so that a failure leaves the old one as it was, and naming such files."""

import gzip
import os
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import TextIO

from stdq.errors import StdqError

_NAME_BYTES = 100  # of each part of a name; file systems allow 255 in all


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A UTF-8 file, gzipped if its name says so, that takes the path's place once it is whole."""
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        with path.open("w", encoding="utf-8", newline="") as stream:
            yield stream
        return
    target = path.resolve()
    if not os.access(target.parent, os.W_OK):
        raise StdqError(f"{path} cannot be written, as its folder is missing or read-only.")
    partial = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with (gzip.open if path.suffix == ".gz" else open)(
            partial, "wt", encoding="utf-8", newline=""
        ) as file:
            yield file
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        try:
            partial.replace(target)
        except PermissionError:  # on Windows, most often a sheet that Excel has open
            way_out = "If another program has it open, close it there. Or name another output."
            raise StdqError(f"{path} cannot be replaced, and is as it was. {way_out}") from None
    finally:
        partial.unlink(missing_ok=True)


def safe_name(text: str) -> str:
    """A user's text as a part of a file's name: only its letters, their marks and its digits."""
    kept = "".join(
        letter if unicodedata.category(letter)[0] in "LMN" or letter == "_" else " " for letter in text
    )
    return "-".join(kept.split()).encode()[:_NAME_BYTES].decode(errors="ignore") or "x"


def unused_name(stem: str, extension: str, taken: set[str]) -> str:
    """The name, with a number if it is among `taken`, to which it is added."""
    names = (f"{stem}_{number}{extension}" if number > 1 else stem + extension for number in count(1))
    name = next(name for name in names if name.casefold() not in taken)  # some file systems ignore case
    taken.add(name.casefold())
    return name
