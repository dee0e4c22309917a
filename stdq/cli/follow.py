"""`stdq follow`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import stdq
from stdq.cli.console import bar, counted, warn
from stdq.cli.options import ArchiveArgument, argument, option


def follow(
    location: ArchiveArgument,
    feed: Annotated[str, argument("FEED_URL", "A podcast's RSS feed.")],
    folder: Annotated[Path, option("FOLDER", "Where to keep the episodes' files.", "--folder")],
    latest: Annotated[int | None, option("N", "Only the N newest episodes.")] = None,
    transcribe: Annotated[
        bool, Option("--transcribe", help="Download and recognise the episodes without a transcript.")
    ] = False,
    recogniser: Annotated[str, option("NAME", "For --transcribe: whisper or pocketsphinx.")] = "whisper",
    model: Annotated[str | None, option("NAME|FOLDER", "The recogniser's model, as for transcribe.")] = None,
    language: Annotated[str | None, option("CODE", "The episodes' language. Default: the feed's.")] = None,
) -> None:
    """Keep a folder and an archive up to date with a podcast's feed.

    Each run fetches only what is new or changed. An episode that has left the feed is kept.

    \b
    Example:
      stdq follow show.stdq https://example.org/feed.xml --folder episodes
    """
    with stdq.open(location, language=language) as archive, bar("Episodes") as progress:
        report = archive.follow(
            feed,
            folder,
            latest=latest,
            transcribe=transcribe,
            recogniser=recogniser,
            model=model,
            progress=progress,
        )
    for line in report.failures:
        warn(line)
    lacking = report.without_transcript
    notes = {
        f"Of {counted(report.episodes, 'episode')}, fetched {counted(report.fetched, 'transcript')}.": True,
        f"Transcribed {report.transcribed:,}.": transcribe,
        f"Indexed {report.indexed:,}.": True,
        f"Changed the metadata of {report.updated:,}.": report.updated,
        f"Left out {lacking:,} without a transcript; --transcribe makes one.": lacking,
        f"{len(report.failures):,} failed, and will be tried again next time.": report.failures,
    }
    warn(" ".join(note for note, applies in notes.items() if applies))
    if report.failures:
        raise Exit(1)
