"""A `Query` as searches of the passages, and its answer from their responses."""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from stdq.passages.encoding import Passage
from stdq.store.base import Group, Query, tokens_of
from stdq.store.engine.clauses import CLAUSES, all_of, any_of, any_value, chunks
from stdq.store.engine.connection import Json
from stdq.store.engine.documents import PASSAGES, PLACES, found_passage, found_place, key_name
from stdq.store.engine.questions import counts, load
from stdq.store.engine.snapshots import PAGE, Snapshot, all_hits

EXACT_SCORE = 1 << 24  # scores are 32-bit floats


def sizes(snapshot: Snapshot, queries: Sequence[Query]) -> list[int]:
    holding = (all_of(*_scope(snapshot, q), any_of(snapshot.tokens.holding(q.groups))) for q in queries)
    bodies = ({"query": query, "size": 0, "track_total_hits": True} for query in holding)
    responses = snapshot.search([(snapshot.indices.passages, body) for body in bodies])
    return [response["hits"]["total"]["value"] for response in responses]


def _scope(snapshot: Snapshot, query: Query) -> list[Json]:
    within = [] if query.within is None else [any_value("key", list(map(key_name, query.within)))]
    return [snapshot.live, *within, *map(snapshot.tokens.choice, query.having)]


def _clauses(groups: Sequence[Group]) -> int:
    return 1 + sum(len(group) for group in groups if len(group) > 1)


class Finding:
    """`searches` open the query, with a `page` of passages. `answer` reads on from their responses."""

    def __init__(self, snapshot: Snapshot, query: Query, page: int) -> None:
        self._snapshot, self._query, self._index = snapshot, query, snapshot.indices.passages
        self._scope, self._vocabulary = _scope(snapshot, query), snapshot.vocabulary()
        self._weights = query.weights if query.best > 0 else {}
        self._oversize = (
            max([len(self._weights) + _clauses(query.unranked), *map(len, query.groups)]) > CLAUSES
            or sum(self._weights.values()) > EXACT_SCORE
            or (self._weights and query.best > PAGE)
        )
        self._bodies: list[Json] = []
        self._ranks_at_once = False
        if not self._oversize:
            holding = snapshot.tokens.holding(query.groups, query.ordered and not self._weights)
            size = min(page, PAGE)
            self._bodies = [PASSAGES | {"query": all_of(*self._scope, one), "size": size} for one in holding]
            clauses = len(self._weights) + _clauses([*query.groups, *query.unranked])
            self._ranks_at_once = bool(self._weights) and clauses <= CLAUSES
        ranking = [self._ranking(holding)] if self._ranks_at_once else []
        self.searches = [(self._index, body) for body in self._bodies + ranking]

    def answer(self, responses: list[Json]) -> Iterator[Passage]:
        if self._oversize:
            yield from self._from_postings()
            return
        search, taken = self._snapshot.search, list[str]()
        passage = partial(found_passage, self._vocabulary)
        ranks_later = self._weights and not self._ranks_at_once
        each = (all_hits(search, self._index, *pair) for pair in zip(self._bodies, responses))
        for place, same in groupby(heapq.merge(*each, key=found_place), found_place):
            yield passage(next(same))
            taken += [place] if ranks_later else ()
        if ranks_later:
            responses = search([(self._index, self._ranking([any_value("place", taken)]))])
        if self._weights:
            yield from map(passage, responses[-1]["hits"]["hits"])

    def _ranking(self, taken: list[Json]) -> Json:
        """Whole-number boosts make the score the sum itself, and the place breaks its ties."""
        weighted = [
            {"constant_score": {"filter": self._snapshot.tokens.one(token), "boost": int(weight)}}
            for token, weight in self._weights.items()
        ]
        left_out = [*taken, *self._snapshot.tokens.holding(self._query.unranked)]
        query = {"filter": self._scope, "must_not": left_out, "should": weighted, "minimum_should_match": 1}
        return PASSAGES | {"query": {"bool": query}, "sort": ["_score", "place"], "size": self._query.best}

    def _from_postings(self) -> list[Passage]:
        """For a query beyond the engines' limits: list each token's passages, and do the rest here."""
        snapshot = self._snapshot
        tokens = self._query.tokens()
        postings: dict[str, set[str]] = {token: set() for token in tokens}
        for part in chunks([token for token, count in counts(snapshot, tokens).items() if count], 100):
            queries = (all_of(*self._scope, snapshot.tokens.one(token)) for token in part)
            bodies = [PLACES | {"query": query, "size": 1000} for query in queries]
            responses = snapshot.search([(self._index, body) for body in bodies])
            for token, *pair in zip(part, bodies, responses):
                postings[token] = set(map(found_place, all_hits(snapshot.search, self._index, *pair)))

        def holders(groups: Sequence[Group]) -> set[str]:
            each = (
                [set[str]().union(*map(postings.__getitem__, tokens_of(one))) for one in group]
                for group in groups
            )
            return set[str]().union(*(set.intersection(*choices) for choices in each))

        holding, sums = holders(self._query.groups), Counter[str]()
        left_out = holding | holders(self._query.unranked)
        for token, weight in self._weights.items():
            sums.update(dict.fromkeys(postings[token] - left_out, weight))
        best = sorted(sums, key=lambda place: (-sums[place], place))[: self._query.best]
        return load(snapshot, [*holding, *best])
