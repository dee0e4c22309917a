"""A public site's index of names. It takes longer than a request may, so a process of its own makes it."""

import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.process import BaseProcess
from pathlib import Path
from threading import Lock

from stdq import Archive
from stdq.errors import StdqError
from stdq.files.saving import replacing
from stdq.web.serving.pool import SPAWNING
from stdq.web.serving.worker import prepare

MOST_NAMES = 5000
REST = 60  # seconds from the start of one to the next, at the least


class NameIndex:
    def __init__(self, open_archive: Callable[[], Archive], path: Path) -> None:
        self._arguments, self._lock = (open_archive, path), Lock()
        self._process: BaseProcess | None = None
        self._revision: object = None
        self._started = 0.0

    def keep_up(self, revision: object) -> None:
        """Have it made anew if the archive has changed. Meanwhile the last one serves."""
        with self._lock:
            if process := self._process:
                is_current = process.exitcode == 0 and revision == self._revision
                if is_current or process.is_alive() or time.monotonic() < self._started + REST:
                    return
            self._process = SPAWNING.Process(target=_make, args=self._arguments, daemon=True)
            self._process.start()
            self._revision, self._started = revision, time.monotonic()


def _make(open_archive: Callable[[], Archive], path: Path) -> None:
    prepare()
    if hasattr(os, "nice"):
        os.nice(5)
    with suppress(StdqError), open_archive() as archive:
        names = archive.names(limit=MOST_NAMES)
        with replacing(path) as file:
            json.dump(names, file)
        return
    raise SystemExit(1)  # a search tells the same error
