"""Looking through folders, and finding a recording's audio or video."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from stdq.errors import StdqError
from stdq.files.media_types import MEDIA_EXTENSIONS
from stdq.ingest.catalogue import recording_name


def walk(folder: Path) -> Iterator[Path]:
    """A folder's files in name order, without the hidden ones."""
    for root, folders, names in os.walk(folder, onerror=_raise):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(root, name) for name in sorted(names) if not name.startswith("."))


def _raise(error: OSError) -> None:
    raise error


def is_media(file: Path) -> bool:
    return file.suffix.lower() in MEDIA_EXTENSIONS


def longer_names(folder: Path, name: str) -> list[str]:
    """`ep1`, `2024/ep1`, `podcast/2024/ep1` and so on: the name, with more and more of its folders."""
    parts = [part.encode(errors="replace").decode() for part in folder.parts[1:]]
    return ["/".join([*parts[at:], name]) for at in range(len(parts), -1, -1)]


def media_by_name(files: Iterable[Path]) -> dict[str, str]:
    """Each audio or video file under those of its longer names that no file in another folder has too."""
    named: dict[str, dict[Path, str]] = defaultdict(dict)
    for file in map(Path.absolute, filter(is_media, files)):
        for name in longer_names(file.parent, recording_name(file)):
            named[name][file.parent] = str(file)
    return {name: own.popitem()[1] for name, own in named.items() if len(own) == 1}


def media_in(folder: Path) -> dict[str, str]:
    if not folder.is_dir():
        raise StdqError(f"--media {folder} is not a folder.")
    return media_by_name(walk(folder))
