"""Looking after an archive: info, check, remove, copy and dashboards."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

import stdq
from stdq.cli import options
from stdq.cli.console import bar, counted, warn
from stdq.cli.groups import with_groups
from stdq.cli.options import ArchiveArgument, argument, option
from stdq.output.text import clock, one_line, to_json

if TYPE_CHECKING:
    from stdq.archive.copying import Copied

FEW = 20  # corrections


def info(
    location: ArchiveArgument,
    list_: Annotated[bool, Option("--list", help="List each transcript too.")] = False,
    marks: Annotated[bool, Option("--marks", help="List the marks too.")] = False,
    json: options.Json = False,
    corrections: Annotated[
        bool, Option("--corrections", help="List all corrections, and not the first 20.")
    ] = False,
) -> None:
    """Say what an archive holds.

    \b
    Example:
      stdq info talks.stdq --list
    """
    with stdq.open(location) as archive:
        summary = archive.info()
        lists = {"transcripts": archive.contents()} if list_ else {}
        lists |= {"marks": archive.marks()} if marks else {}
        made = archive.corrections()
    lists |= {"corrections": made} if made or corrections else {}
    if json:
        print(to_json(summary | lists))
        return
    lines = {
        "recordings": f"{summary['recordings']:,}",
        "speech": clock(summary["seconds"]),
        "hypotheses": f"{summary['hypotheses']:,}",
        "sources": ", ".join(summary["sources"]),
        "language": ", ".join(dict.fromkeys([summary["language"], *summary["languages"]])),
        "pronouncer": f"{summary['pronouncer']} {summary['pronouncer_version']}"
        + f", and a lexicon of {counted(summary['lexicon'], 'word')}" * bool(summary["lexicon"]),
        "weights": "tuned" if summary["tuned"] else "as shipped",
        "format": f"{summary['format']}, normalisation {summary['normalisation']}",
    }
    if made:
        set_aside, is_cut = sum(one["set_aside"] for one in made), len(made) > FEW and not corrections
        lines["corrections"] = f"{len(made):,}" + f", of which {set_aside:,} set aside" * bool(set_aside)
        lines["corrections"] += "; --corrections lists them all" * is_cut
        lists["corrections"] = sorted(made, key=lambda one: not one["set_aside"])[: FEW if is_cut else None]
    for name, value in lines.items():
        print(one_line(f"{name:<12}{value}"))
    for rows in filter(None, lists.values()):
        print("\n" + "\t".join(rows[0]))
        for row in rows:
            print("\t".join(map(_cell, row.values())))


def _cell(value: object) -> str:
    if isinstance(value, dict):
        value = [f"{key}={own}" for key, own in value.items()]
    return one_line("; ".join(value) if isinstance(value, list) else "" if value is None else str(value))


def check(location: ArchiveArgument) -> None:
    """Read a whole archive, and say whether it is as it was written.

    Each fault is listed, and the exit status is then 1. `stdq copy --rescue` saves what is whole.

    \b
    Example:
      stdq check talks.stdq
    """
    with stdq.open(location) as archive:
        with bar("Checking") as progress:
            faults = archive.check(progress=progress)
        if not faults:
            recordings = counted(archive.info()["recordings"], "recording")
            print(one_line(f"{archive.name} is whole, with {recordings}."))
            return
    print("\n".join(map(one_line, faults)), flush=True)
    warn(f"{archive.name} is damaged. Restore a copy, or save what is whole with `stdq copy --rescue`.")
    raise Exit(1)


def remove(
    location: ArchiveArgument,
    recordings: Annotated[list[str], argument("RECORDING...", "Names, as `stdq info --list` shows them.")],
    source: Annotated[str | None, option("NAME", "Only what this recogniser wrote.")] = None,
) -> None:
    """Take recordings out of an archive.

    \b
    Example:
      stdq remove talks.stdq lecture-07
    """
    with stdq.open(location) as archive:
        warn(f"Removed {counted(archive.remove(*recordings, source=source), 'transcript')}.")


@with_groups
def copy(
    origin: Annotated[str, argument("FROM", "An archive, or a .jsonl or .jsonl.gz file.")],
    target: Annotated[
        str, argument("TO", "The same kinds. An archive is added to, and a copy in JSON Lines replaced.")
    ],
    new: options.NewArchive,
    no_hypotheses: options.NoHypotheses = False,
    rescue: Annotated[
        bool, Option("--rescue", help="Copy what is whole of a damaged archive, and name the rest.")
    ] = False,
) -> None:
    """Copy an archive to another store, or to or from JSON Lines.

    The copy gives the same hits, so this is also the backup. It has the original's settings unless
    you give others. Of a mark or correction that both archives know, the later form holds.

    \b
    Example:
      stdq copy talks.stdq http://localhost:9200/talks
    """
    with bar("Copying") as progress:
        copied = stdq.copy(
            origin, target, rescue=rescue, progress=progress, hypotheses=not no_hypotheses, **new
        )
    for fault in copied.left_out:
        warn(one_line(fault))
    warn(" ".join(_told(copied)))


def _told(copied: "Copied") -> Iterator[str]:
    things = [counted(copied, "new or changed transcript")]
    things += [counted(copied.marks, "mark")] * bool(copied.marks)
    things += [counted(copied.corrections, "correction")] * bool(copied.corrections)
    *first, last = things + ["the tuned weights"] * copied.weights
    yield f"Copied {', '.join(first)} and {last}." if first else f"Copied {last}."
    if copied.replaced:
        yield f"{counted(copied.replaced, 'transcript')} replaced other words under the same name."
    if copied.taken_back:
        yield f"Took back {copied.taken_back:,} of the marks, corrections or weights, as the origin had."
    if copied.kept:
        yield f"Kept {counted(copied.kept, 'later change')} to the target's marks, corrections or weights."
    if copied.left_out:
        yield f"The original has {counted(len(copied.left_out), 'fault')}, named above."


def dashboards(
    location: Annotated[str, argument("ARCHIVE_URL", "An archive on an engine.")],
    url: Annotated[str, argument("DASHBOARDS_URL", "Its Kibana or OpenSearch Dashboards.")],
    tenant: Annotated[str, option("NAME", "With OpenSearch's security plugin: whose it is.")] = "global",
) -> None:
    """Install a dashboard for an archive on an engine.

    It shows the hypotheses, their posteriors, and the hits that `stdq search --save` has kept.

    \b
    Example:
      stdq dashboards http://localhost:9200/talks http://localhost:5601
    """
    with stdq.open(location) as archive:
        print(archive.install_dashboard(url, tenant=tenant))
