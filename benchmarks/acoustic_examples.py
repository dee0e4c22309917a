"""Searches by a spoken clip and by a place, on the audiobooks: "By example" in docs/accuracy.md.

    python -m benchmarks.acoustic_examples [--fit]

They are cross-validated in folds of readers, as in `benchmarks.acoustic`. `--fit` also writes their weights.
"""

import random
import sys
from collections import defaultdict
from dataclasses import replace
from itertools import product
from statistics import fmean
from typing import NamedTuple

import numpy as np

import stdq
from benchmarks.acoustic_fitting import (
    TASK,
    Case,
    HeldOut,
    code,
    cross_validate,
    head,
    kept,
    matches,
    right,
    row,
    save,
    with_scores,
)
from benchmarks.acoustic_phones import AUDIO, fold, held_out, reader
from benchmarks.tasks import BEST_PATH, LATTICES, Task
from stdq.audio import media
from stdq.audio.by_example import alternatives, candidates, ranking
from stdq.audio.by_example.alternatives import Example, Place
from stdq.audio.recognise.recognisers import load
from stdq.audio.stretches import Cut, ranked
from stdq.evaluation.report import Occurrence
from stdq.evaluation.terms import Term
from stdq.model import Key
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.options import Options
from stdq.query.term import QueryTerm

WORDS, EXAMPLES, BEST = (
    10,
    4,
    20,
)  # for "More like this": unknown words, examples of each, and hits that count
MODELS = {"spoken": "`--spoken`", "place": "`--like`", "typed": "Typed and `--like`"}
SOURCES = "stdq/audio/*.py", "stdq/audio/by_example/*.py", "stdq/query/auto/*.json"


class Query(NamedTuple):
    term: Term
    cut_from: Occurrence

    @property
    def place(self) -> Place:
        return Place(
            self.cut_from.recording, round(1000 * self.cut_from.start), round(1000 * self.cut_from.end)
        )


class Search(NamedTuple):
    """One query's candidates, before they are scored."""

    query: Query
    case: Case
    cut: Cut | None
    has_phones: bool


def twice_said() -> list[Query]:
    """Each term that was said twice or more, with one of its occurrences, drawn at random."""
    said = [(term, TASK.reference.occurrences(term.text)) for term in TASK.terms]
    return [Query(term, random.Random(term.text).choice(own)) for term, own in said if len(own) > 1]


def most_said() -> list[Query]:
    """The unknown terms that were said most often, each with its first few occurrences."""
    unknown = [
        (term, TASK.reference.occurrences(term.text))
        for term in TASK.terms
        if term.attributes["set"] == "unknown"
    ]
    unknown.sort(key=lambda pair: -len(pair[1]))
    return [Query(term, one) for term, own in unknown[:WORDS] for one in own[:EXAMPLES]]


def is_at(match: Match, said: Occurrence) -> bool:
    return (
        match.key.recording == said.recording
        and said.start - 0.5 <= (match.start_ms + match.end_ms) / 2000 <= said.end + 0.5
    )


def pooled(context: SearchContext, query: Query, example: Example) -> list[Case]:
    """The example's candidates, and for a place also those with the typed term. Its own are left out."""
    searched = candidates.searched(context, example) if example.paths else []
    pools = [ranking.pool(context.language, example, searched, None)]
    if example.place:
        of_term = candidates.of_term(context, QueryTerm.parse(query.term.text))
        pools.append(
            ranking.pool(
                context.language, example, [*searched, of_term], *matches(context, [query.term.text])
            )
        )
    cases = []
    for found, evidence, _ in pools:
        rows = [row for row, match in enumerate(found) if not is_at(match, query.cut_from)]
        own = [replace(found[row], sample=(), others=()) for row in rows]
        cases.append(Case(query.term.text, own, ranking.of_rows(evidence, rows)))
    return cases


def clips(asked: list[Query]) -> list[Example]:
    def recognise() -> list[tuple[np.ndarray, alternatives.Paths]]:
        recogniser = load("pocketsphinx")
        cut = [media.decode(AUDIO / f"{said.recording}.ogg", said.start, said.end) for _, said in asked]
        return [(clip, alternatives.clip_paths(clip, recogniser)) for clip in cut]

    return [
        Example(paths, alternatives.clip_cut(clip, held_out(fold(said.recording))))
        for (_, said), (clip, paths) in zip(asked, kept("clips", asked, recognise))
    ]


def audio() -> HeldOut:
    return HeldOut(lambda name: {Key(name, "1", ""): name})


