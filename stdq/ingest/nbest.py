"""From an N-best list to slots: each rival path is aligned to the best one by edit distance."""

import math
from collections import defaultdict
from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from stdq.ingest.document import Malformed
from stdq.ingest.tokens import slot_of
from stdq.language.text.normalise import normalise
from stdq.model import Hypothesis, Slot

MAX_PATHS = 1000
MAX_WORDS = 20_000  # of a path that has rivals; aligning is quadratic


def from_likelihoods(scores: Sequence[float]) -> list[float]:
    """Log likelihoods mean something only beside each other."""
    best = max(scores)
    return [math.exp(score - best) for score in scores]


def by_rank(count: int) -> list[float]:
    """With nothing but their order to go by, each path is half as likely as the one before."""
    return [0.5**rank for rank in range(count)]


def from_confidences(confidences: Sequence[float]) -> list[float]:
    """Services often rate only their best path. The unrated ones share what it leaves, by rank."""
    best = confidences[0] or 0.5
    left = min(max(1 - best, 0.02), best)
    return [best, *(value or left * 0.5**rank for rank, value in enumerate(confidences[1:], 1))]


def align(
    paths: Sequence[Sequence[Hypothesis]], weights: Sequence[float], untimed: Sequence[bool] | None = None
) -> list[Slot]:
    """A word's posterior is its own confidence times the share of the paths that agree on it.

    The words of an `untimed` path take the times of the best path's words.
    """
    if len(paths) == 1:
        return [[word] for word in paths[0]]
    if len(paths) > MAX_PATHS or any(len(path) > MAX_WORDS for path in paths):
        raise Malformed(f"there may be {MAX_PATHS:,} alternatives, of {MAX_WORDS:,} words each.")
    ranked = sorted(zip(weights, paths, untimed or [False] * len(paths)), key=lambda row: (row[2], -row[0]))
    best = ranked[0][1]
    spellings = [normalise(word.word) for word in best]
    total = sum(weights)
    # (i, inf) is the slot of the best path's word i, and (i, j) is the j-th slot inserted before it.
    rivals: dict[tuple[int, float], list[Hypothesis]] = defaultdict(list)
    filled: dict[tuple[int, float], float] = defaultdict(float)
    for weight, path, borrows_times in ranked:
        for edit in Levenshtein.opcodes(spellings, [normalise(word.word) for word in path]):
            for step, word in enumerate(path[edit.dest_start : edit.dest_end]):
                place = (edit.src_start, step) if edit.tag == "insert" else (edit.src_start + step, math.inf)
                if edit.tag == "equal":
                    word = word._replace(word=best[place[0]].word)
                if borrows_times and best:
                    rival = best[min(place[0], len(best) - 1)]
                    word = word._replace(start=rival.start, duration=rival.duration)
                rivals[place].append(word._replace(posterior=word.posterior * weight / total))
                filled[place] += weight / total
    slots: list[Slot] = []
    for place in sorted(rivals):
        # Doubt about a word is no evidence of silence: only a path that skips the slot is.
        words = [rival for rival in slot_of(rivals[place]) if rival.word]
        if (skipped := round(1 - filled[place], 6)) > 0:
            words.append(words[0]._replace(word="", posterior=skipped))
        slots.append(sorted(words, key=lambda rival: -rival.posterior))
    return slots
