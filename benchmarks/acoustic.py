"""What the audio adds, on the audiobooks' lattices: the tables of "With the audio" in docs/accuracy.md.

    python -m benchmarks.acoustic [--fit] [--train]

Every figure is cross-validated: a place is scored by a phone network and by weights that learnt from the
other folds' readers. `--fit` also writes stdq/audio/weights.json, and `--train` the phone network,
from all folds. Results are kept under .cache, and made again when what they rest on changes.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

import stdq
from benchmarks.acoustic_fitting import (
    TASK,
    Case,
    HeldOut,
    code,
    cross_validate,
    fitted,
    head,
    kept,
    matches,
    row,
    save,
    with_scores,
)
from benchmarks.acoustic_phones import frames, train
from stdq.audio import phones
from stdq.audio.rescore import rescoring
from stdq.audio.stretches import Audio, ranked
from stdq.model import Hit
from stdq.query.choosing import choose
from stdq.query.common import Scored
from stdq.query.context import SearchContext
from stdq.query.logistic import Evidence
from stdq.query.match import Match
from stdq.query.options import Options
from stdq.query.showing.hits import hits as query_hits
from stdq.query.term import QueryTerm

LISTENING = "stdq/audio/*.py", "stdq/audio/rescore/*.py", "benchmarks/acoustic_phones.py"


def hits(context: SearchContext, term: str, found: Sequence[Match]) -> list[Hit]:
    scored = Scored([replace(match, sample=()) for match in found])  # so that no long shot is counted
    return query_hits(
        context, QueryTerm.parse(term), choose(context, scored, None, TASK.reference.ecf.seconds)
    )


def values(label: str, context: SearchContext, found: list[list[Match]]) -> None:
    report = TASK.reference.score(
        TASK.terms, {term.id: hits(context, term.text, own) for term, own in zip(TASK.terms, found)}
    )
    sets = report.by_attribute["set"]
    figures = [
        f"{value:.3f}" for name in ("unknown", "known") for value in (sets[name].atwv, sets[name].mtwv)
    ]
    absent = f"{sets['absent'].never_spoken_yes:.0%}" if len(found) == len(TASK.terms) else ""
    row(f"`{context.options.method}`", label, *figures, absent)


def rescored_auto(context: SearchContext, found: list[list[Match]], audio: Audio) -> None:
    def listen() -> list[dict[str, Evidence]]:
        listened = []
        for term, own in zip(TASK.terms, found):
            heard, cuts = audio.likeliest(own, rescoring.COMPARED)
            chances, evidence = np.array([match.score for match in heard]), {}
            if heard:
                evidence = {
                    name: rescoring.among_candidates(chances, cuts, name) for name in rescoring.MEASURES
                }
                evidence["phones"] = rescoring.against_term(
                    context.language, QueryTerm.parse(term.text), heard, cuts
                )
            listened.append(evidence)
        return listened

    listened = kept("evidence", (found, code(*LISTENING)), listen)
    heard = [audio.likeliest(own, rescoring.COMPARED)[0] for own in found]
    values("none", context, found)

    def scored(label: str, model: str, pick: Callable[[dict[str, Evidence]], Evidence]) -> None:
        cases = [
            Case(term.text, own, pick(parts)) for term, own, parts in zip(TASK.terms, heard, listened) if own
        ]
        values(label, context, with_scores(found, cross_validate(model, cases)))

    def deaf(parts: dict[str, Evidence]) -> Evidence:
        """The control: how much is gained just by fitting to this corpus?"""
        return {
            name: (parts["dtw"] | parts["phones"])[name]
            for name in ("logit", "other_hits", "phones", "literal")
        }

    scored("none, but fitted like the rows below", "control", deaf)
    del fitted["control"]
    for name in rescoring.MEASURES:
        scored(f"`{name}`, without the phone network", name, itemgetter(name))
    for name in rescoring.MEASURES:
        scored(f"`{name}`", f"{name}+phones", lambda parts, name=name: parts[name] | parts["phones"])


def rescored_as_in_the_paper(context: SearchContext, audio: Audio) -> None:
    spoken = [term for term in TASK.terms if term.attributes["set"] != "absent"]
    assert spoken == TASK.terms[: len(spoken)]
    sources = "stdq/query/methods/ex[ap]*.py", "stdq/query/fuse.py", "stdq/language/rules/en.toml"
    found = kept(
        "expanded",
        (context.store.entries(), code(*sources)),
        lambda: matches(context, (term.text for term in spoken)),
    )
    listened = [audio.likeliest(own, rescoring.COMPARED) for own in found]
    places = [match.place() for heard, _ in listened for match in heard]
    values("none", context, found)
    for name, measure in rescoring.MEASURES.items():
        distances = kept(
            f"distances-{name}",
            (places, code("stdq/audio/features.py", f"stdq/audio/**/{name}.py")),
            lambda measure=measure: [measure([cut.log_mel for cut in cuts]) for _, cuts in listened],
        )
        updated = []
        for own, (heard, _), apart in zip(found, listened, distances):
            updated.append(list(map(replace, [*heard, *ranked(own)[rescoring.COMPARED :]])))
            if heard:
                rescoring.update(updated[-1], apart)
        values(f"`{name}`", context, updated)
        is_known = [all(map(context.count, QueryTerm.parse(term.text).words)) for term in spoken]
        thesis = [old if known else new for old, new, known in zip(found, updated, is_known)]
        values(f"`{name}`, `--unknown-only`", context, thesis)
        values(f"`{name}`, equalised", context, list(map(equalised, updated, found)))


def equalised(new: list[Match], old: list[Match]) -> list[Match]:
    """The paper's histogram equalisation onto the original range: the old scores, in the new order."""
    return [replace(match, score=other.score) for match, other in zip(ranked(new), ranked(old))]


