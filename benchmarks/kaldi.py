"""Kaldi's keyword search beside stdq, on the audiobooks' lattices. Run it by `make kaldi`.

The steps and settings are those of Kaldi's Babel recipe. Making Kaldi's input files is not timed.
The proxies' phone confusions are counted on this very task, which favours Kaldi.
"""

import gzip
import math
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import pocketsphinx

from benchmarks import kaldi_files
from benchmarks.accuracy import figures, table
from benchmarks.kaldi_files import FRAMES, PROGRAMS, Symbols, run
from benchmarks.speed import STDQ
from stdq.evaluation.nist import Detection, read_detections, read_rttm
from stdq.lexicon.dictionary import Dictionary
from stdq.lexicon.graphones import Pronouncer
from stdq.lexicon.hybrid import read_model
from stdq.query.decide import term_threshold
from training.tasks import CORPORA, LATTICES

CORPUS = CORPORA / "audiobooks"
CLIPS = sorted((CORPUS / "lattices").glob("*.slf.gz"))
NAMES = [path.name.split(".")[0] for path in CLIPS]
INDEX = (
    "lattice-to-kws-index --max-silence-frames=50 --strict=false --max-states-scale=4"
    " ark:utterances ark:lats ark:- | kws-index-union --strict=false --max-states=1000000 ark:- ark:index"
)
PROXIES = (
    "generate-proxy-keywords --proxy-beam=5 --proxy-nbest=100 --phone-beam=5 --phone-nbest=50"
    " L2xE.fst L1.fst ark:unknown.int ark:proxies"
)


def prepare(folder: Path) -> None:
    words, phones = Symbols(), Symbols()
    with (folder / "lats.txt").open("w") as file:
        file.writelines(kaldi_files.lattice(path, words) for path in CLIPS)
    (folder / "utterances").write_text("".join(f"{name} {at}\n" for at, name in enumerate(NAMES, 1)))
    entries = Dictionary(pocketsphinx.get_model_path("en-us/cmudict-en-us.dict")).entries
    (folder / "L1.txt").write_text(
        kaldi_files.lexicon([one for one in entries if one[0] in words], words, phones)
    )

    model = read_model(pocketsphinx.get_model_path("en-us/en-us.lm.bin"))
    known = {next(model.grams).words[0] for _ in range(model.counts[0])}
    texts = {"known": "", "unknown": ""}
    for term in LATTICES.terms:
        kind = "known" if known.issuperset(term.text.split()) else "unknown"
        texts[kind] += f"{term.id} {' '.join(str(words[word]) for word in term.text.split())}\n"
    for kind, text in texts.items():
        (folder / f"{kind}.int").write_text(text)

    listed, guess = dict(reversed(entries)), Pronouncer(entries)
    wanted = sorted({word for term in LATTICES.terms for word in term.text.split()})
    new = [(word, listed.get(word) or tuple(guess(word))) for word in wanted]
    (folder / "L2.txt").write_text(kaldi_files.lexicon([one for one in new if one[1]], words, phones))
    said, heard = defaultdict(list), defaultdict(list)
    for lexeme in read_rttm(CORPUS / "reference.rttm.gz"):
        said[lexeme.recording] += listed.get(lexeme.word.lower(), ())
    for row in map(
        str.split, gzip.decompress((CORPUS / "best-path.ctm.gz").read_bytes()).decode().splitlines()
    ):
        heard[row[0]] += listed.get(row[4], ())
    (folder / "E.txt").write_text(
        kaldi_files.confusions([(said[name], heard[name]) for name in NAMES], phones)
    )
    run(
        "lattice-copy ark:lats.txt ark:lats && fstcompile L1.txt | fstarcsort > L1.fst"
        " && fstcompile E.txt | fstarcsort > E.fst"
        " && fstcompile L2.txt | fstinvert | fstrmepsilon | fstcompose - E.fst | fstarcsort > L2xE.fst"
        " && transcripts-to-fsts ark:known.int ark:known",
        folder,
    )


def detections(*files: Path) -> dict[str, list[Detection]]:
    """As the recipe does: the best of those within half a second, and the term's own threshold."""
    found = defaultdict(list)
    rows = (line.split() for file in files for line in file.read_text().splitlines())
    for term, utterance, start, end, cost in sorted(rows, key=lambda row: float(row[4])):
        name, start, end = NAMES[int(utterance) - 1], float(start) / FRAMES, float(end) / FRAMES
        if not any(one.recording == name and abs(one.start - start) < 0.5 for one in found[term]):
            found[term].append(
                Detection(name, "1", start, end - start, min(1, math.exp(-float(cost))), False)
            )
    for own in found.values():
        threshold = term_threshold(sum(one.score for one in own), LATTICES.reference.ecf.seconds)
        own[:] = [one._replace(decision=one.score >= threshold) for one in own]
    return found


def main() -> None:
    if not PROGRAMS:
        sys.exit(__doc__)
    rows = {}

    def add(label: str, found: dict, indexing: float, searching: float, index: Path) -> None:
        report = LATTICES.reference.score(LATTICES.terms, found)
        sets = report.by_attribute["set"]
        rows[label] = [
            *figures(report.atwv, sets["known"].atwv, sets["unknown"].atwv),
            f"{report.never_spoken_yes:.0%}",
        ]
        rows[label] += [f"{indexing:.0f} s", f"{searching:.1f} s", f"{index.stat().st_size / 1e6:.0f} MB"]

    with tempfile.TemporaryDirectory() as scratch:
        prepare(folder := Path(scratch))
        indexing = run(INDEX, folder)[1]
        known = run("kws-search --strict=false ark:index ark:known ark,t:known.txt", folder)[1]
        add("Kaldi", detections(folder / "known.txt"), indexing, known, folder / "index")
        proxied = run(
            f"{PROXIES} && kws-search --strict=false ark:index ark:proxies ark,t:proxies.txt", folder
        )[1]
        found = detections(folder / "known.txt", folder / "proxies.txt")
        add("Kaldi, with proxies", found, indexing, known + proxied, folder / "index")

        indexing = run(f"{STDQ} index own.stdq {CORPUS / 'lattices'} --language en", folder)[1]
        for method, options in ("exact", "--decision tst"), ("auto", ""):
            search = (
                f"{STDQ} search own.stdq --terms {CORPUS / 'terms.kwlist.xml'} --method {method} {options}"
            )
            searching = run(f"{search} --format kwslist --output own.xml", folder)[1]
            add(
                f"stdq, `{method}`",
                read_detections(folder / "own.xml"),
                indexing,
                searching,
                folder / "own.stdq",
            )
    table(
        [
            "System",
            "ATWV",
            "`known`",
            "`unknown`",
            "Never spoken: `decision`",
            "Indexing",
            "Searching",
            "Index",
        ],
        rows,
    )


if __name__ == "__main__":
    main()
