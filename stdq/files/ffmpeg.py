"""Opening an audio or video file with FFmpeg, through PyAV."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from stdq.errors import need


@contextmanager
def opened(path: Path, containers: str, unreadable: Callable[[str], Exception]) -> Iterator[Any]:
    """`unreadable` makes the error from FFmpeg's cause, also for one that comes while the file is read.

    Only these containers are taken: FFmpeg also reads playlists, which can name any other file or host.
    """
    av = need("av", "audio")
    options = {"protocol_whitelist": "file", "format_whitelist": containers}
    # Tags are often not UTF-8. From version 19, PyAV lets that pass by itself and has no such argument.
    lenient = {"metadata_errors": "ignore"} if int(av.__version__.partition(".")[0]) < 19 else {}
    try:
        with av.open(f"file:{path.absolute()}", options=options, **lenient) as container:
            yield container
    except av.FFmpegError as error:
        raise unreadable(str(error.strerror)) from error