def times_table(context: SearchContext, found: list[list[Match]]) -> None:
    """CPU time, as the median over five terms."""
    from dtaidistance import dtw_ndim

    def milliseconds(work: Callable[..., object], *arguments: Any, **options: Any) -> float:
        began = time.process_time()
        work(*arguments, **options)
        return 1000 * (time.process_time() - began)

    rows = []
    for term, own in [pair for pair in zip(TASK.terms, found) if len(pair[1]) >= 50][:5]:
        audio = Audio(lambda name: {entry.key: entry.media or "" for entry in context.entries([name])[name]})
        wanted = QueryTerm.parse(term.text)
        whole = [
            milliseconds(rescoring.rescore, context, wanted, list(map(replace, own)), audio, name)
            for name in ("dtw", "dtw", "ssm")
        ]
        same = [cut.both for cut in audio.likeliest(own, 50)[1]]
        bare = milliseconds(dtw_ndim.distance_matrix_fast, same, parallel=False, inner_dist="euclidean")
        rows.append([*whole, milliseconds(rescoring.MEASURES["dtw"], same), bare])
    labels = (
        "`--rescore dtw`, with decoding the Opus files",
        "`--rescore dtw`, from frames",
        "`--rescore ssm`, from frames",
        "The 1,225 DTW distances alone",
        "`dtaidistance` on the same frames",
    )
    head("A term with 50 candidates", "CPU time")
    for label, median in zip(labels, np.median(rows, axis=0)):
        row(label, f"{median:.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit", action="store_true")
    parser.add_argument("--train", action="store_true")
    asked = parser.parse_args()
    if asked.train:
        train(list(frames())).save(phones.WEIGHTS)
    with stdq.open(TASK.archive()) as archive, archive._state.store.reading():
        context = archive._state.context(Options(all=True))
        audio = HeldOut(lambda name: {entry.key: name for entry in context.entries([name])[name]})
        sources = code("stdq/query/auto/weights.json")
        found = kept(
            "auto",
            (context.store.entries(), sources),
            lambda: matches(context, (term.text for term in TASK.terms)),
        )
        head(
            "Method",
            "Rescoring",
            "`unknown` ATWV",
            "MTWV",
            "`known` ATWV",
            "MTWV",
            "`absent` with `decision` true",
        )
        rescored_auto(context, found, audio)
        rescored_as_in_the_paper(
            archive._state.context(Options(method="phones", decision="tst", all=True)), audio
        )
        if asked.fit:
            save()
        times_table(context, found)


if __name__ == "__main__":
    main()
