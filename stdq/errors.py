"""The errors that stdq raises on purpose. Their message is meant for the user, as it stands."""

import importlib
from os import PathLike
from types import ModuleType


class StdqError(Exception):
    """Something that the user can mend. The message names the cause and the way out."""


class UsageError(StdqError):
    """The call itself is wrong, such as an empty term or an unknown method."""


def file_error(path: str | PathLike[str], line: int | None, cause: str) -> StdqError:
    return StdqError(f"{path}:{line}: {cause}" if line else f"{path}: {cause}")


def need(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise StdqError(
            f'This needs the "{extra}" extra ({error}). In stdq\'s clone, run: pip install ".[{extra}]"'
        ) from error
