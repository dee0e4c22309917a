"""The groups of options of `stdq search` and `stdq watch`."""

from pathlib import Path
from typing import Annotated, NamedTuple

from typer import Option

from stdq.cli import options
from stdq.cli.groups import Default
from stdq.cli.options import argument, option

_METHODS = (
    "auto, exact, split, levenshtein, dice, phones, split+expand, split+phones, syllables or multigrams."
)
_FORMATS = "table, jsonl, csv, xlsx, kwslist, stdlist, vtt, audacity, edl or eaf. Default: by the extension."


class Terms(NamedTuple):
    texts: Annotated[list[str] | None, argument("[TERM]...", "Words, or phrases in quotes.")] = None
    terms: Annotated[
        Path | None, option("FILE", 'One term a line, a sheet with a column "term", or a kwlist.')
    ] = None
    encoding: options.Encoding = None


class Searching(options.Filters):
    method: Annotated[str, option("NAME", _METHODS), Default("auto")]
    all: Annotated[bool, Option("--all", help="Show the unlikely hits too.")]
    explain: Annotated[bool, Option("--explain", help="Show why each hit scored what it did.")]
    sort: Annotated[
        str, option("ORDER", "score, time (within each recording), date or newest."), Default("score")
    ]
    inflect: Annotated[bool, Option("--inflect", help="Also find other forms of a word.")]
    within: Annotated[bool, Option("--within", help="Also find a word inside compounds.")]
    prefix: options.Prefix
    match_case: options.MatchCase
    glm: Annotated[Path | None, option("FILE", "Also find the spellings that these NIST rules give.")]
    between: Annotated[
        bool, Option("--between", help="For a named method: allow other words inside a phrase.")
    ]
    expansions: Annotated[
        int, option("N", "For levenshtein, dice and phones: the near words of an unknown word."), Default(50)
    ]
    algorithm: Annotated[
        str, option("NAME", "For the split methods: interfixes, edits, bk-tree or greedy."), Default("edits")
    ]
    edits: Annotated[options.Edits, Default(2)]
    ratio: Annotated[options.Ratio, Default(0.2)]
    rescore: Annotated[str | None, option("NAME", "Listen to the hits, and score them again: dtw or ssm.")]
    unknown_only: Annotated[
        bool, Option("--unknown-only", help="Rescore only the terms with a word that the archive lacks.")
    ]
    penalty: Annotated[
        float, option("P", "Take this off each score of an overconfident recogniser."), Default(0.0)
    ]
    decision: Annotated[
        str,
        option("RULE", "default (the term's threshold, clamped) or tst (the plain formula)."),
        Default("default"),
    ]
    threshold: Annotated[float | None, option("P", "Say YES from this score on, for every term.")]
    ecf: Annotated[Path | None, option("FILE", "Take the length of the speech from this NIST file.")]


class Spoken(NamedTuple):
    spoken: Annotated[Path | None, option("CLIP", "Search for the term that is said in this audio file.")] = (
        None
    )
    recogniser: Annotated[
        str | None, option("NAME", "For the clip: pocketsphinx (for English) or whisper.")
    ] = None
    model: Annotated[str | None, option("NAME|FOLDER", "The recogniser's model, as for transcribe.")] = None


class Writing(NamedTuple):
    by: Annotated[str | None, option("GROUP", "Count the hits by spelling, recording or month.")] = None
    format: Annotated[str | None, option("NAME", _FORMATS)] = None
    output: Annotated[Path | None, option("FILE", "Write the result here.")] = None
    clips: Annotated[Path | None, option("FOLDER", "Cut each hit's audio into this folder.")] = None
    join: Annotated[Path | None, option("FILE.wav", "Join the audio of all hits into this file.")] = None
    padding: Annotated[float, option("SECONDS", "Before and after each hit, in audio and an EDL.")] = 1.0
    fps: Annotated[float, option("N", "Frames a second, for an EDL.")] = 25.0
    save: Annotated[bool, Option("--save", help="Keep the hits on the engine, for the dashboard.")] = False

    def needs_every_hit(self) -> bool:
        return bool(self.clips or self.join or self.save)
