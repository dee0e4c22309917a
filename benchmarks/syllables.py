"""The syllable n-gram array against a scan, as in Sakamoto and Nakagawa's section V, on the lattices.

python -m benchmarks.syllables

The scan is the compiled aligner of `auto`, over every passage. Times are CPU time for each term.
"""

import time

import stdq
from benchmarks.accuracy import best_report, figures, table
from benchmarks.speed import in_release
from benchmarks.tasks import CORPORA, LATTICES
from stdq.evaluation.nist import Detection
from stdq.language.language import Language
from stdq.passages.batch import PassageBatch
from stdq.passages.tokens import language_token
from stdq.query.auto.align import align, peaks
from stdq.query.match import matches
from stdq.query.methods import syllables
from stdq.query.methods.ngrams import NgramArray
from stdq.query.term import QueryTerm
from stdq.store.base import Query
from stdq.training.tuning import detection

ENGLISH = Language("en")
SCAN_LIMIT = 0.15  # edits for each phone, at which its score falls to 0


def scanned(batch, text):
    sounds = ENGLISH.pronounce(QueryTerm.parse(text).words)
    runs, costs = align(batch, sounds, len(sounds))
    fits = 1 - costs / len(sounds) / SCAN_LIMIT
    runs, fits = runs[fits > 0], fits[fits > 0]
    kept = peaks(batch, runs, fits)
    found = {
        (one.key, one.first_slot): (one, fit) for one, fit in zip(matches(batch, runs[kept]), fits[kept])
    }
    return [
        detection(one)._replace(score=fit**3 * one.posterior**syllables.POSTERIOR_WEIGHT)
        for one, fit in found.values()
    ]


def main():
    texts, rows = [term.text for term in LATTICES.terms], {}

    def add(label, search):
        start = time.process_time()
        found = [
            [Detection(*(getattr(hit, name) for name in Detection._fields)) for hit in hits]
            for hits in search()
        ]
        each = 1000 * (time.process_time() - start) / len(texts)
        report = best_report(LATTICES, "syllables", found)
        rows[label] = [*figures(report.atwv, report.average_precision), f"{each:.1f} ms"]

    with stdq.open(LATTICES.archive()) as archive, archive._state.store.reading():
        batch = PassageBatch(list(next(archive._state.store.find([Query([[language_token("en")]])]))))
        add("The array, making it included", lambda: archive.search_all(texts, method="syllables", all=True))
        add("A scan", lambda: (scanned(batch, text) for text in texts))
    table(["Search", "ATWV", "MAP", "A term"], rows)
    start = time.process_time()
    array = NgramArray(batch, ENGLISH)
    print(f"The array has {len(array):,} entries, and takes {time.process_time() - start:.1f} s to make.")
    search = "--terms", CORPORA / "audiobooks/terms.kwlist.xml", "--method", "syllables", "--format", "jsonl"
    in_release(1, "The term list by `syllables`", LATTICES, *search)


if __name__ == "__main__":
    main()
