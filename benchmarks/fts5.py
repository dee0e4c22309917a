"""The peer for size and speed: what a user would build with SQLite's FTS5, a row for each cue.

python -m benchmarks.fts5 load DATABASE FOLDER
python -m benchmarks.fts5 search DATABASE TERM

It imports nothing of stdq, and reads only the two layouts of the large archives.
"""

import re
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

_CUE = {
    ".txt": re.compile(r"\[([\d.]+) --> ([\d.]+)\] *(.*)"),
    ".vtt": re.compile(r"([\d:.]+) --> ([\d:.]+).*\n(.*)"),
}


def cues(file: Path) -> Iterator[tuple[float, str]]:
    """Each one's start and text."""
    seconds = float if file.suffix == ".txt" else _seconds
    return ((seconds(start), text) for start, _, text in _CUE[file.suffix].findall(file.read_text("utf-8")))


def _seconds(clock: str) -> float:
    return sum(float(part) * 60**power for power, part in enumerate(reversed(clock.split(":"))))


def load(database: str, folder: str) -> None:
    with closing(sqlite3.connect(database)) as db, db:
        db.execute("CREATE VIRTUAL TABLE cues USING fts5(recording UNINDEXED, start UNINDEXED, text)")
        for file in sorted(Path(folder).iterdir()):
            name = file.stem
            db.executemany("INSERT INTO cues VALUES (?, ?, ?)", ((name, *cue) for cue in cues(file)))


def counted(db: sqlite3.Connection, word: str, best: int) -> tuple[list, list]:
    """The word's cues counted by recording, and the best of them."""
    counts = db.execute("SELECT recording, count(*) FROM cues(?) GROUP BY recording", [word]).fetchall()
    return counts, db.execute("SELECT * FROM cues(?) ORDER BY rank LIMIT ?", [word, best]).fetchall()


def found(db: sqlite3.Connection, term: str) -> list:
    """The cues with this phrase, the best first."""
    return db.execute("SELECT * FROM cues(?) ORDER BY rank", ['"' + term.replace('"', '""') + '"']).fetchall()


def search(database: str, term: str) -> None:
    with closing(sqlite3.connect(database)) as db:
        print(*found(db, term), sep="\n")


if __name__ == "__main__":
    {"load": load, "search": search}[sys.argv[1]](*sys.argv[2:])
