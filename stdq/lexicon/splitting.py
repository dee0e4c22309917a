"""Text with its compounds split and marked, as in `friedens_ politik`, and the exact way back."""

import re
from collections.abc import Iterable, Iterator

from stdq.language.compounds.larson import Splitter

MARK = "_"  # ends every part but the last

_WORD = re.compile(r"(?:[^\W\d_]|[\u0300-\u036f])+")
_MARKED = re.compile(r"(?<=[^\s_])(_+) (?=\S)")


def words_of(lines: Iterable[str]) -> Iterator[str]:
    for line in lines:
        yield from _WORD.findall(line)


def split_text(text: str, splitter: Splitter) -> str:
    """Split every word, and leave all else as it is. An underscore that looks like a mark is doubled."""
    escaped = _MARKED.sub(rf"\1{MARK} ", text)
    return _WORD.sub(lambda word: f"{MARK} ".join(splitter.split(word[0])), escaped)


def join_text(text: str) -> str:
    """Undo `split_text`."""
    return _MARKED.sub(lambda marks: "" if marks[1] == MARK else f"{marks[1][1:]} ", text)
