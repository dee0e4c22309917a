"""From a file's timed texts to its speakers' turns, with the work done once for each distinct word."""

from collections.abc import Iterable, Sequence
from itertools import chain, filterfalse, groupby

import numpy as np

from stdq.ingest.timed import Timed, is_punctuation_of, without_noise, without_notes
from stdq.ingest.tokens import can_be_spoken
from stdq.model import Network
from stdq.passages.cue_slots import CueSlots


def cue_networks(cues: Sequence[Timed]) -> list[Network]:
    """What `timed.networks` gives, for cues that all have their times."""
    cues = without_notes(cues)
    said = [without_noise(cue.text).split() for cue in cues]
    silent = set(filterfalse(can_be_spoken, dict.fromkeys(chain.from_iterable(said))))
    numbers, networks, begin = _numbers(cues), [], 0
    for speaker, turn in groupby([cue.speaker for cue in cues]):
        end = begin + len(list(turn))
        networks.append(Network(_slots(said[begin:end], silent, numbers[begin:end]), speaker=speaker))
        begin = end
    return networks


def _slots(said: Iterable[list[str]], silent: set[str], numbers: np.ndarray) -> CueSlots:
    words: list[str] = []
    stops = []
    for own in said:
        if silent and not silent.isdisjoint(own):
            for written in own:
                if written not in silent:
                    words.append(written)
                elif words and is_punctuation_of(words[-1], written):
                    words[-1] += written
        else:
            words += own
        stops.append(len(words))
    return CueSlots(words, stops, numbers)


def _numbers(cues: Sequence[Timed]) -> np.ndarray:
    """A row for each cue: its confidence, start and duration."""
    starts = _rounded(np.array([cue.start or 0.0 for cue in cues], float))
    durations = np.maximum(np.array([cue.end or 0.0 for cue in cues], float) - starts, 0.0)
    return np.array([[cue.confidence for cue in cues], starts, _rounded(durations)], float).T


def _rounded(times: np.ndarray) -> np.ndarray:
    """`round(time, 6)` for each. Close to a half, numpy's quicker way can round to the wrong side."""
    rounded = times.round(6)
    close = abs(rounded - times) > 0.49e-6
    rounded[close] = [round(time, 6) for time in times[close].tolist()]
    return rounded
