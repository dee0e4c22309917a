"""The syllable n-gram array against a scan, as in Sakamoto and Nakagawa's section V, on the lattices.

python -m benchmarks.syllables

The scan is the compiled aligner of `auto`, over every passage. Times are CPU time for each term.
"""

import time

import stdq
from benchmarks.accuracy import best_report, figures, table
from stdq.evaluation.nist import Detection
from stdq.language.language import Language
from stdq.passages.batch import PassageBatch
from stdq.passages.tokens import language_token
from stdq.query.auto.finding.align import align, peaks
from stdq.query.match import Match
from stdq.query.methods import syllables
from stdq.query.methods.ngrams import NgramArray
from stdq.query.runs import as_records
from stdq.query.term import QueryTerm
from stdq.store.base import Query
from stdq.tuning.tuning import detection
from training.tasks import LATTICES

ENGLISH = Language("en")
SCAN_LIMIT = 0.15  # edits for each phone, at which its score falls to 0


def scanned(batch, text):
    sounds = ENGLISH.pronounce(QueryTerm.parse(text).words)
    runs, costs = align(batch, sounds, len(sounds))
    fits = 1 - costs / len(sounds) / SCAN_LIMIT
    runs, fits = runs[fits > 0], fits[fits > 0]
    kept = peaks(batch, runs, fits)
    found = {run[:2]: (run, fit) for run, fit in zip(as_records(batch, runs[kept]), fits[kept])}.values()
    return [detection(Match(run, fit**3 * run.posterior**syllables.POSTERIOR_WEIGHT)) for run, fit in found]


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
    print(
        f"The array has {len(array._keys):,} entries, and takes {time.process_time() - start:.1f} s to make."
    )


if __name__ == "__main__":
    main()
