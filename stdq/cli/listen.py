"""`stdq listen`."""

from collections.abc import Sequence
from typing import Annotated

import typer

import stdq
from stdq.cli.console import bar, counted, warn
from stdq.cli.options import ArchiveArgument, argument, option


def listen(
    archive: ArchiveArgument,
    recordings: Annotated[
        list[str] | None, argument("[RECORDING]...", "Default: all that have media.")
    ] = None,
    model: Annotated[
        str | None, option("NAME|FOLDER", "A CTC model. Default, for English: facebook/wav2vec2-base-960h.")
    ] = None,
    channels: Annotated[
        bool,
        typer.Option("--channels", help="A transcript of one channel is of that side of the file alone."),
    ] = False,
) -> None:
    """Listen to the media a second time, for what the transcripts lost. A stopped run goes on where it was.

    Every later search uses what was heard, and needs no audio for that.

    \b
    Example:
      stdq listen talks.stdq
    """
    with stdq.open(archive) as opened:
        if not listened(opened, recordings or (), model, channels):
            raise typer.Exit(1)


def listened(archive: "stdq.Archive", recordings: Sequence[str], model: str | None, channels: bool) -> bool:
    """Listen, and tell the user how it went. Returns whether all went well."""
    with bar("Listening") as progress:
        report = archive.listen(*recordings, model=model, channels=channels, progress=progress)
    for failure in report.failures:
        warn(failure)
    skipped = f", skipped {report.unchanged} done before" if report.unchanged else ""
    warn(f"Listened to {counted(report.indexed, 'recording')}{skipped}.")
    if report.unchanged and model and not report.indexed:
        warn("To listen with another model, first run: stdq remove ARCHIVE RECORDING... --source letters")
    return not report.failures
