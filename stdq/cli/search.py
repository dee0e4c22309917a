"""`stdq search` and `stdq watch`: their options. `searching.py` carries them out."""

import inspect
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

from stdq.cli import options
from stdq.cli.options import ArchiveArgument, argument, option

METHOD_HELP = (
    "auto, exact, split, levenshtein, dice, phones, split+expand, split+phones, syllables or multigrams."
)
FORMAT_HELP = (
    "table, jsonl, csv, xlsx, kwslist, stdlist, vtt, audacity, edl or eaf. Default: by the extension."
)


def search(
    call: Context,
    location: ArchiveArgument,
    texts: Annotated[list[str] | None, argument("[TERM]...", "Words, or phrases in quotes.")] = None,
    terms: Annotated[
        Path | None, option("FILE", 'One term a line, a sheet with a column "term", or a kwlist.')
    ] = None,
    encoding: options.Encoding = None,
    method: Annotated[str, option("NAME", METHOD_HELP)] = "auto",
    all: Annotated[bool, Option("--all", help="Show the unlikely hits too.")] = False,
    limit: Annotated[int | None, option("N", "Show at most N hits a term.")] = None,
    explain: Annotated[bool, Option("--explain", help="Show why each hit scored what it did.")] = False,
    recording: options.Recording = None,
    speaker: options.Speaker = None,
    source: options.Source = None,
    where: options.Where = None,
    since: options.Since = None,
    until: options.Until = None,
    near: options.Near = None,
    seconds: options.NearSeconds = None,
    with_: options.With = None,
    without: options.Without = None,
    sort: Annotated[str, option("ORDER", "score, time (within each recording), date or newest.")] = "score",
    by: Annotated[str | None, option("GROUP", "Count the hits by spelling, recording or month.")] = None,
    inflect: Annotated[bool, Option("--inflect", help="Also find other forms of a word.")] = False,
    within: Annotated[bool, Option("--within", help="Also find a word inside compounds.")] = False,
    prefix: options.Prefix = False,
    match_case: options.MatchCase = False,
    glm: Annotated[Path | None, option("FILE", "Also find the spellings that these NIST rules give.")] = None,
    between: Annotated[
        bool, Option("--between", help="For a named method: allow other words inside a phrase.")
    ] = False,
    expansions: Annotated[
        int, option("N", "For levenshtein, dice and phones: the near words of an unknown word.")
    ] = 50,
    algorithm: Annotated[
        str, option("NAME", "For the split methods: interfixes, edits, bk-tree or greedy.")
    ] = "edits",
    edits: options.Edits = 2,
    ratio: options.Ratio = 0.2,
    rescore: Annotated[
        str | None, option("NAME", "Listen to the hits, and score them again: dtw or ssm.")
    ] = None,
    unknown_only: Annotated[
        bool, Option("--unknown-only", help="Rescore only the terms with a word that the archive lacks.")
    ] = False,
    like: Annotated[
        str | None, option("RECORDING@START-END", "Rank by this right hit. The term may be left out.")
    ] = None,
    spoken: Annotated[
        Path | None, option("CLIP", "Search for the term that is said in this audio file.")
    ] = None,
    recogniser: Annotated[
        str | None, option("NAME", "For the clip: pocketsphinx (for English) or whisper.")
    ] = None,
    model: Annotated[str | None, option("NAME|FOLDER", "The recogniser's model, as for transcribe.")] = None,
    penalty: Annotated[float, option("P", "Take this off each score of an overconfident recogniser.")] = 0.0,
    decision: Annotated[
        str, option("RULE", "default (the term's threshold, clamped) or tst (the plain formula).")
    ] = "default",
    threshold: Annotated[float | None, option("P", "Say YES from this score on, for every term.")] = None,
    ecf: Annotated[Path | None, option("FILE", "Take the length of the speech from this NIST file.")] = None,
    format: Annotated[str | None, option("NAME", FORMAT_HELP)] = None,
    output: Annotated[Path | None, option("FILE", "Write the result here.")] = None,
    clips: Annotated[Path | None, option("FOLDER", "Cut each hit's audio into this folder.")] = None,
    join: Annotated[Path | None, option("FILE.wav", "Join the audio of all hits into this file.")] = None,
    padding: Annotated[float, option("SECONDS", "Before and after each hit, in audio and an EDL.")] = 1.0,
    fps: Annotated[float, option("N", "Frames a second, for an EDL.")] = 25.0,
    save: Annotated[bool, Option("--save", help="Keep the hits on the engine, for the dashboard.")] = False,
    show_query: Annotated[
        bool, Option("--show-query", help="Print the requests to the engine, in place of the hits.")
    ] = False,
) -> None:
    """Find where terms were spoken.

    A hit is a YES if the recogniser wrote the term, or from a score of 0.4. A "maybe" is less likely,
    but worth a look.

    \b
    Example:
      stdq search talks.stdq Adjazenzliste "kürzester Weg"
      stdq search talks.stdq Dijkstra --near Heap --seconds 20 --join dijkstra.wav
    """
    from stdq.cli.searching import SearchCommand

    SearchCommand(call.params).run()


def watch(
    call: Context,
    state: Annotated[Path, option("FILE", "Where to note what has been seen.")],
    again: Annotated[bool, Option("--again", help="Repeat the last run that had anything new.")] = False,
    **_: Any,
) -> None:
    """Show only the hits in what was indexed since the last run with this state file.

    It takes the options of `stdq search`. A run that fails leaves the state as it was, and so loses no hit.

    \b
    Example:
      stdq watch calls.stdq --terms names.csv --state names.state --output new.xlsx
    """
    from stdq.cli.searching import SearchCommand

    SearchCommand(call.params).run(state, again)


def _share_options() -> None:
    """Typer reads options from a signature. So `watch` gets those of `search` that it can use."""
    own = inspect.signature(watch).parameters
    unused = "limit", "like", "spoken", "recogniser", "model", "show_query"
    call, location, *shared = (
        one for one in inspect.signature(search).parameters.values() if one.name not in unused
    )
    parameters = [call, location, own["state"], *shared, own["again"]]
    watch.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    watch.__annotations__ = {one.name: one.annotation for one in parameters}


_share_options()
