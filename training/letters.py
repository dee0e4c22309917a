"""Fit the models that use the letters of `stdq listen`, on `voices`."""

import json
import pickle
import random
import shutil
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import stdq
from stdq.audio import media, phones, weights
from stdq.audio.by_example import alternatives, spelling
from stdq.audio.by_example.alternatives import Example
from stdq.audio.by_example.ranking import of_rows
from stdq.audio.recognise.ctc import ENGLISH, Listener
from stdq.audio.recognise.recognisers import load
from stdq.query import logistic
from stdq.query.auto import letters
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.tuning import tuning
from training import auto
from training.acoustic import Case, Trainer, searching
from training.examples import Query, pooled
from training.tasks import CACHE, CORPORA, Task, cached, made

TASK = Task("voices", "en", ("whisper-small",))
AUDIO = CORPORA / "voices" / "audio"
RECORDINGS = sorted(TASK.reference.ecf.recordings)
FOLD = {name: at % tuning.FOLDS for at, name in enumerate(RECORDINGS)}  # as for the weights of `auto`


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
    letters_file = CACHE / ("muffled.jsonl" if is_muffled else "letters.jsonl")
    clear = Listener.log_posteriors

    def heard(listener, samples):
        return clear(listener, muffled(samples) if is_muffled else samples)

    def make(path):
        if not letters_file.exists():
            shutil.copy(TASK.archive(), path)
            with stdq.open(path) as archive, patch.object(Listener, "log_posteriors", heard):
                archive.listen(*RECORDINGS[:: 3 if is_muffled else 1])
            stdq.copy(path, letters_file)
        stdq.copy(letters_file, path)

    return made(letters_file.stem, make)


class Judged(NamedTuple):
    samples: list[tuning.Sample]
    fold: np.ndarray  # of each place
    chances: np.ndarray  # by weights of `auto` that never saw that fold


def judged(path: Path) -> Judged:
    with searching(path) as context:
        samples = tuning.samples(context, TASK.terms, TASK.reference)
    candidates, fold = tuning.stacked(samples)[0], tuning.fold_of_places(samples, FOLD)
    return Judged(
        samples, fold, np.choose(fold, [model.judge(candidates)[0] for model in auto.fold_models()])
    )


def last_step(*parts: Judged) -> tuple[logistic.Weights, list[np.ndarray]]:
    """Its weights, and each part's probabilities after it, by weights that did not see their fold."""
    samples = [sample for part in parts for sample in part.samples]
    fold, before = np.concatenate([one.fold for one in parts]), np.concatenate([one.chances for one in parts])
    spelt, (_, truth, weight) = tuning.stacked_letters(samples), tuning.stacked(samples)
    after = np.split(spelt.held_out(before, truth, weight, fold), np.cumsum([len(one.fold) for one in parts]))
    return spelt.fit(before, truth, weight), after[:-1]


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


def _spoken(clip: tuple, has_letters: bool) -> Example:
    samples, words, spelt = clip
    cut = alternatives.clip_cut(samples, phones.shipped())
    return (
        Example(alternatives.heard_by_both(words, spelt), cut, letters=spelt)
        if has_letters
        else Example(words, cut)
    )


def _cases(
    context: SearchContext, model: str, cases: Sequence[Case], examples: Sequence[Example]
) -> list[Case]:
    """After the first step, whose weights never saw `voices`."""
    made = []
    for case, example in zip(cases, examples):
        chances = (
            logistic.probabilities(case.evidence, weights.shipped()[model]) if case.rows else np.zeros(0)
        )
        found = case.rescored(chances)
        rows, more = spelling.evidence(context, example.paths, [match.run for match in found])
        made.append(Case(case.term, found, rows, of_rows(case.evidence, rows) | more))
    return made


def by_example(path: Path, trainer: Trainer) -> dict[str, list[list[Match]]]:
    """For each model, each query's matches. The weights for the letters are cross-validated."""
    with searching(path) as context:
        spoken = [_spoken(clip, bool(context.contents.listened)) for clip in clips()]
        alike = [Example(one.paths(context), None, one.place) for one in queries()]
        [of_clips] = zip(*(pooled(context, *pair) for pair in zip(queries(), spoken)))
        of_places, with_term = zip(*(pooled(context, *pair) for pair in zip(queries(), alike)))
        given = {"spoken": (of_clips, spoken), "place": (of_places, alike), "typed": (with_term, alike)}
        return {
            model: trainer.fit(f"{model}+letters", _cases(context, model, *own))
            for model, own in given.items()
        }


def fit() -> None:
    fitted, _ = last_step(judged(listened()), judged(listened(True)))
    letters.WEIGHTS.write_text(json.dumps(fitted, indent=1) + "\n")
    letters.shipped.cache_clear()
    by_example(listened(), trainer := Trainer(TASK, FOLD.__getitem__))
    trainer.save()
