"""`stdq about` beside FTS5's BM25: each episode's title is the query, and the archive has no metadata.

python -m benchmarks.about [ranks] [speed]

The weights were chosen on `pythonbytes`.
"""

import csv
import re
import sqlite3
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from statistics import fmean, median

import stdq
from benchmarks.accuracy import figures, table
from benchmarks.speed import HEADER, row, seconds
from stdq.processes.parallel import mapped
from training.tasks import CORPORA, PODCASTS, large, large_archive, made

ARCHIVES = "podcasts", "pythonbytes", "wan"
TOKENIZERS = "unicode61", "porter"


def titles(name: str) -> dict[str, str]:
    """By the recording's number, since its name may hold the title."""
    return {str(at): line["title"] for at, line in enumerate(_sheet(name)) if re.search(r"\w", line["title"])}


def _sheet(name: str) -> list[dict[str, str]]:
    path = CORPORA / name / "recordings.csv" if name == "podcasts" else large(name) / "episodes.csv"
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _transcripts(name: str) -> Iterator[stdq.Transcript]:
    numbers = {line["recording"]: str(at) for at, line in enumerate(_sheet(name))}
    files = PODCASTS.files if name == "podcasts" else sorted((large(name) / "transcripts").iterdir())
    for one in chain.from_iterable(map(stdq.read, files)):
        yield replace(one, recording=numbers[one.recording], metadata={})


def bare_archive(name: str) -> Path:
    def index(path: Path) -> None:
        with stdq.open(path, language="en") as archive:
            archive.add(_transcripts(name))

    return made(f"{name} by number", index)


def rank(recording: str, listed: Sequence[str]) -> float:
    return listed.index(recording) + 1 if recording in listed else float("inf")


def _own_ranks(name: str, questions: Sequence[tuple[str, str]]) -> list[float]:
    warnings.simplefilter("ignore")
    with stdq.open(bare_archive(name)) as archive:
        return [
            rank(own, [one["recording"] for one in archive.about(title, limit=100)])
            for own, title in questions
        ]


def own_ranks(name: str) -> list[float]:
    bare_archive(name)
    questions = list(titles(name).items())
    return list(chain.from_iterable(mapped(partial(_own_ranks, name), [questions[::2], questions[1::2]])))


def fts5_ranks(name: str, tokenizer: str) -> list[float]:
    with closing(sqlite3.connect(":memory:")) as db:
        db.execute(f"CREATE VIRTUAL TABLE talks USING fts5(recording UNINDEXED, text, tokenize={tokenizer})")
        for one in _transcripts(name):
            text = " ".join(slot[0].word for network in one.networks for slot in network.slots)
            db.execute("INSERT INTO talks VALUES (?, ?)", (one.recording, text))

        def listed(title: str) -> list[str]:
            words = " OR ".join(f'"{word}"' for word in dict.fromkeys(re.findall(r"\w+", title.lower())))
            return [
                own
                for (own,) in db.execute("SELECT recording FROM talks(?) ORDER BY rank LIMIT 100", [words])
            ]

        return [rank(own, listed(title)) for own, title in titles(name).items()]


def ranks_table() -> None:
    ways: list[Callable[[str], list[float]]] = [
        own_ranks,
        *(partial(fts5_ranks, tokenizer=t) for t in TOKENIZERS),
    ]
    rows = {
        f"`{name}`": [str(len(titles(name))), *figures(*(fmean(1 / at for at in way(name)) for way in ways))]
        for name in ARCHIVES
    }
    table(["Archive", "Titles", "`about`", "FTS5", "FTS5 with stems"], rows)


def speed_table() -> None:
    """Each question and each name is asked once, so that neither finds its passages at hand."""
    questions = [
        words[:3] for title in titles("wan").values() if len(words := re.findall(r"\w{4,}", title)) > 2
    ]
    questions = list(dict.fromkeys(map(tuple, questions)))[::10]
    names = [term.text for term in PODCASTS.terms[::16]]
    with stdq.open(large_archive("wan")) as archive:
        archive.about("warm up"), archive.complete("warm")
        times = [
            (
                seconds(archive.search, name),
                seconds(archive.about, words, limit=10),
                seconds(archive.complete, name[:3]),
            )
            for name, words in zip(names, questions)
        ]
    name, three, completion = (1000 * median(own) for own in zip(*times))
    print(HEADER)
    row("`wan`: `about`, for three words of a title", three, name, "ms", "a search for a name")
    row("`wan`: completing three letters", completion, name, "ms", "a search for a name")


def main() -> None:
    if not (parts := set(sys.argv[1:]) or {"ranks", "speed"}) <= {"ranks", "speed"}:
        sys.exit(__doc__)
    if "ranks" in parts:
        ranks_table()
    if "speed" in parts:
        speed_table()


if __name__ == "__main__":
    main()
