"""The errors that stdq raises on purpose. Their message is meant for the user, as it stands."""

import importlib
from collections.abc import Collection
from os import PathLike
from types import ModuleType


class StdqError(Exception):
    """Something that the user can mend. The message names the cause and the way out."""


class UsageError(StdqError):
    """The call itself is wrong, such as an empty term or an unknown method."""


class Missing(StdqError):
    """The archive has no such recording, source or key."""


class UnknownOption(UsageError, TypeError):
    """A misspelt keyword argument. Like Python's own error for that, it is a `TypeError`."""


def file_error(path: str | PathLike[str], line: int | None, cause: str) -> StdqError:
    return StdqError(f"{path}:{line}: {cause}" if line else f"{path}: {cause}")


def choice(what: str, name: str, names: Collection[str]) -> str:
    """The name, if it is one of `names`. Otherwise the error lists them."""
    if name not in names:
        *others, last = names
        raise UsageError(f'There is no {what} "{name}". Choose {", ".join(others)} or {last}.')
    return name


def need(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        way_out = f'In stdq\'s clone, run: pip install ".[{extra}]"'
        raise StdqError(f'This needs the "{extra}" extra ({error}). {way_out}') from error
