"""Which passages `auto` looks at: those of the term, those of the spellings near it, and a few more.

A common spelling is asked for by a sample of its passages. The few more share most sounds with the term, and
hold what no single word gives: a word heard as two, a phrase, a path through a lattice's rivals.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from stdq.language.language import Language
from stdq.language.rarity import many_zipfs
from stdq.language.text.normalise import Words
from stdq.model import Key
from stdq.passages.encoding import SPAN
from stdq.passages.tokens import WORD, halvings, language_token, lot_token
from stdq.query.auto.finding import spellings, typed
from stdq.query.auto.finding.align import word_fits
from stdq.query.auto.finding.others import MIN_PART, has_number, is_another_thing, is_notation
from stdq.query.auto.finding.ways import regroupings, ways
from stdq.query.context import SearchContext
from stdq.query.methods import exact
from stdq.query.methods.clitics import carriers
from stdq.query.phrases import Phrase, group
from stdq.query.term import QueryTerm
from stdq.store.base import Group, Query

# For an archive of up to 20 hours, and one recogniser. A larger vocabulary has more words as near as any.
NEAR_WORDS = 24
# A short term gets more ranked passages: it has few tokens to be found by, and is quick to align.
RANKED_PHONES, FEWEST_RANKED, MOST_RANKED = 720, 48, 112
# After the first few, a word is asked for only if it is near for how common it is in the language.
FIRST_WORDS, PROMISING_FIT, FIT_FOR_ZIPF = 3, 0.6, 0.04
SAMPLE = 12  # passages of a spelling, at the most
SOUNDALIKE_FIT, SOUNDALIKE_SHARE = 0.85, 0.01  # a word that fits so well is sampled only if it is in more
EVERYDAY = 10_000  # passages, for each recogniser
MAX_HINTS = 300  # near words of a phrase's words. An engine takes 1,024 clauses, and trigrams have 400.
MOST_RARITY = 9  # of a near word, in nats: being rarer still makes it no likelier to be the term's


def counted(context: SearchContext, term: QueryTerm) -> list[str]:
    """The tokens whose counts the term needs, so that one question to the store gets them."""
    term = typed.usual(context, term)
    near = (WORD + word for scan in _scans(context, term) for word, _ in spellings.listed(context, *scan))
    return [*ways(context.language, term).tokens, *near]


def _scans(context: SearchContext, term: QueryTerm) -> Iterator[tuple[str, tuple[str, ...], int]]:
    """What to look up in the vocabulary: the term as one word, and then each word of a phrase."""
    language, contents = context.language, context.contents
    count = round(NEAR_WORDS * contents.growth * contents.breadth**0.5)
    yield "".join(term.words), ways(language, term).pronunciations, count + 1  # one may be the term itself
    words = term.words[:SPAN] if len(term.words) > 1 else ()
    yield from ((word, (language.sounds(word),), min(count // 2, MAX_HINTS // len(words))) for word in words)


def _promising(
    language: Language, pronunciations: Sequence[str], nearness: dict[str, float]
) -> dict[str, float]:
    """The first few words, and those that are near for how common they are, each with its fit."""
    words = tuple(nearness)
    sounds = list(map(language.sounds, words))
    fits = reduce(np.maximum, [word_fits(way, sounds) for way in pronunciations]).tolist()
    return {
        word: fit
        for rank, (word, fit, zipf) in enumerate(zip(words, fits, many_zipfs(language, words)))
        if rank < FIRST_WORDS or max(nearness[word], fit) >= PROMISING_FIT + FIT_FOR_ZIPF * zipf
    }


class Lookup:
    """What one term asks of the store.

    Attributes:
        written: The readings and regroupings whose words the archive has.
        hosts: The archive's words that are one of the term's with a clitic, `'s` or accents, each with that.
        near: The words that may be the term misheard.
        soundalikes: Those of them that sound almost like it.
        sampled: Those of them of which it asks only for a sample, each with the number of its passages.
        whole: The spellings of which it asks for every passage.
        ranked: How many further passages it asks for.
        is_everyday: Whether the term is written so often that its long shots are not worth looking for.
        scattered: Its readings in everyday words, such as `a i`. Most passages with those have them apart.
        has_number: Whether it has a date, a time or a number.
        is_notation: Whether that is a date, a time or a string of digits.
    """

    def __init__(self, context: SearchContext, term: QueryTerm) -> None:
        self._context, self.term, language = context, term, context.language
        readings, pronunciations, trigrams, tokens = ways(language, term)
        self._counts, contents = context.counts(tokens), context.contents
        self.has_number = has_number(language.code, term.words)
        self.is_notation = self.has_number and is_notation(language.code, term.words)
        self.is_everyday = len(term.words) == 1 and self._are_everyday(term.words)
        ranked = min(max(RANKED_PHONES // max(1, len(pronunciations[0])), FEWEST_RANKED), MOST_RANKED)
        self.ranked = round(ranked * contents.breadth * (1 if self.is_everyday else contents.growth) ** 0.5)

        self._choose_written(readings)
        as_one, *of_words = (spellings.nearest(context, *scan) for scan in _scans(context, term))
        self._choose_near(as_one, pronunciations)
        self.whole = {*self._asked, *((word,) for word in self.near if word not in self.sampled)}
        self._weights = self._weighed(trigrams, of_words)

    def query(self, share: float = 1.0) -> Query:
        """Without `own` and `scattered`. `share` is that of the archive which a filter leaves."""
        if self._context.contents.passages <= self.ranked:  # so few need no choosing
            return Query([[language_token(self._context.language.code)]])
        by_lot = defaultdict(list)
        for word in self.near:
            by_lot[halvings(round(share * self.sampled.get(word, 0)), SAMPLE)].append(WORD + word)
        samples: list[Group] = [(tuple(words), *lot_token(lot)) for lot, words in by_lot.items()]
        spelt = (words for words in self._asked if words not in (*self.own, *self.scattered))
        return Query([*self.groups(spelt), *samples], self._weights, self.ranked)

    def query_within(self, keys: Collection[Key]) -> Query:
        """For a few transcripts, as if they were a small archive."""
        query = self.query(len(keys) / self._context.contents.transcripts)
        return replace(query, best=FEWEST_RANKED, unranked=self.groups(self.own), within=keys)

    def groups(self, spelt: Iterable[Words]) -> list[Group]:
        """Every passage in which one of the spellings starts holds one of these."""
        return [group(self.phrase(words)) for words in spelt]

    def phrase(self, words: Words) -> Phrase:
        return [dict.fromkeys(self._variants(word), 1.0) for word in words]

    def _choose_written(self, readings: Sequence[Words]) -> None:
        context, term, every = self._context, self.term, {word for words in readings for word in words}
        self.hosts = carriers(context, every) | typed.variants(context, term, every)
        self.hosts |= typed.possessives(context, term, readings)
        held = {*self.hosts.values()}
        every_way = dict.fromkeys([*readings, *regroupings(term)])
        self.written = [way for way in every_way if all(context.count(one) or one in held for one in way)]
        # Shorter parts are such common words that all their passages would be too many.
        self._asked = [
            words
            for words in self.written
            if words in readings or all(len(word) >= MIN_PART or word in term.words for word in words)
        ]
        self.own = [words for words in exact.spellings(term) if words in self.written]
        phrases = (words for words in self._asked if words not in self.own and 1 < len(words) <= SPAN)
        self.scattered = list(filter(self._are_everyday, phrases))

    def _choose_near(self, nearness: dict[str, float], pronunciations: Sequence[str]) -> None:
        language = self._context.language
        others = [word for word in nearness if (word,) not in self._asked and word not in self.hosts]
        others = others[:NEAR_WORDS] if self.is_everyday else others
        fits = _promising(language, pronunciations, {word: nearness[word] for word in others})
        self.near = [word for word in fits if not is_another_thing(language, (word,), self.term.words)]
        self.soundalikes = {
            word for word in self.near if fits[word] >= SOUNDALIKE_FIT and not self.is_everyday
        }
        counts = {word: self._counts[WORD + word] for word in self.near}
        self.sampled = {word: count for word, count in counts.items() if count > self._most_unsampled(word)}

    def _are_everyday(self, words: Words) -> bool:
        return min(self._counts[WORD + word] for word in words) > EVERYDAY * self._context.contents.breadth

    def _most_unsampled(self, word: str) -> float:
        """The most passages of a near word that are all asked for at once."""
        passages = self._context.contents.passages
        if passages <= self.ranked:
            return passages
        return max(SAMPLE, SOUNDALIKE_SHARE * passages * (word in self.soundalikes))

    def _variants(self, word: str) -> list[str]:
        return [word, *(carrier for carrier, host in self.hosts.items() if host == word)]

    def _weighed(self, trigrams: dict[str, float], of_words: list[dict[str, float]]) -> dict[str, int]:
        """Rare tokens count more. The weights are whole, so that both stores add them up alike."""
        counts, passages = self._counts, self._context.contents.passages
        held = (token for token in trigrams if counts[token])
        weights = {token: trigrams[token] * math.log(passages / counts[token]) for token in held}
        for word, nearness in (pair for near in of_words for pair in near.items()):
            rarity = min(math.log(passages / counts[WORD + word]), MOST_RARITY)
            weights[WORD + word] = max(weights.get(WORD + word, 0), rarity * (2 * nearness - 1))
        return {token: 1 + int(4 * max(weight, 0)) for token, weight in weights.items()}
