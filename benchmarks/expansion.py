"""Query expansion beside the two theses: the figures of "Unknown words" in docs/methods.md.

python -m benchmarks.expansion
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from unittest.mock import patch

import numpy as np
from matplotlib.figure import Figure

import stdq
from benchmarks.accuracy import figures, table
from benchmarks.lexicon_decode import MODEL
from stdq.evaluation.report import Report
from stdq.lexicon.hybrid import read_model
from stdq.processes.parallel import mapped
from stdq.query.methods import expand
from training.tasks import BEST_PATH, LATTICES, PARLIAMENT, ROOT, Task

COUNTS = 1, 2, 5, 10, 20, 35, 50
GERMAN = PARLIAMENT[0]
# Both theses draw their curves, and give numbers only for these points.
KOLKHORST = {"levenshtein": (0.2507, 0.3706), "phones": (0.2507, 0.3838)}  # table 7.5
WU = {"split+phones": (0.6914, 0.7342)}  # table 5.3


def searched(task: Task, method: str = "phones", decision: str = "tst", **options) -> Report:
    """The audiobooks' unknown terms, or all of another task's that were said. No TWV sees the others."""
    terms = [term for term in task.terms if task.reference.occurrences(term.text)]
    if task.corpus == "audiobooks":
        terms = [term for term in terms if term.attributes["set"] == "unknown"]
    with stdq.open(task.archive()) as archive:
        texts = [term.text for term in terms]
        found = archive.search_all(texts, method=method, decision=decision, all=True, **options)
        return task.reference.score(terms, {term.id: hits for term, hits in zip(terms, found)})


class Linear(expand.Phones):
    """The same alignment, turned into a similarity by equation 5.2."""

    def __init__(self, vocabulary, language):
        super().__init__(vocabulary, language)
        self._sounds = language.sounds
        self._lengths = np.array([len(language.sounds(word)) for word in self.words])

    def similarities(self, word):
        cost = -np.log(super().similarities(word)) / expand.GAP_NATS
        return 1 - 2 * cost / (self._lengths + len(self._sounds(word)))


@contextmanager
def recognisers_vocabulary() -> Iterator[None]:
    """The near words are those of the language model, whether the archive has them or not."""
    model = read_model(MODEL)
    known = frozenset(next(model.grams).words[0] for _ in range(model.counts[0]))

    def expansion(context, word, measure):
        near = context.memo(measure, known, context.language)
        return {word: 1.0} if word in known else expand.nearest(near, word, context.options.expansions)

    with patch.object(expand, "expansion", expansion):
        yield


def steps_table() -> None:
    reports = {
        "`exact`, which only normalises": searched(LATTICES, "exact"),
        "`phones`, as in the thesis": searched(LATTICES),
        "With stdq's default threshold": searched(LATTICES, decision="default"),
        "With a penalty of 0.15": searched(LATTICES, penalty=0.15),
        "With the best path alone": searched(BEST_PATH),
    }
    with recognisers_vocabulary():
        reports["With the recogniser's vocabulary"] = searched(LATTICES)
    with patch.object(expand, "Phones", Linear):
        reports["With equation 5.2 on the phones"] = searched(LATTICES)
    reports |= {f"`{method}`": searched(LATTICES, method) for method in ("levenshtein", "dice")}
    reports["`auto`"] = searched(LATTICES, "auto", "default")
    table(
        ["Search", "ATWV", "MTWV", "OTWV", "STWV"],
        {label: figures(one.atwv, one.mtwv, one.otwv, one.stwv) for label, one in reports.items()},
    )


def atwv(task: Task, job: tuple[str, int]) -> float:
    return searched(task, job[0], expansions=job[1]).atwv


def curves(axes, task: Task, plain: str, methods: list[str], theirs: dict[str, tuple[float, float]]) -> None:
    """Each curve is the gain over the method that does not expand."""
    base, jobs = searched(task, plain).atwv, [(method, count) for method in methods for count in COUNTS]
    values = dict(zip(jobs, mapped(partial(atwv, task), jobs)))
    rows = {method: [base, *(values[method, count] for count in COUNTS)] for method in methods}
    table([task.name, "0", *map(str, COUNTS)], {method: figures(*row) for method, row in rows.items()})
    for method, row in rows.items():
        [line] = axes.plot((0, *COUNTS), np.array(row) - base, marker=".", label=method)
        without, with_50 = theirs.get(method, (math.nan, math.nan))
        axes.plot(50, with_50 - without, "*", markersize=12, color=line.get_color())
    axes.set(xlabel="Expansions", ylabel=f"ATWV, less that of {plain}")
    axes.grid(alpha=0.3)
    axes.legend(title="★ the thesis")


def main() -> None:
    steps_table()
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.set_title("Kolkhorst: unknown terms (audiobooks)")
    curves(left, LATTICES, "exact", ["levenshtein", "phones", "dice"], KOLKHORST)
    right.set_title("Wu: all terms (German parliament, Whisper base)")
    curves(right, GERMAN, "split", ["split+expand", "split+phones"], WU)
    figure.savefig(ROOT / "docs" / "images" / "expansions.png", dpi=100)


if __name__ == "__main__":
    main()
