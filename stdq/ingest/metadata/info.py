"""The `.info.json` that yt-dlp saves beside a download."""

import warnings
from contextlib import suppress
from pathlib import Path

from stdq.errors import StdqError
from stdq.ingest.catalogue import recording_name
from stdq.ingest.document import Document, Malformed
from stdq.ingest.metadata.values import cleaned

ENDING = ".info.json"
# Each key, and the fields that can give it. The rest of the file is about formats and thumbnails.
_FIELDS = {
    "title": ("title", "fulltitle"),
    "date": ("upload_date", "release_date"),
    "url": ("webpage_url", "original_url"),
    "description": ("description",),
    "channel": ("channel", "uploader"),
    "uploader": ("uploader",),
    "playlist": ("playlist_title", "playlist"),
    "id": ("id",),
}


def beside(file: Path) -> Path:
    return file.with_name(recording_name(file) + ENDING)


def read(path: Path) -> dict[str, str]:
    """Nobody asked for this file, so a fault in it is only a warning."""
    try:
        content = Document(path).json
        if not isinstance(content, dict):
            raise Malformed("this is not a JSON object.")
    except (Malformed, StdqError) as fault:
        cause = str(fault).removeprefix(f"{path}: ")
        warnings.warn(f"{path}: {cause} Its title and date were not taken.")
        return {}
    values: dict[str, str] = {}
    for key, fields in _FIELDS.items():
        with suppress(StopIteration, StdqError):
            values |= cleaned({key: next(filter(None, map(content.get, fields)))}, str(path))
    return values
