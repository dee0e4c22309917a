"""What a large archive loses: `podcasts` alone and inside `wan`, and two names in `pythonbytes`.

python -m benchmarks.haystack
"""

import runpy
import shutil
from collections import Counter
from pathlib import Path

import stdq
from benchmarks.accuracy import figures, table
from benchmarks.tasks import CORPORA, PODCASTS, large_archive, made
from stdq.output.fields import record
from stdq.system.parallel import mapped

MISHEARD = CORPORA.parent / "tools" / "misheard.py"
SHARES = "listed", "recall", "precision", "F"
NAMES = {"Quart": "cort", "Jango": "django"}  # each with a way in which it is written


def inside_wan() -> Path:
    def make(path: Path) -> None:
        shutil.copy(large_archive("wan"), path)
        with stdq.open(path) as archive:
            archive.index(*PODCASTS.files, source=PODCASTS.sources[0])

    return made("podcasts inside wan", make)


def misheard(path: Path) -> list[str]:
    own = {excerpt.recording for excerpt in PODCASTS.reference.ecf.excerpts}
    with stdq.open(path) as archive:
        results = archive.search_all([term.text for term in PODCASTS.terms], all=True)
        hits = [record(hit) for hits in results for hit in hits if hit.recording in own]
    report = runpy.run_path(str(MISHEARD))["report"](CORPORA / PODCASTS.corpus, PODCASTS.files[0], hits)
    return figures(*map(report.get, SHARES))


def main() -> None:
    archives = {"alone": PODCASTS.archive(), "inside `wan`": inside_wan()}
    table(["`podcasts`", *SHARES], dict(zip(archives, mapped(misheard, list(archives.values())))))
    with stdq.open(large_archive("pythonbytes")) as archive:
        for name, spelling in NAMES.items():
            written = archive.search(spelling, method="exact", all=True)
            places = Counter((hit.recording, hit.start) for hit in written)
            hits = (hit for hit in archive.search(name, all=True) if spelling in hit.heard.lower())
            listed = places & Counter((hit.recording, hit.start) for hit in hits)
            print(f'`{name}` lists {listed.total():,} of the {len(written):,} "{spelling}" in `pythonbytes`.')


if __name__ == "__main__":
    main()
