"""Windows' shells leave `*`, `?` and `~` to the program. They are expanded only where a file is meant."""

import glob
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from typer import BadParameter

from stdq.files.locations import is_url

NEEDED = os.name == "nt"
_PLACES = "ARCHIVE", "FROM", "TO", "NAME|FOLDER"  # metavars of text that may name a file


def callback(metavar: str) -> Callable[[Any], Any] | None:
    """What Typer is to pass a parameter's value through."""

    def each(value: Any) -> list[Any]:
        is_file = isinstance(value, Path) or (metavar in _PLACES and value and not is_url(value))
        return list(map(type(value), _names(os.fspath(value)))) if is_file else [value]

    def expanded(value: Any) -> Any:
        if isinstance(value, list):
            return [name for one in value for name in each(one)]
        first, *others = each(value)
        if others:
            raise BadParameter(f"{value} fits {len(others) + 1:,} files. Name one.")
        return first

    return expanded if NEEDED else None


def _names(pattern: str) -> list[str]:
    """As in a POSIX shell, what fits no file stays. But brackets are letters: yt-dlp's names have them."""
    if Path(pattern).parts[:1] == ("~",):
        pattern = os.path.expanduser(pattern)
    return sorted(glob.glob(pattern.replace("[", "[[]"), recursive=True)) or [pattern]
