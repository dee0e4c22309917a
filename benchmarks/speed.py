"""The embedded store's rows of docs/performance.md, each beside its peer in the same run.

python -m benchmarks.speed [release] [large]
"""

import resource
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import stdq
from benchmarks import fts5
from benchmarks.releases import release
from training.tasks import CORPORA, EARNINGS, LATTICES, PODCASTS, ROOT, Task, large, made

COMMON_WORDS = {"wan": "people", "pythonbytes": "like"}  # each is written over 30,000 times
SHOWN = 50
HEADER = "| What | stdq | Compared with | Ratio |\n|---|---|---|---|"
STDQ = Path(sys.executable).with_name("stdq")
# A fresh parent, since a child's peak memory starts from that of the process that made it.
MEASURE = """import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"""


def measured(*command: object, runs: int = 1) -> tuple[float, float]:
    """The median of a command's seconds, and the peak megabytes of its largest process."""
    outputs = (
        subprocess.check_output([sys.executable, "-c", MEASURE, *map(str, command)]) for _ in range(runs)
    )
    seconds, megabytes = zip(*(map(float, output.split()) for output in outputs))
    return median(seconds), max(megabytes)


def seconds(function: Callable, *arguments: object, **options: object) -> float:
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def row(what: str, own: float, peer: float, unit: str, beside: str) -> None:
    print(f"| {what} | {own:.3g} {unit} | {beside}: {peer:.3g} {unit} | {own / peer:.3g} |", flush=True)


def cpu_seconds(folder: Path, *arguments: object, module: str = "stdq") -> float:
    """Of a command of the stdq in that folder, with its worker processes."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", module, *map(str, arguments)]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def in_release(number: int, what: str, task: Task, *search: object, runs: int = 1) -> None:
    """One search's CPU time, in an earlier release too. Each has an archive of its own making."""
    old = made(
        f"release {number} {task.name}",
        lambda path: cpu_seconds(release(number), "index", path, task.files[0]),
    )
    places = (ROOT, task.archive()), (release(number), old)
    times = [[cpu_seconds(folder, "search", path, *search) for folder, path in places] for _ in range(runs)]
    row(what, *map(median, zip(*times)), "s", f"release {number}")


def against_the_last_release() -> None:
    for task in EARNINGS[1], LATTICES:
        search = "--terms", CORPORA / task.corpus / "terms.kwlist.xml", "--format", "jsonl"
        in_release(2, f"CPU time of the term list, {task.name}", task, *search, runs=3)
    in_release(2, "CPU time of one search from a cold start", EARNINGS[1], "deutsche bank", runs=15)
    numpy, _ = measured(sys.executable, "-c", "import numpy", runs=15)
    row("`stdq --help`", measured(STDQ, "--help", runs=15)[0], numpy, "s", "`import numpy`")


def counted(archive: stdq.Archive, word: str) -> None:
    """As `fts5.counted`. Neither keeps an answer, nor so many passages or rows."""
    stdq.group_hits(archive.search(word, limit=SHOWN), by="recording")


def against_fts5(name: str, path: Path, peer: Path) -> None:
    files, word = large(name) / "transcripts", COMMON_WORDS[name]
    start, own = time.perf_counter(), cpu_seconds(ROOT, "index", path, files)
    waited, theirs = (
        time.perf_counter() - start,
        cpu_seconds(ROOT, "load", peer, files, module="benchmarks.fts5"),
    )
    row(f"`{name}`: CPU time of indexing", own, theirs, "s", "FTS5")
    row(f"`{name}`: file size", *(file.stat().st_size / 1e6 for file in (path, peer)), "MB", "FTS5")
    naming, megabytes = measured(STDQ, "names", path)
    row(f"`{name}`: `stdq names`, in {megabytes:.0f} MB", naming, waited, "s", "indexing")

    with stdq.open(path) as archive, closing(sqlite3.connect(peer)) as db:
        total = archive.search(word, limit=1).total
        names = [seconds(archive.search, term.text) for term in PODCASTS.terms[::4]]
        literal = [seconds(fts5.found, db, term.text) for term in PODCASTS.terms[::4]]
        times = [(seconds(counted, archive, word), seconds(fts5.counted, db, word, SHOWN)) for _ in range(9)]
    row(f"`{name}`: a name, warm", 1000 * median(names), 1000 * median(literal), "ms", "FTS5")
    commands = (STDQ, "search", path), (sys.executable, fts5.__file__, "search", peer)
    cold = (median(measured(*one, term.text)[0] for term in PODCASTS.terms[::100]) for one in commands)
    row(f"`{name}`: a name, cold", *cold, "s", "FTS5")
    what = f"`{name}`: {total:,} hits of `{word}`, counted by recording, and the best {SHOWN}"
    row(what, *(1000 * median(own) for own in zip(*times)), "ms", "FTS5")
    row(
        f"`{name}`: 95th percentile of a name",
        1000 * quantiles(names, n=20)[-1],
        1000 * median(names),
        "ms",
        "the median",
    )
    peaks = (measured(STDQ, "search", path, one, "--by", "recording")[1] for one in ("the", "Kubernetes"))
    row(f"`{name}`: peak memory, counting `the`", *peaks, "MB", "a rare name")


def main() -> None:
    if not (parts := set(sys.argv[1:]) or {"release", "large"}) <= {"release", "large"}:
        sys.exit(__doc__)
    print(HEADER)
    if "release" in parts:
        against_the_last_release()
    for name in COMMON_WORDS if "large" in parts else ():
        with TemporaryDirectory(dir=large(name).parent) as folder:
            against_fts5(name, Path(folder, "own.stdq"), Path(folder, "fts5.db"))


if __name__ == "__main__":
    main()
