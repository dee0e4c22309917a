"""Options that several commands share, so that each means the same in all of them."""

from pathlib import Path
from typing import Annotated

from typer import Option

Language = Annotated[
    str | None,
    Option(
        metavar="CODE",
        help="The language of a new archive, such as de. Default: what the files say, else en.",
    ),
]
Pronouncer = Annotated[
    str | None,
    Option(metavar="NAME", help="How a new archive turns words into sounds: rules (default) or espeak."),
]
Lexicon = Annotated[
    Path | None, Option(metavar="FILE", help="Pronunciations that a new archive prefers to its pronouncer's.")
]
Shards = Annotated[int | None, Option(min=1, metavar="N", help="Shards of a new archive on an engine.")]
Replicas = Annotated[int | None, Option(min=0, metavar="N", help="Replicas of a new archive on an engine.")]
NoHypotheses = Annotated[
    bool,
    Option(
        "--no-hypotheses",
        help="Leave out the documents that only dashboards use, in a new archive on an engine.",
    ),
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The code page of files that are not Unicode, such as cp1252.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Edits = Annotated[int, Option(metavar="K", help="For edits and bk-tree: the most edits in a part.")]
Ratio = Annotated[
    float, Option(metavar="R", help="For edits and bk-tree: the most as a share of its letters.")
]
