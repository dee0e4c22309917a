"""Kaldi's lattices: binary, like a decoder's lat.1.gz, or text, as `lattice-copy ark:1.lats ark,t:-` writes.

utterance
0 1 hello 6.4,-25.1,2_1_1      from, to, word or id, then graph cost, acoustic cost and an id a frame
0 1 2 hello 6.4,-25.1          or, if not compact, one frame's id before the word
1 0.5,0,                       a final state, whose weight is optional
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from stdq.ingest.document import Document, Malformed, number, quoted
from stdq.ingest.formats import kaldi, kaldi_binary
from stdq.ingest.lattice.clustering import cluster
from stdq.ingest.lattice.graph import Floats, Lattice, check_size, number_words
from stdq.model import Transcript

DEFAULT_ACOUSTIC_SCALE = 0.1  # what Kaldi's recipes score at, also after a chain model's decoding

_START = re.compile(r"\s*+\S.*+\s+\d+[ \t]+\d+([ \t]+\S+){1,2}[ \t]+[-\d.e+]+,[-\d.e+]+(,[\d_]*)?[ \t]*\n")
_WEIGHT = re.compile(r"[^,]+,[^,]+(,[\d_]*)?")
_FINAL = -1  # a state that all final states lead to
_COST = r"([-\d.e+]+)"
_PLAIN_LINE = re.compile(
    rf"^(\d{{1,9}})(?:[ \t]+(\d{{1,9}})[ \t]+([^\s,]+))?(?:[ \t]+{_COST},{_COST},([\d_]*))?[ \t\r]*$",
    re.MULTILINE | re.ASCII,
)
_BLOCK = re.compile(r"(?:[^\S\n]*\S.*\n?)++")  # lines that are not blank

Arc = tuple[int, int, str, float, float, int]  # as in `_Utterance`, with its label third


class _Utterance(NamedTuple):
    name: str
    line: int | None
    start: int
    labels: Sequence[str]
    arcs: np.ndarray  # a row each: from, to, graph cost, acoustic cost and frames


def recognises(head: str) -> bool:
    return bool(_START.match(head[:10_000])) or kaldi_binary.is_lattice(head)


def read(document: Document) -> Iterator[Transcript]:
    is_binary = kaldi_binary.is_archive(document.path)
    plain = None if is_binary else _plain_utterances(document.text)
    utterances = plain or list(_binary_utterances(document) if is_binary else _utterances(document))
    companions = kaldi.Companions(document)
    labels = list(dict.fromkeys(chain.from_iterable(each.labels for each in utterances)))
    spell = companions.spell(labels)
    words = {label: spell(label) if label != "0" else "" for label in labels}
    lattices = []
    for utterance in utterances:
        document.line = utterance.line
        lattices.append(_lattice(document, utterance, list(map(words.__getitem__, utterance.labels))))
    shift = companions.frame_shift(frames) if (frames := _frames_a_word(lattices)) else 0
    for utterance, (lattice, posteriors) in zip(utterances, lattices):
        document.line = utterance.line
        yield companions.transcript(
            utterance.name, cluster(replace(lattice, times=lattice.times * shift), posteriors)
        )


def _utterance(name: str, line: int | None, arcs: Sequence[Arc], start: int | None = None) -> _Utterance:
    check_size(len(arcs))
    if not arcs:
        raise Malformed(f"the lattice of {quoted(name)} is empty. Is the file cut off?")
    sources, targets, labels, *rest = zip(*arcs)
    table = np.array([sources, targets, *rest], float).T
    return _Utterance(name, line, sources[0] if start is None else start, labels, table)


def _binary_utterances(document: Document) -> Iterator[_Utterance]:
    for name, (start, arcs) in kaldi_binary.lattices(document.path):
        if arcs:  # a decoder that finds no path writes an empty lattice
            own = [
                (
                    source,
                    _FINAL if target is None else target,
                    str(word),
                    number(graph, "cost"),
                    number(sound, "cost"),
                    frames,
                )
                for source, target, word, graph, sound, frames in arcs
            ]
            yield _utterance(name, None, own, start)


def _plain_utterances(text: str) -> list[_Utterance]:
    """Compact lattices just as Kaldi writes them, a block of lines at once. Any other text gives none."""
    found, line, passed = list[_Utterance](), 1, 0
    for block in _BLOCK.finditer(text):
        line, passed = line + text.count("\n", passed, block.start()), block.start()
        key, _, body = block[0].rstrip().partition("\n")
        rows = _PLAIN_LINE.findall(body)
        may_be_state = key.strip().isdecimal() and found and found[-1].arcs[-1, 1] != _FINAL
        has_other_lines = len(rows) != body.count("\n") + 1
        if len(key.split()) > 1 or has_other_lines or all(row[1] for row in rows) or may_be_state:
            return []
        check_size(len(rows))
        sources, targets, labels, graph, acoustic, ids = zip(*rows)
        try:
            costs = [[float(cost or 0) for cost in column] for column in (graph, acoustic)]
        except ValueError:
            return []
        states = list(map(int, sources)), [int(target or _FINAL) for target in targets]
        table = np.array([*states, *costs, [own.count("_") + 1 if own else 0 for own in ids]]).T
        found.append(
            _Utterance(key.strip(), line, int(sources[0]), [label or "0" for label in labels], table)
        )
    return found


def _utterances(document: Document) -> Iterator[_Utterance]:
    """A line at a time, so that a fault gets its line."""
    name, line, after_blank = "", None, True
    arcs: list[Arc] = []
    for text in document.lines():
        if not (fields := text.split()):
            after_blank = True
            continue
        # A key may be a number. Only a blank line after a final state tells it from a state.
        if not name or (after_blank and _is_key(fields, arcs)):
            yield from _ended(document, name, line, arcs)
            name, line, arcs = text.strip(), document.line, []
        else:
            arcs.append(_arc(fields))
            check_size(len(arcs))
        after_blank = False
    yield from _ended(document, name, line, arcs)


def _ended(document: Document, name: str, line: int | None, arcs: Sequence[Arc]) -> Iterator[_Utterance]:
    if name:
        document.line = document.line if arcs else line
        yield _utterance(name, line, arcs)


def _is_key(fields: list[str], arcs: Sequence[Arc]) -> bool:
    return not fields[0].isdecimal() or (len(fields) == 1 and (not arcs or arcs[-1][1] == _FINAL))


def _arc(fields: list[str]) -> Arc:
    weight = fields.pop() if "," in fields[-1] and _WEIGHT.fullmatch(fields[-1]) else "0,0"
    graph, acoustic, *ids = weight.split(",")
    frames = ids[0].count("_") + 1 if ids and ids[0] else 0
    match fields:
        case [source, target, label] if source.isdecimal() and target.isdecimal():
            pass
        case [source, target, frame, label] if (source + target + frame).isdecimal() and "," not in label:
            frames = int(frame != "0")
        case [source] if source.isdecimal():
            target, label = str(_FINAL), "0"
        case _:
            raise Malformed(f"{quoted(' '.join(fields))} is not an arc, like: 0 1 hello 6.4,-25.1,2_1_1")
    states = (int(number(state, "state")) for state in (source, target))
    return next(states), next(states), label, number(graph, "cost"), number(acoustic, "cost"), frames


@np.errstate(all="ignore")  # what overflows is refused, by name
def _lattice(document: Document, utterance: _Utterance, words: list[str]) -> tuple[Lattice, Floats]:
    """The lattice, with its times in frames, and its posteriors."""
    *states, graph, acoustic, frames = utterance.arcs.T
    names, numbers = np.unique(np.concatenate([[_FINAL, utterance.start], *states]), return_inverse=True)
    sources, targets = np.split(numbers[2:], 2)
    lattice = Lattice(np.zeros(len(names)), sources, targets, *number_words(words))
    acoustic_scale = DEFAULT_ACOUSTIC_SCALE if document.acoustic_scale is None else document.acoustic_scale
    costs = acoustic_scale * acoustic + (1 if document.lm_scale is None else document.lm_scale) * graph
    posteriors = lattice.posteriors(-costs, numbers[1:2], numbers[:1])
    return replace(lattice, times=lattice.longest(lattice.times, frames)), posteriors


def _frames_a_word(lattices: list[tuple[Lattice, Floats]]) -> float:
    """The mean length of the words' arcs. It is 0 if the lattices have no alignments."""
    frames = words = 0.0
    for lattice, posteriors in lattices:
        weights = posteriors * (lattice.words > 0)
        frames += float(weights @ (lattice.times[lattice.targets] - lattice.times[lattice.sources]))
        words += weights.sum()
    return max(frames / (words or 1), 1) if any(lattice.times.any() for lattice, _ in lattices) else 0
