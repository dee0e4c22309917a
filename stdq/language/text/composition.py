"""Unicode has two forms of "ü": one sign, or "u" and an accent. Keyboards give one, and macOS the other."""

import os
import unicodedata
from fnmatch import fnmatchcase


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def forms(text: str) -> list[str]:
    """The text itself, and then its other forms."""
    return list(dict.fromkeys([text, composed(text), unicodedata.normalize("NFD", text)]))


def shared_start(text: str) -> str:
    """What every form of the text begins with."""
    return os.path.commonprefix(forms(text))  # noqa: RUF071


def fits(name: str, glob: str) -> bool:
    """A name also fits itself, whatever signs it holds."""
    name, glob = composed(name), composed(glob)
    return name == glob or fnmatchcase(name, glob)
