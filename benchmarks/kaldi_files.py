"""Kaldi's programs, and the audiobooks' lattices, lexicon and phone confusions in its formats."""

import gzip
import math
import os
import re
import resource
import subprocess
from collections import Counter, defaultdict
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from stdq.ingest.tokens import spoken

PROGRAMS = os.environ.get("STDQ_KALDI", "")  # the folder; `make kaldi` sets it
FRAMES = 100  # a second


def run(command: str, folder: Path) -> tuple[str, float]:
    """A pipeline's output and its messages, and its CPU time."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    environment = os.environ | {"PATH": f"{Path(PROGRAMS).absolute()}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        cwd=folder,
        env=environment,
        capture_output=True,
        errors="replace",
    )
    if done.returncode:
        raise RuntimeError(f"{command}\n{done.stderr[-2000:]}")
    return done.stdout + done.stderr, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


class Symbols(dict):
    """Numbers each name when it is first asked for. 0 is the empty one."""

    def __init__(self) -> None:
        super().__init__({"": 0})

    def __missing__(self, name: str) -> int:
        return self.setdefault(name, len(self))

    def write(self, path: Path) -> None:
        path.write_text("".join(f"{name or '<eps>'} {number}\n" for name, number in self.items()))


def lattice(path: Path, words: Symbols) -> str:
    """One of PocketSphinx's, as text. An arc costs its share of what leaves its node."""
    text = gzip.decompress(path.read_bytes()).decode()
    start, end = (re.search(rf"^{name}=(\d+)", text, re.M)[1] for name in ("start", "end"))
    nodes = {
        n: (round(FRAMES * float(t)), spoken(w))
        for n, t, w in re.findall(r"^I=(\d+)\tt=(\S+)\tW=(\S+)", text, re.M)
    }
    nodes[start] = 0, nodes[start][1]
    links = [(a, b, float(p)) for a, b, p in re.findall(r"^J=\d+\tS=(\d+)\tE=(\d+).*p=(\S+)", text, re.M)]
    useful = {end}  # pruning has left dead ends
    for source, target, _ in sorted(links, key=lambda link: -nodes[link[0]][0]):
        useful.update([source] if target in useful else [])
    links = sorted((link for link in links if link[1] in useful), key=lambda link: nodes[link[0]][0])
    leaving = Counter[str]()
    for source, _, posterior in links:
        leaving[source] += posterior
    states, lines = {start: 0}, [path.name.split(".")[0]]
    for source, target, posterior in links:
        if source in states:
            frames = "_".join("1" * (nodes[target][0] - nodes[source][0]))
            arc = states[source], states.setdefault(target, len(states)), words[nodes[source][1]]
            lines.append(f"{' '.join(map(str, arc))} {math.log(leaving[source] / posterior):.4f},0,{frames}")
    return "\n".join([*lines, f"{states[end]} 0,0,", "", ""])


def lexicon(entries: list[tuple[str, tuple[str, ...]]], words: Symbols, phones: Symbols) -> str:
    """From phones to words, as a tree of prefixes in OpenFst's text format."""
    states: dict[tuple, int] = {(): 0}
    lines = []
    for word, sounds in entries:
        for length in range(1, len(sounds) + 1):
            if sounds[:length] not in states:
                states[sounds[:length]] = len(states)
                lines.append(
                    f"{states[sounds[: length - 1]]} {len(states) - 1} {phones[sounds[length - 1]]} 0"
                )
        lines.append(f"{states[sounds]} 0 0 {words[word]}")
    return "\n".join([*lines, "0", ""])


def confusions(pairs: list[tuple[list[str], list[str]]], phones: Symbols) -> str:
    """An edit transducer, whose costs are counted in pairs of what was said and what was heard."""
    counts = defaultdict(Counter)
    for said, heard in pairs:
        for phone in said:
            counts[phone][phone] += 1
        for edit, at, to in Levenshtein.editops(said, heard):
            phone = "" if edit == "insert" else said[at]
            counts[phone]["" if edit == "delete" else heard[to]] += 1
            counts[phone][phone] -= edit != "insert"
    counts[""][""] = sum(len(said) for said, _ in pairs)  # the chances for an insertion
    lines = (
        f"0 0 {phones[said]} {phones[heard]} {math.log(own[said] / count):.3f}\n"
        for said, own in counts.items()
        for heard, count in own.items()
        if (said or heard) and 0 < count <= own[said]
    )
    return "".join(lines) + "0\n"
