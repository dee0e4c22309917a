"""The WSGI application that takes every request: it answers from its cache, refuses, or asks a worker."""

import json
from collections import OrderedDict
from collections.abc import Callable, Iterable
from ipaddress import ip_address
from threading import Lock
from typing import Any

from werkzeug import Request, Response

from stdq import Archive
from stdq.errors import StdqError
from stdq.processes.budget import CutShort
from stdq.web.app import create_app, headers
from stdq.web.serving.name_index import NameIndex
from stdq.web.serving.pool import Busy, Pool
from stdq.web.serving.shares import Shares, TooMany
from stdq.web.serving.worker import Answer, Job
from stdq.web.site import TOKEN_HEADER, Site

AT_ONCE = "/static/", "/page/media", "/page/sign-in", "/page/link", "/robots.txt"  # these need no worker
OF_NAMES = "/page/names", "/page/review", "/api/names"
READS = "GET", "HEAD"
CACHE_BYTES, FRESH_SECONDS = 32 << 20, 60
RETRY_SECONDS = 5


class Front:
    def __init__(self, open_archive: Callable[[], Archive], site: Site) -> None:
        self._site, self._app = site, create_app(open_archive, site)
        self._revision = self._app.extensions["reader"].revision
        self._names = site.names and NameIndex(open_archive, site.names)
        self.pool, self._shares, self._cache = Pool(open_archive, site), Shares(), _Cache()

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        client = _client(environ)
        request = Request(environ)
        if request.path.startswith(AT_ONCE):
            return self._app(environ, start_response)
        try:
            response = self._response(request, client)
        except UnicodeError:
            response = self._refusal(400, "That is no host name.")
        except TooMany:
            response = self._refusal(429, "You have asked for a lot. Wait a moment.")
        except Busy:
            response = self._refusal(503, "Many people are searching just now. Try again in a moment.")
        except CutShort as error:
            response = self._refusal(503, str(error), truncated=True)
        return response(environ, start_response)

    def _response(self, request: Request, client: str) -> Response:
        is_visitor = self._site.is_visitor(request.headers.get(TOKEN_HEADER, ""))
        revision = self._known_revision()
        if self._names and request.path in OF_NAMES:
            self._names.keep_up(revision)
            revision = None
        name = (revision, request.url) if is_visitor and revision and request.method in READS else None
        if not (answer := self._cache.get(name)):
            with self._shares.taken(client if is_visitor else "") as charge:
                has_gone = request.environ["waitress.client_disconnected"]
                job = _job(request, client, is_visitor)
                answer = self.pool.answer(job, _topic(request), has_gone, charge)
            if name and answer.status.startswith("200"):
                self._cache.put(name, answer)
        response = Response(answer.body, answer.status, answer.headers)
        return self._for_caches(response, request, is_visitor) if self._site.public else response

    def _known_revision(self) -> object:
        """None if the archive cannot be read. A worker then tells why."""
        try:
            return self._site.public and self._revision()
        except StdqError:
            return None

    @staticmethod
    def _for_caches(response: Response, request: Request, is_visitor: bool) -> Response:
        response.vary.add(TOKEN_HEADER)
        if not (is_visitor and response.status_code == 200):
            response.headers["Cache-Control"] = "no-store"
            return response
        response.headers["Cache-Control"] = f"public, max-age={FRESH_SECONDS}"
        response.add_etag()
        return response.make_conditional(request)

    def _refusal(self, status: int, error: str, **fields: bool) -> Response:
        own = headers(self._site) | {"Cache-Control": "no-store", "Retry-After": str(RETRY_SECONDS)}
        return Response(json.dumps({"error": error, **fields}), status, own, "application/json")


def _job(request: Request, client: str, is_visitor: bool) -> Job:
    environ = {key: value for key, value in request.environ.items() if isinstance(value, str)}
    environ["REQUEST_METHOD"] = request.method.replace("HEAD", "GET")
    return Job(environ, request.get_data(), client, is_visitor)


def _topic(request: Request) -> str:
    """Requests with one topic go to one worker, which has their hits at hand."""
    return "names" if request.path in OF_NAMES else request.args.get("q") or request.args.get("open", "")


def _client(environ: dict[str, Any]) -> str:
    """The visitor's address, which a proxy on this machine states. It is "" if that proxy does not.

    The environment is changed to say what the proxy does.
    """
    if not ip_address(environ["REMOTE_ADDR"].partition("%")[0]).is_loopback:
        return environ["REMOTE_ADDR"]
    if environ.get("HTTP_X_FORWARDED_PROTO") == "https":
        environ["wsgi.url_scheme"] = "https"
    # Only the last address is the proxy's word: a client can add others
    stated = environ.get("HTTP_X_FORWARDED_FOR", "").rpartition(",")[2].strip()[:64]
    environ["REMOTE_ADDR"] = stated or environ["REMOTE_ADDR"]
    return stated


class _Cache:
    """The latest answers to visitors."""

    def __init__(self) -> None:
        self._answers, self._bytes, self._lock = OrderedDict[object, Answer](), 0, Lock()

    def get(self, name: object) -> Answer | None:
        with self._lock:
            if name in self._answers:
                self._answers.move_to_end(name)
            return self._answers.get(name)

    def put(self, name: object, answer: Answer) -> None:
        with self._lock:
            self._bytes += 0 if name in self._answers else _size(answer)
            self._answers.setdefault(name, answer)
            while self._bytes > CACHE_BYTES:
                self._bytes -= _size(self._answers.popitem(last=False)[1])


def _size(answer: Answer) -> int:
    return len(answer.body) + 10_000  # with its headers, and its address at the longest
