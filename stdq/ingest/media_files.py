"""The audio and video files in a folder, and the recordings that they belong to."""

from pathlib import Path

from stdq.errors import file_error
from stdq.files import FilePath
from stdq.ingest.reading import MEDIA_EXTENSIONS, recording_name


def media_files(folder: FilePath) -> list[Path]:
    """All of them, at any depth, in order. Hidden files are not media, whatever their extension."""
    if not Path(folder).is_dir():
        raise file_error(folder, None, "there is no such folder.")
    named = (path for path in Path(folder).rglob("[!.]*") if path.suffix.lower() in MEDIA_EXTENSIONS)
    return sorted(path for path in named if path.is_file())


def media_by_recording(folder: FilePath) -> dict[str, str]:
    """Each recording name's file, as an absolute path. Of several, the first in order."""
    return {recording_name(path): str(path.absolute()) for path in reversed(media_files(folder))}
