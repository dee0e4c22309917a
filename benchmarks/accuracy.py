"""The tables and the DET plot of docs/accuracy.md, and the figures of docs/languages.md.

python -m benchmarks.accuracy [auto] [methods]
"""

import pickle
import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

import stdq
from benchmarks import fit, fuzzy
from benchmarks.tasks import EARNINGS, LICENSED, PARLIAMENT, PODCASTS, ROOT, WORLD, Task, cached
from stdq.evaluation.nist import Detection
from stdq.evaluation.plot import plot_det
from stdq.evaluation.report import Report, is_yes
from stdq.query import decide, marks
from stdq.query.auto.model import shipped
from stdq.query.options import DECISIONS, Options
from stdq.query.registry import METHODS
from stdq.system.parallel import mapped
from stdq.training import tuning

NAMED = [
    method for method in METHODS if method not in ("auto", "multigrams")
]  # the last needs a hybrid decode
COMPARED = [task for task in (*LICENSED, *PARLIAMENT) if task.corpus != "voices"]
PLOTTED = "earnings: amazon"
BINS = 0.05, 0.15, 0.3, 0.6, 1.01

Scored = tuple[list[tuning.Sample], np.ndarray]  # a task's candidates, and their probabilities


def scored() -> dict[Task, Scored]:
    """Cross-validated where the weights learnt from the task, and else by the shipped weights."""
    trained, unseen = fit.gathered(fit.TRAINING), fit.gathered([PODCASTS, *PARLIAMENT, *WORLD])
    every = dict(zip(trained, zip(trained.values(), fit.cross_validated(trained))))
    every |= {task: (own, shipped().judge(tuning.stacked(own)[0])[0]) for task, own in unseen.items()}
    return {task: own for task, own in every.items() if task.corpus != "pairs"}


def reported(task: Task, samples: list[tuning.Sample], probabilities: np.ndarray) -> Report:
    hits = tuning.decided(samples, probabilities, task.reference.ecf.seconds, task.lattices)
    return task.reference.score(task.terms, hits)


def marked_once(samples: list[tuning.Sample], probabilities: np.ndarray) -> np.ndarray:
    """As if each term's likeliest misheard hit were marked by its place, with the right answer."""
    changed = probabilities.copy()
    for sample, own in zip(samples, np.split(changed, np.cumsum([len(one.places) for one in samples]))):
        asked = [at for at, place in enumerate(sample.places) if not is_yes(place)]
        if (best := max(asked, key=own.__getitem__, default=None)) is None:
            continue
        if sample.right[best]:
            heard, recording = tuning.heard(sample.candidates), sample.candidates.recording
            alike = (heard == heard[best]) & (recording == recording[best])
            own[alike] = own[alike].clip(marks.SAME_RECORDING)
        else:
            own[best] = 0
    return changed


def calibration(samples: list[tuning.Sample], probabilities: np.ndarray) -> Iterator[str]:
    """For each bin of misheard hits: their mean score, the share that is right, and their number."""
    right = np.array([bool(one) for sample in samples for one in sample.right])
    misheard = np.array([not is_yes(place) for sample in samples for place in sample.places])
    for low, high in pairwise(BINS):
        own = misheard & (low <= probabilities) & (probabilities < high)
        yield f"{probabilities[own].mean():.2f}: {right[own].mean():.2f} ({own.sum()})"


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


def auto_tables(every: dict[Task, Scored], reports: dict[Task, Report]) -> None:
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
    for task in EARNINGS:
        samples, probabilities = every[task]
        before, after = reports[task], reported(task, samples, marked_once(samples, probabilities))
        names = (report.by_attribute["set"]["names"].f for report in (before, after))
        rows[task.name] = [*figures(*names), *calibration(samples, probabilities)]
    table(["Task", "F on `names`", "After one mark", *(f"From {low}" for low in BINS[:-1])], rows)


def method_tables(auto: dict[Task, Report]) -> None:
    methods = [*NAMED, "fuzzy"]
    jobs = [(task, method) for task in COMPARED for method in methods]
    jobs = [(task, method) for task, method in jobs if method != "fuzzy" or len(task.sources) == 1]
    found = zip(jobs, map(pickle.loads, mapped(searched, jobs)))
    reports = {job: best_report(*job, results) for job, results in found}
    for figure, shown in ("atwv", methods), ("f", ["exact", "fuzzy"]):
        rows = {
            task.name: [
                f"{getattr(reports[task, method], figure):.3f}" if (task, method) in reports else ""
                for method in shown
            ]
            for task in COMPARED
        }
        table([figure.upper(), *(f"`{method}`" for method in shown)], rows)
    [task] = (task for task in COMPARED if task.name == PLOTTED)
    if task in auto:
        curves = {method: reports[task, method] for method in NAMED} | {"auto": auto[task]}
        plot_det(curves, ROOT / "docs" / "images" / "det.png")


def main() -> None:
    parts, reports = set(sys.argv[1:]) or {"auto", "methods"}, {}
    if not parts <= {"auto", "methods"}:
        sys.exit(__doc__)
    if "auto" in parts:
        every = scored()
        reports = {task: reported(task, *own) for task, own in every.items()}
        auto_tables(every, reports)
    if "methods" in parts:
        method_tables(reports)


if __name__ == "__main__":
    main()
