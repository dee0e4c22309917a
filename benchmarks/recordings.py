"""Many recordings, a folder that has not changed, and one huge file: each beside its small twin.

python -m benchmarks.recordings [many] [again] [stream]

STDQ_URL names a running node. Without it, one is started.
"""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import stdq
from benchmarks.fts5 import cues
from benchmarks.speed import HEADER, STDQ, measured, row
from tests.store.engine.fixtures import scratch_archive
from tests.store.engine.nodes import STEADY, some_node
from training.tasks import CACHE, large

SCRATCH = CACHE / "recordings"
FEW, MANY = 1_000, 100_000
SEARCHES = 15


def ctm_lines(name: str) -> Iterator[tuple[str, str]]:
    """For each word of a large archive: its recording, and the rest of its line. It has its cue's start."""
    for file in sorted((large(name) / "transcripts").iterdir()):
        recording = file.stem.replace(" ", "-")
        yield from (
            (recording, f"1 {start:.2f} 0.3 {word}\n") for start, text in cues(file) for word in text.split()
        )


def cut(count: int) -> Path:
    """`pythonbytes` as so many recordings of equal length."""
    lines = [rest for _, rest in ctm_lines("pythonbytes")]
    with (path := SCRATCH / f"{count}.ctm").open("w", encoding="utf-8") as file:
        file.writelines(f"r{at * count // len(lines):06} {rest}" for at, rest in enumerate(lines))
    return path


def cold_searches(store: str, few: str, many: str) -> None:
    for location, count in (few, FEW), (many, MANY):
        with stdq.open(location, hypotheses="://" not in location) as archive:
            archive.index(cut(count))
    # In turns, so that whatever else the machine does slows both alike.
    rounds = [
        [measured(STDQ, "search", location, "Guido van Rossum")[0] for location in (many, few)]
        for _ in range(SEARCHES)
    ]
    own, peer = map(median, zip(*rounds))
    row(f"A cold search among {MANY:,} recordings, {store}", own, peer, "s", f"among {FEW:,}")


def many() -> None:
    cold_searches("in a file", str(SCRATCH / "few.stdq"), str(SCRATCH / "many.stdq"))
    with some_node(STEADY) as url, scratch_archive(url) as few, scratch_archive(url) as location:
        cold_searches("on a node", few, location)


def again() -> None:
    folder = large("pythonbytes") / "transcripts"
    first, second = (measured(STDQ, "index", SCRATCH / "subtitles.stdq", folder)[0] for _ in range(2))
    row(
        f"Indexing {len(list(folder.iterdir()))} unchanged subtitle files",
        second,
        first,
        "s",
        "the first run",
    )


def stream() -> None:
    megabytes = []
    for name in "wan", "pythonbytes":
        with (path := SCRATCH / f"{name}.ctm").open("w", encoding="utf-8") as file:
            file.writelines(map(" ".join, ctm_lines(name)))
        megabytes.append(measured(STDQ, "index", path.with_suffix(".stdq"), path)[1])
    row("Peak memory, indexing `wan` as one CTM file", *megabytes, "MB", "`pythonbytes`")


if __name__ == "__main__":
    shutil.rmtree(SCRATCH, ignore_errors=True)
    SCRATCH.mkdir(parents=True)
    print(HEADER)
    for part in many, again, stream:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
    shutil.rmtree(SCRATCH)
