"""The owner of a public site gives the key, and gets a token for the page's further requests."""

import time
from collections import deque
from threading import Lock

from flask import Blueprint, abort, jsonify, request
from werkzeug import Response

from stdq.web.site import Site

NAME = "signing_in"
GUESSES, MINUTE = 5, 60  # wrong keys from one address
REMEMBERED = 1000


def routes(site: Site) -> Blueprint:
    page, lock = Blueprint(NAME, __name__), Lock()
    wrong = deque[tuple[str | None, float]](maxlen=REMEMBERED)

    @page.post("/sign-in")
    def sign_in() -> Response:
        given = request.get_json()
        with lock:
            recent = (address for address, when in wrong if time.monotonic() < when + MINUTE)
            if list(recent).count(request.remote_addr) >= GUESSES:
                abort(429, "Too many wrong keys. Wait a minute.", retry_after=MINUTE)
            if not (token := site.signed_in(str(given.get("key")) if isinstance(given, dict) else "")):
                wrong.append((request.remote_addr, time.monotonic()))
                abort(403, "That is not the owner’s key.")
        return jsonify(token=token)

    return page
