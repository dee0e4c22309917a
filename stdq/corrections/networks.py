"""A transcript's networks with the corrections written in."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stdq.corrections.best_path import BestPath
from stdq.corrections.overlay import Corrected
from stdq.corrections.speakers import Speakers
from stdq.model import CorrectedWord, Network, Slot
from stdq.passages.encoding import GLUE, display


def with_corrections(networks: Sequence[Network], corrected: Corrected, speakers: Speakers) -> list[Network]:
    """`corrected` is all of their best path. A correction has no rivals."""
    path, new = corrected.path, dict[int, Slot]()
    for first, stop, correction in corrected.changes:
        new |= dict.fromkeys(range(path.slots[first], path.slots[stop - 1] + 1), ())
        for slot, word in _words(path, corrected.texts, first, stop):
            word.correction, new[slot] = (correction.term, correction.heard, bool(correction.place)), [word]
    made, passed = [], 0
    for network in networks:
        slots = [new.get(number, slot) for number, slot in enumerate(network.slots, passed)]
        passed += len(slots)
        speaker = speakers.name(path.entry.key.recording, network.speaker)
        made.append(replace(network, slots=list(filter(None, slots)), speaker=speaker))
    return [network for network in made if network.slots]


def _words(
    path: BestPath, texts: Sequence[str], first: int, stop: int
) -> Iterator[tuple[int, CorrectedWord]]:
    """Each with its slot."""
    starts = [at for at in range(first, stop) if texts[at]]
    for begin, end in zip(starts, [*starts[1:], stop]):
        # A word that stood at the end of one cue and the start of the next stays in the first.
        is_in_cue = len(path.cue(begin)) > 1 or len(path.cue(end - 1)) > 1
        start_ms, end_ms = path.start_ms[begin], path.end_ms[begin if is_in_cue else end - 1]
        word = CorrectedWord(texts[begin], 1.0, start_ms / 1000, (end_ms - start_ms) / 1000)
        word.heard = display(path.written[begin:end]) + GLUE * path.written[end - 1].endswith(GLUE)
        word.merged_times = len(set(path.start_ms[begin:end])) - 1
        word.goes_on = end < stop
        yield path.slots[begin], word
