"""The letters that a CTC model heard round some places, and how well a text fits them."""

from collections.abc import Sequence

import numpy as np

from stdq.language.language import Language
from stdq.language.readings import numbers
from stdq.model import Key
from stdq.native.compiled import Array, Function
from stdq.passages import frames
from stdq.passages.encoding import Entry
from stdq.passages.frames import BEAM, BLANK, FRAME_MS, PAGE_FRAMES, SPACE, STEPS, Frames
from stdq.query.context import SearchContext
from stdq.query.runs import Run

MAX_LETTERS = 100  # of a text; the rest is not compared
MARGIN = 25  # frames on each side of a place, by which two recognisers' times may differ
SLACK = 5  # frames by which a text may miss the place
MISSING = 2 * BEAM  # nats, for a letter that is not among a frame's rivals
SPLIT = 3.0  # nats, for a word's end inside the text

_spot = Function(
    "spot_each",
    letter=Array(np.uint32, "first[-1]"),
    cost=Array(np.uint8, "first[-1]"),
    first=Array(np.int64, "windows[:, 3].max(initial=0) + 1"),
    missing=float,
    split=float,
    windows=Array(np.int64, "4 * count"),
    texts=Array(np.uint32, "count"),
    count=int,
    costs=Array(float, "count"),
)


def spelt(language: Language, words: Sequence[str]) -> str:
    """As such a model writes them: numbers in words, and here without spaces and apostrophes."""
    said = (
        numbers.spoken(language.code, word)[0] if numbers.has_figures(word) else (word,) for word in words
    )
    return "".join(part for parts in said for part in parts).replace("'", "")[:MAX_LETTERS]


def listeners(context: SearchContext, found: Sequence[Run]) -> dict[int, Entry]:
    """For the row of each run that has letters, their transcript."""
    if not context.contents.listened:
        return {}
    context.entries({run.key.recording for run in found})  # in one question
    return {row: entry for row, run in enumerate(found) if (entry := _listener(context, run))}


def _listener(context: SearchContext, run: Run) -> Entry | None:
    for entry in context.entries([run.key.recording])[run.key.recording]:
        if entry.pages and entry.key.channel == run.key.channel and entry.language == context.language.code:
            return entry if run.start_ms < entry.pages * PAGE_FRAMES * FRAME_MS else None
    return None


class Windows:
    """The frames at each of some runs. Every array here has a value for each run."""

    def __init__(self, context: SearchContext, found: Sequence[Run], entries: Sequence[Entry]) -> None:
        spans, wanted = [], set[tuple[Key, int]]()
        for run, entry in zip(found, entries):
            start_ms, end_ms = run.text.play_ms or (run.start_ms, run.end_ms)
            to = min(end_ms // FRAME_MS + MARGIN, entry.pages * PAGE_FRAMES)
            begin = min(start_ms // FRAME_MS, to - 1)
            spans.append((max(0, begin - MARGIN), begin - SLACK, end_ms // FRAME_MS + SLACK, to))
            pages = range(spans[-1][0] // PAGE_FRAMES, (to - 1) // PAGE_FRAMES + 1)
            wanted.update((entry.key, entry.passages + page) for page in pages)
        stored = context.fetch(wanted)
        # The pages are laid end to end, so those of one window stay neighbours.
        order = {page[:2]: at for at, page in enumerate(stored)}
        firsts = [span[0] // PAGE_FRAMES for span in spans]
        shifts = [order[entry.key, entry.passages + page] - page for entry, page in zip(entries, firsts)]
        self._windows = np.array(spans, np.int64) + PAGE_FRAMES * np.array(shifts)[:, None]
        _, self._letter, self._cost = Frames.joined(map(frames.decoded, stored))
        self._first = np.append(np.flatnonzero(self._cost == 0), len(self._cost))

    def costs(self, texts: Sequence[str]) -> np.ndarray:
        """How much less likely each text is than the likeliest letters there, in nats.

        It must begin and end where words do.
        """
        found = np.empty(len(texts))
        joined = "".join([f"{SPACE}{text or BLANK}{SPACE}\0" for text in texts]).encode("utf-32-le")
        prices = STEPS * MISSING, STEPS * SPLIT
        _spot(self._letter, self._cost, self._first, *prices, self._windows, joined, len(texts), found)
        return found / STEPS

    def blur(self) -> np.ndarray:
        """How many rivals a letter has there. It is high where the model hears badly."""
        first_frame, _, _, end_frame = self._windows.T
        begin, end = self._first[first_frame], self._first[end_frame]
        rivals = (end - begin) - (end_frame - first_frame)  # every frame has one entry that is no rival
        letters = np.append(0, np.cumsum((self._cost == 0) & (self._letter != ord(BLANK))))
        return rivals / (letters[end] - letters[begin] + 1)
