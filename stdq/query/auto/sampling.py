"""Which spellings have all their places judged, and where else a large archive is worth a closer look."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress, repeat

import numpy as np

from stdq.model import Key
from stdq.passages.encoding import Passage
from stdq.passages.tokens import WORD
from stdq.query import phrases
from stdq.query.auto import finding
from stdq.query.auto.candidates import SAMPLE
from stdq.query.auto.finding import Finder, Found
from stdq.query.auto.leads import RIVAL_FITS
from stdq.query.auto.network import network_features
from stdq.query.auto.weighing import Shortlist
from stdq.query.choosing import yes_score
from stdq.query.common import COMMON
from stdq.query.context import SearchContext
from stdq.query.match import places
from stdq.query.plan import batches, fetched
from stdq.query.term import Words
from stdq.store.base import Query

LEAST_PROBABILITY = 0.0001  # of a hit that is not literal
LIKELY = 0.15  # a spelling with one such place has all its places judged. A YES takes far more.
# So has a long shot whose share of the archive's passages is under its probability. Unless it sounds almost
# like the term, that share must be under this too.
RARE = 0.001
COSTLY = 3000  # passages. A spelling whose words are in more has them all judged only after a YES.
RECURRING = 4  # places of a wording that the ranking gave, from which it may have more
CROWDING_FIT = 0.72  # a wording that fits less did not bring its passages into the ranking
# A name comes back where it was said once. So an archive that has grown this much is searched again in the
# transcripts that have a likely place, if they are so few.
LARGE_GROWTH, MOST_HOMES = 2, 40


class Case:
    """One term, while it is judged."""

    def __init__(
        self, context: SearchContext, finder: Finder, parts: Sequence[Found], known: Sequence[Found] = ()
    ) -> None:
        """`known` is for a filter's own `parts`, whose best wordings are then judged whatever those have."""
        self._context, self._finder, self._asking = context, finder, finder.asking
        parts = [*parts, *self._scattered([*known, *parts])]
        self.term, self._found = finder.asking.term, Found.joined([*known, *parts]) if parts else None
        self._bars = self._bars_of(Found.joined(parts)) if known and parts else {}
        self._completed: set[Words] = set()  # the spellings whose other places were fetched too
        self._likely: set[Words] = set()  # the spellings of which every run was looked for
        self._may_rank_again = not self._asking.is_everyday
        self._may_go_home = context.contents.growth >= LARGE_GROWTH and context.within is None
        self._homes: set[Key] = set()  # while they are being searched
        # What the last round gave: each run's wording, and each spelling's best probability
        self._heard, self._probability = list[str](), dict[Words, float]()
        self._sure = set[Words]()  # the spellings with a YES
        self._places = Counter[Words]()  # of those that recur, and may have more

    def shortlist(self) -> Shortlist | None:
        if not (found := self._found):
            return None
        asking = self._asking
        self._heard = heard = finding.words_heard(asking, found)
        fitting = Counter(compress(heard, (found.fits >= CROWDING_FIT).tolist()))
        recurring = ((tuple(one.split(" ")), count) for one, count in fitting.items() if count >= RECURRING)
        self._places = Counter({words: count for words, count in recurring if not self._is_whole(words)})

        ranked = finding.ranking(found.fits, heard)
        bars = finding.bars(self._context, asking, ranked, self._completed)
        bars |= {wording: min(bar, bars.get(wording, bar)) for wording, bar in self._bars.items()}
        needed = np.fromiter(map(bars.get, heard, repeat(np.inf)), float, len(heard))
        if not len(rows := np.flatnonzero(found.fits >= needed)):
            return None
        found, words = found.only(rows), [tuple(heard[row].split(" ")) for row in rows.tolist()]
        left = (pair for pair in asking.sampled.items() if (pair[0],) not in self._completed)
        sampled: dict[Words, int] = {(word,): count for word, count in left}
        network = network_features(found.batch, found.runs, self._finder.sounds)
        rival_fits = [-lack for lack, _ in ranked[:RIVAL_FITS]]
        return Shortlist(self.term, found, words, network, sampled, rival_fits)

    def note(self, runs: Iterable[tuple[Words, float, Key]], sure: set[Words]) -> None:
        """What a round of judging gave: each run's words, its place's probability and its transcript, and
        the spellings with a YES."""
        self._sure = sure
        kept = sorted(run for run in runs if run[1] >= LEAST_PROBABILITY)
        self._probability = {words: probability for words, probability, _ in kept}
        homes = {key for _, probability, key in kept if self._may_go_home and probability >= LIKELY}
        self._homes = homes if len(homes) <= MOST_HOMES * self._context.contents.breadth else set()
        self._may_go_home = False

    def counted(self) -> list[str]:
        """The tokens whose counts `next_queries` needs."""
        return [WORD + word for words in self._probability if self._may_be_counted(words) for word in words]

    def next_queries(self) -> list[Query]:
        """For the other places of the spellings that are worth it, and for what others have pushed aside."""
        asking, wanted = self._asking, list(filter(self._is_worth_fetching, self._probability))
        self._completed.update(wanted)
        queries = [Query(asking.groups(wanted))] if wanted else []
        crowding = [words for words, count in self._places.items() if count > 2 * SAMPLE]
        if self._may_rank_again and 2 * sum(map(self._places.__getitem__, crowding)) > asking.ranked:
            self._may_rank_again, first = False, asking.query()
            left_out = [*first.groups, *asking.groups([*asking.own, *crowding])]
            queries = [replace(first, groups=asking.groups(wanted), unranked=left_out)]
        return [*queries, asking.query_within(self._homes)] if self._homes else queries

    def add(self, passages: Iterable[Passage]) -> bool:
        """Whether there are new runs to judge."""
        assert self._found
        new = batches(self._context, self._finder.span, passages, self._found.batch.passages)
        found = Found.joined([self._found, *(part for batch in new for part in self._finder(batch))])
        if self._homes:
            is_home = np.array([passage.key in self._homes for passage in found.batch.passages])
            self._bars = self._bars_of(found.only(is_home[found.batch.passage_of(found.runs[:, 0])]))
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
        context, asking, held = self._context, self._asking, dict[object, Passage]()
        for words in asking.scattered:
            passages = next(fetched(context, [Query(asking.groups([words]))]))
            for batch in batches(context, len(words), passages):
                starts = phrases.runs(batch, asking.phrase(words), lenient=True)[0][:, 0]
                own = (batch.passages[at] for at in batch.passage_of(starts).tolist())
                held |= {passage[:2]: passage for passage in own}
        known = [one for part in found for one in part.batch.passages] if held else []
        new = batches(context, self._finder.span, held.values(), known) if held else ()
        return [part for batch in new for part in self._finder(batch)]

    def _bars_of(self, part: Found) -> dict[str, float]:
        """For the wordings that are the best in a part of the archive."""
        ranked = finding.ranking(part.fits, finding.words_heard(self._asking, part))
        return finding.bars(self._context, self._asking, ranked, ())

    def _with_all_written(self, found: Found, words: Words) -> Found:
        """The aligner drops a run that a better one overlaps, and that one may not be worth judging."""
        wording = " ".join(words)
        rows = [row for row, heard in enumerate(self._heard) if heard == wording]
        runs = phrases.runs(found.batch, self._asking.phrase(words), lenient=True)[0]
        runs = runs[places(found.batch, runs)["on_path"] > 0]
        runs = runs[self._finder.are_whole(found.batch, runs)]
        known = set(found.runs[rows, 0].tolist())
        runs = runs[np.array([first not in known for first in runs[:, 0].tolist()], bool)]
        fits = np.append(found.fits, np.full(len(runs), found.fits[rows].max()))
        return Found(found.batch, phrases.stacked([found.runs, runs], found.runs.shape[1]), fits)

    def _may_be_counted(self, words: Words) -> bool:
        return words in self._places or self._probability[words] >= LIKELY

    def _is_whole(self, words: Words) -> bool:
        return words in self._asking.whole or words in self._completed

    def _is_likely(self, words: Words) -> bool:
        probability, yes = self._probability[words], yes_score(self._context.options)
        if probability < min(LIKELY, yes) or words in self._asking.own:
            return False
        return words in self._sure or min(map(self._context.count, words)) <= COSTLY

    def _is_worth_fetching(self, words: Words) -> bool:
        asking, probability, wording = self._asking, self._probability[words], " ".join(words)
        if self._is_whole(words):
            return False
        if self._is_likely(words):
            return True
        if asking.is_everyday or not (wording in asking.near or words in self._places):
            return False
        share = probability if wording in asking.soundalikes else min(RARE, probability)
        most = share * self._context.contents.passages
        if min(map(self._context.count, self.term.words)) > COMMON:
            most = min(most, COSTLY)
        return min(map(self._context.count, words)) <= most
