"""Flip one bit of an archive at a time, and see what a user would.

python -m tests.store.flips [COUNT [SEED]]

Half of the flips go anywhere in the file. The others go to bytes that are not zero, as most of a small
file is free space.
"""

import random
import shutil
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import stdq
from tests.query.test_letters import spelt
from tests.support import ROOT, transcript

TERMS = ["Weddell Sea", "Babbage", "Leavitt", "Zanzibar", "Grünwald", "the"]


def make(folder):
    """An archive with something of every kind, and a watch that has seen a part of it."""
    with stdq.open(folder / "whole.stdq", language="en") as archive:
        archive.index(ROOT / "examples/talks", metadata=sheet(folder))
        archive.add([transcript("we met Gronwald in um", speaker="S1"), spelt("we met gronwald in zanzibar")])
        archive.mark("Leavitt", heard="leave it", right=True)
        archive.mark("Babbage", at=f"computing@{archive.search('Babbage')[0].start}", right=False)
        archive.mark("Zanzibar", heard="um", right=True)
        archive.mark("Zanzibar", heard="um", right=None)
        archive.correct("Weddell", heard="Weddle")
        archive.correct("Grünwald", heard="Gronwald", at="talk@0.8")
        archive.correct("Ann", speaker="S1")
        with archive.watch(TERMS, folder / "whole.state"):
            archive.add(transcript("Babbage saw the Weddell Sea " * 20, "later"))
    return folder / "whole.stdq"


def sheet(folder):
    rows = "antarctic,Ice,2024-03-01,1", "computing,Engines,2023-01-05,2", "stars,Cepheids,2025-07-09,2"
    (folder / "about.csv").write_text("\n".join(["recording,title,date,season", *rows]))
    return folder / "about.csv"


def watched(archive):
    state = Path(archive.name).with_name("now.state")
    shutil.copy(state.with_name("whole.state"), state)
    with archive.watch(TERMS, state) as results:
        return results


QUESTIONS = [
    lambda archive: list(archive.search_all(TERMS, all=True)),
    lambda archive: archive.search("the", method="exact", where={"season": "2"}, since="2024"),
    lambda archive: archive.search("met", method="exact", speaker="Ann", recording="t*"),
    lambda archive: (archive.info(), archive.contents(), archive.vocabulary()),
    lambda archive: (archive.marks(), archive.corrections(), archive.show("talk")),
    lambda archive: [(one, one.letters, one.origin) for one in archive.transcripts(corrected=True)],
    watched,
]
REFUSED = "an error with a message"


def asked(path, question):
    try:
        with stdq.open(path) as archive:
            return question(archive)
    except stdq.StdqError:
        return REFUSED


def backup(path, **options):
    """Its lines, and what it left out."""
    target = path.with_name("backup.jsonl")
    try:
        copied = stdq.copy(path, target, **options)
    except stdq.StdqError:
        return REFUSED, []
    return target.read_text().splitlines(), copied.left_out


def outcome(path, data, answers, lines):
    """Any other exception than `StdqError` would be a traceback, and so it is passed on."""
    path.write_bytes(data)
    passes = asked(path, stdq.Archive.check) == []
    path.write_bytes(data)  # opening may have upgraded it
    copied, _ = backup(path)
    assert copied in (lines, REFUSED), "the copy has passed damage on"
    if copied == REFUSED:
        rescued, left_out = backup(path, rescue=True)
        assert rescued == REFUSED or set(rescued[1:]) <= set(lines), "the rescue has passed damage on"
        assert rescued in (lines, REFUSED) or left_out, "the rescue has lost something in silence"
    now = [asked(path, question) for question in QUESTIONS]
    if passes:
        assert (now, copied) == (answers, lines), "an answer has changed, and the check passes"
        return "the check passes, and no answer changes"
    if any(own not in (answer, REFUSED) for own, answer in zip(now, answers)):
        return "the check fails, and an answer changes"
    return "the check fails, and each answer is right or an error"


def bits(data, count, seed):
    chance, used = random.Random(seed), [at for at, byte in enumerate(data) if byte]
    for number in range(count):
        yield chance.choice(used) if number % 2 else chance.randrange(len(data)), chance.randrange(8)


def flipped(folder, count, seed=0, bits=bits):
    """How often each outcome came."""
    whole, outcomes = make(folder), Counter()
    data = whole.read_bytes()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        answers, (lines, _) = [asked(whole, question) for question in QUESTIONS], backup(whole)
        assert REFUSED not in (*answers, lines) and asked(whole, stdq.Archive.check) == []
        for at, bit in bits(data, count, seed):
            damaged = data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :]
            try:
                outcomes[outcome(folder / "flipped.stdq", damaged, answers, lines)] += 1
            except Exception as error:
                outcomes[f"FAILED at byte {at}, bit {bit}: {error!r}"] += 1
    return outcomes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        outcomes = flipped(Path(folder), *map(int, sys.argv[1:] or [1000]))
    print(*(f"{count:>6}  {name}" for name, count in outcomes.most_common()), sep="\n")
    sys.exit(any(name.startswith("FAILED") for name in outcomes))
