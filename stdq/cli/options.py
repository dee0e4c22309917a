"""Options that several commands share, so that each means the same in all of them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from stdq.cli import wildcards


def option(metavar: str, help: str, *names: str, **limits: Any) -> Any:
    """An option that takes a value."""
    return Option(*names, metavar=metavar, help=help, callback=wildcards.callback(metavar), **limits)


def argument(metavar: str, help: str) -> Any:
    return Argument(metavar=metavar, help=help, callback=wildcards.callback(metavar))


ArchiveArgument = Annotated[
    str, argument("ARCHIVE", "A file (talks.stdq) or a URL (http://localhost:9200/talks).")
]
Language = Annotated[
    str | None,
    option("CODE", "The language of files that state none, such as de. Default: the archive's, else en."),
]
Pronouncer = Annotated[
    str | None, option("NAME", "How a new archive turns words into sounds: rules (default) or espeak.")
]
Lexicon = Annotated[
    Path | None, option("FILE", "Pronunciations that a new archive prefers to its pronouncer's.")
]
Shards = Annotated[int | None, option("N", "Shards of a new archive on an engine.", min=1)]
Replicas = Annotated[int | None, option("N", "Replicas of a new archive on an engine.", min=0)]
NoHypotheses = Annotated[
    bool, Option("--no-hypotheses", help="On an engine, leave out the documents that only dashboards use.")
]
Encoding = Annotated[
    str | None, option("NAME", "The code page of files that are not Unicode, such as cp1252.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Edits = Annotated[int, option("K", "For edits and bk-tree: the most edits in a part.")]
Ratio = Annotated[float, option("R", "For edits and bk-tree: the most as a share of its letters.")]

Recording = Annotated[str | None, option("GLOB", "Only recordings with such a name.")]
Speaker = Annotated[str | None, option("NAME", "Only what this speaker said.")]
Source = Annotated[str | None, option("NAME", "Only what this recogniser wrote.")]
Where = Annotated[
    list[str] | None, option("KEY=VALUE", "Only recordings with this metadata. It can be repeated.")
]
Since = Annotated[str | None, option("DATE", "Only recordings of this day, month or year on.")]
Until = Annotated[str | None, option("DATE", "Only recordings up to this day, month or year.")]
Near = Annotated[list[str] | None, option("TERM", "Only hits that are close to this term.")]
NearSeconds = Annotated[float | None, option("N", "How close, for --near. Default: 30.")]
With = Annotated[
    list[str] | None,
    option("TERM", "Only recordings that also have this term. It can be repeated.", "--with"),
]
Without = Annotated[
    list[str] | None, option("TERM", "Only recordings that lack this term. It can be repeated.")
]
Prefix = Annotated[bool, Option("--prefix", help="Also find words that begin with the term.")]
MatchCase = Annotated[
    bool, Option("--match-case", help="Only hits that are written with the term's capitals.")
]


def settings(call: Context) -> dict[str, Any]:
    """The options that a new archive is made with, as `stdq.open` takes them."""
    names = "language", "pronouncer", "lexicon", "shards", "replicas"
    return {name: call.params[name] for name in names} | {"hypotheses": not call.params["no_hypotheses"]}


def of_search(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a command's parameters that are options of a search."""
    from stdq.query.options import SearchOptions

    return {name: value for name, value in given.items() if name in SearchOptions.__annotations__}
