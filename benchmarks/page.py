"""The server with eight people at once, and a quick search beside a slow one: python -m benchmarks.page"""

import time
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from statistics import median
from urllib.parse import urlencode
from urllib.request import urlopen

from benchmarks.speed import HEADER, row
from benchmarks.tasks import PODCASTS, large_archive
from tests.web.driving import served

PEOPLE, SEARCHES = 8, 30
SLOW_TERM = "the"


def searched(url: str, term: str) -> float:
    """The seconds that the page's two requests take. An error ends the benchmark."""
    start = time.perf_counter()
    for route in "search", "groups":
        urlopen(f"{url}page/{route}?{urlencode({'q': term})}").read()
    return time.perf_counter() - start


def main() -> None:
    terms = cycle([term.text for term in PODCASTS.terms])  # far more than the server keeps answers for

    def some(url: str) -> list[float]:
        return [searched(url, next(terms)) for _ in range(SEARCHES)]

    with served(large_archive("pythonbytes")) as url, ThreadPoolExecutor(PEOPLE) as pool:
        list(pool.map(some, [url] * PEOPLE))  # to warm up
        alone = 1000 * median(some(url))
        together = [seconds for own in pool.map(some, [url] * PEOPLE) for seconds in own]
        slow, beside = pool.submit(searched, url, SLOW_TERM), []
        while not slow.done():
            beside.append(searched(url, next(terms)))
    print(HEADER)
    row(f"A search, with {PEOPLE} people at once and no error", 1000 * median(together), alone, "ms", "alone")
    label = f'A search while one for "{SLOW_TERM}" takes {slow.result():.1f} s'
    row(label, 1000 * median(beside), alone, "ms", "alone")


if __name__ == "__main__":
    main()
