"""The application: who may ask, and how errors are told. Its neighbours have the routes."""

import ipaddress
import re
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, abort, g, jsonify, request, send_from_directory
from werkzeug.exceptions import HTTPException

from stdq import Archive
from stdq.errors import Missing, StdqError, UsageError
from stdq.files.media_types import media_type
from stdq.output.text import one_line
from stdq.processes.budget import CutShort
from stdq.web import api, asking, documents, naming, page, signing_in, speaking, visitors
from stdq.web.reader import Reader
from stdq.web.site import TOKEN_HEADER, Site

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "media-src 'self' http: https:; "  # a recording's own media may be at its URL
    "connect-src 'self'; form-action 'self'; base-uri 'none'; require-trusted-types-for 'script'"
)
_WRITE_NOTHING = signing_in.NAME, speaking.NAME


class _App(Flask):
    def send_static_file(self, filename: str) -> Response:
        """Windows' registry often calls a script text/plain, and then no browser runs it."""
        return send_from_directory(str(self.static_folder), filename, mimetype=media_type(filename))


def headers(site: Site) -> dict[str, str]:
    """For every response."""
    framers = " ".join(site.embed) or "'none'"
    return {
        "Content-Security-Policy": f"{_POLICY}; frame-ancestors {framers}",
        "Cross-Origin-Resource-Policy": "same-origin",
        "Referrer-Policy": "no-referrer",
        "X-Content-Type-Options": "nosniff",
    }


def create_app(open_archive: Callable[[], Archive], site: Site | None = None, **settings: Any) -> Flask:
    """`settings` are the fields of a new `Site`."""
    app, site = _App(__name__), site or Site(**settings)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    reader = app.extensions["reader"] = Reader(open_archive, site.names)
    app.register_blueprint(documents.routes(reader, site))
    app.register_blueprint(api.routes(reader), url_prefix="/api")
    for routes in (
        page.routes(reader, site),
        asking.routes(reader),
        naming.routes(reader),
        signing_in.routes(site),
        speaking.routes(reader, site),
    ):
        app.register_blueprint(routes, url_prefix="/page")
    _guard(app, site)
    _explain_errors(app)
    return app


def _guard(app: Flask, site: Site) -> None:
    names = {"localhost", *(host.lower() for host in site.hosts)}

    @app.before_request
    def check_host() -> None:
        g.is_visitor = site.is_visitor(request.headers.get(TOKEN_HEADER, ""))
        # Another site can point its own name at this address and read the answers. It cannot own an address.
        name = re.sub(r":\d+$", "", request.headers.get("Host", "")).lower()
        if not (site.public or name in names or _is_address(name)):
            abort(400, "This server does not answer to that host name. Add it with --allow-host.")

    @app.before_request
    def check_writer() -> None:
        if request.method != "POST" or not request.url_rule or request.blueprint in _WRITE_NOTHING:
            return
        if visitors.is_visitor():
            abort(403, "Only the owner can mark and correct, after signing in.")
        if not (site.public or site.marks):
            abort(403, "This server is read-only. Start it with --marks to let the page mark and correct.")
        is_own_page = request.headers.get("Sec-Fetch-Site", "same-origin") == "same-origin"
        if not (is_own_page and site.may_write(request.headers.get(TOKEN_HEADER, ""))):
            abort(403, "Only this server's own page may mark and correct. Load the page again.")

    @app.after_request
    def protect(response: Any) -> Any:
        if visitors.is_visitor() and request.endpoint != "page.listen":  # media is sent as it is played
            try:
                response = visitors.fitted(response)
            except CutShort as error:
                response = app.make_response(app.handle_user_exception(error))
        response.headers.update(headers(site))
        return response


def _explain_errors(app: Flask) -> None:
    @app.errorhandler(StdqError)
    def explain(error: StdqError) -> tuple[Response, int]:
        if isinstance(error, UsageError):
            return jsonify(error=visitors.told(str(error)) or "This site cannot search for that."), 400
        if isinstance(error, CutShort):
            return jsonify(error=str(error), truncated=True), 503
        if not visitors.is_visitor():
            return jsonify(error=str(error)), 503
        if isinstance(error, Missing):
            return jsonify(error="The archive has nothing of that name."), 404
        app.logger.warning("%s", one_line(str(error)))  # it may name the archive's place
        return jsonify(error="The archive cannot answer that now."), 503

    @app.errorhandler(RecursionError)
    def too_deep(_: RecursionError) -> tuple[Response, int]:
        return jsonify(error="The request is nested too deeply."), 400

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> tuple[Response, int, list[tuple[str, str]]]:
        own = [header for header in error.get_headers() if header[0] != "Content-Type"]
        return jsonify(error=visitors.told(error.description or "")), error.code or 500, own


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name.removeprefix("[").removesuffix("]"))
    except ValueError:
        return False
    return True
