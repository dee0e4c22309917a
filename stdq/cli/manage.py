"""Looking after an archive: info, remove, copy and dashboards."""

from typing import Annotated

from typer import Context, Option

import stdq
from stdq.cli import options
from stdq.cli.console import bar, counted, warn
from stdq.cli.options import ArchiveArgument, argument, option
from stdq.output.text import clock, one_line, to_json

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


def copy(
    call: Context,
    origin: Annotated[str, argument("FROM", "An archive, or a .jsonl or .jsonl.gz file.")],
    target: Annotated[
        str, argument("TO", "The same kinds. An archive is added to, and a copy in JSON Lines replaced.")
    ],
    language: options.Language = None,
    pronouncer: options.Pronouncer = None,
    lexicon: options.Lexicon = None,
    shards: options.Shards = None,
    replicas: options.Replicas = None,
    no_hypotheses: options.NoHypotheses = False,
) -> None:
    """Copy an archive to another store, or to or from JSON Lines.

    The copy gives the same hits, so this is also the backup. It has the original's settings unless
    you give others.

    \b
    Example:
      stdq copy talks.stdq http://localhost:9200/talks
    """
    with bar("Copying") as progress:
        changed = stdq.copy(origin, target, progress=progress, **options.settings(call))
    warn(f"Copied {counted(changed, 'new or changed transcript')}.")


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
