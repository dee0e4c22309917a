"""Which spellings have all their places judged, and where else a large archive is worth a closer look."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress, repeat

import numpy as np

from stdq.language.text.normalise import Words
from stdq.model import Key
from stdq.passages.encoding import Passage
from stdq.passages.tokens import WORD
from stdq.query import phrases
from stdq.query.auto.evidence.posteriors import posterior_features
from stdq.query.auto.evidence.table import RIVAL_FITS
from stdq.query.auto.finding.finder import Finder, Found, least_fits, ranking, words_heard
from stdq.query.auto.finding.lookup import SAMPLE
from stdq.query.auto.judging import LEAST_PROBABILITY, LIKELY, Judged
from stdq.query.auto.weighing import Shortlist
from stdq.query.choosing import yes_score
from stdq.query.common import COMMON
from stdq.query.context import SearchContext
from stdq.query.plan import batches, fetched
from stdq.query.runs import places
from stdq.store.base import Query

# A long shot has all its places judged if its share of the archive's passages is under its probability.
# Unless it sounds almost like the term, that share must be under this too.
RARE = 0.001
COSTLY = 3000  # passages. A spelling whose words are in more has them all judged only after a YES.
RECURRING = 4  # places of a wording that the ranking gave, from which it may have more
CROWDING_FIT = 0.72  # a wording that fits less did not bring its passages into the ranking
# A name comes back where it was said once. So an archive that has grown this much is searched again in the
# transcripts that have a likely place, if they are so few.
LARGE_GROWTH, MOST_CLOSER = 2, 40


class PendingTerm:
    """One term, from round to round."""

    def __init__(
        self, context: SearchContext, finder: Finder, parts: Sequence[Found], known: Sequence[Found] = ()
    ) -> None:
        """`known` is for a filter's own `parts`, whose best wordings are then judged whatever those have."""
        self._context, self._finder, self._lookup = context, finder, finder.lookup
        parts = [*parts, *self._scattered([*known, *parts])]
        self.term, self._found = finder.lookup.term, Found.joined([*known, *parts]) if parts else None
        self._least_fits = self._least_fits_in(Found.joined(parts)) if known and parts else {}
        self._completed: set[Words] = set()  # the spellings whose other places were fetched too
        self._likely: set[Words] = set()  # the spellings of which every run was looked for
        self._may_rank_again = not self._lookup.is_everyday
        self._may_look_closer = context.contents.growth >= LARGE_GROWTH and context.within is None
        self._closer: set[Key] = set()  # those transcripts, while they are searched again
        # What the last round gave: each run's wording, and each spelling's best probability
        self._heard, self._probability = list[str](), dict[Words, float]()
        self._sure = set[Words]()  # the spellings with a YES
        self._places = Counter[Words]()  # of those that recur, and may have more

    def shortlist(self) -> Shortlist | None:
        if not (found := self._found):
            return None
        lookup = self._lookup
        self._heard = heard = words_heard(lookup, found)
        fitting = Counter(compress(heard, (found.fits >= CROWDING_FIT).tolist()))
        recurring = ((tuple(one.split(" ")), count) for one, count in fitting.items() if count >= RECURRING)
        self._places = Counter({words: count for words, count in recurring if not self._is_whole(words)})

        ranked = ranking(found.fits, heard)
        least = least_fits(self._context, lookup, ranked, self._completed)
        least |= {wording: min(fit, least.get(wording, fit)) for wording, fit in self._least_fits.items()}
        needed = np.fromiter(map(least.get, heard, repeat(np.inf)), float, len(heard))
        if not len(rows := np.flatnonzero(found.fits >= needed)):
            return None
        found, words = found.only(rows), [tuple(heard[row].split(" ")) for row in rows.tolist()]
        left = (pair for pair in lookup.sampled.items() if (pair[0],) not in self._completed)
        sampled: dict[Words, int] = {(word,): count for word, count in left}
        features = posterior_features(found.batch, found.runs, self._finder.sounds)
        rival_fits = [-lack for lack, _ in ranked[:RIVAL_FITS]]
        return Shortlist(self.term, found, words, features, sampled, rival_fits)

    def note(self, judged: Judged, places: range) -> None:
        """What a round gave for this term's places."""
        weighed, chances, yes = judged.weighed, judged.probabilities, yes_score(self._context.options)
        self._sure = {weighed.best_words(at) for at in places if judged.scores[at] >= yes}
        kept = [at for at in places if chances[at] >= LEAST_PROBABILITY]
        heard = ((words, chances[at]) for at in kept for words in judged.spellings(at, self.term.words))
        self._probability = dict(sorted(heard))  # so the best of each stays
        keys = {weighed.keys[at] for at in kept if self._may_look_closer and chances[at] >= LIKELY}
        self._closer = keys if len(keys) <= MOST_CLOSER * self._context.contents.breadth else set()
        self._may_look_closer = False

    def counted(self) -> list[str]:
        """The tokens whose counts `next_queries` needs."""
        return [WORD + word for words in self._probability if self._may_be_counted(words) for word in words]

    def next_queries(self) -> list[Query]:
        """For the other places of the spellings that are worth it, and for what others have pushed aside."""
        lookup, wanted = self._lookup, list(filter(self._is_worth_fetching, self._probability))
        self._completed.update(wanted)
        queries = [Query(lookup.groups(wanted))] if wanted else []
        crowding = [words for words, count in self._places.items() if count > 2 * SAMPLE]
        if self._may_rank_again and 2 * sum(map(self._places.__getitem__, crowding)) > lookup.ranked:
            self._may_rank_again, first = False, lookup.query()
            left_out = [*first.groups, *lookup.groups([*lookup.own, *crowding])]
            queries = [replace(first, groups=lookup.groups(wanted), unranked=left_out)]
        return [*queries, lookup.query_within(self._closer)] if self._closer else queries

    def add(self, passages: Iterable[Passage]) -> bool:
        """Whether there are new runs to judge."""
        assert self._found
        new = batches(self._context, self._finder.span, passages, self._found.batch.passages)
        found = Found.joined([self._found, *(part for batch in new for part in self._finder(batch))])
        if self._closer:
            is_closer = np.array([passage.key in self._closer for passage in found.batch.passages])
            near = found.only(is_closer[found.batch.passage_of(found.runs[:, 0])])
            self._least_fits = self._least_fits_in(near)
        likely = [one for one in self._probability if self._is_likely(one) and one not in self._likely]
        self._likely.update(likely)
        self._completed.update(likely)
        for words in likely:
            found = self._with_all_written(found, words)
        is_more, self._found = len(found.runs) > len(self._found.runs), found
        return is_more

    def sample(self, words: Words) -> Sequence[Passage]:
        """The passages that were judged, if the spelling may be in others too."""
        return self._found.batch.passages if self._found and not self._is_whole(words) else ()

    def _scattered(self, found: Sequence[Found]) -> list[Found]:
        """The aligner sees only the passages that have such a reading's words in a row."""
        context, lookup, held = self._context, self._lookup, dict[object, Passage]()
        for words in lookup.scattered:
            passages = next(fetched(context, [Query(lookup.groups([words]))]))
            for batch in batches(context, len(words), passages):
                starts = phrases.runs(batch, lookup.phrase(words), lenient=True)[0][:, 0]
                own = (batch.passages[at] for at in batch.passage_of(starts).tolist())
                held |= {passage[:2]: passage for passage in own}
        known = [one for part in found for one in part.batch.passages] if held else []
        new = batches(context, self._finder.span, held.values(), known) if held else ()
        return [part for batch in new for part in self._finder(batch)]

    def _least_fits_in(self, part: Found) -> dict[str, float]:
        """For the wordings that are the best in a part of the archive."""
        ranked = ranking(part.fits, words_heard(self._lookup, part))
        return least_fits(self._context, self._lookup, ranked, ())

    def _with_all_written(self, found: Found, words: Words) -> Found:
        """The aligner drops a run that a better one overlaps, and that one may not be worth judging."""
        wording = " ".join(words)
        rows = [row for row, heard in enumerate(self._heard) if heard == wording]
        runs = phrases.runs(found.batch, self._lookup.phrase(words), lenient=True)[0]
        runs = runs[places(found.batch, runs)["on_path"] > 0]
        runs = runs[self._finder.are_whole(found.batch, runs)]
        known = set(found.runs[rows, 0].tolist())
        runs = runs[np.array([first not in known for first in runs[:, 0].tolist()], bool)]
        fits = np.append(found.fits, np.full(len(runs), found.fits[rows].max()))
        return Found(found.batch, phrases.stacked([found.runs, runs], found.runs.shape[1]), fits)

    def _may_be_counted(self, words: Words) -> bool:
        return words in self._places or self._probability[words] >= LIKELY

    def _is_whole(self, words: Words) -> bool:
        return words in self._lookup.whole or words in self._completed

    def _is_likely(self, words: Words) -> bool:
        probability, yes = self._probability[words], yes_score(self._context.options)
        if probability < min(LIKELY, yes) or words in self._lookup.own:
            return False
        return words in self._sure or min(map(self._context.count, words)) <= COSTLY

    def _is_worth_fetching(self, words: Words) -> bool:
        lookup, probability, wording = self._lookup, self._probability[words], " ".join(words)
        if self._is_whole(words):
            return False
        if self._is_likely(words):
            return True
        if lookup.is_everyday or not (wording in lookup.near or words in self._places):
            return False
        share = probability if wording in lookup.soundalikes else min(RARE, probability)
        most = share * self._context.contents.passages
        if min(map(self._context.count, self.term.words)) > COMMON:
            most = min(most, COSTLY)
        return min(map(self._context.count, words)) <= most
