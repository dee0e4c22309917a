"""Lattices to networks, beside reading and splitting the same lines in plain Python.

python -m benchmarks.lattices
"""

import gzip
import re
import tempfile
import time
from functools import partial
from pathlib import Path

from stdq.ingest.reading import read

SHARED = Path(__file__).parent.parent.parent / "shared"
LATTICES = SHARED / "corpora" / "audiobooks" / "lattices"
RUNS = 3


def split_lines(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
        for line in file:
            line.split()


def least_seconds(work, path):
    """The least of a few runs, in processor time, so that a busy machine matters little."""
    times = []
    for _ in range(RUNS):
        start = time.process_time()
        work(path)
        times.append(time.process_time() - start)
    return min(times)


def row(label, paths, **options):
    times = [
        (least_seconds(split_lines, path), least_seconds(partial(read, **options), path)) for path in paths
    ]
    plain, ours = map(sum, zip(*times))
    print(f"| {label} | {len(paths)} | {plain:.3f} s | {ours:.3f} s | {ours / plain:.1f} |")


def without_posteriors(path, folder):
    """The same lattice, such that forward-backward has to run."""
    copy = folder / path.name
    copy.write_bytes(gzip.compress(re.sub(rb"\tp=\S+", b"\tl=0.00", gzip.decompress(path.read_bytes()))))
    return copy


def main():
    paths = sorted(LATTICES.glob("*.slf.gz"))
    print("| Lattices | Files | Read and split | To networks | Ratio |")
    print("|---|---|---|---|---|")
    row("Audiobooks, SLF", paths)
    with tempfile.TemporaryDirectory() as folder:
        row(
            "The same without their posteriors",
            [without_posteriors(path, Path(folder)) for path in paths[::5]],
        )
    row(
        "AMI, Kaldi's text format", [SHARED / "formats" / "kaldi-lattice" / "ami-words.lat"], frame_shift=0.03
    )


if __name__ == "__main__":
    main()
