"""From the options of `stdq search` or `stdq watch` to the written result."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import chain, islice, tee
from pathlib import Path

import stdq
from stdq.archive.searching import SEARCH_TERMS
from stdq.cli.console import bar, counted, warn
from stdq.cli.search_options import Spoken, Terms, Writing
from stdq.errors import UsageError, choice
from stdq.evaluation.terms import Term, TermList, read_term_list, term_id
from stdq.files.locations import check_output, is_url, output_format
from stdq.files.opening import FilePath
from stdq.files.saving import replacing
from stdq.model import Hit, tracked
from stdq.output import advice, cuts, formats
from stdq.output.fields import media_lookup
from stdq.output.formats import NIST
from stdq.output.groups import GROUPINGS
from stdq.output.table import cut_short, in_all
from stdq.processes.parallel import mapped
from stdq.query.options import SearchOptions

PARALLEL_TERMS = 128  # a shorter list is done before a second process would be warm
NOTED_TERMS = 20  # a longer list would drown in notes on terms without hits


class SearchCommand:
    """Making it checks the call, before any archive is opened or file written."""

    def __init__(
        self, location: str, wanted: Terms, options: SearchOptions, writing: Writing, clip: Spoken
    ) -> None:
        self._location, self._wanted, self._writing, self._clip = location, wanted, writing, clip
        _check_question(wanted, clip, options.get("like"))
        self._inputs: list[FilePath | None] = [wanted.terms, clip.spoken, options["ecf"], options["glm"]]
        self._format = _checked_format(writing, location, self._inputs)
        self._options: SearchOptions = {**options, "all": options["all"] or self._format in NIST}
        self._listed = read_term_list(wanted.terms, wanted.encoding) if wanted.terms else TermList([])
        typed = enumerate(wanted.texts or (), len(self._listed.terms) + 1)
        self._terms = [*self._listed.terms, *(Term(term_id(number), text) for number, text in typed)]
        self._names = [term.names for term in self._terms]

    def search(self) -> None:
        if self._writing.by and not self._writing.needs_every_hit():  # groups count the hits left out too
            self._options["limit"] = self._options["limit"] or 1
        with self._opened() as archive:
            hits = self._write(archive, self._results(archive), only_hits=False)
            if len(self._terms) <= NOTED_TERMS and not self._options["prefix"]:
                self._advise(archive)
            _export(archive, hits, self._writing)

    def watch(self, state: Path, again: bool) -> None:
        options = self._options
        check_output(state, [self._location, *self._inputs, self._writing.output])
        with self._opened() as archive, archive.watch(self._names, state, again=again, **options) as results:
            _export(archive, self._write(archive, results, True, again), self._writing)

    def show_query(self) -> None:
        if self._writing.output or self._writing.needs_every_hit() or not self._terms:
            raise UsageError("--show-query prints the requests for typed terms, and writes no hits.")
        with stdq.open(self._location) as archive:
            print(archive.show_query(self._names, **self._options), end="")

    @contextmanager
    def _opened(self) -> Iterator[stdq.Archive]:
        with stdq.open(self._location) as archive:
            self._language = self._listed.language or archive.info()["language"]
            if ecf := self._options["ecf"]:
                _warn_of_missing_recordings(archive, ecf)
            yield archive

    def _results(self, archive: stdq.Archive) -> Iterable[list[Hit]]:
        (spoken, recogniser, model), names, options = self._clip, self._names, self._options
        if spoken:
            self._terms = [Term(term_id(1), spoken.name)]
            return [archive.search_spoken(spoken, recogniser=recogniser, model=model, **options)]
        if (like := options["like"]) and not names:
            self._terms = [Term(term_id(1), like)]
            return [archive.search(**options)]
        results = archive.search_all(names, **options)  # which checks the terms and the options
        # One process decodes the audio once, and makes the array of syllables once.
        if len(names) < PARALLEL_TERMS or options["rescore"] or like or options["method"] == "syllables":
            return results
        first = list(islice(results, SEARCH_TERMS))  # so the workers start with modules and word lists loaded
        archive.close()  # a connection must not cross a fork
        parts = [names[at : at + SEARCH_TERMS] for at in range(len(first), len(names), SEARCH_TERMS)]
        others = mapped(partial(_search_part, self._location, options, []), parts)
        return chain(first, chain.from_iterable(others))

    def _advise(self, archive: stdq.Archive) -> None:
        """After the hits, which need not wait for it. Only a person wants to hear of other forms."""
        with_forms = self._format == "table" and not any(
            map(self._options.get, ("inflect", "within", "match_case"))
        )
        for text in self._wanted.texts or ():
            for sentence in advice.sentences(archive.suggest(text, forms=with_forms)):
                warn(sentence if len(self._terms) == 1 else f'For "{text}": {sentence}')

    def _write(
        self, archive: stdq.Archive, results: Iterable[list[Hit]], only_hits: bool, again: bool = False
    ) -> list[Hit]:
        """Returns the hits, if more is to be made of them."""
        writing, total = self._writing, len(self._terms)
        results, kept = tee(results) if writing.needs_every_hit() else (results, iter(()))
        with ExitStack() as stack:
            file = stack.enter_context(replacing(writing.output)) if writing.output else sys.stdout
            progress = stack.enter_context(bar("Searching", total > 1 and not file.isatty()))
            found: Found = zip(self._terms, tracked(results, progress, total), strict=True)
            found = _new(found, self._format, bool(writing.output and not again)) if only_hits else found
            formats.write(
                self._format,
                _noted(found, self._format, total, bool(writing.by)),
                file,
                explain=self._options["explain"],
                terms_name=Path(self._wanted.terms or "").name,
                language=self._language,
                columns=self._listed.columns,
                has_corrections=self._format in ("csv", "xlsx") and bool(archive.corrections()),
                by=writing.by,
                media=media_lookup(archive.contents),
                padding=writing.padding,
                fps=writing.fps,
            )
            file.flush()  # a watch must not count hits as seen that never arrived
        return list(chain.from_iterable(kept))


def _check_question(wanted: Terms, clip: Spoken, like: str | None) -> None:
    if not (wanted.texts or wanted.terms or clip.spoken or like):
        raise UsageError("Give a term to search for, or --terms FILE.")
    if clip.spoken and (wanted.texts or wanted.terms):
        raise UsageError("--spoken takes the place of a term. Give only one of the two.")
    if (clip.recogniser or clip.model) and not clip.spoken:
        raise UsageError("--recogniser and --model are for the clip of --spoken.")


def _checked_format(writing: Writing, location: str, inputs: list[FilePath | None]) -> str:
    if writing.save and not is_url(location):
        raise UsageError("--save is for an archive on an engine. For a file, use --output.")
    check_output(writing.output, [location, *inputs])
    check_output(writing.join, [location, *inputs, writing.output])
    if writing.join and writing.join.suffix.lower() != ".wav":
        raise UsageError("--join writes a WAV file. End its name in .wav.")
    if writing.output and writing.output.suffix.lower() == ".wav":
        raise UsageError("--output is for text and sheets. For the hits' audio, give --join FILE.wav.")
    cuts.check(writing.padding, writing.fps)
    format = output_format(writing.output, writing.format, formats.EXTENSIONS)
    if writing.by and choice("grouping", writing.by, GROUPINGS) and format not in formats.GROUPED:
        raise UsageError(f"--by needs one of the formats {', '.join(formats.GROUPED)}.")
    return format


def _export(archive: stdq.Archive, hits: list[Hit], writing: Writing) -> None:
    if writing.save:
        archive.save_hits(hit for hit in hits if hit.decision)
    if writing.clips:
        archive.export(hits, writing.clips, format="clips", padding=writing.padding)
    if writing.join and not archive.export(hits, writing.join, format="wav", padding=writing.padding):
        warn(f"There is no audio to join, so {writing.join} was not written.")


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


def _warn_of_missing_recordings(archive: stdq.Archive, ecf: FilePath) -> None:
    from stdq.evaluation.nist import read_ecf

    scored = {excerpt.recording for excerpt in read_ecf(ecf).excerpts}
    if missing := scored - {row["recording"] for row in archive.contents(*scored)}:
        warn(f"The archive lacks {counted(len(missing), 'recording')} of {ecf}, such as {min(missing)}.")


def _search_part(
    location: str, options: SearchOptions, opened: list[stdq.Archive], terms: list[list[str]]
) -> list[list[Hit]]:
    opened[:] = opened or [stdq.open(location)]
    return list(opened[0].search_all(terms, **options))
