"""SRILM's word mesh (wlat-format(5), and WordMesh.cc, which writes it).

name talk
numaligns 2
posterior 1
align 0 hello 0.9 *DELETE* 0.1
info 0 hello 0.50 0.31 ...         optional: start and duration, then scores and phones
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from stdq.ingest.document import Document, Malformed, number, probability, quoted, seconds
from stdq.ingest.tokens import slot_of, spoken
from stdq.model import Hypothesis, Network, Slot, Transcript

_START = re.compile(r"\s*+(name .*+\s+)?numaligns \d")
_OTHER_LINES = {"reference", "hyps", "transposterior", "time"}


@dataclass
class _Mesh:
    name: str
    size: float
    line: int | None
    total: float = 1.0  # the posteriors need not be normalised
    aligns: dict[float, list[tuple[str, float]]] = field(default_factory=dict)
    times: dict[tuple[float, str], tuple[float, float]] = field(default_factory=dict)


def recognises(head: str) -> bool:
    return bool(_START.match(head))


def read(document: Document) -> Iterator[Transcript]:
    meshes: list[_Mesh] = []
    name = document.recording
    for line in document.lines():
        match line.split():
            case []:
                pass
            case ["name", *parts] if parts:
                name = " ".join(parts)
            case ["numaligns", size]:
                meshes.append(_Mesh(name, number(size, "number of slots"), document.line))
            case ["posterior", total] if meshes:
                meshes[-1].total = max(number(total, "posterior"), 0) or 1.0
            case ["align", place, *pairs] if meshes and len(pairs) % 2 == 0:
                counts = (number(each, "posterior") for each in pairs[1::2])
                shares = [probability(count / meshes[-1].total, "posterior") for count in counts]
                meshes[-1].aligns[number(place, "slot")] = list(zip(pairs[::2], shares))
            case ["info", place, word, start, duration, *_] if meshes:
                if spoken(word):
                    times = seconds(start, "start"), seconds(duration, "duration")
                    meshes[-1].times[number(place, "slot"), word] = times
            case [kind, _, _, *_] if kind in _OTHER_LINES or kind == "posterior":
                pass
            case _:
                raise Malformed(f"{quoted(line)} is not a line of a word mesh.")
    for mesh in meshes:
        if len(mesh.aligns) != mesh.size:
            raise Malformed(
                f"the mesh should have {mesh.size:g} slots, not {len(mesh.aligns)}. Is it cut off?", mesh.line
            )
        yield Transcript(mesh.name, [Network([slot for slot in _slots(mesh) if slot])])


def _slots(mesh: _Mesh) -> Iterator[Slot]:
    """A word with no times takes a rival's, or else stands at the end of the slot before."""
    end = 0.0
    for place, rivals in sorted(mesh.aligns.items()):
        known = next(
            (mesh.times[place, word] for word, _ in rivals if (place, word) in mesh.times), (end, 0.0)
        )
        end = sum(known)
        yield slot_of(
            Hypothesis(spoken(word), share, *mesh.times.get((place, word), known)) for word, share in rivals
        )
