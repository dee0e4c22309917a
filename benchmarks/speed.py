"""The embedded store's rows of docs/performance.md, each beside its peer in the same run.

python -m benchmarks.speed

The five earnings files under different recording names are 96 hours. The larger archive is ten such sets,
nine of them with their sentences shuffled and a share of their words misspelt, so that the vocabulary grows.
"""

import gzip
import random
import resource
import shutil
import sqlite3
import subprocess
import sys
import time
from pathlib import Path
from statistics import median, quantiles

from benchmarks.tasks import CACHE, CORPORA, EARNINGS, LATTICES, LICENSED, ROOT, Task, first_release, made

SOURCES = [task.sources[0] for task in LICENSED if task.corpus == "earnings" and len(task.sources) == 1]
TERMS = CORPORA / "earnings" / "terms.kwlist.xml"
FOLDER = CACHE / "speed"
CHANGED = 0.01
HEADER = "| What | stdq | Compared with | Ratio |\n|---|---|---|---|"
STDQ = Path(sys.executable).with_name("stdq")
# A fresh parent, since a child's peak memory starts from that of the process that made it.
MEASURE = """import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"""


def speech(sets: int) -> list[Path]:
    """CTM files of 96 hours a set."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    files = {
        (number, source): FOLDER / f"{number}-{source}.ctm" for number in range(sets) for source in SOURCES
    }
    for (number, source), path in files.items():
        if not path.exists():
            with gzip.open(CORPORA / "earnings" / f"{source}.ctm.gz", "rt") as file:
                rows = [line.split() for line in file]
            rows = _shuffled(rows, random.Random(path.name)) if number else rows
            path.write_text("".join(f"{path.stem}-{' '.join(row)}\n" for row in rows))
    return list(files.values())


def _shuffled(rows: list[list[str]], chance: random.Random) -> list[list[str]]:
    sentences: list[list[list[str]]] = []
    for last, row in zip([None, *rows], rows):
        if not last or not 0 <= float(row[2]) - float(last[2]) <= float(last[3]) + 0.3:
            sentences.append([])
        sentences[-1].append(row)
    chance.shuffle(sentences)
    shuffled, clock = [], 0.0
    for sentence in sentences:
        hour, offset = divmod(clock, 3600)
        for _, channel, start, duration, word, *rest in sentence:
            if chance.random() < CHANGED:
                at = chance.randrange(len(word))
                word = word[:at] + chance.choice("abcdefghijklmnopqrstuvwxyz") + word[at + 1 :]
            since = float(start) - float(sentence[0][2])
            shuffled.append([f"{hour:02.0f}", channel, f"{offset + since:.2f}", duration, word, *rest])
        clock += since + float(duration) + 0.8
    return shuffled


def load_fts5(database: str, *files: str) -> None:
    """The peer for indexing: one row a word."""
    with sqlite3.connect(database) as db:
        columns = "recording UNINDEXED, start UNINDEXED, duration UNINDEXED, word"
        db.execute(f"CREATE VIRTUAL TABLE words USING fts5({columns})")
        for file in files:
            with open(file) as lines:
                rows = ((row[0], float(row[2]), float(row[3]), row[4]) for row in map(str.split, lines))
                db.executemany("INSERT INTO words VALUES (?, ?, ?, ?)", rows)


def measured(*command: object, runs: int = 1) -> tuple[float, float]:
    """The median of a command's seconds, and the peak megabytes of its largest process."""
    outputs = (
        subprocess.check_output([sys.executable, "-c", MEASURE, *map(str, command)]) for _ in range(runs)
    )
    seconds, megabytes = zip(*(map(float, output.split()) for output in outputs))
    return median(seconds), max(megabytes)


