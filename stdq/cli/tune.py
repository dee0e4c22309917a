from pathlib import Path
from typing import Annotated

from typer import Option

import stdq
from stdq.cli import options
from stdq.cli.console import bar, warn
from stdq.cli.options import ArchiveArgument, option
from stdq.errors import UsageError
from stdq.output.text import to_json


def tune(
    location: ArchiveArgument,
    ecf: Annotated[Path | None, option("FILE", "The excerpts that are scored.")] = None,
    rttm: Annotated[Path | None, option("FILE", "The reference: what was really said.")] = None,
    terms: Annotated[Path | None, option("FILE", "Terms like those you will search for.")] = None,
    encoding: options.Encoding = None,
    reset: Annotated[bool, Option("--reset", help="Go back to the weights that stdq ships.")] = False,
    json: options.Json = False,
) -> None:
    """Fit the default search to your recogniser, from a reference for some recordings.

    Reports ATWV before and after, cross-validated over recordings, and keeps the new weights and
    confusion costs with the archive. After `stdq listen`, it also fits how far to trust the letters.

    \b
    Example:
      stdq tune talks.stdq --ecf task.ecf.xml --rttm reference.rttm --terms terms.txt
    """
    if reset and not (ecf or rttm or terms):
        with stdq.open(location) as archive:
            archive.reset_tuning()
        return warn("The archive uses the shipped weights.")
    if reset or not (ecf and rttm and terms):
        raise UsageError("Give --ecf, --rttm and --terms, or else only --reset.")
    with stdq.open(location) as archive, bar("Searching") as progress:
        reports = archive.tune(ecf=ecf, rttm=rttm, terms=terms, encoding=encoding, progress=progress)
    named = zip(("before", "after"), reports)
    figures = {when: {"atwv": round(one.atwv, 4), "mtwv": round(one.mtwv, 4)} for when, one in named}
    lines = (f"{when:<8}ATWV {own['atwv']:.4f}  MTWV {own['mtwv']:.4f}" for when, own in figures.items())
    print(to_json(figures) if json else "\n".join(lines))
    if reports[1].atwv < reports[0].atwv:
        warn("Tuning did not help: it needs a larger reference. `stdq tune --reset` undoes it.")
    return None
