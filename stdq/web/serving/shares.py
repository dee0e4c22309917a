"""Each visitor's share of a public server, so that one cannot keep it from all the others."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from threading import Lock

AT_ONCE = 10  # requests
CREDIT, SHARE = 30, 0.5  # seconds of work that one may use up, and that come back each second
REMEMBERED = 10_000


class TooMany(Exception):
    pass


class Shares:
    """A visitor is known by an address. "" is one who cannot be told from others, and has no limit."""

    def __init__(self) -> None:
        self._running, self._lock = Counter[str](), Lock()
        self._paid_off: dict[str, float] = {}  # when each has all its credit again

    @contextmanager
    def taken(self, client: str) -> Iterator[Callable[[float], None]]:
        """For one request. It gives a function that is told the seconds of work."""
        with self._lock:
            is_in_debt = self._paid_off.get(client, 0) - time.monotonic() > CREDIT / SHARE
            if client and (is_in_debt or self._running[client] >= AT_ONCE):
                raise TooMany
            self._running[client] += 1
        try:
            yield partial(self._charge, client)
        finally:
            with self._lock:
                self._running -= Counter([client])

    def _charge(self, client: str, seconds: float) -> None:
        with self._lock:
            now = time.monotonic()
            if len(self._paid_off) > REMEMBERED:
                self._paid_off = {one: when for one, when in self._paid_off.items() if when > now}
            self._paid_off[client] = max(self._paid_off.get(client, 0), now) + seconds / SHARE
