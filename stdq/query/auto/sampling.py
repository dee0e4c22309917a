"""Which spellings have all their places judged, and which only a sample."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress, repeat

import numpy as np

from stdq.passages.encoding import Passage
from stdq.passages.tokens import WORD, halvings
from stdq.query import phrases
from stdq.query.auto import finding
from stdq.query.auto.candidates import SAMPLE
from stdq.query.auto.finding import Finder, Found
from stdq.query.auto.leads import RIVAL_FITS
from stdq.query.auto.network import network_features
from stdq.query.auto.weighing import Shortlist
from stdq.query.context import SearchContext
from stdq.query.match import places
from stdq.query.plan import batches
from stdq.query.term import Words
from stdq.store.base import Query

LEAST_PROBABILITY = 0.0002  # of a hit that is not literal
LIKELY = 0.15  # a spelling with one such place has all its places judged. That is half of what a YES takes.
# So has a long shot whose share of the archive's passages is under its probability. Unless it sounds almost
# like the term, that share must be under this too.
RARE = 0.001
RECURRING = 4  # places of a wording that the ranking gave, from which it may have more
CROWDING_FIT = 0.72  # a wording that fits less did not bring its passages into the ranking


class Case:
    """One term, while it is judged."""

    def __init__(
        self, context: SearchContext, finder: Finder, parts: Sequence[Found], known: Sequence[Found] = ()
    ) -> None:
        """`known` is for a filter's own `parts`, whose best wordings are then judged whatever those have."""
        self._context, self._finder, self._asking = context, finder, finder.asking
        self.term, self._found = finder.asking.term, Found.joined([*known, *parts]) if parts else None
        self._bars: dict[str, float] = {}
        if known and parts:
            own = Found.joined(parts)
            ranked = finding.ranking(own.fits, finding.words_heard(finder.asking, own))
            self._bars = finding.bars(context, finder.asking, ranked, ())
        self._completed: set[Words] = set()  # the spellings whose other places were fetched too
        self._may_rank_again = not self._asking.is_everyday
        self._likely: set[Words] = set()  # the spellings of which every run was looked for
        # What the last round gave: each run's wording, and each spelling's best probability
        self._heard, self._probability = list[str](), dict[Words, float]()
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
        rows = (found.fits >= np.fromiter(map(bars.get, heard, repeat(np.inf)), float, len(heard))).nonzero()[
            0
        ]
        if not len(rows):
            return None
        found, words = found.only(rows), [tuple(heard[row].split(" ")) for row in rows.tolist()]
        left = (pair for pair in asking.sampled.items() if (pair[0],) not in self._completed)
        sampled: dict[Words, float] = {(word,): 2 ** halvings(count, SAMPLE) for word, count in left}
        network = network_features(found.batch, found.runs, self._finder.sounds)
        return Shortlist(
            self.term, found, words, network, sampled, [-lack for lack, _ in ranked[:RIVAL_FITS]]
        )

    def note(self, runs: Iterable[tuple[Words, float]]) -> None:
        """What a round of judging gave: each run's words, and the probability of its place."""
        self._probability = dict(sorted(run for run in runs if run[1] >= LEAST_PROBABILITY))

    def counted(self) -> list[str]:
        """The tokens whose counts `next_query` needs."""
        return [WORD + word for words in self._probability if words in self._places for word in words]

    def next_query(self) -> Query | None:
        """For the other places of the spellings that are worth it, and for what a few have pushed aside."""
        asking, wanted = self._asking, list(filter(self._is_worth, self._probability))
        self._completed.update(wanted)
        crowding = [words for words, count in self._places.items() if count > 2 * SAMPLE]
        if self._may_rank_again and 2 * sum(map(self._places.__getitem__, crowding)) > asking.ranked:
            self._may_rank_again, first = False, asking.query()
            left_out = [*first.groups, *asking.groups([*asking.own, *crowding])]
            return replace(first, groups=asking.groups(wanted), unranked=left_out)
        return Query(asking.groups(wanted)) if wanted else None

    def add(self, passages: Iterable[Passage] | None) -> bool:
        """Whether there are new runs to judge."""
        assert self._found
        new = (
            batches(self._context, self._finder.span, passages, self._found.batch.passages)
            if passages
            else ()
        )
        found = Found.joined([self._found, *(part for batch in new for part in self._finder(batch))])
        likely = [
            words for words in self._probability if self._is_likely(words) and words not in self._likely
        ]
        self._likely.update(likely)
        self._completed.update(likely)
        for words in likely:
            found = self._with_all_written(found, words)
        is_more, self._found = len(found.runs) > len(self._found.runs), found
        return is_more

    def _with_all_written(self, found: Found, words: Words) -> Found:
        """The aligner drops a run that a better one overlaps, and that one may not be worth judging."""
        wording = " ".join(words)
        rows = [row for row, heard in enumerate(self._heard) if heard == wording]
        runs = phrases.runs(found.batch, self._asking.phrase(words), lenient=True)[0]
        runs = runs[places(found.batch, runs)["on_path"] > 0]
        known = set(found.runs[rows, 0].tolist())
        runs = runs[np.array([first not in known for first in runs[:, 0].tolist()], bool)]
        fits = np.append(found.fits, np.full(len(runs), found.fits[rows].max()))
        return Found(found.batch, phrases.stacked([found.runs, runs], found.runs.shape[1]), fits)

    def sample(self, words: Words) -> Sequence[Passage]:
        """The passages that were judged, if the spelling may be in others too."""
        return self._found.batch.passages if self._found and not self._is_whole(words) else ()

    def _is_whole(self, words: Words) -> bool:
        return words in self._asking.whole or words in self._completed

    def _is_near(self, words: Words) -> bool:
        return len(words) == 1 and words[0] in self._asking.near

    def _is_likely(self, words: Words) -> bool:
        threshold = self._context.options.threshold
        least = LIKELY if threshold is None else min(LIKELY, threshold)
        return self._probability[words] >= least and words not in self._asking.own

    def _is_worth(self, words: Words) -> bool:
        """To fetch the rest of."""
        context, probability = self._context, self._probability[words]
        if self._is_whole(words) or self._is_likely(words):
            return not self._is_whole(words)
        if self._asking.is_everyday or not (self._is_near(words) or words in self._places):
            return False
        share = probability if " ".join(words) in self._asking.soundalikes else min(RARE, probability)
        return min(map(context.count, words)) <= share * context.contents.passages
