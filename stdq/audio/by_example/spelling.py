"""What an example may say by a CTC model's letters, and how well texts and letters fit each other."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from stdq.audio.recognise.ctc import Posteriors
from stdq.passages import frames
from stdq.passages.encoding import Entry
from stdq.passages.frames import BLANK, FRAME_MS, PAGE_FRAMES, SPACE, STEPS, Frames
from stdq.query.auto.spotting import Windows, listeners, spelt
from stdq.query.context import SearchContext
from stdq.query.logistic import Evidence
from stdq.query.runs import Run

BEAM, COMPARED = 24, 12  # texts that are kept, and that are compared with each place
TEMPERATURE = 2.5  # the model is too sure of itself
SLACK_MS = 40
# For `costs`: the temperature, and the nats for a word's end inside the text and for a frame of another word
CLIP_TEMPERATURE, SPLIT, SCRAP = 2.0, 1.0, 5.0
UNSPELT = 60.0  # nats behind the best text, for one that the frames cannot spell


def texts(heard: Frames) -> dict[str, float]:
    """The likeliest texts and their probabilities, by prefix beam search."""
    ways = {("", BLANK): 1.0}  # by the text so far and the last frame's letter
    for _, own in groupby(zip(*(column.tolist() for column in heard)), lambda entry: entry[0]):
        longer: dict[tuple[str, str], float] = defaultdict(float)
        for _, point, cost in own:
            letter, chance = chr(point), math.exp(-cost / STEPS / TEMPERATURE)
            for (text, last), before in ways.items():
                longer[text if letter in (BLANK, last) else text + letter, letter] += before * chance
        best = sorted(longer, key=longer.__getitem__, reverse=True)[:BEAM]
        ways = {way: longer[way] / longer[best[0]] for way in best}
    found: dict[str, float] = defaultdict(float)
    for (text, _), chance in ways.items():
        found[" ".join(text.replace(SPACE, " ").split())] += chance / sum(ways.values())
    return {text: chance for text, chance in found.items() if text}


def costs(clip: Posteriors, texts: Sequence[str]) -> np.ndarray:
    """How improbable the clip's frames make each text, in nats. This is CTC's forward algorithm.

    A cut-out term often has scraps of its neighbours, so any letters may stand before and after the text.
    """
    chances = np.exp(clip.logs.astype(float) / CLIP_TEMPERATURE)
    chances = np.pad(chances / chances.sum(axis=1, keepdims=True), ((0, 0), (0, 1)))  # and for other letters
    width = max(1, *map(len, texts))
    columns = np.array([list(map(clip.alphabet.find, text.ljust(width, "\0"))) for text in texts])
    ends = np.arange(len(texts)), np.array(list(map(len, texts))) - 1
    differs = columns[:, 1:] != columns[:, :-1]  # a letter can follow itself only after a blank
    # The probability of all paths that are before the text, in a letter, in the blanks after it, or past it
    before, on, after, past = 1.0, np.zeros(columns.shape), np.zeros(columns.shape), np.zeros(len(texts))
    for frame in chances:
        blank, space = (frame[clip.alphabet.find(sign)] for sign in (BLANK, SPACE))
        outside = blank + space + math.exp(-SCRAP)
        entering = np.column_stack([np.full(len(texts), before), after[:, :-1] + on[:, :-1] * differs])
        before, past = before * outside, (past + on[ends]) * outside
        on, after = (on + entering) * frame[columns], (after + on) * (blank + space * math.exp(-SPLIT))
    found = -np.log(past + on[ends] + 1e-300)
    return found.clip(max=found.min() + UNSPELT)


def stored(context: SearchContext, entry: Entry, start_ms: int, end_ms: int) -> dict[str, float]:
    """`texts` for a place in the archive."""
    first, last = max(0, start_ms - SLACK_MS) // FRAME_MS, (end_ms + SLACK_MS) // FRAME_MS
    numbers = range(first // PAGE_FRAMES, min(last // PAGE_FRAMES + 1, entry.pages))
    if not (pages := context.fetch([(entry.key, entry.passages + number) for number in numbers])):
        return {}
    heard = Frames.joined(map(frames.decoded, pages))
    frame = np.cumsum(heard.cost == 0) - 1 + numbers[0] * PAGE_FRAMES
    return texts(Frames(*(column[(first <= frame) & (frame <= last)] for column in (frame, *heard[1:]))))


def evidence(
    context: SearchContext, paths: Mapping[str, float], found: Sequence[Run]
) -> tuple[list[int], Evidence]:
    """The rows of the runs that have letters, and how well the example's texts fit those."""
    if not (entries := listeners(context, found)):
        return [], {}
    windows = Windows(context, [found[row] for row in entries], list(entries.values()))
    chances: dict[str, float] = defaultdict(float)
    for text, chance in paths.items():
        chances[spelt(context.language, text.split())] += chance
    best = sorted(chances, key=chances.__getitem__, reverse=True)[:COMPARED]
    costs = np.array([windows.costs([text] * len(entries)) / max(len(text), 1) for text in best])
    mean = np.average(costs, axis=0, weights=[chances[text] ** 0.5 for text in best])
    least = costs.min(axis=0)
    return list(entries), {"least_cost": least, "mean_cost": mean, "behind_best": mean - mean.min()}
