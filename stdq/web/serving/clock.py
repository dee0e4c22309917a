"""The time that a visitor's request has used."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock


class WorkClock:
    """It runs slower while more people are served than there are cores, so a crowd uses up nobody's time."""

    def __init__(self, cores: int) -> None:
        self._cores, self._people, self._lock = cores, list[object](), Lock()
        self._seconds, self._last_read = 0.0, time.monotonic()

    @contextmanager
    def timing(self, client: str) -> Iterator[Callable[[], float]]:
        """For one request. It gives a function that tells the seconds so far."""
        # One address counts once, or its requests would win time for each other. "" may be anybody.
        person, start = client or object(), self._now()
        self._people.append(person)
        try:
            yield lambda: self._now() - start
        finally:
            self._people.remove(person)

    def _now(self) -> float:
        with self._lock:
            now, pace = time.monotonic(), self._cores / max(self._cores, len(set(self._people)))
            self._seconds, self._last_read = self._seconds + pace * (now - self._last_read), now
            return self._seconds
