"""`stdq correct`."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import stdq
from stdq.cli import options
from stdq.cli.console import bar, counted, warn
from stdq.cli.options import ArchiveArgument, argument, option
from stdq.errors import UsageError
from stdq.output.text import clock, one_line


def correct(
    location: ArchiveArgument,
    term: Annotated[str | None, argument("[TERM]", "What was said, or the speaker's name.")] = None,
    heard: Annotated[str | None, option("TEXT", "What the recogniser wrote in its place.")] = None,
    at: Annotated[str | None, option("RECORDING@TIME", "Only there. Default: everywhere.")] = None,
    terms: Annotated[Path | None, option("FILE", "Correct every sure hit of this list or sheet.")] = None,
    threshold: Annotated[
        float | None, option("P", "The score from which a hit is sure. Default: 0.5.")
    ] = None,
    encoding: options.Encoding = None,
    speaker: Annotated[str | None, option("LABEL", "Rename this speaker.")] = None,
    recording: Annotated[str | None, option("GLOB", "Rename the speaker only in such recordings.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show each change, and make none.")] = False,
    forget: Annotated[bool, Option("--forget", help="Take the correction back.")] = False,
) -> None:
    """Change what the transcripts say: a spelling, one place, the hits of a list, or a speaker's name.

    A correction lies over what the recogniser wrote, which is kept. It outlasts indexing again, and one of
    a spelling holds in later recordings too.

    \b
    Example:
      stdq correct talks.stdq "Weddell Sea" --heard "Weddle Sea"
      stdq correct talks.stdq --terms names.csv --dry-run
      stdq correct talks.stdq "Ada Lovelace" --speaker SPEAKER_01 --recording "lecture-*"
    """
    if (term is None) == (terms is None):
        raise UsageError("Give a term with --heard or --speaker, or else --terms FILE.")
    if terms and any(one is not None for one in (heard, at, speaker, recording)):
        raise UsageError("--heard, --at, --speaker and --recording are for one term, and not for --terms.")
    if not terms and threshold is not None:
        raise UsageError("--threshold is for the hits of --terms.")
    how = {"forget": forget, "dry_run": dry_run}
    with stdq.open(location) as archive, bar("Searching", bool(terms)) as progress:
        if terms:
            from stdq.evaluation.terms import read_terms, spellings_of

            listed = read_terms(terms, encoding)
            names = [name for one in listed for name in (one.text, *one.aliases)]
            spellings = spellings_of(listed)
            changes = archive.correct_all(
                names, spellings=spellings, threshold=threshold, progress=progress, **how
            )
        else:
            changes = archive.correct(
                term or "", heard=heard, at=at, speaker=speaker, recording=recording, **how
            )
    for line in _lines(changes) if dry_run else ():
        print(one_line(line))
    warn(_summary(changes, dry_run, is_spelling=bool(heard) and not (at or forget)))


def _lines(changes: Sequence[dict[str, Any]]) -> Iterator[str]:
    has_sources = len({one["source"] for one in changes}) > 1
    for (recording, source), own in groupby(changes, lambda one: (one["recording"], one["source"])):
        yield recording + f" ({source})" * has_sources
        for one in own:
            when = "speaker  " if one["start"] is None else clock(one["start"])
            yield f"  {when}  " + f"{one['before']} [{one['old']} → {one['new']}] {one['after']}".strip()


def _summary(changes: Sequence[dict[str, Any]], dry_run: bool, is_spelling: bool) -> str:
    if not changes:
        hint = " --heard takes the recogniser's words, as `stdq show --as-heard` has them." * is_spelling
        later = " The correction holds for recordings that come later." * (is_spelling and not dry_run)
        return f"No transcript reads differently.{later}{hint}"
    recordings = counted(len({one["recording"] for one in changes}), "recording")
    what = "the speaker's name" if changes[0]["start"] is None else counted(len(changes), "place")
    return f"This would change {what} in {recordings}." if dry_run else f"Changed {what} in {recordings}."
