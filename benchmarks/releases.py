"""The earlier releases of stdq, from this clone's history."""

import os
import subprocess
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from training.tasks import CACHE, ROOT

RELEASES = {1: "469edfa", 2: "3c5c528"}


def release(number: int) -> Path:
    """A folder with that release's package, as a peer. `python -m stdq` there runs it."""
    commit = RELEASES[number]
    if not (folder := CACHE / commit).exists():
        packed = subprocess.check_output(["git", "archive", "--format=zip", commit, "stdq"], cwd=ROOT)
        ZipFile(BytesIO(packed)).extractall(partial := folder.with_suffix(f".{os.getpid()}"))
        if number == 1:  # as it is, it does not run on Python 3.15
            store = partial / "stdq/store/embedded.py"
            store.write_text(store.read_text().replace("uri, WAIT_SECONDS", "uri, timeout=WAIT_SECONDS"))
        with suppress(OSError):  # another process was quicker
            partial.rename(folder)
    return folder
