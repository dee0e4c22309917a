"""The one way in for a user's file: gzip, byte order marks, line ends, and limits on size."""

import codecs
import errno
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from typing import BinaryIO, cast

from stdq.errors import StdqError, UsageError, file_error

FilePath = str | PathLike[str]

MAX_BYTES = 1 << 30  # of one file, unpacked: some 2,500 hours of CTM
MAX_STREAMED_LINE = 1 << 27  # characters
HEAD_BYTES = 1 << 16

_BLOCK = 1 << 22
_GZIP = b"\x1f\x8b"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins like UTF-16's mark, so it comes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_UNDECODED = re.compile("[\udc80-\udcff]")


def read_bytes(path: FilePath) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    with _opened(path) as file:
        if isinstance(file, gzip.GzipFile) and cast(BinaryIO, file.fileobj).seekable():
            for _ in _blocks(path, file):  # measure first, so that a gzip bomb takes no memory
                pass
            file.seek(0)
        return b"".join(_blocks(path, file))


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """The file's text with `\\n` for line ends. `encoding` is for files that are not UTF-8 or UTF-16."""
    return decoded(path, read_bytes(path), encoding)


def decoded(path: FilePath, data: bytes, encoding: str | None = None) -> str:
    """Bytes of the file as text, by the rules of `read_text`."""
    codec = _codec(data, encoding)
    try:
        text = data.decode(codec)
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(codec, "replace")
        raise _not_text(path, _tidy(before).count("\n") + 1, codec) from None
    text = _tidy(text)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise file_error(path, line, "this is not text: it holds a zero byte.")
    return text


def read_head(path: FilePath, encoding: str | None = None) -> str:
    """The start of any file, decoded as well as it can be: enough to tell what kind of file it is."""
    with _opened(path) as file:
        data = file.read(HEAD_BYTES)
    return _tidy(data.decode(_codec(data, encoding), "replace"))


def stream_lines(path: FilePath, encoding: str | None = None) -> Iterator[str]:
    """The lines of a file of any size, one in memory at a time."""
    with _opened(path) as file:
        codec = _codec(file.peek(HEAD_BYTES), encoding)
        text = io.TextIOWrapper(file, codec, "surrogateescape")
        number = 1
        try:
            while line := text.readline(MAX_STREAMED_LINE):
                if len(line) == MAX_STREAMED_LINE:
                    raise file_error(path, number, f"a line may have {MAX_STREAMED_LINE:,} characters.")
                if not line.isascii() and _UNDECODED.search(line):
                    raise _not_text(path, number, codec)
                yield line.lstrip("\ufeff")
                number += 1
        except UnicodeError:
            raise _not_text(path, number, codec) from None


@contextmanager
def _opened(path: FilePath) -> Iterator[io.BufferedReader | gzip.GzipFile]:
    try:
        with open(path, "rb") as file:
            yield gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise file_error(path, None, "the gzip data is damaged or cut off.") from None
    except OSError as error:
        raise file_error(path, None, _why_unread(path, error)) from None


def _why_unread(path: FilePath, error: OSError) -> str:
    """Windows calls a name such as `*.vtt` invalid, and a folder forbidden."""
    if os.path.isdir(path):
        return "this is a folder, not a file."
    if error.errno in (errno.ENOENT, errno.EINVAL) and not os.path.exists(path):
        return "there is no such file."
    return f"the file cannot be read ({error.strerror or error})."


def _blocks(path: FilePath, file: io.BufferedIOBase) -> Iterator[bytes]:
    size = 0
    while block := file.read(_BLOCK):
        size += len(block)
        if size > MAX_BYTES:
            raise file_error(path, None, f"a file may hold {MAX_BYTES >> 20:,} MiB, unpacked. Split it.")
        yield block


def _codec(data: bytes, encoding: str | None) -> str:
    """What the bytes themselves show comes first, so that one `--encoding` serves a mixed folder."""
    if encoding:
        try:
            b"stdq".decode(encoding, "replace")
        except (LookupError, ValueError):
            raise UsageError(f'"{encoding}" is not an encoding. Examples: cp1252, shift_jis, gbk.') from None
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return codec
    # UTF-16 with no mark: blanks, digits and line ends leave their zero byte on one side.
    even, odd = data[:HEAD_BYTES:2].count(0), data[1:HEAD_BYTES:2].count(0)
    is_lopsided = max(even, odd) > 4 * min(even, odd) + min(len(data), HEAD_BYTES) / 40 + 1
    if is_lopsided and b"\0\0\0" not in data[:999]:
        return "utf-16-be" if even > odd else "utf-16-le"
    if encoding and not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            return encoding
        return "utf-8"
    return encoding or "utf-8"


def _tidy(text: str) -> str:
    # Files joined by `cat` have marks in the middle, and DOS ended a file with ^Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if "\x1b" in text:  # saved from a terminal
        text = _COLOURS.sub("", text)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _not_text(path: FilePath, line: int, codec: str) -> StdqError:
    way_out = "Save it as UTF-8, or name its encoding, such as --encoding cp1252."
    return file_error(path, line, f"this is not {codec.upper()} text. {way_out}")
