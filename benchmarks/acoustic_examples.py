"""Searches by a spoken clip and by a place, on the audiobooks: "By example" in docs/accuracy.md.

python -m benchmarks.acoustic_examples

They are cross-validated in folds of readers, as in `benchmarks.acoustic`.
"""

from collections import defaultdict
from collections.abc import Callable
from statistics import fmean

import numpy as np

from benchmarks.accuracy import table
from stdq.audio.stretches import best_first
from stdq.query.match import Match
from training.acoustic import Trainer, matches, right, searching
from training.examples import EXAMPLES, Query, cross_validated, queries
from training.phone_network import reader
from training.tasks import BEST_PATH, LATTICES, Task

LABELS = {"spoken": "`--spoken`", "place": "`--like`", "typed": "Typed and `--like`"}
BEST = 20  # hits that count for "More like this"

Results = list[tuple[Query, list[Match]]]


def are_right(task: Task, query: Query, found: list[Match]) -> np.ndarray:
    """In the order of their scores, without the query's own occurrence."""
    others = [match for match in found if not query.is_own(match)]
    return right(task, query.term.text, map(others.__getitem__, best_first(others)))


def average_precision(
    task: Task, query: Query, found: list[Match], speaker: Callable[[str], str] | None = None
) -> float | None:
    """With a function from a recording to its `speaker`, only the other speakers' count."""
    term, own = query

    def counts(recording: str) -> bool:
        return not speaker or speaker(recording) != speaker(own.recording)

    wanted = sum(said != own and counts(said.recording) for said in task.reference.occurrences(term.text))
    ranks = (
        np.flatnonzero(are_right(task, query, [one for one in found if counts(one.run.key.recording)])) + 1
    )
    return float((np.arange(1, len(ranks) + 1) / ranks).sum() / wanted) if wanted else None


def typed(task: Task) -> Results:
    with searching(task.archive()) as context:
        return list(zip(queries(task), matches(context, (term.text for term, _ in queries(task)))))


def precision_table(rows: dict[str, Results]) -> None:
    def precisions(results: Results, kind: str | None, speaker: Callable | None) -> list[float]:
        chosen = [pair for pair in results if kind in (None, pair[0].term.attributes["set"])]
        values = (average_precision(LATTICES, *pair, speaker) for pair in chosen)
        return [value for value in values if value is not None]

    def cells(results: Results) -> list[str]:
        means = [fmean(precisions(results, *column)) for column in columns.values()]
        return [f"{mean:.3f} ({mean / fmean(own):.0%})" for mean, own in zip(means, base)]

    columns = {"All": (None, None), "`unknown`": ("unknown", None), "`known`": ("known", None)}
    columns["Other readers only"] = None, reader
    base = [precisions(rows["Typed"], *column) for column in columns.values()]
    header = ["Query", *(f"{name} ({len(own)})" for name, own in zip(columns, base))]
    table(header, {label: cells(results) for label, results in rows.items()})


def brought_table(rows: dict[str, Results]) -> None:
    """The example itself takes the first place among the best."""
    wanted = sum(len(BEST_PATH.reference.occurrences(term.text)) - 1 for (term, _), _ in rows["Typed"])

    def cells(results: Results) -> list[str]:
        truth = [are_right(BEST_PATH, *pair) for pair in results]
        return [f"{sum(own[:most].sum() for own in truth) / wanted:.1%}" for most in (BEST - 1, None)]

    header = [f"Query ({wanted / EXAMPLES:.0f} other occurrences)", f"In the best {BEST}", "Listed"]
    table(header, {label: cells(results) for label, results in rows.items()})


def main() -> None:
    rows = {task: defaultdict(list, Typed=typed(task)) for task in (LATTICES, BEST_PATH)}
    for model, search, plain, found in cross_validated(Trainer()):
        if search.has_phones:
            rows[search.task][LABELS[model]].append((search.query, found))
        if search.has_phones == (model == "spoken"):  # a clip brings its own audio
            rows[search.task][f"{LABELS[model]}, without media"].append((search.query, plain))
    precision_table(rows[LATTICES])
    brought_table(rows[BEST_PATH])


if __name__ == "__main__":
    main()
