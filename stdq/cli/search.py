import sys
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import stdq
from stdq.cli import options
from stdq.cli.console import ArchiveArgument, counted, progress, warn
from stdq.errors import UsageError

if TYPE_CHECKING:
    from stdq.model import Hit

EXTENSIONS = {".csv": "csv", ".jsonl": "jsonl", ".vtt": "vtt", ".xml": "kwslist"}
PARALLEL_TERMS = 128  # a shorter list is done before a second process would be warm


def search(
    location: ArchiveArgument,
    texts: Annotated[
        list[str] | None, Argument(metavar="[TERM]...", help="Words, or phrases in quotes.")
    ] = None,
    terms: Annotated[
        Path | None, Option(metavar="FILE", help="A kwlist, a 2006 termlist, or text with one term a line.")
    ] = None,
    encoding: options.Encoding = None,
    method: Annotated[
        str,
        Option(
            metavar="NAME", help="auto, exact, split, levenshtein, dice, phones, split+expand or syllables."
        ),
    ] = "auto",
    all: Annotated[bool, Option("--all", help="Show the unlikely hits too.")] = False,
    limit: Annotated[int | None, Option(metavar="N", help="Show at most N hits a term.")] = None,
    explain: Annotated[bool, Option("--explain", help="Show why each hit scored what it did.")] = False,
    recording: Annotated[str | None, Option(metavar="GLOB", help="Only recordings with such a name.")] = None,
    speaker: Annotated[str | None, Option(metavar="NAME", help="Only what this speaker said.")] = None,
    source: Annotated[str | None, Option(metavar="NAME", help="Only what this recogniser wrote.")] = None,
    inflect: Annotated[bool, Option("--inflect", help="Also find other forms of a word.")] = False,
    within: Annotated[bool, Option("--within", help="Also find a word inside compounds.")] = False,
    glm: Annotated[
        Path | None, Option(metavar="FILE", help="Also find the spellings that these NIST rules give.")
    ] = None,
    algorithm: Annotated[
        str, Option(metavar="NAME", help="For the split methods: interfixes, edits, bk-tree or greedy.")
    ] = "edits",
    edits: options.Edits = 2,
    ratio: options.Ratio = 0.2,
    rescore: Annotated[
        str | None, Option(metavar="NAME", help="Listen to the hits, and score them again: dtw or ssm.")
    ] = None,
    like: Annotated[
        str | None,
        Option(metavar="RECORDING@START-END", help="Rank by this right hit. The term may be left out."),
    ] = None,
    spoken: Annotated[
        Path | None, Option(metavar="CLIP", help="Search for the term that is said in this audio file.")
    ] = None,
    recogniser: Annotated[
        str | None, Option(metavar="NAME", help="For the clip: pocketsphinx (for English) or whisper.")
    ] = None,
    model: Annotated[
        str | None, Option(metavar="NAME|FOLDER", help="The recogniser's model, as for transcribe.")
    ] = None,
    penalty: Annotated[
        float, Option(metavar="P", help="Take this off each score of an overconfident recogniser.")
    ] = 0.0,
    decision: Annotated[
        str,
        Option(metavar="RULE", help="default (the term's threshold, clamped) or tst (the plain formula)."),
    ] = "default",
    threshold: Annotated[
        float | None, Option(metavar="P", help="Say YES from this score on, for every term.")
    ] = None,
    ecf: Annotated[
        Path | None, Option(metavar="FILE", help="Take the length of the speech from this NIST file.")
    ] = None,
    format: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="table, jsonl, csv, kwslist, stdlist, vtt or audacity. Default: by the "
            "output's extension, else table.",
        ),
    ] = None,
    output: Annotated[Path | None, Option(metavar="FILE", help="Write the result here.")] = None,
    clips: Annotated[
        Path | None, Option(metavar="FOLDER", help="Cut each hit's audio into this folder.")
    ] = None,
    save: Annotated[
        bool, Option("--save", help="Keep the YES hits on the engine, for the dashboard.")
    ] = False,
) -> None:
    """Find where terms were spoken.

    Shows the hits that get a YES, and every literal match on the recogniser's best path.

    \b
    Example:
      stdq search talks.stdq Adjazenzliste "kürzester Weg"
    """
    from stdq import output as writers
    from stdq.archive import is_url
    from stdq.evaluation.terms import Term, TermList, read_term_list, term_id
    from stdq.saving import replacing

    if not (texts or terms or spoken or like):
        raise UsageError("Give a term to search for, or --terms FILE.")
    if spoken and (texts or terms):
        raise UsageError("--spoken takes the place of a term. Give only one of the two.")
    if (recogniser or model) and not spoken:
        raise UsageError("--recogniser and --model are for the clip of --spoken.")
    format = format or EXTENSIONS.get(output.suffix.lower() if output else "", "table")
    if format not in writers.FORMATS:
        raise UsageError(f'There is no output format "{format}". Choose one of {", ".join(writers.FORMATS)}.')
    if save and not is_url(location):
        raise UsageError("--save is for an archive on an engine. For a file, use --output.")
    if (
        output
        and output.exists()
        and any(Path(one).exists() and output.samefile(one) for one in (location, terms or spoken or ""))
    ):
        raise UsageError(f"--output would overwrite {output}. Name another file.")
    listed = read_term_list(terms, encoding) if terms else TermList([])
    wanted = [
        *listed.terms,
        *(Term(term_id(n), text) for n, text in enumerate(texts or [], len(listed.terms) + 1)),
    ]
    chosen: dict[str, Any] = {
        "method": method,
        "all": all or format in ("kwslist", "stdlist"),
        "limit": limit,
        "explain": explain,
        "recording": recording,
        "speaker": speaker,
        "source": source,
        "inflect": inflect,
        "within": within,
        "glm": glm,
        "algorithm": algorithm,
        "edits": edits,
        "ratio": ratio,
        "penalty": penalty,
        "rescore": rescore,
        "like": like,
        "decision": decision,
        "threshold": threshold,
        "ecf": ecf,
    }
    with stdq.open(location) as archive:
        if texts or terms:
            results = archive.search_all([term.text for term in wanted], **chosen)
        elif spoken:
            wanted = [Term(term_id(1), spoken.name)]
            results = iter([archive.search_spoken(spoken, recogniser=recogniser, model=model, **chosen)])
        else:
            wanted, results = [Term(term_id(1), like or "")], iter([archive.search(**chosen)])
        asked = [term.text for term in wanted]
        language = listed.language or archive._settings.language.code
        if ecf:
            _warn_of_missing_recordings(archive, ecf)
        if len(asked) >= PARALLEL_TERMS and not (rescore or like):  # one process decodes and warns once
            results = _in_parallel(location, archive, asked, chosen)
        if output or not sys.stdout.isatty():
            results = progress(results, "Searching", len(asked))
        kept: list[Hit] = []
        if clips or save:
            results = _keeping(results, kept)
        with replacing(output) if output else nullcontext(sys.stdout) as file:
            names = {"terms_name": terms.name if terms else "", "language": language}
            writers.write(
                format, zip(wanted, _noting(results, asked, format)), file, explain=explain, **names
            )
        if save:
            archive._store.save(writers.record(hit) for hit in kept if hit.decision)  # type: ignore[attr-defined]
        if clips:
            from stdq.clips import write_clips

            for problem in write_clips(
                kept, {key: entry.media for key, entry in archive._entries().items()}, clips
            ):
                warn(problem)


