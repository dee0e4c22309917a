"""The server: who may ask, and how errors are told. Its neighbours have the routes."""

import ipaddress
import re
import secrets
from collections.abc import Callable, Iterable

from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from stdq import Archive
from stdq.errors import StdqError, UsageError
from stdq.web import api, asking, naming, page
from stdq.web.reader import Reader

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "media-src 'self' http: https:; "  # a recording's own media may be at its URL
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def create_app(open_archive: Callable[[], Archive], hosts: Iterable[str] = (), marks: bool = False) -> Flask:
    """`hosts` are further host names to answer to. With `marks`, the page may mark and correct."""
    app = Flask(__name__)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    names = {"localhost", *(host.lower() for host in hosts)}
    token = secrets.token_urlsafe() if marks else ""  # no other site's page can read it
    reader = Reader(open_archive)
    app.register_blueprint(api.routes(reader), url_prefix="/api")
    app.register_blueprint(page.routes(reader, token), url_prefix="/page")
    app.register_blueprint(asking.routes(reader), url_prefix="/page")
    app.register_blueprint(naming.routes(reader), url_prefix="/page")

    @app.get("/")
    def index() -> Response:
        return app.send_static_file("index.html")

    @app.before_request
    def check_host() -> None:
        # Another site can point its own name at this address and read the answers. It cannot own an address.
        name = re.sub(r":\d+$", "", request.headers.get("Host", "")).lower()
        if name not in names and not _is_address(name):
            abort(400, "This server does not answer to that host name. Add it with --allow-host.")

    @app.before_request
    def check_writer() -> None:
        if request.method != "POST" or not request.url_rule:
            return
        if not token:
            abort(403, "This server is read-only. Start it with --marks to let the page mark and correct.")
        has_token = secrets.compare_digest(request.headers.get("Stdq-Token", "").encode(), token.encode())
        if not has_token or request.headers.get("Sec-Fetch-Site", "same-origin") != "same-origin":
            abort(403, "Only this server's own page may mark and correct. Load the page again.")

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(HEADERS)
        return response

    @app.errorhandler(StdqError)
    def explain(error: StdqError) -> tuple[Response, int]:
        return jsonify(error=str(error)), 400 if isinstance(error, UsageError) else 503

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> tuple[Response, int, list[tuple[str, str]]]:
        headers = [header for header in error.get_headers() if header[0] != "Content-Type"]
        return jsonify(error=error.description), error.code or 500, headers

    return app


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name.removeprefix("[").removesuffix("]"))
    except ValueError:
        return False
    return True
