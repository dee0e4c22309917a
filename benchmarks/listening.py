"""What a second listener adds, on `voices`: the tables of docs/listening.md.

    python -m benchmarks.listening [terms] [examples] [speed] [--fit]

`--fit` also writes the weights that use the letters. The first run listens for about twenty minutes.
"""

import json
import pickle
import random
import shutil
import sys
import tempfile
import time
from functools import cache
from operator import attrgetter
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

import numpy as np

import stdq
from benchmarks import fit
from benchmarks.accuracy import calibration, figures, table
from benchmarks.acoustic_examples import Query, pooled
from benchmarks.acoustic_fitting import Case, cross_validate, matches, right, save, with_scores
from benchmarks.speed import HEADER, STDQ, measured, row
from benchmarks.tasks import CACHE, CORPORA, Task, cached, made
from stdq.audio import media, phones, weights
from stdq.audio.by_example import alternatives, spelling
from stdq.audio.by_example.alternatives import Example
from stdq.audio.by_example.ranking import of_rows
from stdq.audio.recognise.ctc import ENGLISH, Listener
from stdq.audio.recognise.recognisers import load
from stdq.audio.stretches import ranked
from stdq.query import logistic
from stdq.query.auto import letters
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.options import Options
from stdq.training import tuning

TASK = Task("voices", "en", ("whisper-small",))
AUDIO = CORPORA / "voices" / "audio"
RECORDINGS = sorted(TASK.reference.ecf.recordings)
FOLD = {name: at % tuning.FOLDS for at, name in enumerate(RECORDINGS)}  # as for the weights of `auto`
TIMED = AUDIO / f"{RECORDINGS[0]}.opus"


def muffled(samples):
    """As over a bad line in a noisy room. The weights must learn when not to trust the letters."""
    chance, hertz = np.random.default_rng(0), np.fft.rfftfreq(len(samples), 1 / media.RATE)
    echo = chance.normal(size=4000) * np.exp(-np.arange(4000) / 800) * 0.04
    echo[0] = 1
    spectrum = np.fft.rfft(samples) * np.fft.rfft(echo, len(samples)) * ((hertz > 300) & (hertz < 3400))
    sound = np.fft.irfft(spectrum, len(samples))
    return (sound + chance.normal(0, sound.std() / 8, len(sound))).astype(np.float32)


def listened(is_muffled: bool = False) -> Path:
    """Whisper's words, with the letters of all recordings or of a muffled third. Those stay in .cache."""
    kept = CACHE / ("muffled.jsonl" if is_muffled else "letters.jsonl")
    clear = Listener.log_posteriors

    def heard(listener, samples):
        return clear(listener, muffled(samples) if is_muffled else samples)

    def make(path):
        if not kept.exists():
            shutil.copy(TASK.archive(), path)
            with stdq.open(path) as archive, patch.object(Listener, "log_posteriors", heard):
                archive.listen(*RECORDINGS[:: 3 if is_muffled else 1])
            stdq.copy(path, kept)
        stdq.copy(kept, path)

    return made(kept.stem, make)


def judged(path: Path) -> tuple[list[tuning.Sample], np.ndarray, np.ndarray]:
    """Each term's places, and for each its fold and its probability by weights that never saw that."""
    with stdq.open(path) as archive, archive._state.store.reading():
        samples = tuning.samples(archive._state.context(Options()), TASK.terms, TASK.reference)
    candidates, fold = tuning.stacked(samples)[0], tuning.fold_of_places(samples, FOLD)
    return samples, fold, np.choose(fold, [model.judge(candidates)[0] for model in fit.fold_models()])


def terms_table(writes: bool) -> None:
    plain, clear, bad = map(judged, (TASK.archive(), listened(), listened(True)))
    rows = {}

    def add(label: str, samples: list[tuning.Sample], scores: np.ndarray, recordings=RECORDINGS) -> None:
        decided = tuning.decided(samples, scores, TASK.reference.ecf.seconds, False)
        report = TASK.reference.only(recordings).score(TASK.terms, decided)
        truth = np.array([one for sample in samples for one in sample.right], bool)
        misheard = np.array([place.verdict != "YES" for sample in samples for place in sample.places])
        bins = calibration(scores[misheard], truth[misheard]) if recordings is RECORDINGS else [""] * 4
        rows[label] = [*figures(report.atwv, report.stwv, report.f), f"{report.never_spoken_yes:.1%}", *bins]

    samples = clear[0] + bad[0]
    fold, before = (np.concatenate(pair) for pair in zip(clear[1:], bad[1:]))
    spelt, (_, truth, weight) = tuning.stacked_letters(samples), tuning.stacked(samples)
    after = np.split(spelt.held_out(before, truth, weight, fold), [len(clear[1])])
    add("Whisper's words", plain[0], plain[2])
    add("And the letters' best path", clear[0], clear[2])
    add("And the letters' score of the term", clear[0], after[0])
    add("A third: Whisper's words", plain[0], plain[2], RECORDINGS[::3])
    add("A third: and muffled letters' best path", bad[0], bad[2], RECORDINGS[::3])
    add("A third: and muffled letters' score", bad[0], after[1], RECORDINGS[::3])
    table(
        ["Evidence", "ATWV", "STWV", "F", "Never spoken: `decision`", "From 0.05", "0.15", "0.3", "0.6"], rows
    )
    if writes:
        letters.WEIGHTS.write_text(json.dumps(spelt.fit(before, truth, weight), indent=1) + "\n")


