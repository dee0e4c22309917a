"""Scripts without spaces. The archive files each letter as a word, but a run of them is judged as one."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import groupby

from stdq.language.text.normalise import HAN, UNSPACED

LONGEST_WORD = 12  # letters; few words of a frequency list have more

_UNSPACED = re.compile(f"[{UNSPACED}]+")
_HAN_OR_KANA = re.compile(f"[{HAN}\u3041-\u3096\u30a1-\u30fa\u30fc]+")


def is_unspaced(word: str) -> bool:
    return not word.isascii() and _UNSPACED.fullmatch(word) is not None


def is_han_or_kana(word: str) -> bool:
    return _HAN_OR_KANA.fullmatch(word) is not None


def joined(words: Sequence[str]) -> tuple[str, ...]:
    """The words, with each run of unspaced letters as one."""
    runs = groupby(words, is_unspaced)
    return tuple(word for unspaced, run in runs for word in (["".join(run)] if unspaced else run))


def is_part(heard: Sequence[str], term: Sequence[str]) -> bool:
    """Whether only some of the term's letters were heard. Each has a meaning, so that is another word."""
    part, whole = "".join(heard), "".join(term)
    if not is_unspaced(part) or part not in whole:
        return False
    # One lost letter of five or more is a slip, such as a long vowel of Japanese that is written short.
    return len(whole) - len(part) > (len(whole) >= 5)


def _unknown(letters: int) -> float:
    """The Zipf frequency of what is no word. A single letter may still be a part of a name."""
    return 1.0 if letters == 1 else -math.inf


def run_zipf(run: str, zipf: Callable[[str], float]) -> float:
    """How common a run of letters is: as one word, or as the likeliest words in a row. May be below 0."""
    best = [9.0]  # for the first so many letters; 9 is a probability of 1
    for end in range(1, len(run) + 1):
        starts = range(max(0, end - LONGEST_WORD), end)
        best.append(
            max(best[start] + (zipf(run[start:end]) or _unknown(end - start)) - 9 for start in starts)
        )
    return round(best[-1], 2)