def one_term(path: Path) -> tuple[list[float], list[float], float]:
    """The seconds of single searches in a running program, those of edlib, and the archive's hours."""
    import edlib

    import stdq
    from stdq.language.normalise import words

    terms = [term.text for term in EARNINGS[0].terms]
    with stdq.open(path) as archive:
        for term in terms[1::50]:
            archive.search(term)
        own = [_seconds(archive.search, term) for term in terms[::5]]
        language, hours = archive._state.settings().language, archive.info()["seconds"] / 3600
    written = (line.split()[4] for file in speech(10) for line in file.read_text().splitlines())
    known: dict[str, str] = {}

    def sounds(text: str) -> str:
        return known.get(text) or known.setdefault(text, "".join(map(language.sounds, words(text))))

    phones = "".join(map(sounds, written)).encode()
    scans = [
        (query := sounds(term).encode(), phones, "HW", "distance", len(query) // 3) for term in terms[::50]
    ]
    return own, [_seconds(edlib.align, *scan) for scan in scans], hours


def _seconds(function, *arguments) -> float:
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def row(what: str, own: float, peer: float, unit: str, beside: str) -> None:
    print(f"| {what} | {own:.3g} {unit} | {beside}: {peer:.3g} {unit} | {own / peer:.3g} |", flush=True)


def cpu_seconds(folder: Path, *arguments: object) -> float:
    """Of a command of the stdq in that folder, with its worker processes."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "stdq", *map(str, arguments)]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def in_first_release(what: str, task: Task, *search: object, runs: int = 1) -> None:
    """One search's CPU time, in the first release too. Each has an archive of its own making."""
    old = made(
        f"first release {task.name}", lambda path: cpu_seconds(first_release(), "index", path, task.files[0])
    )
    places = (ROOT, task.archive()), (first_release(), old)
    times = [[cpu_seconds(folder, "search", path, *search) for folder, path in places] for _ in range(runs)]
    row(what, *map(median, zip(*times)), "s", "the first release")


def against_the_first_release() -> None:
    for task in EARNINGS[1], LATTICES:
        terms = CORPORA / task.corpus / "terms.kwlist.xml"
        in_first_release(
            f"CPU time of the term list, {task.name}", task, "--terms", terms, "--format", "jsonl"
        )
    in_first_release("CPU time of one search from a cold start", EARNINGS[1], "deutsche bank", runs=15)


def main() -> None:
    speech(10)
    scratch = FOLDER / "archives"
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir()
    small, large, peer = scratch / "small.stdq", scratch / "large.stdq", scratch / "fts5.db"
    print(HEADER)
    against_the_first_release()
    _, small_memory = measured(STDQ, "index", small, *speech(1))
    seconds, large_memory = measured(STDQ, "index", large, *speech(10))
    peer_seconds, _ = measured(sys.executable, "-m", "benchmarks.speed", peer, *speech(10))
    count = sum(file.read_bytes().count(b"\n") for file in speech(10))
    row(f"Indexing CTM, {count / 1e6:.1f} million words", seconds, peer_seconds, "s", "SQLite FTS5")
    sizes = (path.stat().st_size / count for path in (large, peer))
    row("File size for each word", *sizes, "bytes", "FTS5")
    row("Peak memory, indexing ten times the speech", large_memory, small_memory, "MB", "96 h")

    lists = [measured(STDQ, "search", path, "--terms", TERMS, "--format", "jsonl") for path in (large, small)]
    row("2,244 terms at ten times the speech", lists[0][0], lists[1][0], "s", "96 h")
    row("Peak memory, searching for them", lists[0][1], lists[1][1], "MB", "96 h")

    numpy, _ = measured(sys.executable, "-c", "import numpy", runs=15)
    row("`stdq --help`", measured(STDQ, "--help", runs=15)[0], numpy, "s", "`import numpy`")

    own, scans, hours = one_term(large)
    row(f"One term at {hours:,.0f} h, median", 1000 * median(own), 1000 * median(scans), "ms", "`edlib`")
    slow, peer_slow = (1000 * quantiles(times, n=20)[-1] for times in (own, scans))
    row("Its 95th percentile", slow, peer_slow, "ms", "`edlib`")


if __name__ == "__main__":
    load_fts5(*sys.argv[1:]) if sys.argv[1:] else main()
