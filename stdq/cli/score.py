"""`stdq score`."""

from pathlib import Path
from typing import Annotated

import typer

import stdq
from stdq.cli import options
from stdq.cli.console import warn
from stdq.cli.options import argument, option
from stdq.errors import UsageError

MAX_CURVES = 6


def score(
    kwslist: Annotated[Path, argument("KWSLIST", "The results: a kwslist, a stdlist, or stdq's JSON Lines.")],
    ecf: Annotated[Path, option("FILE", "The excerpts that are scored.")],
    rttm: Annotated[Path, option("FILE", "The reference: what was really said.")],
    terms: Annotated[Path, option("FILE", "The term list that was searched.")],
    json: Annotated[bool, typer.Option("--json", help="Print JSON, with every term's figures.")] = False,
    plot: Annotated[Path | None, option("FILE", "Draw the DET curve, as .png, .svg or .pdf.")] = None,
    encoding: options.Encoding = None,
    errors: Annotated[bool, typer.Option("--errors", help="List each miss and each false YES.")] = False,
    archive: Annotated[
        str | None, option("ARCHIVE", "For --errors: the archive that was searched, to show what was heard.")
    ] = None,
) -> None:
    """Score a result file by NIST's rules: ATWV and its kin, precision, recall and F.

    \b
    Example:
      stdq score hits.xml --ecf task.ecf.xml --rttm reference.rttm --terms terms.txt
    """
    from stdq.cli import score_report
    from stdq.evaluation import scoring
    from stdq.evaluation.mistakes import mistakes, with_heard
    from stdq.evaluation.plot import plot_det
    from stdq.files.locations import check_output
    from stdq.output.text import to_json

    if archive and not errors:
        raise UsageError("--archive says what was heard at each error. Give --errors too.")
    check_output(plot, [kwslist, ecf, rttm, terms, archive])
    report = scoring.score(kwslist, ecf=ecf, rttm=rttm, terms=terms, encoding=encoding)
    listed = mistakes(report) if errors else None
    if archive and listed:
        with stdq.open(archive) as opened:
            listed = with_heard(listed, opened.transcripts(*{one.recording for one in listed}))
    if plot:
        curves = {"all terms": report}
        for name, groups in report.by_attribute.items():
            if len(groups) > 1 and len(curves) + len(groups) <= MAX_CURVES:
                curves |= {f"{name} {value}": group for value, group in groups.items()}
        plot_det(curves, plot)
    if json:
        print(to_json(score_report.as_json(report, listed)))
    else:
        print("\n".join(score_report.as_text(report, listed)))
    if not archive and any(one.heard is None for one in listed or ()):
        warn("To see what was heard at each place, add --archive ARCHIVE.")
