"""What a second listener adds, on `voices`: its tables in docs/accuracy.md and docs/performance.md.

python -m benchmarks.listening [terms] [examples] [speed]
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean

import numpy as np

import stdq
from benchmarks.accuracy import calibration, figures, table
from benchmarks.acoustic_examples import LABELS, average_precision
from benchmarks.speed import HEADER, STDQ, measured, row
from stdq.audio import media
from stdq.tuning import tuning
from training.acoustic import Trainer, matches, searching
from training.letters import AUDIO, FOLD, RECORDINGS, TASK, by_example, judged, last_step, listened, queries

TIMED = AUDIO / f"{RECORDINGS[0]}.opus"


def terms_table() -> None:
    plain, clear, bad = map(judged, (TASK.archive(), listened(), listened(True)))
    rows = {}

    def add(label: str, samples: list[tuning.Sample], scores: np.ndarray, recordings=RECORDINGS) -> None:
        decided = tuning.decided(samples, scores, TASK.reference.ecf.seconds, False)
        report = TASK.reference.only(recordings).score(TASK.terms, decided)
        truth = np.array([one for sample in samples for one in sample.right], bool)
        misheard = np.array([place.verdict != "YES" for sample in samples for place in sample.places])
        bins = calibration(scores[misheard], truth[misheard]) if recordings is RECORDINGS else [""] * 4
        rows[label] = [*figures(report.atwv, report.stwv, report.f), f"{report.never_spoken_yes:.1%}", *bins]

    _, after = last_step(clear, bad)
    add("Whisper's words", plain.samples, plain.chances)
    add("And the letters' best path", clear.samples, clear.chances)
    add("And the letters' score of the term", clear.samples, after[0])
    add("A third: Whisper's words", plain.samples, plain.chances, RECORDINGS[::3])
    add("A third: and muffled letters' best path", bad.samples, bad.chances, RECORDINGS[::3])
    add("A third: and muffled letters' score", bad.samples, after[1], RECORDINGS[::3])
    table(
        ["Evidence", "ATWV", "STWV", "F", "Never spoken: `decision`", "From 0.05", "0.15", "0.3", "0.6"], rows
    )


def examples_table() -> None:
    def mean_precision(found: list) -> float:
        """Over the other recordings, whose sentences are other speakers'."""
        return fmean(average_precision(TASK, *pair, speaker=str) for pair in zip(queries(), found))

    columns = []
    for path in TASK.archive(), listened():
        with searching(path) as context:
            typed = matches(context, (term.text for term, _ in queries()))
        found = by_example(path, Trainer(TASK, FOLD.__getitem__))
        columns.append(list(map(mean_precision, [typed, *map(found.get, LABELS)])))
    rows = zip(["Typed", *LABELS.values()], *columns)
    table(
        [f"Query ({len(queries())})", "Words only", "With letters", "Of the typed term's"],
        {label: [*figures(alone, spelt), f"{spelt / columns[1][0]:.0%}"] for label, alone, spelt in rows},
    )


def speed_table() -> None:
    print(HEADER)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "timed.stdq")
        whisper = measured(STDQ, "transcribe", path, TIMED, "--model", "small", "--language", "en")
        own = measured(STDQ, "listen", path)
    row(
        f"`listen`, on {media.duration(TIMED):.0f} s of audio",
        own[0],
        whisper[0],
        "s",
        "`transcribe --model small`",
    )
    row("Its peak memory", own[1], whisper[1], "MB", "`transcribe`")
    paths, hours = (listened(), TASK.archive()), TASK.reference.ecf.seconds / 3600
    with_letters, without = (path.stat().st_size / 1e6 / hours for path in paths)
    row("The letters, for each hour", with_letters - without, without, "MB", "the words")
    times = [0.0, 0.0]
    with stdq.open(paths[0]) as one, stdq.open(paths[1]) as other:
        for at in range(0, len(TASK.terms), 64):
            for number, archive in enumerate((one, other)):
                start = time.process_time()
                list(archive.search_all([term.text for term in TASK.terms[at : at + 64]]))
                times[number] += 1000 * (time.process_time() - start) / len(TASK.terms)
    row("A term, with letters", *times, "ms", "without")


PARTS = {"terms": terms_table, "examples": examples_table, "speed": speed_table}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= PARTS.keys():
        sys.exit(__doc__)
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
