"""A term as the search sees it."""

from dataclasses import dataclass
from functools import cached_property

from stdq.errors import UsageError
from stdq.language.text.normalise import Words, words

MAX_TERM_LETTERS = 500


@dataclass(frozen=True)
class QueryTerm:
    """A term, normalised."""

    text: str
    parts: tuple[Words, ...]  # each written word's pieces: `e-mail` is ("e", "mail")

    @classmethod
    def parse(cls, text: str, code: str = "") -> "QueryTerm":
        """`code` is the language of the transcripts that are to be searched."""
        if not text.strip():
            raise UsageError("A term is empty. Give a word or a phrase to search for.")
        if len(text) > MAX_TERM_LETTERS:
            raise UsageError(f'The term "{text[:30]}…" has over {MAX_TERM_LETTERS} characters. Shorten it.')
        cut = (tuple(words(written, code)) for written in text.split())
        return cls(text, tuple(filter(None, cut)))

    def in_language(self, code: str) -> "QueryTerm":
        """The same term, normalised as that language's transcripts are."""
        return self.parse(self.text, code) if self.parts else self

    @cached_property
    def words(self) -> Words:
        return tuple(word for part in self.parts for word in part)
