"""Indexes over an archive's words, built once and kept for as long as the store hands out the same words."""

from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache
from typing import Any, TypeVar

T = TypeVar("T")


class _Same:
    """Hashes a vocabulary by its identity, and keeps it alive so that the identity stays its own."""

    def __init__(self, words: Mapping[str, int]) -> None:
        self.words = words

    def __hash__(self) -> int:
        return id(self.words)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.words is self.words


@lru_cache(8)
def _built(same: _Same, build: Callable[..., Any], *arguments: Hashable) -> Any:
    return build(same.words, *arguments)


def indexed(vocabulary: Mapping[str, int], build: Callable[..., T], *arguments: Hashable) -> T:
    """`build(vocabulary, *arguments)`, remembered."""
    return _built(_Same(vocabulary), build, *arguments)
