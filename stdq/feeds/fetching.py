"""Fetching one file over HTTP, within limits, from an address that somebody else chose."""

import socket
import time
from collections.abc import Iterator, Mapping, MutableMapping
from contextlib import contextmanager, suppress
from email.message import Message
from http.client import HTTPException
from threading import Timer
from typing import BinaryIO, NamedTuple
from urllib.parse import unquote, urljoin

import urllib3
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.util import Url, parse_url

from stdq.errors import StdqError
from stdq.feeds.addresses import Reach, reach_of
from stdq.model import VERSION, Seconds

REDIRECTS, TRIES = 10, 3
SILENCE: Seconds = 20
LONGEST_WAIT, LONGEST_REST = 60, 86_400  # seconds that a busy server is waited for, and then left alone
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class Limits(NamedTuple):
    megabytes: float
    seconds: Seconds


class Fetched(NamedTuple):
    url: str  # after its redirects
    reach: Reach  # of the addresses that it names
    is_changed: bool  # else nothing was written
    validators: dict[str, str]  # headers that ask whether it has changed since
    charset: str | None


class Unfetched(StdqError):
    def __init__(self, url: str, cause: str) -> None:
        super().__init__(f"{shown(url)[:200]}: {cause}")


def shown(url: str) -> str:
    """Without a password or a query, which may hold a subscriber's key, or differ each time."""
    scheme, slashes, rest = url.partition("?")[0].partition("://")
    host, slash, path = rest.partition("/")
    return f"{scheme}{slashes}{host.rpartition('@')[2]}{slash}{path}"


class Fetcher:
    def __init__(self, resting: MutableMapping[str, float]) -> None:
        """`resting` has the time until which each server has asked to be left alone."""
        self._resting = resting

    def fetch(
        self, url: str, file: BinaryIO, limits: Limits, reach: Reach, validators: Mapping[str, str] = {}
    ) -> Fetched:
        """`reach` is that of whoever named the URL."""
        redirects = tries = 0
        while True:
            parts = _parsed(url)
            self._wait_for(url, parts)
            with _answer(url, parts, limits, reach, validators) as (response, reach):
                if (place := response.get_redirect_location()) and (redirects := redirects + 1) <= REDIRECTS:
                    url = joined(url, place)
                elif self._note_if_busy(parts, response) and (tries := tries + 1) < TRIES:
                    continue
                elif response.status == 304 and validators:
                    return Fetched(url, reach, False, dict(validators), None)
                elif response.status == 200:
                    _copy(url, response, file, limits)
                    return Fetched(url, reach, True, *_facts(response))
                else:
                    cause = "it redirects without end." if place else f"the server answers {response.status}."
                    raise Unfetched(url, cause)

    def _wait_for(self, url: str, parts: Url) -> None:
        if (left := self._resting.get(parts.netloc or "", 0) - time.time()) > LONGEST_WAIT:
            raise Unfetched(url, f"the server has asked to be left alone for {left / 60:.0f} more minutes.")
        time.sleep(max(left, 0))

    def _note_if_busy(self, parts: Url, response: urllib3.BaseHTTPResponse) -> bool:
        if response.status not in (429, 503):
            return False
        try:
            seconds = urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "1"))
        except urllib3.exceptions.InvalidHeader:
            seconds = 1
        self._resting[parts.netloc or ""] = time.time() + min(seconds, LONGEST_REST)
        return True


def joined(base: str, link: str) -> str:
    """A link that cannot be read stays as it is, and is refused when it is fetched."""
    try:
        return urljoin(base, link.strip())
    except ValueError:
        return link


def _parsed(url: str) -> Url:
    with suppress(ValueError):
        if (parts := parse_url(url)).scheme in ("http", "https") and parts.host:
            return parts
    raise Unfetched(url, "only http and https addresses are fetched.")


@contextmanager
def _answer(
    url: str, parts: Url, limits: Limits, reach: Reach, validators: Mapping[str, str]
) -> Iterator[tuple[urllib3.BaseHTTPResponse, Reach]]:
    """The response, and the reach of its server. A timer cuts off one that drips for too long."""
    password = parts.auth and unquote(parts.auth)
    headers = urllib3.make_headers(accept_encoding="gzip", user_agent=f"stdq/{VERSION}", basic_auth=password)
    too_slow = Unfetched(url, f"it takes over {limits.seconds:,.0f} seconds.")
    deadline = time.monotonic() + limits.seconds
    try:
        connection, reach = _connected(url, parts, reach)
        timer = Timer(max(deadline - time.monotonic(), 0), _cut_off, [connection.sock])
        timer.start()
        try:
            asked = {**headers, "Host": parts.netloc or "", **validators}
            connection.request("GET", parts.request_uri, headers=asked, preload_content=False)
            with connection.getresponse() as response:
                yield response, reach
        finally:
            timer.cancel()
            connection.close()
    except (
        ConnectionError,
        TimeoutError,
        socket.gaierror,
        ValueError,
        HTTPException,
        urllib3.exceptions.HTTPError,
    ) as error:
        raise (too_slow if time.monotonic() >= deadline else Unfetched(url, _cause(error))) from None
    if time.monotonic() >= deadline:  # a body without a stated length just seems to end
        raise too_slow


def _connected(url: str, parts: Url, reach: Reach) -> tuple[HTTPConnection, Reach]:
    """To an address that was checked, and not to the name, which could mean another a moment later."""
    host, is_secure = (parts.host or "").strip("[]"), parts.scheme == "https"
    port = parts.port or (443 if is_secure else 80)
    addresses = [str(found[4][0]) for found in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    if max(map(reach_of, addresses)) > reach:
        raise Unfetched(url, "this is a private address, and a public one has named it. It was not fetched.")
    for left, address in zip(range(len(addresses), 0, -1), addresses):
        connection = (
            HTTPSConnection(address, port, timeout=SILENCE, server_hostname=host, assert_hostname=host)
            if is_secure
            else HTTPConnection(address, port, timeout=SILENCE)
        )
        try:
            connection.connect()
            break
        except (OSError, urllib3.exceptions.HTTPError) as error:
            connection.close()
            if left == 1:
                raise Unfetched(url, _cause(error)) from None
    return connection, reach_of(address)


def _cut_off(connected: socket.socket) -> None:
    with suppress(OSError):
        socket.socket.shutdown(connected, socket.SHUT_RDWR)  # beneath TLS, which another thread is reading


def _copy(url: str, response: urllib3.BaseHTTPResponse, file: BinaryIO, limits: Limits) -> None:
    too_large, room = Unfetched(url, f"it has over {limits.megabytes:,g} MB."), limits.megabytes * 1e6
    if (response.length_remaining or 0) > room:
        raise too_large
    for part in response.stream(1 << 16):
        if (room := room - len(part)) < 0:
            raise too_large
        file.write(part)


def _facts(response: urllib3.BaseHTTPResponse) -> tuple[dict[str, str], str | None]:
    validators = {
        asked: response.headers[name] for name, asked in _VALIDATORS.items() if name in response.headers
    }
    (described := Message())["Content-Type"] = response.headers.get("Content-Type", "")
    return validators, described.get_content_charset()


def _cause(error: BaseException) -> str:
    while error.__cause__:
        error = error.__cause__
    if isinstance(error, TimeoutError):
        return f"the server is silent for {SILENCE:g} seconds."
    return f"it cannot be fetched ({getattr(error, 'strerror', None) or error})."
