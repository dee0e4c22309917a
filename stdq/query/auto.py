"""The default method: which runs of slots sound like the term, and how probable is each?"""

import numpy as np

from stdq.passages import Sheet
from stdq.query import candidates, exact, fuse
from stdq.query.align import DOUBT_COST, MAX_PHONES, align
from stdq.query.match import Match, matches
from stdq.query.plan import Plan, Scope, Wanted

MAX_SPELLINGS = 30  # different things heard, for each recogniser, that are judged for one term


def auto(scope: Scope, term: Wanted) -> Plan:
    raise NotImplementedError


def candidate_plan(scope: Scope, term: Wanted) -> Plan:
    """Find the runs that are worth judging. Their score is their likeness to the term, 1 at most."""
    readings, own = candidates.readings(scope, term), exact.spellings(term)
    pronunciations = [
        sounds for sounds in candidates.pronunciations(scope, term) if len(sounds) <= MAX_PHONES
    ]

    def match(sheet: Sheet) -> list[Match]:
        found = []
        settled = np.zeros(len(sheet.first) + 1, int)  # the slots of literal matches on the best path
        for words in readings:
            runs = exact.runs(sheet, exact.phrase(words))
            for run, one in zip(runs, matches(sheet, runs)):
                one.literal = words in own
                one.score = 1 + (not one.on_path) * DOUBT_COST * np.log(one.posterior) / 8
                settled[sheet.slot[run[0]] + 1 : sheet.slot[run[-1]] + 2] |= one.on_path
                found.append(one)
        settled = np.cumsum(settled)
        for sounds in pronunciations:
            runs, costs = align(sheet, sounds)
            free = settled[sheet.slot[runs.max(axis=1)] + 1] == settled[sheet.slot[runs[:, 0]]]
            for one, cost in zip(matches(sheet, runs[free]), costs[free].tolist()):
                one.score = 0.999 - cost / (len(sounds) + 1)
                if one.words not in readings:
                    found.append(one)
        return found

    return Plan(candidates.query(scope, term), match, max(map(len, readings)))


def shortlist(scope: Scope, found: list[Match]) -> list[list[Match]]:
    """The stretches of speech whose best run is among the most alike, each with all its runs."""
    clusters = list(fuse.overlapping(found))
    ranked = sorted(clusters, key=lambda cluster: -cluster[0].score)
    kept = set(
        list(dict.fromkeys(cluster[0].words for cluster in ranked))[: MAX_SPELLINGS * scope.most_sources]
    )
    return [
        cluster for cluster in clusters if cluster[0].words in kept or any(match.literal for match in cluster)
    ]
