"""`stdq show`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

from typer import Option

import stdq
from stdq.cli.options import ArchiveArgument, argument, option

EXTENSIONS = {"text": [".txt"], "srt": [".srt"], "vtt": [".vtt"], "ctm": [".ctm"]}


def show(
    location: ArchiveArgument,
    recording: Annotated[str, argument("RECORDING", "Its name, as a hit or `stdq info --list` shows it.")],
    at: Annotated[str | None, option("TIME", "Only the minute round this time, such as 0:12:04.")] = None,
    format: Annotated[str | None, option("NAME", "text, srt, vtt or ctm. Default: by the extension.")] = None,
    source: Annotated[str | None, option("NAME", "Whose transcript, if there are several.")] = None,
    output: Annotated[Path | None, option("FILE", "Write the result here.")] = None,
    as_heard: Annotated[
        bool, Option("--as-heard", help="What the recogniser wrote, without corrections.")
    ] = False,
) -> None:
    """Print a recording as text with times and speakers, as subtitles, or as CTM.

    \b
    Example:
      stdq show talks.stdq lecture-07 --at 0:12:04
    """
    from stdq.files.locations import check_output, output_format
    from stdq.files.saving import replacing

    check_output(output, [location])
    format = output_format(output, format, EXTENSIONS)
    with stdq.open(location) as archive:
        text = archive.show(recording, at=at, format=format, source=source, as_heard=as_heard)
    with replacing(output) if output else nullcontext(sys.stdout) as file:
        file.write(text)
