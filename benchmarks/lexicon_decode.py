"""Half an hour of the audiobooks, decoded by PocketSphinx in several ways, then searched and scored.

python -m benchmarks.lexicon_decode [SYSTEM...]

Decoding takes up to twenty minutes for each system. Its lattices stay in .cache/lexicon, so a second run only
indexes, searches and scores. Delete that folder to decode again.
"""

import gzip
import re
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import pocketsphinx

import stdq
from benchmarks.lexicon import earnings_text
from stdq.audio import media
from stdq.lexicon.hybrid import read_model
from training.tasks import CACHE, CORPORA, Task

TASK = Task("audiobooks", "en", ())
FOLDER = CACHE / "lexicon"
MODEL = pocketsphinx.get_model_path("en-us/en-us.lm.bin")
DICTIONARY = pocketsphinx.get_model_path("en-us/cmudict-en-us.dict")
EVERY = 5  # of the clips, so that all speakers are heard
LEAST_POSTERIOR = 0.0002  # of a link, as in the task's own lattices
METHODS = ("exact", "multigrams", "auto")


def lexicon(*arguments):
    command = [sys.executable, "-m", "stdq", "lexicon", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def hybrid(folder, *options):
    (corpus := folder / "corpus.txt").write_text(earnings_text())
    options = [corpus if option == "TEXT" else option for option in options]
    (units := folder / "multigrams.lm").write_text(lexicon("multigrams", DICTIONARY, *options))
    lexicon("hybrid", MODEL, DICTIONARY, units, "--prefix", folder / "hybrid")
    return pocketsphinx.Decoder(lm=f"{folder}/hybrid.lm", dict=f"{folder}/hybrid.dict", loglevel="FATAL")


def added(folder):
    """The recogniser only writes what its language model has too, so the dictionary is cut down to that."""
    model = read_model(MODEL)
    known = {next(model.grams).words[0] for _ in range(model.counts[0])}
    lines = Path(DICTIONARY).read_text().splitlines(keepends=True)
    dictionary = folder / "words.dict"
    dictionary.write_text("".join(line for line in lines if re.split(r"[ (]", line)[0] in known))
    decoder = pocketsphinx.Decoder(dict=str(dictionary), loglevel="FATAL")
    new = lexicon("missing", CORPORA / "audiobooks/terms.kwlist.xml", "--dictionary", dictionary).splitlines()
    for line in new:
        decoder.add_word(*line.split(maxsplit=1), update=line is new[-1])
    return decoder


SYSTEMS = {
    "words": None,  # the task's own lattices
    "dictionary": hybrid,
    "dictionary-1": lambda folder: hybrid(folder, "--order", 1),
    "corpus": lambda folder: hybrid(folder, "--corpus", "TEXT"),
    "phones": lambda folder: hybrid(folder, "--corpus", "TEXT", "--max-phones", 1),
    "added": added,
}


def lattice(decoder, samples, folder):
    """The clip's lattice as SLF, without its least likely links."""
    decoder.start_utt()
    decoder.process_raw(media.pcm(samples), full_utt=True)
    decoder.end_utt()
    decoder.hyp()
    decoder.get_prob()  # computes the links' posteriors
    decoder.get_lattice().write_htk(str(folder / "whole.slf"))
    lines = (folder / "whole.slf").read_text().splitlines()
    links = [line.split(maxsplit=1)[1] for line in lines if line.startswith("J=")]
    links = [link for link in links if float(link.rpartition("p=")[2]) >= LEAST_POSTERIOR]
    head = re.sub(r"\bL=\d+", f"L={len(links)}", "\n".join(line for line in lines if line[:2] != "J="))
    return "\n".join([head, *(f"J={number}\t{link}" for number, link in enumerate(links)), ""])


def decoded(system, clips):
    if not SYSTEMS[system]:
        return [next((CORPORA / "audiobooks/lattices").glob(f"{clip}.*")) for clip in clips]
    paths = {clip: FOLDER / system / f"{clip}.slf.gz" for clip in clips}
    if wanted := {clip: path for clip, path in paths.items() if not path.exists()}:
        (FOLDER / system).mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as scratch:
            decoder = SYSTEMS[system](Path(scratch))
            for clip, path in wanted.items():
                samples = media.decode(CORPORA / "audiobooks/audio" / f"{clip}.ogg")
                path.write_bytes(gzip.compress(lattice(decoder, samples, Path(scratch)).encode()))
    return list(paths.values())


@cache
def pronunciations():
    """CMUdict, and what `stdq lexicon missing` makes of the terms' other words."""
    new = lexicon("missing", CORPORA / "audiobooks/terms.kwlist.xml", "--dictionary", DICTIONARY)
    (path := FOLDER / "terms.dict").write_text(Path(DICTIONARY).read_text() + new)
    return path


def rows(system, lattices, reference):
    terms = [term for term in TASK.terms if reference.occurrences(term.text)]  # no TWV sees the others
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "archive.stdq")
        # As in the paper, a dictionary gives the term's phones. The rules' would seldom be just the units'.
        with stdq.open(path, language="en", lexicon=pronunciations()) as archive:
            archive.add(transcript for file in lattices for transcript in stdq.read(file))
        megabytes = path.stat().st_size / 1e6
        with stdq.open(path) as archive:
            size = f"{archive.info()['hypotheses']:,} | {megabytes:.1f} MB"
            for method in METHODS if system not in ("words", "added") else METHODS[::2]:
                decision = "default" if method == "auto" else "tst"
                hits = archive.search_all([t.text for t in terms], method=method, decision=decision, all=True)
                sets = reference.score(terms, dict(zip((term.id for term in terms), hits))).by_attribute[
                    "set"
                ]
                values = " | ".join(
                    f"{sets[name].atwv:.3f} | {sets[name].otwv:.3f}" for name in ("known", "unknown")
                )
                yield f"| {system} | `{method}` | {values} | {size} |"


def main(systems):
    reference = TASK.reference.only(TASK.reference.ecf.recordings[::EVERY])
    clips = reference.ecf.recordings
    lattices = {system: decoded(system, clips) for system in systems}
    sets = reference.score(TASK.terms, {}).by_attribute["set"]
    print(f"{len(clips)} clips, {reference.ecf.seconds / 60:.1f} minutes.", end=" ")
    print(f"Spoken terms: {len(sets['known'].spoken)} known, {len(sets['unknown'].spoken)} unknown.\n")
    print("| Decoded with | Search | Known: ATWV | OTWV | Unknown: ATWV | OTWV | Hypotheses | Archive |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for system in systems:
        print(*rows(system, lattices[system], reference), sep="\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or list(SYSTEMS))
