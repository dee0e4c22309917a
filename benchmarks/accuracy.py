"""The tables and the plots of docs/accuracy.md, and the figures of docs/languages.md.

python -m benchmarks.accuracy [auto] [methods]
"""

import pickle
import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure

import stdq
from benchmarks import fuzzy, held_out
from benchmarks.held_out import Hit, Hits
from stdq.evaluation.nist import Detection
from stdq.evaluation.plot import plot_det
from stdq.evaluation.report import Report, is_yes
from stdq.evaluation.terms import Term
from stdq.language.text.normalise import words
from stdq.processes.parallel import mapped
from stdq.query import decide
from stdq.query.options import DECISIONS, Options
from stdq.query.registry import METHODS
from training.tasks import EARNINGS, LICENSED, PARLIAMENT, PODCASTS, ROOT, WORLD, Task, cached

NAMED = [name for name in METHODS if name not in ("auto", "multigrams")]  # the last needs a hybrid decode
TASKS = [task for task in (*LICENSED, *PARLIAMENT) if not task.inside]
COMPARED = [task for task in TASKS if task.corpus not in ("voices", "podcasts")]
ON_NAMES = [*EARNINGS, PODCASTS]
PLOTTED = "earnings: amazon"
BINS = 0.05, 0.15, 0.3, 0.6, 1.01


def marked_once(task: Task, term: Term, hits: list[Hit]) -> list[Hit]:
    """As if the likeliest misheard hit were marked by its place, with the right answer."""
    if not (best := max((hit for hit in hits if not hit.literal), key=lambda hit: hit.score, default=None)):
        return hits
    if not task.reference.label(term.text, hits)[hits.index(best)]:
        return [hit for hit in hits if hit is not best]
    alike = best.recording, words(best.heard)
    return [
        hit._replace(verdict="YES") if (hit.recording, words(hit.heard)) == alike else hit for hit in hits
    ]


def calibration(task: Task, hits: Hits) -> Iterator[tuple[float, float]]:
    """For each bin of the misheard hits: their mean score, and the share that is right."""
    labelled = (zip(hits[term.id], task.reference.label(term.text, hits[term.id])) for term in task.terms)
    misheard = ((hit.score, bool(right)) for own in labelled for hit, right in own if not hit.literal)
    scores, right = map(np.array, zip(*misheard))
    for low, high in pairwise(BINS):
        own = (low <= scores) & (scores < high)
        yield scores[own].mean(), right[own].mean()


def plot_calibration(every: dict[Task, Hits]) -> None:
    axes = (figure := Figure(figsize=(5.5, 5), layout="constrained")).subplots()
    axes.plot((0, 1), (0, 1), ":", color="grey", label="as often as the score says")
    for task in ON_NAMES:
        axes.plot(*zip(*calibration(task, every[task])), marker="o", label=task.name)
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="Mean score of misheard hits", ylabel="Share that is right")
    axes.legend()
    figure.savefig(ROOT / "docs" / "images" / "calibration.png", dpi=100)


def searched(job: tuple[Task, str]) -> bytes:
    task, method = job

    def search() -> list[list[Detection]]:
        with stdq.open(task.archive()) as archive:
            if method == "fuzzy":
                found = fuzzy.search(archive.transcripts(), task.terms)
                return [found.get(term.id, []) for term in task.terms]
            results = archive.search_all([term.text for term in task.terms], method=method, all=True)
            return [
                [Detection(*(getattr(hit, name) for name in Detection._fields)) for hit in hits]
                for hits in results
            ]

    return cached(f"{method} {task.name}", search)


def best_report(task: Task, method: str, results: Sequence[Sequence[Detection]]) -> Report:
    """A named method's scores are no probabilities, so it gets whichever decision rule suits it."""
    terms, reports = task.terms, []
    if method == "fuzzy":
        return task.reference.score(terms, {term.id: hits for term, hits in zip(terms, results)})
    for options in (Options(decision=rule) for rule in DECISIONS):
        decided = {}
        for term, hits in zip(terms, results):
            threshold = decide.threshold(
                [hit.score for hit in hits], task.reference.ecf.seconds, options, task.lattices
            )
            decided[term.id] = [hit._replace(decision=hit.score >= threshold) for hit in hits]
        reports.append(task.reference.score(terms, decided))
    return max(reports, key=lambda report: report.atwv)


def table(header: Sequence[str], rows: Mapping[str, Sequence[str]]) -> None:
    for cells in header, ["---"] * len(header), *([name, *row] for name, row in rows.items()):
        print("| " + " | ".join(cells) + " |")
    print(flush=True)


def figures(*values: float) -> list[str]:
    return [f"{value:.3f}" for value in values]


def auto_tables(every: dict[Task, Hits], reports: dict[Task, Report]) -> None:
    def never_spoken(report: Report) -> list[str]:
        with_yes = np.mean([any(map(is_yes, result.wrong)) for result in report.never_spoken])
        return [f"{report.never_spoken_yes:.1%}", f"{with_yes:.1%}"]

    table(
        ["Task", "ATWV", "MTWV", "STWV", "Precision", "Recall", "F", "Never spoken: `decision`", "YES"],
        {
            task.name: figures(one.atwv, one.mtwv, one.stwv, one.precision, one.recall, one.f)
            + never_spoken(one)
            for task, one in reports.items()
        },
    )
    rows = {}
    for task in ON_NAMES:
        marked = {term.id: marked_once(task, term, every[task][term.id]) for term in task.terms}
        both = reports[task], task.reference.score(task.terms, marked)
        rows[task.name] = figures(*(report.by_attribute["set"]["names"].f for report in both))
    table(["Task", "F on `names`", "After one mark"], rows)


def method_tables() -> None:
    methods = [*NAMED, "fuzzy"]
    jobs = [(task, method) for task in COMPARED for method in methods]
    jobs = [(task, method) for task, method in jobs if method != "fuzzy" or len(task.sources) == 1]
    found = zip(jobs, map(pickle.loads, mapped(searched, jobs)))
    reports = {job: best_report(*job, results) for job, results in found}
    for figure in "atwv", "f":
        rows = {
            task.name: [
                f"{getattr(reports[task, method], figure):.3f}" if (task, method) in reports else ""
                for method in methods
            ]
            for task in COMPARED
        }
        table([figure.upper(), *(f"`{method}`" for method in methods)], rows)
    [task] = (task for task in COMPARED if task.name == PLOTTED)
    curves = {method: reports[task, method] for method in NAMED}
    curves["auto"] = task.reference.score(task.terms, held_out.hits([task])[task])
    plot_det(curves, ROOT / "docs" / "images" / "det.png")


def main() -> None:
    parts = set(sys.argv[1:]) or {"auto", "methods"}
    if not parts <= {"auto", "methods"}:
        sys.exit(__doc__)
    if "auto" in parts:
        every = held_out.hits([*TASKS, *WORLD])
        reports = {task: task.reference.score(task.terms, hits) for task, hits in every.items()}
        auto_tables(every, reports)
        plot_calibration(every)
    if "methods" in parts:
        method_tables()


if __name__ == "__main__":
    main()
