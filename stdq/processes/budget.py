"""Lets a server stop work that has gone on for too long. Long loops call `check` between their steps."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from stdq.errors import StdqError

_check = ContextVar[Callable[[], None]]("check", default=lambda: None)


class CutShort(StdqError):
    """What a check raises."""


def check() -> None:
    _check.get()()


@contextmanager
def checked_by(function: Callable[[], None]) -> Iterator[None]:
    token = _check.set(function)
    try:
        yield
    finally:
        _check.reset(token)
