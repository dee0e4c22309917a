"""Options that several commands share, so that each means the same in all of them."""

from pathlib import Path
from typing import Annotated, Any, TypedDict

from typer import Argument, Option

from stdq.cli import wildcards


def option(metavar: str, help: str, *names: str, **limits: Any) -> Any:
    """An option that takes a value."""
    return Option(*names, metavar=metavar, help=help, callback=wildcards.callback(metavar), **limits)


def argument(metavar: str, help: str) -> Any:
    return Argument(metavar=metavar, help=help, callback=wildcards.callback(metavar))


ArchiveArgument = Annotated[
    str, argument("ARCHIVE", "A file (talks.stdq) or a URL (http://localhost:9200/talks).")
]
Encoding = Annotated[
    str | None, option("NAME", "The code page of files that are not Unicode, such as cp1252.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Edits = Annotated[int, option("K", "For edits and bk-tree: the most edits in a part.")]
Ratio = Annotated[float, option("R", "For edits and bk-tree: the most as a share of its letters.")]
Prefix = Annotated[bool, Option("--prefix", help="Also find words that begin with the term.")]
MatchCase = Annotated[
    bool, Option("--match-case", help="Only hits that are written with the term's capitals.")
]
NoHypotheses = Annotated[
    bool, Option("--no-hypotheses", help="On an engine, leave out the documents that only dashboards use.")
]


class NewArchive(TypedDict):
    language: Annotated[
        str | None,
        option("CODE", "The language of files that state none, such as de. Default: the archive's, else en."),
    ]
    pronouncer: Annotated[
        str | None, option("NAME", "How a new archive turns words into sounds: rules (default) or espeak.")
    ]
    lexicon: Annotated[
        Path | None, option("FILE", "Pronunciations that a new archive prefers to its pronouncer's.")
    ]
    shards: Annotated[int | None, option("N", "Shards of a new archive on an engine.", min=1)]
    replicas: Annotated[int | None, option("N", "Replicas of a new archive on an engine.", min=0)]


class Filters(TypedDict):
    recording: Annotated[str | None, option("GLOB", "Only recordings with such a name.")]
    speaker: Annotated[str | None, option("NAME", "Only what this speaker said.")]
    source: Annotated[str | None, option("NAME", "Only what this recogniser wrote.")]
    where: Annotated[
        list[str] | None, option("KEY=VALUE", "Only recordings with this metadata. It can be repeated.")
    ]
    since: Annotated[str | None, option("DATE", "Only recordings of this day, month or year on.")]
    until: Annotated[str | None, option("DATE", "Only recordings up to this day, month or year.")]
    near: Annotated[list[str] | None, option("TERM", "Only hits that are close to this term.")]
    seconds: Annotated[float | None, option("N", "How close, for --near. Default: 30.")]
    with_: Annotated[
        list[str] | None,
        option("TERM", "Only recordings that also have this term. It can be repeated.", "--with"),
    ]
    without: Annotated[
        list[str] | None, option("TERM", "Only recordings that lack this term. It can be repeated.")
    ]
