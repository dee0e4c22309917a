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
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

import numpy as np

import stdq
from benchmarks import fit
from benchmarks.accuracy import calibration, figures, table
from benchmarks.acoustic_examples import is_at
from benchmarks.acoustic_fitting import regress
from benchmarks.speed import HEADER, STDQ, measured, row
from benchmarks.tasks import CACHE, CORPORA, Task, made
from stdq.audio import media, weights
from stdq.audio.by_example import alternatives, ranking
from stdq.audio.recognise.ctc import ENGLISH, Listener
from stdq.audio.recognise.recognisers import load
from stdq.audio.stretches import ranked
from stdq.query import logistic, search
from stdq.query.auto import letters, method
from stdq.query.auto.comparison import probability
from stdq.query.auto.sampling import LEAST_PROBABILITY
from stdq.query.options import Options
from stdq.query.term import QueryTerm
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


def held_out(inputs: np.ndarray, truth: np.ndarray, weight: np.ndarray, folds: np.ndarray) -> np.ndarray:
    logits = np.zeros(len(truth))
    for own in (folds == number for number in range(tuning.FOLDS)):
        logits[own] = inputs[own] @ regress(inputs[~own], truth[~own], weight[~own])
    return probability(logits)


def cross_validated(cases: list[tuple]) -> tuple[list[np.ndarray], dict[str, float]]:
    """A case is a term's text, its matches and their evidence. Returns their scores, and the weights."""
    names = list(cases[0][2])
    inputs = np.vstack(
        [np.column_stack([*evidence.values(), np.ones(len(found))]) for _, found, evidence in cases]
    )
    truth = np.concatenate([right(text, found) for text, found, _ in cases])
    counts = (len(TASK.reference.occurrences(text)) for text, *_ in cases)
    sizes = [len(found) for _, found, _ in cases]
    weight = np.repeat([count**-0.5 if count else 1 for count in counts], sizes)
    folds = np.array([FOLD[match.key.recording] for _, found, _ in cases for match in found])
    fitted = dict(zip([*names, "intercept"], regress(inputs, truth, weight).round(4).tolist()))
    return np.split(held_out(inputs, truth, weight, folds), np.cumsum(sizes)[:-1]), fitted


def right(text, found) -> np.ndarray:
    detections = [tuning.detection(match)._replace(score=match.score) for match in found]
    return np.array(TASK.reference.label(text, detections), bool)


def judged(path: Path) -> list[tuple]:
    """Each term, its matches by weights that never saw their recording, and the letters' evidence."""
    models, cases = fit.fold_models(), []
    with stdq.open(path) as archive, archive._state.store.reading():
        context = archive._state.context(Options())
        for term in TASK.terms:
            parsed = QueryTerm.parse(term.text, "en")
            if not (weighed := method.weighed(context, parsed)):
                continue
            by_fold = [model.judge(weighed.candidates)[0] for model in models]
            shown = weighed.shown(context, range(len(weighed.places)))
            for place, match in enumerate(shown):
                match.score = float(by_fold[FOLD[match.key.recording]][place])
            shown = [match for match in shown if match.score >= LEAST_PROBABILITY or match.literal]
            cases.append((term, shown, letters.evidence(context, parsed, shown)))
    return cases


def terms_table(writes: bool) -> None:
    plain, clear, bad = judged(TASK.archive()), judged(listened()), judged(listened(True))
    rows = {}

    def add(label: str, cases: list[tuple], recordings: list[str] = RECORDINGS) -> None:
        reference = TASK.reference.only(recordings)
        samples = [
            tuning.Sample(term, None, places, reference.label(term.text, places), 0)
            for term, found, _ in cases
            if (places := list(map(tuning.detection, found)))
        ]
        scores = np.array([match.score for _, found, _ in cases for match in found])
        report = reference.score(
            TASK.terms, tuning.decided(samples, scores, TASK.reference.ecf.seconds, False)
        )
        rows[label] = [*figures(report.atwv, report.stwv, report.f), f"{report.never_spoken_yes:.1%}"]
        truth = np.array([one for sample in samples for one in sample.right], bool)
        misheard = np.array([place.verdict != "YES" for sample in samples for place in sample.places])
        rows[label] += (
            calibration(scores[misheard], truth[misheard]) if recordings is RECORDINGS else [""] * 4
        )

    add("Whisper's words", plain)
    add("And the letters' best path", clear)
    add("A third: Whisper's words", plain, RECORDINGS[::3])
    add("A third: and muffled letters' best path", bad, RECORDINGS[::3])
    cases = [(term.text, *heard) for term, _, heard in clear + bad if heard[0]]
    scores, fitted = cross_validated(cases)
    for (_, found, _), own in zip(cases, scores):
        logistic.assign(found, own, {})
    add("And the letters' score of the term", clear)
    add("A third: and muffled letters' score", bad, RECORDINGS[::3])
    table(
        ["Evidence", "ATWV", "STWV", "F", "Never spoken: `decision`", "From 0.05", "0.15", "0.3", "0.6"], rows
    )
    if writes:
        letters.WEIGHTS.write_text(json.dumps(fitted, indent=1) + "\n")


