"""What `stdq names`, `stdq correct --terms` and the page's review do for `podcasts`.

python -m benchmarks.names [listing] [correcting]
"""

import runpy
import sys
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import stdq
from benchmarks import held_out
from benchmarks.accuracy import figures, table
from benchmarks.haystack import MISHEARD
from stdq.archive.correcting_lists import THRESHOLD
from stdq.evaluation.nist import read_rttm
from stdq.model import CorrectedWord
from stdq.processes.parallel import mapped
from stdq.tuning.tuning import FOLDS
from stdq.web import review
from training.tasks import CORPORA, PODCASTS

ANSWERED, FIRST = 100, 200  # names
misheard = runpy.run_path(str(MISHEARD))
letters = misheard["letters"]


@cache
def _reference() -> dict[str, list[tuple[float, str]]]:
    """Each recording's words, by their middles."""
    words = defaultdict(list)
    for one in read_rttm(CORPORA / PODCASTS.corpus / "reference.rttm.gz"):
        words[one.recording].append(((one.start + one.end) / 2, one.word))
    return words


def said(hit: stdq.Hit) -> str:
    """What a person hears there."""
    words = _reference()[hit.recording]
    first, stop = (bisect_left(words, (time,)) for time in (hit.start, hit.start + hit.duration))
    return " ".join(word for _, word in words[first:stop]).removesuffix("'s")


def _by_list(threshold: float, archive: stdq.Archive) -> None:
    archive.correct_all([term.text for term in PODCASTS.terms], threshold=threshold)


def _by_review(archive: stdq.Archive) -> None:
    """A person hears one place of a name and types it, and then hears one place of each way to tick."""
    answered = 0
    for row in review.in_order(archive.names(), []):
        proposed = [row["name"], *(one["heard"] for one in row["spellings"])]
        if not (ways := review.ways(archive, row["name"], proposed)):
            continue
        if letters(typed := said(ways[0]["hit"])) not in ("", letters(row["name"])):
            ways = review.ways(archive, typed, proposed)
        for way in (way for way in ways if letters(said(way["hit"])) == letters(typed) != ""):
            archive.correct(typed, heard=way["heard"])
        if (answered := answered + 1) == ANSWERED:
            return


def _changes(job: tuple[Callable[[stdq.Archive], None], int]) -> list[dict]:
    """Those in a fold's recordings, as hits."""
    correct, fold = job
    with held_out.opened(PODCASTS, fold) as (archive, recordings):
        correct(archive)
        return list(chain.from_iterable(map(_corrected, archive.transcripts(*recordings, corrected=True))))


def _corrected(transcript: stdq.Transcript) -> Iterator[dict]:
    run = []
    for word in (slot[0] for one in transcript.networks for slot in one.slots):
        run += [word] * isinstance(word, CorrectedWord)
        if run and not run[-1].goes_on:
            (term, heard, _), start = word.correction, run[0].start
            place = {
                "recording": transcript.recording,
                "start": start,
                "duration": word.start + word.duration - start,
            }
            yield place | {"term": term, "heard": heard, "score": 1, "verdict": "YES"}
            run = []


def correcting_table() -> None:
    ways = {f"The task's list, from {least}": partial(_by_list, least) for least in (0.4, THRESHOLD, 0.7)}
    ways[f"The first {ANSWERED} answers of the review"] = _by_review
    terms, rows = {letters(term.text): term.text for term in PODCASTS.terms}, {}
    listed = {term.text for term in PODCASTS.terms}
    for name, correct in ways.items():
        changes = chain.from_iterable(mapped(_changes, [(correct, fold) for fold in range(FOLDS)]))
        own = (
            one if one["term"] in listed else one | {"term": terms.get(letters(one["term"]))}
            for one in changes
        )
        report = misheard["report"](
            CORPORA / PODCASTS.corpus, PODCASTS.files[0], [one for one in own if one["term"]]
        )
        rows[name] = figures(report["recall"], report["precision"])
    table(["`podcasts`", "Mended", "Changes that are right"], rows)


def _in_lower_case(transcript: stdq.Transcript) -> stdq.Transcript:
    def lowered(network: stdq.Network) -> stdq.Network:
        return replace(
            network, slots=[[one._replace(word=one.word.lower()) for one in slot] for slot in network.slots]
        )

    return replace(transcript, networks=list(map(lowered, transcript.networks)))


def _spellings(names: list[dict]) -> set[str]:
    return {
        letters(text) for row in names for text in (row["name"], *(one["heard"] for one in row["spellings"]))
    }


def _listing(archive: stdq.Archive, with_capitals: set[str]) -> list[str]:
    """`with_capitals` are the spellings that are listed where the transcripts have their capitals."""
    spellings = _spellings(names := archive.names())
    written = archive.search_all([term.text for term in PODCASTS.terms], method="exact", limit=1)
    recall = [letters(hits[0].term) in spellings for hits in written if hits]

    def heard_at(text: str) -> str:
        hits = archive.search(text, method="exact", limit=9)
        return max(every := [letters(said(hit)) for hit in hits], key=every.count, default="")

    pairs = [(row["name"], one["heard"]) for row in names for one in row["spellings"]]
    is_one = [
        heard_at(way) in (letters(name), heard_at(name))
        for name, way in pairs
        if letters(name) != letters(way)
    ]
    first = [letters(row["name"]) in with_capitals for row in names[:FIRST]]
    return [
        f"{len(names):,}",
        *figures(*(sum(own) / len(own) for own in (recall, first, is_one))),
        f"{len(is_one)}",
    ]


def listing_table() -> None:
    with (
        stdq.open(PODCASTS.archive()) as archive,
        TemporaryDirectory() as folder,
        stdq.open(Path(folder, "lower.stdq")) as lower,
    ):
        lower.add(map(_in_lower_case, archive.transcripts()))
        with_capitals = _spellings(archive.names())
        rows = {"as it is": _listing(archive, with_capitals), "in lower case": _listing(lower, with_capitals)}
    table(["`podcasts`", "Names", "Terms listed", f"First {FIRST}", "Spellings right", "Spellings"], rows)


if __name__ == "__main__":
    if not (parts := set(sys.argv[1:]) or {"listing", "correcting"}) <= {"listing", "correcting"}:
        sys.exit(__doc__)
    if "listing" in parts:
        listing_table()
    if "correcting" in parts:
        correcting_table()
