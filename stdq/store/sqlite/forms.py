"""The table of the vocabulary's pages."""

from collections.abc import Iterable
from zlib import crc32

from stdq.passages.vocabulary import Vocabulary
from stdq.store.sqlite.file import ArchiveFile


def whole_start(file: ArchiveFile) -> Vocabulary:
    """The pages before the first one that is damaged."""
    vocabulary, expected = Vocabulary(), 0
    for checksum, page in file.readable("vocabulary", "checksum, forms"):
        if type(page) is not bytes or (expected := crc32(page, expected)) != checksum:
            break
        vocabulary.add(page)
    return vocabulary


class Forms:
    """Keeps the vocabulary from one revision of the file to the next, and reads only its new pages."""

    def __init__(self, file: ArchiveFile) -> None:
        self._file, self._vocabulary, self._checksum = file, Vocabulary(), 0

    def current(self) -> Vocabulary:
        known = self._vocabulary.pages
        last = self._file.execute("SELECT checksum FROM vocabulary WHERE page = ?", [len(known) - 1])
        if known and last.fetchone() != (self._checksum,):  # a write was rolled back, or it is another file
            self._vocabulary, self._checksum = Vocabulary(), 0
        select = "SELECT checksum, forms FROM vocabulary WHERE page >= ? ORDER BY page"
        for checksum, page in self._file.execute(select, [len(self._vocabulary.pages)]).fetchall():
            if type(page) is not bytes or crc32(page, self._checksum) != checksum:
                raise self._file.damaged("its vocabulary has changed")
            self._add(page)
        return self._vocabulary

    def having(self, forms: Iterable[str]) -> Vocabulary:
        """The vocabulary, after those of these forms were written that it lacked."""
        vocabulary = self.current()
        for page in vocabulary.new_pages(forms):
            self._add(page)
            row = len(vocabulary.pages) - 1, self._checksum, page
            self._file.execute("INSERT INTO vocabulary VALUES (?, ?, ?)", row)
        return vocabulary

    def _add(self, page: bytes) -> None:
        self._vocabulary.add(page)
        self._checksum = crc32(page, self._checksum)
