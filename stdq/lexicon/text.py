"""Running text, a line at a time and exactly as written: line ends and byte order marks stay."""

import gzip
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from stdq.errors import file_error
from stdq.files.opening import MAX_STREAMED_LINE


class Text:
    """The lines of a UTF-8 file, gzipped or not. They can be read any number of times."""

    def __init__(self, name: str, file: IO[bytes]) -> None:
        self.name = name
        self._file = file

    def __iter__(self) -> Iterator[str]:
        self._file.seek(0)
        packed = self._file.read(2) == b"\x1f\x8b"
        self._file.seek(0)
        file = gzip.GzipFile(fileobj=self._file, mode="rb") if packed else self._file
        number, blank = 0, True
        try:
            while data := file.readline(MAX_STREAMED_LINE):
                number += 1
                if len(data) == MAX_STREAMED_LINE:
                    raise file_error(self.name, number, f"a line may have {MAX_STREAMED_LINE:,} bytes.")
                if b"\0" in data:
                    raise UnicodeError
                line = data.decode()
                blank = blank and not line.lstrip("\ufeff").strip()
                yield line
        except UnicodeError:
            raise file_error(
                self.name, number, "this is not UTF-8 text. Convert it, as with iconv."
            ) from None
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise file_error(self.name, None, "the gzip data is damaged or cut off.") from None
        if blank:
            raise file_error(self.name, None, "there is no text in it.")


@contextmanager
def open_text(path: Path) -> Iterator[Text]:
    """`-` is standard input. A pipe goes to a temporary file, since most commands read their text twice."""
    with ExitStack() as stack:
        piped = str(path) == "-"
        file: IO[bytes] = sys.stdin.buffer if piped else stack.enter_context(open(path, "rb"))
        if piped or not file.seekable():
            spool = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(file, spool)
            file = spool
        yield Text("standard input" if piped else str(path), file)
