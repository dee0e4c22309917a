"""`stdq serve`."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from stdq.cli.console import warn
from stdq.cli.options import ArchiveArgument, option
from stdq.errors import StdqError, need

THREADS = 24  # eight people's searches, with room for what their pages fetch meanwhile


def serve(
    archive: ArchiveArgument,
    port: Annotated[int, option("N", "0 takes any free port.", min=0, max=65535)] = 8000,
    host: Annotated[
        str, option("ADDRESS", "Where to listen. There is no login, so mind who can reach it.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, option("NAME", "Another host name to answer to, such as a proxy's.")
    ] = None,
    media: Annotated[
        Path | None, option("FOLDER", "Audio and video files, named like their recordings.")
    ] = None,
    marks: Annotated[
        bool, Option("--marks", help="Let the page mark hits, and correct the transcripts.")
    ] = False,
) -> None:
    """Serve a page on which to search, read and hear the archive.

    \b
    Example:
      stdq serve talks.stdq --media recordings/
    """
    need("flask", "web")
    waitress = need("waitress", "web")
    import ipaddress
    import logging
    import socket

    import stdq
    from stdq.web.app import create_app

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a waiting request is no news
    sys.setswitchinterval(0.0005)  # so that a quick search soon gets its turn beside a slow one
    app = create_app(partial(stdq.open, archive, media=media), [host, *(allow_host or ())], marks)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise StdqError(
            f"Cannot listen on {host}, port {port} ({error.strerror}). Give another --port or --host."
        ) from error
    address, port = listener.getsockname()[:2]
    if not ipaddress.ip_address(address).is_loopback:
        may = "read the archive, hear its media, mark and correct" if marks else "read and hear the archive"
        warn(f"Anyone who can reach this address can {may}.")
    server = waitress.create_server(app, sockets=[listener], threads=THREADS, max_request_body_size=16384)
    warn(f"Serving at http://{f'[{host}]' if ':' in host else host}:{port}/ until Ctrl-C.")
    server.run()
