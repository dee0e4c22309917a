"""How near a word the page starts to play, if only the word's cue is timed.

Earnings calls with real word times are cut into cues of one length, and the words' own times are hidden.
"""

from itertools import groupby

import numpy as np

import stdq
from stdq.language.language import Language
from stdq.output.cuts import PADDING
from stdq.passages.batch import PassageBatch
from stdq.passages.packing import pack
from training.tasks import CORPORA

RECORDINGS = 6


def leads(words: list[stdq.Hypothesis], seconds: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each word: the wait from its cue's start, the wait from `Hit.play`, and whether a clip holds it."""
    slots = []
    for _, group in groupby(words, lambda word: word.start // seconds):
        cue = list(group)
        start, end = cue[0].start, cue[-1].start + cue[-1].duration
        slots += [[word._replace(start=start, duration=end - start)] for word in cue]
    batch = PassageBatch(pack(stdq.Transcript("call", [stdq.Network(slots)]), Language("en")).passages())
    owned = np.flatnonzero(batch.owned)
    cues = np.column_stack([batch.start_ms, batch.end_ms])[owned]
    low, high = np.array([play or cue for play, cue in zip(batch.stretches(owned, owned), cues)]).T / 1000
    starts, ends = np.array([(word.start, word.start + word.duration) for word in words]).T
    held = (low - PADDING <= starts) & (ends <= high + PADDING)
    return starts - cues[:, 0] / 1000, starts - low + PADDING, held


def main() -> None:
    calls = stdq.read(CORPORA / "earnings" / "speechmatics.ctm.gz")[:RECORDINGS]
    spoken = [[slot[0] for turn in call.networks for slot in turn.slots] for call in calls]
    spoken = [[word for word in words if word.word.isalnum()] for words in spoken]  # one slot each
    print("| A cue lasts | Wait from the cue's start | Wait from the estimate | The clip holds the word |")
    print("|--:|--:|--:|--:|")
    for seconds in 10, 30, 60, 180:
        before, after, held = map(np.concatenate, zip(*(leads(words, seconds) for words in spoken)))
        waits = f"{np.median(before + PADDING):.1f} s | {np.median(after):.1f} s"
        print(f"| {seconds} s | {waits} | {held.mean():.0%} |")


if __name__ == "__main__":
    main()
