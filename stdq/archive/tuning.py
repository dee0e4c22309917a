"""Fit the default method to one archive, and keep the weights with it."""

from stdq.archive import contents, teaching
from stdq.archive.state import ArchiveState
from stdq.evaluation.report import Report
from stdq.evaluation.scoring import Reference
from stdq.evaluation.terms import Term
from stdq.model import Progress, tracked
from stdq.query.options import Options
from stdq.tuning import tuning


def tune(
    state: ArchiveState, terms: list[Term], reference: Reference, progress: Progress | None
) -> tuple[Report, Report]:
    recordings = {excerpt.recording for excerpt in reference.ecf.excerpts}
    context = state.context(Options(), [entry.key for entry in contents.entries(state, recordings)])
    with state.store.reading():
        gathered = tuning.samples(context, tracked(terms, progress, len(terms)), reference)
    weights, before, after = tuning.tune(gathered, terms, reference, context.contents.lattices)
    teaching.save(state, {"model": weights})
    return before, after
