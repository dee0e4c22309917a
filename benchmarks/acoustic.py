"""What the audio adds, on the audiobooks' lattices: the tables of "With the audio" in docs/accuracy.md.

python -m benchmarks.acoustic

A place is scored by a phone network and by weights that learnt from the other folds' readers.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from dtaidistance import dtw_ndim

from benchmarks.accuracy import figures, table
from stdq.audio.rescore import rescoring
from stdq.audio.stretches import Audio, best_first
from stdq.query.choosing import choose
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.showing.hits import hits
from stdq.query.term import QueryTerm
from training.acoustic import HeldOut, Trainer, matches, searching
from training.rescoring import cases
from training.tasks import LATTICES as TASK

WITHOUT_AUDIO = "logit", "other_hits", "phones", "literal"  # evidence that the transcripts alone give

Found = list[list[Match]]  # for each term


def cells(context: SearchContext, found: Found) -> list[str]:
    chosen = (choose(context, Scored(own), None, TASK.reference.ecf.seconds) for own in found)
    shown = {term.id: hits(context, QueryTerm.parse(term.text), own) for term, own in zip(TASK.terms, chosen)}
    sets = TASK.reference.score(TASK.terms, shown).by_attribute["set"]
    absent = f"{sets['absent'].never_spoken_yes:.0%}" if len(found) == len(TASK.terms) else ""
    return [
        *figures(sets["unknown"].atwv, sets["unknown"].mtwv, sets["known"].atwv, sets["known"].mtwv),
        absent,
    ]


def of_auto() -> Iterator[tuple[str, Found]]:
    by_model, trainer = cases(), Trainer()
    yield "none", [case.found for case in by_model["dtw"]]
    deaf = [
        case._replace(evidence={name: case.evidence.get(name) for name in WITHOUT_AUDIO})
        for case in by_model["dtw+phones"]
    ]
    yield "none, but fitted like the rows below", trainer.fit("control", deaf)
    for model, own in by_model.items():
        name, _, phones = model.partition("+")
        yield f"`{name}`" + ", without the phone network" * (not phones), trainer.fit(model, own)


def as_in_the_paper(context: SearchContext) -> Iterator[tuple[str, Found]]:
    texts = [term.text for term in TASK.terms if term.attributes["set"] != "absent"]  # which come last
    found, audio = matches(context, texts), HeldOut()
    is_known = [all(map(context.count, QueryTerm.parse(text).words)) for text in texts]
    heard = [audio.likeliest(own, rescoring.COMPARED) for own in found]
    yield "none", found
    for name, measure in rescoring.MEASURES.items():
        updated = [
            rescoring.updated(
                own,
                [*cuts, *best_first(own)[rescoring.COMPARED :]],
                measure([cut.log_mel for cut in cuts.values()]),
            )
            if cuts
            else own
            for own, cuts in zip(found, heard)
        ]
        yield f"`{name}`", updated
        yield (
            f"`{name}`, `--unknown-only`",
            [old if known else new for old, new, known in zip(found, updated, is_known)],
        )
        yield f"`{name}`, equalised", list(map(equalised, updated, found))


def equalised(new: Sequence[Match], old: Sequence[Match]) -> list[Match]:
    """The paper's histogram equalisation onto the original range: the old scores, in the new order."""
    return [new[row]._replace(score=old[other].score) for row, other in zip(best_first(new), best_first(old))]


def times_table(context: SearchContext) -> None:
    """CPU time, as the median over five terms."""

    def milliseconds(work: Callable[..., object], *arguments: Any, **options: Any) -> float:
        began = time.process_time()
        work(*arguments, **options)
        return 1000 * (time.process_time() - began)

    rows = []
    for text, found, *_ in [case for case in cases()["dtw"] if len(case.found) >= 50][:5]:
        audio = Audio(lambda name: {entry.key: entry.media or "" for entry in context.entries([name])[name]})
        given = context, QueryTerm.parse(text), found, audio
        whole = [milliseconds(rescoring.rescored, *given, name) for name in ("dtw", "dtw", "ssm")]
        same = [cut.both for cut in audio.likeliest(found, 50).values()]
        bare = milliseconds(dtw_ndim.distance_matrix_fast, same, parallel=False, inner_dist="euclidean")
        rows.append([*whole, milliseconds(rescoring.MEASURES["dtw"], same), bare])
    labels = (
        "`--rescore dtw`, with decoding the Opus files",
        "`--rescore dtw`, from frames",
        "`--rescore ssm`, from frames",
        "The 1,225 DTW distances alone",
        "`dtaidistance` on the same frames",
    )
    medians = zip(labels, np.median(rows, axis=0))
    table(
        ["A term with 50 candidates", "CPU time"], {label: [f"{median:.0f} ms"] for label, median in medians}
    )


def main() -> None:
    with (
        searching(TASK.archive()) as auto,
        searching(TASK.archive(), method="phones", decision="tst") as phones,
    ):
        rows = {f"`auto` | {label}": cells(auto, found) for label, found in of_auto()}
        rows |= {f"`phones` | {label}": cells(phones, found) for label, found in as_in_the_paper(phones)}
        sets = "`unknown` ATWV", "MTWV", "`known` ATWV", "MTWV", "`absent` with `decision` true"
        table(["Method", "Rescoring", *sets], rows)
        times_table(auto)


if __name__ == "__main__":
    main()