def searches(task: Task) -> dict[str, list[Search]]:
    """By the model that scores them. Each is also made without the phone network, as for another language."""
    by_model, asked, heard = defaultdict(list), twice_said() if task.lattices else most_said(), audio()
    with stdq.open(task.archive()) as archive, archive._state.store.reading():
        context = archive._state.context(Options(all=True))
        examples = list(zip(asked, clips(asked))) if task.lattices else []
        for query in asked:
            cut = heard.cut(Key(query.place.recording, "1", ""), *query.place[1:])
            examples.append((query, Example(alternatives.paths_at(query.place, context), cut, query.place)))
        for (query, example), has_phones in product(examples, (True, False)):
            cases = pooled(context, query, example if has_phones else example._replace(cut=None))
            for model, case in zip(("place", "typed") if example.place else ("spoken",), cases):
                by_model[model].append(Search(query, case, example.cut, has_phones))
    return by_model


def scored(model: str, every: list[Search]) -> tuple[list[list[Match]], list[list[Match]]]:
    """The matches, scored without their own audio and then with it."""
    heard, cases = audio(), [one.case for one in every]
    plain, listened = with_scores([case.found for case in cases], cross_validate(model, cases)), []
    for (_, (term, _, evidence), cut, _), found in zip(every, plain):
        rows, more = ranking.against_example(cut, found, heard)
        listened.append(Case(term, [found[row] for row in rows], ranking.of_rows(evidence, rows) | more))
    return plain, with_scores(plain, cross_validate(f"{model}+audio", listened))


def average_precision(query: Query, found: list[Match], other_readers: bool) -> float | None:
    """Without the query's own occurrence; with `other_readers`, without all that its reader read."""
    term, own = query

    def counts(recording: str) -> bool:
        return not other_readers or reader(recording) != reader(own.recording)

    wanted = sum(said != own and counts(said.recording) for said in TASK.reference.occurrences(term.text))
    others = [match for match in found if counts(match.key.recording) and not is_at(match, own)]
    ranks = np.flatnonzero(right(term.text, ranked(others))) + 1
    return float((np.arange(1, len(ranks) + 1) / ranks).sum() / wanted) if wanted else None


def typed(task: Task, asked: list[Query]) -> list[tuple[Query, list[Match]]]:
    with stdq.open(task.archive()) as archive, archive._state.store.reading():
        return list(
            zip(asked, matches(archive._state.context(Options(all=True)), (term.text for term, _ in asked)))
        )


def precision_table(rows: dict[str, list[tuple[Query, list[Match]]]]) -> None:
    def precisions(
        results: list[tuple[Query, list[Match]]], kind: str | None, other_readers: bool
    ) -> list[float]:
        chosen = [pair for pair in results if kind in (None, pair[0].term.attributes["set"])]
        return [value for pair in chosen if (value := average_precision(*pair, other_readers)) is not None]

    columns = {"All": (None, False), "`unknown`": ("unknown", False), "`known`": ("known", False)}
    columns["Other readers only"] = None, True
    base = [precisions(rows["Typed"], *column) for column in columns.values()]
    head("Query", *(f"{name} ({len(own)})" for name, own in zip(columns, base)))
    for label, results in rows.items():
        means = [fmean(precisions(results, *column)) for column in columns.values()]
        row(label, *(f"{mean:.3f} ({mean / fmean(own):.0%})" for mean, own in zip(means, base)))


def brought_table(rows: dict[str, list[tuple[Query, list[Match]]]]) -> None:
    """The example itself takes the first place among the best."""
    wanted = sum(len(TASK.reference.occurrences(term.text)) - 1 for (term, _), _ in rows["Typed"])
    head(f"Query ({wanted / EXAMPLES:.0f} other occurrences)", f"In the best {BEST}", "Listed")
    for label, results in rows.items():
        others = ((term, [one for one in found if not is_at(one, own)]) for (term, own), found in results)
        truth = [right(term.text, ranked(found)) for term, found in others]
        row(label, *(f"{sum(own[:most].sum() for own in truth) / wanted:.1%}" for most in (BEST - 1, None)))


def main() -> None:
    if set(sys.argv[1:]) - {"--fit"}:
        sys.exit(__doc__)
    tasks = {LATTICES: twice_said(), BEST_PATH: most_said()}
    gathered = {
        task: kept(f"examples {task.name}", code(*SOURCES), lambda task=task: searches(task))
        for task in tasks
    }
    rows = {task: defaultdict(list, Typed=typed(task, asked)) for task, asked in tasks.items()}
    for model, label in MODELS.items():
        owners, every = zip(*((task, one) for task in tasks for one in gathered[task][model]))
        for task, one, plain, found in zip(owners, every, *scored(model, every)):
            if one.has_phones:
                rows[task][label].append((one.query, found))
            if one.has_phones == (model == "spoken"):  # a clip brings its own audio
                rows[task][f"{label}, without media"].append((one.query, plain))
    precision_table(rows[LATTICES])
    brought_table(rows[BEST_PATH])
    if "--fit" in sys.argv:
        save()


if __name__ == "__main__":
    main()
