"""From the options of `stdq search` or `stdq watch` to the written result."""

import gc
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from itertools import chain, islice, tee
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import stdq
from stdq.archive.searching import SEARCH_TERMS
from stdq.cli.console import bar, counted, warn
from stdq.cli.options import of_search
from stdq.errors import UsageError, choice
from stdq.evaluation.terms import Term, TermList, read_term_list, term_id
from stdq.files.locations import check_output, is_url, output_format
from stdq.files.saving import replacing
from stdq.model import Hit, tracked
from stdq.output import advice, cuts, formats
from stdq.output.fields import media_lookup
from stdq.output.formats import NIST
from stdq.output.groups import GROUPINGS
from stdq.output.table import cut_short, in_all
from stdq.processes.parallel import mapped

PARALLEL_TERMS = 128  # a shorter list is done before a second process would be warm
NOTED_TERMS = 20  # a longer list would drown in notes on terms without hits


class SearchCommand:
    """Making it checks the call, before any archive is opened or file written."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        call = self._call = SimpleNamespace(
            **dict.fromkeys(("like", "spoken", "recogniser", "model", "show_query")) | dict(given)
        )
        if not (call.texts or call.terms or call.spoken or call.like):
            raise UsageError("Give a term to search for, or --terms FILE.")
        if call.spoken and (call.texts or call.terms):
            raise UsageError("--spoken takes the place of a term. Give only one of the two.")
        if (call.recogniser or call.model) and not call.spoken:
            raise UsageError("--recogniser and --model are for the clip of --spoken.")
        if call.save and not is_url(call.location):
            raise UsageError("--save is for an archive on an engine. For a file, use --output.")
        others = call.output, call.clips, call.join, call.save, call.spoken
        if call.show_query and (any(others) or not (call.texts or call.terms)):
            raise UsageError("--show-query prints the requests for typed terms, and writes no hits.")
        self._inputs = call.location, call.terms, call.spoken, call.ecf, call.glm
        check_output(call.output, self._inputs)
        check_output(call.join, [*self._inputs, call.output])
        if call.join and Path(call.join).suffix.lower() != ".wav":
            raise UsageError("--join writes a WAV file. End its name in .wav.")
        if call.output and Path(call.output).suffix.lower() == ".wav":
            raise UsageError("--output is for text and sheets. For the hits' audio, give --join FILE.wav.")
        cuts.check(call.padding, call.fps)
        self._format = output_format(call.output, call.format, formats.EXTENSIONS)
        if call.by and choice("grouping", call.by, GROUPINGS) and self._format not in formats.GROUPED:
            raise UsageError(f"--by needs one of the formats {', '.join(formats.GROUPED)}.")
        self._options = of_search(given)
        self._options["all"] = call.all or self._format in NIST
        if call.by and "limit" in given and not (call.clips or call.join or call.save):
            self._options["limit"] = call.limit or 1  # groups count all hits, and need none of them
        self._listed = read_term_list(call.terms, call.encoding) if call.terms else TermList([])
        typed = enumerate(call.texts or (), len(self._listed.terms) + 1)
        self._terms = [*self._listed.terms, *(Term(term_id(number), text) for number, text in typed)]

    def run(self, state: Path | None = None, again: bool = False) -> None:
        """With a `state` file, only what is new since the last run is searched."""
        call = self._call
        check_output(state, [*self._inputs, call.output])
        with stdq.open(call.location) as archive, ExitStack() as watching:
            if call.show_query:
                print(archive.show_query([term.names for term in self._terms], **self._options), end="")
                return
            language = self._listed.language or archive.info()["language"]
            if call.ecf:
                _warn_of_missing_recordings(archive, call.ecf)
            results: Iterable[list[Hit]]
            if state:
                names = [term.names for term in self._terms]
                results = watching.enter_context(archive.watch(names, state, again=again, **self._options))
            else:
                results = self._search(archive)
            results, kept = tee(results) if call.clips or call.join or call.save else (results, iter(()))
            self._write(archive, results, language, only_hits=bool(state))
            if call.texts and not state and len(self._terms) <= NOTED_TERMS:
                self._advise(archive)
            hits = list(chain.from_iterable(kept))
            if call.save:
                archive.save_hits(hit for hit in hits if hit.decision)
            if call.clips:
                archive.export(hits, call.clips, format="clips", padding=call.padding)
            if call.join and not archive.export(hits, call.join, format="wav", padding=call.padding):
                warn(f"There is no audio to join, so {call.join} was not written.")

    def _search(self, archive: stdq.Archive) -> Iterable[list[Hit]]:
        call, names = self._call, [term.names for term in self._terms]
        if call.spoken:
            self._terms = [Term(term_id(1), Path(call.spoken).name)]
            return [
                archive.search_spoken(
                    call.spoken, recogniser=call.recogniser, model=call.model, **self._options
                )
            ]
        if not names:
            self._terms = [Term(term_id(1), call.like)]
            return [archive.search(**self._options)]
        results = archive.search_all(names, **self._options)  # which checks the terms and the options
        # One process decodes the audio once, and makes the array of syllables once.
        if len(names) < PARALLEL_TERMS or call.rescore or call.like or call.method == "syllables":
            return results
        first = list(islice(results, SEARCH_TERMS))  # so the workers start with modules and word lists loaded
        gc.freeze()  # or each worker's collector would go through all that, and so copy it
        archive.close()  # a connection must not cross a fork
        parts = [names[at : at + SEARCH_TERMS] for at in range(len(first), len(names), SEARCH_TERMS)]
        others = mapped(partial(_search_part, call.location, self._options, []), parts)
        return chain(first, chain.from_iterable(others))

    def _advise(self, archive: stdq.Archive) -> None:
        """After the hits, which need not wait for it. Only a person wants to hear of other forms."""
        call = self._call
        with_forms = self._format == "table" and not (call.inflect or call.within or call.match_case)
        for text in call.texts if not call.prefix else ():
            for sentence in advice.sentences(archive.suggest(text, forms=with_forms)):
                warn(sentence if len(self._terms) == 1 else f'For "{text}": {sentence}')

    def _write(
        self, archive: stdq.Archive, results: Iterable[list[Hit]], language: str, only_hits: bool
    ) -> None:
        call, total = self._call, len(self._terms)
        with ExitStack() as stack:
            file = stack.enter_context(replacing(Path(call.output))) if call.output else sys.stdout
            progress = stack.enter_context(bar("Searching", total > 1 and not file.isatty()))
            found: Found = zip(self._terms, tracked(results, progress, total), strict=True)
            found = _new(found, self._format, bool(call.output and not call.again)) if only_hits else found
            formats.write(
                self._format,
                _noted(found, self._format, total, bool(call.by)),
                file,
                explain=call.explain,
                terms_name=Path(call.terms or "").name,
                language=language,
                columns=self._listed.columns,
                has_corrections=self._format in ("csv", "xlsx") and bool(archive.corrections()),
                by=call.by,
                media=media_lookup(archive.contents),
                padding=call.padding,
                fps=call.fps,
            )
            file.flush()  # a watch must not count hits as seen that never arrived


Found = Iterator[tuple[Term, list[Hit]]]


def _new(found: Found, format: str, empties_a_report: bool) -> Found:
    count = 0
    for term, hits in found:
        count += len(hits)
        if hits or format in NIST:
            yield term, hits
    if not count:
        warn("No new hits." + " --again repeats the last run that had anything new." * empties_a_report)


def _noted(found: Found, format: str, total: int, counts_all: bool) -> Found:
    """What the table says in its headings, and the other formats have no place for."""
    sampled = []
    for term, hits in found:
        if not hits and format not in ("table", *NIST) and total <= NOTED_TERMS:
            warn(f'No hit for "{term.text}".')
        if format != "table" and total <= NOTED_TERMS and not counts_all and (whole := in_all(hits)):
            warn(f'"{term.text}" has {whole}.')
        if format != "table" and (note := cut_short(hits)):
            sampled.append(term.text)
            if total <= NOTED_TERMS:
                warn(f'For "{term.text}": {note}')
        yield term, hits
    if sampled and total > NOTED_TERMS:
        warn(
            f'Long shots are shown only in part for {counted(len(sampled), "term")}, such as "{sampled[0]}". '
            "Search for one alone to see how often each is written."
        )


def _warn_of_missing_recordings(archive: stdq.Archive, ecf: Path) -> None:
    from stdq.evaluation.nist import read_ecf

    scored = {excerpt.recording for excerpt in read_ecf(ecf).excerpts}
    if missing := scored - {row["recording"] for row in archive.contents(*scored)}:
        warn(f"The archive lacks {counted(len(missing), 'recording')} of {ecf}, such as {min(missing)}.")


def _search_part(
    location: str, options: dict[str, Any], opened: list[stdq.Archive], terms: list[list[str]]
) -> list[list[Hit]]:
    opened[:] = opened or [stdq.open(location)]
    return list(opened[0].search_all(terms, **options))
