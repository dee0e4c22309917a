"""A process that answers one request at a time, and stops when it is told to or has used too much."""

import os
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from ctypes import c_bool
from io import BytesIO
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from werkzeug.test import run_wsgi_app

from stdq import Archive
from stdq.errors import StdqError
from stdq.output.text import one_line
from stdq.processes import budget
from stdq.processes.budget import CutShort
from stdq.web.app import create_app
from stdq.web.site import Site

SECONDS = 10  # for one request of a visitor
# Work stops at the first. A process that keeps more than the second makes way for a new one.
MOST_MEGABYTES, KEPT_MEGABYTES = 400, 330
TOO_SLOW = f"This took over {SECONDS} seconds, and was cut short. Try rarer words, or fewer."
TOO_LARGE = "This took too much memory, and was cut short. Try rarer words, or fewer."


class Job(NamedTuple):
    environ: dict[str, str]  # of WSGI
    body: bytes
    client: str  # its address, or "" if that is unknown
    is_bounded: bool


class Answer(NamedTuple):
    status: str
    headers: list[tuple[str, str]]
    body: bytes
    is_last: bool = False  # of its process


def work(open_archive: Callable[[], Archive], site: Site, pipe: Connection, must_stop: c_bool) -> None:
    """Until the server closes the pipe, as it also does when it is killed."""
    prepare()
    app = create_app(open_archive, site)
    with (
        suppress(StdqError),
        warnings.catch_warnings(action="ignore"),
        app.extensions["reader"].archive() as archive,
    ):
        archive.search("warming", limit=1)
    with suppress(EOFError, ConnectionError):
        pipe.send(None)  # it is ready
        while True:
            job: Job = pipe.recv()
            streams = {"wsgi.input": BytesIO(job.body), "wsgi.errors": sys.stderr}
            with budget.checked_by(_limits(job, must_stop)):
                parts, status, headers = run_wsgi_app(app, {**job.environ, **streams}, buffered=True)
            pipe.send(
                Answer(status, list(headers), b"".join(parts), site.public and _megabytes() > KEPT_MEGABYTES)
            )


def prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server
    warnings.showwarning = lambda message, *_, **__: print(one_line(str(message)), file=sys.stderr)


def _limits(job: Job, must_stop: c_bool) -> Callable[[], None]:
    def check() -> None:
        if must_stop.value:  # the time is up, or the client has gone and reads no answer
            raise CutShort(TOO_SLOW)
        if job.is_bounded and _megabytes() > MOST_MEGABYTES:
            raise CutShort(TOO_LARGE)

    return check


def _megabytes() -> float:
    """That this process has in memory. Only Linux tells."""
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_bytes().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
    return 0.0