@cache
def queries() -> list[tuple]:
    """Each term that was said in two recordings or more, with one of its occurrences, drawn at random."""
    said = ((term, TASK.reference.occurrences(term.text)) for term in TASK.terms)
    return [
        (term, random.Random(term.text).choice(own))
        for term, own in said
        if len({one.recording for one in own}) > 1
    ]


def clips() -> list[tuple[dict, dict]]:
    """What PocketSphinx and the CTC model hear in each query's occurrence, cut out of its sentence."""
    if not (kept := CACHE / "voices-clips.pickle").exists():
        recogniser, listener = load("pocketsphinx"), Listener(ENGLISH)
        cut = (
            media.decode(AUDIO / f"{at.recording}.opus", at.start - 0.05, at.end + 0.05)
            for _, at in queries()
        )
        heard = [
            (alternatives.clip_paths(one, recogniser), alternatives.clip_letters(one, listener, "en"))
            for one in cut
        ]
        kept.write_bytes(pickle.dumps(heard))
    return pickle.loads(kept.read_bytes())


def precision(query: tuple, found: list) -> float:
    """Average precision, over the other recordings. Their sentences are other speakers'."""
    term, own = query
    wanted = sum(said.recording != own.recording for said in TASK.reference.occurrences(term.text))
    ranks = (
        np.flatnonzero(right(term.text, ranked([one for one in found if one.key.recording != own.recording])))
        + 1
    )
    return float((np.arange(1, len(ranks) + 1) / ranks).sum() / wanted)


def examples_table(writes: bool) -> None:
    results, fitted = {}, {}
    for has_letters, path in (False, TASK.archive()), (True, listened()):
        with stdq.open(path) as archive, archive._state.store.reading():
            context = archive._state.context(Options(all=True))
            typed = [search.search(context, [QueryTerm.parse(term.text)])[0] for term, _ in queries()]
            spoken = [
                alternatives.heard_by_both(words, spelt if has_letters else {}) for words, spelt in clips()
            ]
            places = [
                alternatives.Place(at.recording, round(1000 * at.start), round(1000 * at.end))
                for _, at in queries()
            ]
            alike = [alternatives.paths_at(place, context) for place in places]
            label = ", with letters" if has_letters else ""
            results[f"Typed{label}"] = typed
            for name, model, paths, terms in (
                ("`--spoken`", "spoken", spoken, [None] * len(typed)),
                ("`--like`", "place", alike, [None] * len(typed)),
                ("Typed and `--like`", "typed", alike, typed),
            ):
                found, cases = [], []
                for (term, at), own, matched in zip(queries(), paths, terms):
                    example = alternatives.Example(own, None)
                    pool = ranking.pool(example, ranking.searched(context, example) if own else [], matched)
                    logistic.assign(
                        pool.found, logistic.probabilities(pool.evidence, weights.shipped()[model]), {}
                    )
                    found.append([match for match in pool.found if not is_at(match, at)])
                    heard, evidence = (
                        ranking.by_letters(context, example, found[-1], pool) if own else ([], {})
                    )
                    cases += [(term.text, heard, evidence)] if heard else []
                if cases:
                    scores, fitted[f"{model}+letters"] = cross_validated(cases)
                    for (_, heard, _), own in zip(cases, scores):
                        logistic.assign(heard, own, {})
                results[name + label] = found
    means = {label: fmean(map(precision, queries(), found)) for label, found in results.items()}
    base = means["Typed, with letters"]
    table(
        [f"Query ({len(queries())})", "MAP", "Of typed"],
        {k: [*figures(v), f"{v / base:.0%}"] for k, v in means.items()},
    )
    if writes:
        weights.PATH.write_text(json.dumps(weights.shipped() | fitted, indent=1) + "\n")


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
