"""What a person gains over text search: on `podcasts`, alone and in large archives, and in `pythonbytes`.

python -m benchmarks.haystack
"""

import runpy
from collections import Counter

import stdq
from benchmarks import held_out
from benchmarks.accuracy import figures, table
from training.tasks import CORPORA, PODCASTS, large_archive

MISHEARD = CORPORA.parent / "tools" / "misheard.py"
SHARES = "listed", "recall", "precision", "F"
TASKS = {
    "alone": PODCASTS,
    "alone, without metadata": PODCASTS._replace(bare=True),
    **{f"inside `{name}`": PODCASTS._replace(inside=name) for name in ("pythonbytes", "wan")},
}
# Each term with a word of `pythonbytes` that is the term misheard, or that only looks like it
NAMES = {"Quart": "cort", "Jango": "django", "PyPy": "pypi", "pedantic": "pydantic", "pipx": "pip"}


def main() -> None:
    report, found = runpy.run_path(str(MISHEARD))["report"], held_out.hits(list(TASKS.values()))
    rows = {}
    for name, task in TASKS.items():
        hits = (hit._asdict() for own in found[task].values() for hit in own)
        rows[name] = figures(*map(report(CORPORA / task.corpus, task.files[0], hits).get, SHARES))
    table(["`podcasts`", *SHARES], rows)

    rows = {}
    with stdq.open(large_archive("pythonbytes")) as archive:
        for name, word in NAMES.items():
            written = Counter((hit.recording, hit.start) for hit in archive.search(word, method="exact"))
            hits = [
                hit
                for hit in archive.search(name, all=True)
                if word in hit.heard.lower().strip(",.?!-").split()
            ]
            listed = written & Counter((hit.recording, hit.start) for hit in hits)
            counts = written.total(), listed.total(), sum(hit.verdict == "YES" for hit in hits)
            rows[f"`{name}`"] = [word, *(f"{count:,}" for count in counts)]
    table(["Term", "Word", "Written", "Listed", "YES"], rows)


if __name__ == "__main__":
    main()
