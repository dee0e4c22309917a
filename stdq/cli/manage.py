"""Looking after an archive: info, remove and copy."""

from typing import Annotated

from typer import Argument, Option

import stdq
from stdq.cli import options
from stdq.cli.console import ArchiveArgument, counted, printable, progress, warn
from stdq.errors import UsageError


def info(
    location: ArchiveArgument,
    list_: Annotated[bool, Option("--list", help="List each transcript too.")] = False,
    json: options.Json = False,
) -> None:
    """Say what an archive holds.

    \b
    Example:
      stdq info talks.stdq --list
    """
    from stdq.output import clock, to_json

    with stdq.open(location) as archive:
        summary = archive.info()
        rows = [
            {
                **entry.key._asdict(),
                "seconds": entry.seconds,
                "hypotheses": entry.hypotheses,
                "media": entry.media,
            }
            for entry in (archive._entries().values() if list_ else ())
        ]
    if json:
        print(to_json({**summary, "transcripts": rows} if list_ else summary))
        return
    lines = {
        "recordings": f"{summary['recordings']:,}",
        "speech": clock(summary["seconds"]),
        "hypotheses": f"{summary['hypotheses']:,}",
        "sources": ", ".join(summary["sources"]),
        "language": summary["language"],
        "pronouncer": f"{summary['pronouncer']} {summary['pronouncer_version']}"
        + f", and a lexicon of {counted(summary['lexicon'], 'word')}" * bool(summary["lexicon"]),
        "weights": "tuned" if summary["tuned"] else "as shipped",
        "format": f"{summary['format']}, normalisation {summary['normalisation']}",
    }
    for name, value in lines.items():
        print(printable(f"{name:<12}{value}"))
    if rows:
        print("\n" + "\t".join(rows[0]))
    for row in rows:
        print("\t".join(printable("" if value is None else str(value)) for value in row.values()))


def remove(
    location: ArchiveArgument,
    recordings: Annotated[
        list[str], Argument(metavar="RECORDING...", help="Names, as `stdq info --list` shows them.")
    ],
    source: Annotated[str | None, Option(metavar="NAME", help="Only what this recogniser wrote.")] = None,
) -> None:
    """Take recordings out of an archive.

    \b
    Example:
      stdq remove talks.stdq lecture-07
    """
    with stdq.open(location) as archive:
        warn(f"Removed {counted(archive.remove(*recordings, source=source), 'transcript')}.")


def copy(
    origin: Annotated[str, Argument(metavar="FROM", help="An archive, or a .jsonl or .jsonl.gz file.")],
    target: Annotated[
        str,
        Argument(
            metavar="TO", help="The same kinds. An archive is added to, and a copy in JSON Lines replaced."
        ),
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
    from stdq import transfer

    if transfer.same(origin, target):
        raise UsageError("FROM and TO are the same. Name another place for the copy.")
    if not transfer.is_jsonl(target) and target.lower().endswith((".json", ".gz", ".zip")):
        raise UsageError(
            "A copy is an archive, or JSON Lines. For those, end its name in .jsonl or .jsonl.gz."
        )
    with transfer.reading(origin) as (settings, transcripts, total):
        settings = settings.changed(language, pronouncer, lexicon)
        shown = progress(transcripts, "Copying", total)
        if transfer.is_jsonl(target):
            changed = transfer.write_jsonl(shown, settings, target)
        else:
            with stdq.open(target, shards=shards, replicas=replicas, hypotheses=not no_hypotheses) as archive:
                changed = transfer.write_archive(shown, settings, archive)
    warn(f"Copied {counted(changed, 'new or changed transcript')}.")
