"""The archive's words and names that go on from what was typed."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from stdq.language.rarity import many_zipfs, surprise
from stdq.language.text.folding import unaccented
from stdq.language.text.normalise import PUNCTUATION
from stdq.language.text.normalise import words as normalised
from stdq.query import phrases
from stdq.query.context import SearchContext
from stdq.query.runs import Run, Text
from stdq.query.suggestions.usage import sampled, usual
from stdq.store.catalogue import LAST

FEWEST_LETTERS = 2
FEW = 2  # other words, if some are said after the word before
STRAY = 10  # after a word, a name that came once is likely to be misheard if another came so often
FAINT = 500  # passages. Beside a word that is in so many, one that came once is likely to be misheard.
EVERYDAY_ZIPF = 4
WEIGHED = 60  # of the commonest words that begin so
SAMPLE, PAIR_SAMPLE = 16, 200  # passages of a word, and of a word before the last one
NAME_SHARE, NAME_COUNT = 0.25, 2  # a capitalised neighbour that comes so often is a part of the name


def completions(context: SearchContext, text: str, limit: int) -> list[str]:
    """Each is the whole text, with its last word finished."""
    *typed, last = text.split() or [""]
    opening, start = last.removesuffix(last.lstrip(PUNCTUATION)), normalised(last, context.language.code)
    if len(start) != 1 or text[-1].isspace() or last[-1] in f"*-/{PUNCTUATION}":
        return []
    if len(start[0]) < FEWEST_LETTERS - bool(typed):
        return []
    counts = context.store.word_counts()
    words = context.memo(_Words, counts).beginning_with(start[0])
    previous = normalised(typed[-1], context.language.code)[-1:] if typed and not opening else []
    following = _after(context, previous[0], words, counts) if previous and previous[0] in counts else []
    alone = _alone(context, _likeliest(context, words, counts)[:limit], counts, may_lead=not typed)
    if following and last[0].isupper():  # a name is being typed
        alone = [one for one in alone if not one.islower()]
    distinct: dict[str, str] = {}
    for one in *following, *(alone[:FEW] if following else alone):
        distinct.setdefault(one.casefold(), one)
    return [" ".join([*typed, opening + one]) for one in distinct.values()][:limit]


class _Words:
    def __init__(self, counts: Mapping[str, int]) -> None:
        self._counts = counts
        self._by_letters = sorted((unaccented(word), word) for word, count in counts.items() if count)

    def beginning_with(self, start: str) -> list[str]:
        """Whatever their accents. The commonest first."""
        plain = unaccented(start)
        first, end = (bisect_left(self._by_letters, (edge,)) for edge in (plain, plain + LAST))
        return sorted((word for _, word in self._by_letters[first:end]), key=lambda word: -self._counts[word])


def _likeliest(context: SearchContext, words: Sequence[str], counts: Mapping[str, int]) -> list[str]:
    """People search for what this archive talks of, and not for what everyone says."""
    common = [word for word in words[:WEIGHED] if not word.endswith("'s")]
    common = [word for word in common if counts[word] > 1 or counts[words[0]] < FAINT]
    held, zipfs = np.array([counts[word] for word in common]), np.array(many_zipfs(context.language, common))
    worth = np.log(held) + surprise(held, zipfs, context.contents.seconds) - (zipfs - EVERYDAY_ZIPF).clip(0)
    return [common[at] for at in (-worth).argsort(kind="stable").tolist()]


def _alone(
    context: SearchContext, words: Sequence[str], counts: Mapping[str, int], may_lead: bool
) -> list[str]:
    """Each word as it is mostly written, with its names."""
    asked, found = [phrases.phrase([word]) for word in words], []
    for word, places in zip(words, sampled(context, asked, [counts[word] for word in words], SAMPLE)):
        found += _with_names(usual((run.text.heard for run in places), word), places, may_lead)
    return found


def _with_names(written: str, places: Sequence[Run], may_lead: bool) -> list[str]:
    """The word, and then the names that it is a part of."""
    names = Counter(name for run in places for name in _names(run.text, written, may_lead))
    often = sorted(name for name in names if names[name] >= max(NAME_COUNT, NAME_SHARE * len(places)))
    return [written, *sorted(often, key=lambda name: -names[name])]


def _names(text: Text, written: str, may_lead: bool) -> Iterator[str]:
    """A capitalised word with a capitalised neighbour in its sentence."""
    if not (written[:1].isupper() and text.heard[:1].isupper()):
        return
    after = text.after.partition(" ")[0].strip(PUNCTUATION).removesuffix("'s")
    if text.heard[-1].isalnum() and after[:1].isupper() and after.isalpha() and len(after) > 1:
        yield f"{written} {after}"
    *earlier, before = text.before.split(" ")
    is_in_sentence = earlier and not earlier[-1].endswith(tuple(".?!"))
    if may_lead and is_in_sentence and before[:1].isupper() and before.isalpha() and len(before) > 1:
        yield f"{before} {written}"


def _after(
    context: SearchContext, previous: str, words: Sequence[str], counts: Mapping[str, int]
) -> list[str]:
    """Those of the words that come after the one before, the commonest there first."""
    if not (choices := dict.fromkeys(words[:500], 1.0)):
        return []
    # Words that belong together meet far more often than by chance.
    share = min(1, 10 * sum(map(counts.__getitem__, choices)) / context.contents.passages)
    [places] = sampled(context, [[{previous: 1.0}, choices]], [round(share * counts[previous])], PAIR_SAMPLE)
    by_word = defaultdict(list)
    for run in places:
        by_word[run.words[-1]].append(run)
    most, found = max(map(len, by_word.values()), default=0), []
    for word, own in sorted(by_word.items(), key=lambda pair: (-len(pair[1]), pair[0])):
        texts = (run.text.heard for run in own)
        written = usual((heard.rpartition(" ")[2] if " " in heard else word for heard in texts), word)
        is_stray = written[:1].isupper() and len(own) == 1 and most >= STRAY
        if not (is_stray or word.endswith("'s")):
            found += _with_names(written, own, may_lead=False)
    return found
