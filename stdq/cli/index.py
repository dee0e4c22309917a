"""`stdq index`."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, TypedDict

from typer import Exit, Option

import stdq
from stdq.cli import options
from stdq.cli.console import bar, counted, warn
from stdq.cli.groups import with_groups
from stdq.cli.options import ArchiveArgument, argument, option
from stdq.errors import UsageError
from stdq.model import IndexReport


class Reading(TypedDict):
    source: Annotated[str | None, option("NAME", "Which recogniser wrote the files.")]
    format: Annotated[str | None, option("NAME", "The files' format. In a folder, only those.")]
    encoding: options.Encoding
    symbols: Annotated[Path | None, option("FILE", "Kaldi's words.txt. Default: beside the file.")]
    segments: Annotated[Path | None, option("FILE", "Kaldi's segments. Default: beside the file.")]
    frame_shift: Annotated[float | None, option("SECONDS", "The length of a Kaldi frame.")]
    acoustic_scale: Annotated[float | None, option("X", "The weight of a lattice's acoustic scores.")]
    lm_scale: Annotated[float | None, option("X", "The weight of a lattice's language scores.")]


@with_groups
def index(
    location: ArchiveArgument,
    paths: Annotated[
        list[Path] | None, argument("FILE|FOLDER...", "Transcripts, subtitles or lattices.")
    ] = None,
    *,
    media: Annotated[Path | None, option("FOLDER", "The audio or video. Default: among the files.")] = None,
    metadata: Annotated[
        Path | None, option("FILE", "Titles, dates and more: a sheet, JSON Lines or RSS.")
    ] = None,
    replace: Annotated[
        bool, Option("--replace", help="Replace what has the same name, whatever it says.")
    ] = False,
    list_skipped: Annotated[
        bool, Option("--list-skipped", help="Name each file that is passed over.")
    ] = False,
    reading: Reading,
    new: options.NewArchive,
    no_hypotheses: options.NoHypotheses = False,
) -> None:
    """Add what a recogniser wrote to an archive.

    The archive is made if there is none. Files that have not changed are skipped. A transcript replaces
    another only if it comes from the same file or is plainly the same speech.

    \b
    Example:
      stdq index talks.stdq transcripts/ --metadata episodes.csv
    """
    from stdq.language.words.frequencies import word_list

    if not (paths or metadata):
        raise UsageError("Give the files or folders to index, or --metadata FILE.")
    archive = stdq.open(location, media=media, hypotheses=not no_hypotheses, **new)
    with archive, bar("Indexing") as progress:
        is_new = not archive.exists()
        report = archive.index(*paths or (), metadata=metadata, replace=replace, progress=progress, **reading)
        spoken = archive.info()["language"] if is_new and report.indexed else None
    for line in *report.failures, *_passed_over(report, list_skipped), *_names(report):
        warn(line)
    notes = {
        f"Indexed {counted(report.indexed, 'transcript')}.": paths,
        f"{report.replaced:,} replaced what the archive had under the same name.": report.replaced,
        f"Skipped {report.unchanged:,} unchanged.": report.unchanged,
        f"Changed the metadata or media of {counted(report.updated, 'recording')}.": report.updated
        or not paths,
        f"Left out {counted(len(report.repeats), 'subtitle file')} that another repeats.": report.repeats,
        f"{counted(len(report.failures), 'file')} failed.": report.failures,
        f'The new archive\'s language is "{spoken}"; --language sets another.': spoken
        and not new["language"],
        f'stdq knows no words of the language "{spoken}".': spoken and not word_list(spoken),
    }
    warn(" ".join(note for note, applies in notes.items() if applies))
    if report.failures:
        raise Exit(1)


def _passed_over(report: IndexReport, listed: bool) -> Iterator[str]:
    yield from (
        f"{file} looks like a transcript, but is in no format that stdq reads." for file in report.unknown
    )
    if listed:
        yield from (f"Passed over {file}" for file in report.passed_over)
    if kinds := Counter(file.suffix.lower() or "without extension" for file in report.passed_over):
        counts = _some([f"{count:,} {kind}" for kind, count in kinds.most_common()], 8)
        hint = "" if listed else " --list-skipped names them."
        yield f"Passed over {counted(len(report.passed_over), 'other file')}: {counts}.{hint}"


def _names(report: IndexReport) -> Iterator[str]:
    if report.renamed:
        yield f"Named with a folder, since another recording has the name: {_some(report.renamed)}."
    if report.tracks:
        yield f"Added to a recording as a further source: {_some(report.tracks)}."


def _some(names: list[str], most: int = 3) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