@cache
def queries() -> list[Query]:
    """Each term that was said in two recordings or more, with one of its occurrences, drawn at random."""
    said = ((term, TASK.reference.occurrences(term.text)) for term in TASK.terms)
    return [
        Query(term, random.Random(term.text).choice(own))
        for term, own in said
        if len({one.recording for one in own}) > 1
    ]


def clips() -> list[tuple]:
    """Each query's occurrence, cut out of its sentence, and what both recognisers hear in it."""

    def hear() -> list[tuple]:
        recogniser, listener = load("pocketsphinx"), Listener(ENGLISH)
        cut = (
            media.decode(AUDIO / f"{at.recording}.opus", at.start - 0.05, at.end + 0.05)
            for _, at in queries()
        )
        return [
            (one, alternatives.clip_paths(one, recogniser), alternatives.clip_letters(one, listener, "en"))
            for one in cut
        ]

    return pickle.loads(cached("voices clips", hear))


def precision(query: Query, found: list[Match]) -> float:
    """Average precision, over the other recordings. Their sentences are other speakers'."""
    term, own = query
    wanted = sum(said.recording != own.recording for said in TASK.reference.occurrences(term.text))
    others = ranked([one for one in found if one.key.recording != own.recording])
    ranks = np.flatnonzero(right(term.text, others, TASK)) + 1
    return float((np.arange(1, len(ranks) + 1) / ranks).sum() / wanted)


def spoken_example(clip: tuple, has_letters: bool) -> Example:
    samples, words, spelt = clip
    cut = alternatives.clip_cut(samples, phones.shipped())
    return (
        Example(alternatives.heard_by_both(words, spelt), cut, letters=spelt)
        if has_letters
        else Example(words, cut)
    )


def by_example(
    context: SearchContext, model: str, cases: list[Case], examples: list[Example]
) -> list[list[Match]]:
    """The first step's weights never saw `voices`. Those for the letters are cross-validated."""
    for case in filter(attrgetter("found"), cases):
        logistic.assign(case.found, logistic.probabilities(case.evidence, weights.shipped()[model]), {})
    spelt = []
    for (term, found, evidence), example in zip(cases, examples):
        rows, more = spelling.evidence(context, example.paths, found)
        spelt += [Case(term, [found[row] for row in rows], of_rows(evidence, rows) | more)] if rows else []
    scores = cross_validate(f"{model}+letters", spelt, TASK, FOLD.__getitem__) if spelt else []
    return with_scores([case.found for case in cases], scores)


def examples_table(writes: bool) -> None:
    results = {}
    for label, path in ("", TASK.archive()), (", with letters", listened()):
        with stdq.open(path) as archive, archive._state.store.reading():
            context = archive._state.context(Options(all=True))
            results[f"Typed{label}"] = matches(context, (term.text for term, _ in queries()))
            spoken = [spoken_example(clip, bool(label)) for clip in clips()]
            alike = [
                Example(alternatives.paths_at(query.place, context), None, query.place) for query in queries()
            ]
            of_clips = [pooled(context, *pair)[0] for pair in zip(queries(), spoken)]
            of_places, with_term = zip(*(pooled(context, *pair) for pair in zip(queries(), alike)))
            results[f"`--spoken`{label}"] = by_example(context, "spoken", of_clips, spoken)
            results[f"`--like`{label}"] = by_example(context, "place", of_places, alike)
            results[f"Typed and `--like`{label}"] = by_example(context, "typed", with_term, alike)
    means = {label: fmean(map(precision, queries(), found)) for label, found in results.items()}
    base = means["Typed, with letters"]
    table(
        [f"Query ({len(queries())})", "MAP", "Of typed"],
        {k: [*figures(v), f"{v / base:.0%}"] for k, v in means.items()},
    )
    if writes:
        save()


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


def main() -> None:
    parts = set(sys.argv[1:]) - {"--fit"} or {"terms", "examples", "speed"}
    if not parts <= {"terms", "examples", "speed"}:
        sys.exit(__doc__)
    if "terms" in parts:
        terms_table("--fit" in sys.argv)
        letters.shipped.cache_clear()
    if "examples" in parts:
        examples_table("--fit" in sys.argv)
    if "speed" in parts:
        speed_table()


if __name__ == "__main__":
    main()
