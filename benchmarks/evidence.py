"""What each group of `auto`'s features earns: the table of docs/model.md.

python -m benchmarks.evidence [GROUP]...

The model is fitted again without the group, in a shorter way than the shipped one, and cross-validated on the
candidates that were gathered for fitting.
"""

import sys
from functools import partial

import numpy as np

from benchmarks.accuracy import table
from stdq.evaluation.report import is_yes
from stdq.processes.parallel import mapped
from stdq.query.auto.explain import groups
from stdq.tuning import tuning
from training import auto, from_nothing
from training.tasks import EARNINGS, LATTICES, LICENSED, PARLIAMENT, PODCASTS, WORLD

SHORT = from_nothing.Recipe(updates=5000, members=2)
COLUMNS = {
    "Podcasts": [PODCASTS, PODCASTS._replace(inside="pythonbytes")],
    "Earnings": EARNINGS,
    "Lattices": [LATTICES],
    "Fused": [task for task in LICENSED if len(task.sources) > 1],
    "Other languages": [*PARLIAMENT, *WORLD],
}


def _losses(training: tuple, measured: dict, without: tuple[str, ...], fold: int) -> list[float]:
    """For each column, the log loss in this fold, of all but the hits that are a YES anyway."""
    candidates, right, weight, folds = training
    model = from_nothing.fit(
        candidates, right, weight * (folds != fold), recipe=SHORT._replace(without=without)
    )
    losses = []
    for candidates, right, weight, folds in measured.values():
        chances = model.judge(candidates)[0].clip(1e-6, 1 - 1e-6)
        losses.append(-np.log(np.where(right, chances, 1 - chances)) @ (weight * (folds == fold)))
    return losses


def main() -> None:
    training, measured = auto.stacked(auto.gathered(auto.TRAINING)), {}
    for name, tasks in COLUMNS.items():
        samples = auto.gathered(tasks)
        candidates, right, weight, folds = auto.stacked(samples)
        is_open = [not is_yes(place) for own in samples.values() for one in own for place in one.places]
        measured[name] = candidates, right, weight * is_open, folds

    def losses(*without: str) -> np.ndarray:
        return np.sum(
            list(mapped(partial(_losses, training, measured, without), range(tuning.FOLDS))), axis=0
        )

    whole, chosen = losses(), {name: groups()[name] for name in sys.argv[1:] or groups()}
    rises = {name: losses(*group.features) / whole - 1 for name, group in chosen.items()}
    table(["Without", *COLUMNS], {name: [f"{rise:+.1%}" for rise in own] for name, own in rises.items()})


if __name__ == "__main__":
    main()