def _warn_of_missing_recordings(archive: "stdq.Archive", ecf: Path) -> None:
    from stdq.evaluation.nist import read_ecf

    scored = {excerpt.recording for excerpt in read_ecf(ecf).excerpts}
    if missing := scored - {key.recording for key in archive._entries()}:
        warn(f"The archive lacks {counted(len(missing), 'recording')} of {ecf}, such as {min(missing)}.")


def _in_parallel(
    location: str, archive: "stdq.Archive", terms: list[str], chosen: dict[str, Any]
) -> Iterator[list["Hit"]]:
    from stdq.archive import SEARCH_TERMS
    from stdq.parallel import mapped

    archive.close()  # a connection must not cross a fork
    parts = [terms[at : at + SEARCH_TERMS] for at in range(0, len(terms), SEARCH_TERMS)]
    for part in mapped(partial(_search_part, location, chosen, []), parts):
        yield from part


def _search_part(
    location: str, chosen: dict[str, Any], opened: list["stdq.Archive"], terms: list[str]
) -> list[list["Hit"]]:
    opened[:] = opened or [stdq.open(location)]
    return list(opened[0].search_all(terms, **chosen))


def _keeping(results: Iterable[list["Hit"]], kept: list["Hit"]) -> Iterator[list["Hit"]]:
    for hits in results:
        kept += hits
        yield hits


def _noting(results: Iterable[list["Hit"]], terms: list[str], format: str) -> Iterator[list["Hit"]]:
    """These formats have no way to say that a term has no hit. A long list would drown in such notes."""
    for term, hits in zip(terms, results):
        if not hits and format not in ("table", "kwslist", "stdlist") and len(terms) <= 20:
            warn(f'No hit for "{term}".')
        yield hits
