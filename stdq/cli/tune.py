from pathlib import Path
from typing import Annotated

from typer import Option

import stdq
from stdq.cli import options
from stdq.cli.console import ArchiveArgument, progress, warn
from stdq.errors import UsageError


def tune(
    location: ArchiveArgument,
    ecf: Annotated[Path | None, Option(metavar="FILE", help="The excerpts that are scored.")] = None,
    rttm: Annotated[Path | None, Option(metavar="FILE", help="The reference: what was really said.")] = None,
    terms: Annotated[
        Path | None, Option(metavar="FILE", help="Terms like those you will search for.")
    ] = None,
    encoding: options.Encoding = None,
    reset: Annotated[bool, Option("--reset", help="Go back to the weights that stdq ships.")] = False,
    json: options.Json = False,
) -> None:
    """Fit the default search to your recogniser, from a reference for some recordings.

    Reports ATWV before and after, cross-validated over recordings, and keeps the new weights and
    confusion costs with the archive.

    \b
    Example:
      stdq tune talks.stdq --ecf task.ecf.xml --rttm reference.rttm --terms terms.txt
    """
    from stdq.evaluation import nist, tuning
    from stdq.evaluation.scoring import Reference
    from stdq.evaluation.terms import read_terms
    from stdq.output import to_json
    from stdq.query.options import Options

    if reset and not (ecf or rttm or terms):
        with stdq.open(location) as archive:
            archive._keep_model(None)
        return warn("The archive uses the shipped weights.")
    if reset or not (ecf and rttm and terms):
        raise UsageError("Give --ecf, --rttm and --terms, or else only --reset.")
    wanted = read_terms(terms, encoding)
    reference = Reference(nist.read_ecf(ecf, encoding), nist.read_rttm(rttm, encoding))
    with stdq.open(location) as archive:
        with archive._store.reading():
            scope = archive._scope(
                Options(), frozenset(excerpt.recording for excerpt in reference.ecf.excerpts)
            )
            gathered = tuning.samples(scope, progress(wanted, "Searching", len(wanted)), reference)
        model, *reports = tuning.tune(gathered, wanted, reference, scope.contents.lattices)
        archive._keep_model(model.stored())
    figures = {
        when: {"atwv": round(report.atwv, 4), "mtwv": round(report.mtwv, 4)}
        for when, report in zip(("before", "after"), reports)
    }
    lines = (
        f"{when:<8}ATWV {values['atwv']:.4f}  MTWV {values['mtwv']:.4f}" for when, values in figures.items()
    )
    print(to_json(figures) if json else "\n".join(lines))
    if reports[1].atwv < reports[0].atwv:
        warn("Tuning did not help: it needs a larger reference. `stdq tune --reset` undoes it.")
    return None
