"""What every command shares: its archive argument, its messages and its progress bar."""

import re
import sys
from collections.abc import Iterable, Iterator
from typing import Annotated, TypeVar

import typer

T = TypeVar("T")

ArchiveArgument = Annotated[
    str, typer.Argument(metavar="ARCHIVE", help="A file (talks.stdq) or a URL (http://localhost:9200/talks).")
]

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return _CONTROLS.sub("\ufffd", text)


def warn(message: str) -> None:
    print(printable(message), file=sys.stderr)


def progress(items: Iterable[T], label: str, total: int) -> Iterator[T]:
    """Show a bar on standard error, if a person is watching."""
    if total < 2 or not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        yield from bar.track(items, total=total, description=label)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
