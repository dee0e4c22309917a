"""`stdq serve`."""

import os
import signal
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from stdq.cli.console import warn
from stdq.cli.options import ArchiveArgument, option
from stdq.errors import StdqError, need

if TYPE_CHECKING:
    import socket

SPARE_THREADS = 16  # beyond those that wait for a worker, so that a refusal or a file never has to
_BODY_BYTES, _HEADER_BYTES = 16384, 32768
_CONNECTIONS = 500 if os.name == "nt" else 1000  # Windows' `select` fails beyond 512 sockets


def serve(
    archive: ArchiveArgument,
    port: Annotated[int, option("N", "0 takes any free port.", min=0, max=65535)] = 8000,
    host: Annotated[str, option("ADDRESS", "Where to listen. Mind who can reach it.")] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, option("NAME", "Another host name to answer to, such as a proxy's.")
    ] = None,
    media: Annotated[
        Path | None, option("FOLDER", "Audio and video files, named like their recordings.")
    ] = None,
    marks: Annotated[
        bool, Option("--marks", help="Let the page mark hits, and correct the transcripts.")
    ] = False,
    public: Annotated[
        bool, Option("--public", help="For anybody, within limits. The owner signs in with STDQ_OWNER_KEY.")
    ] = False,
    title: Annotated[str | None, option("TEXT", "The page's name, in place of stdq's.")] = None,
    embed: Annotated[
        list[str] | None, option("ORIGIN", "A site that may frame the page. It can be repeated.")
    ] = None,
) -> None:
    """Serve a page on which to search, read and hear the archive.

    \b
    Example:
      stdq serve talks.stdq --media recordings/
      stdq serve show.stdq --public --title "The Show" --embed https://example.org
    """
    need("flask", "web")
    waitress = need("waitress", "web")
    import logging
    from tempfile import TemporaryDirectory

    import stdq
    from stdq.web.serving import pool
    from stdq.web.serving.front import Front
    from stdq.web.site import KEY_VARIABLE, Site
    from stdq.web.speaking import CLIP_BYTES, can_hear

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a waiting request is no news
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # which clears the workers and the folder away
    with TemporaryDirectory(prefix="stdq-") as folder, _listening(host, port) as listener:
        site = Site(
            hosts=[host, *(allow_host or ())],
            marks=marks,
            public=public,
            title=title or "",
            embed=[origin.removesuffix("/") for origin in embed or ()],
            key=os.environ.get(KEY_VARIABLE, "") if public else "",
            names=Path(folder, "names.json") if public else None,
        )
        front = Front(partial(stdq.open, archive, media=media), site)
        server = waitress.create_server(
            front,
            sockets=[listener],
            threads=(pool.WAITING + pool.SHARING) * front.pool.size + SPARE_THREADS,
            channel_request_lookahead=1,  # which shows when a client has gone
            clear_untrusted_proxy_headers=False,
            asyncore_use_poll=True,
            connection_limit=_CONNECTIONS,
            ident="stdq",
            max_request_body_size=CLIP_BYTES if can_hear(site) else _BODY_BYTES,
            max_request_header_size=_HEADER_BYTES,
        )
        address, port = listener.getsockname()[:2]
        warn(f"Serving at http://{f'[{host}]' if ':' in host else host}:{port}/ until Ctrl-C.")
        if public and marks and not site.key:
            warn(f"On a public page only the owner can mark, and {KEY_VARIABLE} is not set. So nobody can.")
        if not (public or _is_loopback(address)):
            may = (
                "read the archive, hear its media, mark and correct" if marks else "read and hear the archive"
            )
            warn(f"Anyone who can reach this address can {may}. --public sets limits.")
        server.run()


def _listening(host: str, port: int) -> "socket.socket":
    import socket

    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise StdqError(
            f"Cannot listen on {host}, port {port} ({error.strerror}). Give another --port or --host."
        ) from error


def _is_loopback(address: str) -> bool:
    import ipaddress

    return ipaddress.ip_address(address).is_loopback
