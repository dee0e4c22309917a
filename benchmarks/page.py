"""A public server on `wan`: eight people at once, and the commonest words among ordinary ones.

python -m benchmarks.page
"""

import re
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import cycle
from os import getpid
from pathlib import Path
from random import Random
from statistics import fmean, median
from threading import Event
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import urlopen

from benchmarks.speed import HEADER, row
from tests.web.driving import served
from training.tasks import PODCASTS, large_archive

PEOPLE, SEARCHES, ROUNDS = 8, 4, 6
COMMONEST = "the", "i", "to", "a", "you", "and", "that", "it"
ROUTES = "page/search", "page/groups", "page/hits", "page/download", "api/search", "api/about"


class Reply(NamedTuple):
    status: int
    size: int
    seconds: float


def asked(url: str, route: str, **parameters: object) -> Reply:
    start = time.perf_counter()
    try:
        status, body = 200, urlopen(f"{url}{route}?{urlencode(parameters, doseq=True)}").read()
    except HTTPError as error:
        status, body = error.code, error.read()
    return Reply(status, len(body), time.perf_counter() - start)


def searched(url: str, term: str) -> float:
    """The seconds that the page's two requests take. An error ends the benchmark."""
    replies = [asked(url, route, q=term) for route in ROUTES[:2]]
    assert [reply.status for reply in replies] == [200, 200], term
    return sum(reply.seconds for reply in replies)


def peak_megabytes(parent: int) -> float:
    """Of the largest of a process's descendants."""
    peaks = [0.0]
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            if f"\nPPid:\t{parent}\n" in (text := status.read_text()):
                peaks += [int(kilobytes) / 1000 for kilobytes in re.findall(r"VmHWM:\s*(\d+)", text)]
                peaks.append(peak_megabytes(int(status.parent.name)))
    return max(peaks)


def main() -> None:
    # Far more than the server keeps answers for
    terms = cycle(Random(0).sample([term.text for term in PODCASTS.terms], len(PODCASTS.terms)))
    done = Event()

    def some(url: str) -> list[float]:
        return [searched(url, next(terms)) for _ in range(SEARCHES)]

    def at_once(url: str) -> list[float]:
        return [seconds for own in pool.map(some, [url] * PEOPLE) for seconds in own]

    def watch() -> float:
        peak = 0.0
        while not done.wait(0.1):
            peak = max(peak, peak_megabytes(getpid()))
        return peak

    def greedy(url: str) -> list[Reply]:
        replies = [asked(url, route, q=word, limit=10**6) for word, route in zip(COMMONEST, cycle(ROUTES))]
        replies += [asked(url, route, q="the") for route in ROUTES]
        return [*replies, asked(url, "api/search", q=COMMONEST), asked(url, "api/search", q="the", near="a")]

    with served(large_archive("wan"), "--public") as url, ThreadPoolExecutor(PEOPLE) as pool:
        at_once(url)  # to warm up
        alone, together = [], []
        for _ in range(ROUNDS):
            alone += [seconds for _ in range(PEOPLE) for seconds in some(url)]
            together += at_once(url)
        peak, heavy, beside = pool.submit(watch), pool.submit(greedy, url), []
        try:
            while not heavy.done():
                beside.append(searched(url, next(terms)))
            while asked(url, "page/names").status != 200:
                pass
        finally:
            done.set()
    replies = heavy.result()
    print(HEADER)
    for what, times, average in (
        (f"A search, with {PEOPLE} people at once and no error: the median", together, median),
        ("The same: the mean", together, fmean),
        ("A search, while another person asks for the commonest words: the median", beside, median),
    ):
        row(what, 1000 * average(times), 1000 * average(alone), "ms", "alone")
    print()
    print(f"The statuses for the commonest words: {dict(Counter(reply.status for reply in replies))}.")
    print(f"The slowest took {max(reply.seconds for reply in replies):.1f} s.")
    print(f"The largest had {max(reply.size for reply in replies) / 1e6:.2f} MB.")
    print(f"The largest process had {peak.result():.0f} MB, with the one that makes the index of names.")


if __name__ == "__main__":
    main()
