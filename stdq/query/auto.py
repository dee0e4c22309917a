"""The default method: which runs of slots sound like the term, and how probable is each?"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stdq.passages import Sheet
from stdq.query import calibrate, candidates, evidence, exact, fuse
from stdq.query.align import DOUBT_COST, MAX_PHONES, align
from stdq.query.calibrate import Candidates, Model
from stdq.query.match import Match, matches
from stdq.query.plan import Plan, Scope, Wanted, Words
from stdq.query.search import gather

MAX_SPELLINGS = 40  # different things heard, for each recogniser, that are judged for one term
LEAST_PROBABILITY = 0.001  # of a hit that is not literal
# A mishearing found this often may have been cut off by the limit on passages, so all of it is fetched.
HABIT_COUNT, HABIT_PROBABILITY = 20, 0.1


def auto(scope: Scope, term: Wanted) -> Plan:
    model = Model.load(scope.model) if scope.model else calibrate.shipped()
    plan = candidate_plan(scope, term)

    def conclude(found: list[Match]) -> list[Match]:
        judged = judge(scope, term, found, model)
        likely = Counter(one.words for one in judged if one.score >= HABIT_PROBABILITY and not one.literal)
        habits = [words for words, count in likely.items() if count >= HABIT_COUNT * scope.most_sources]
        if habits:
            asked = [group for words in habits for group in exact.groups(exact.phrase(words))]
            [more] = gather(scope, [replace(plan, query=replace(plan.query, groups=asked, weights={}, best=0))])
            everything = {one.place(): one for one in (*more, *found)}
            judged = judge(scope, term, sorted(everything.values(), key=Match.place), model)
        return judged

    return replace(plan, conclude=conclude)


def candidate_plan(scope: Scope, term: Wanted) -> Plan:
    """Find the runs that are worth judging. Their score is their likeness to the term, 1 at most."""
    own = exact.spellings(term)
    readings = [*candidates.readings(scope, term), *candidates.written_regroupings(scope, term)]
    pronunciations = [sounds for sounds in candidates.pronunciations(scope, term) if len(sounds) <= MAX_PHONES]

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
    kept = set(list(dict.fromkeys(cluster[0].words for cluster in ranked))[: MAX_SPELLINGS * scope.most_sources])
    return [cluster for cluster in clusters if cluster[0].words in kept or any(match.literal for match in cluster)]


def weigh(scope: Scope, term: Wanted, found: list[Match]) -> tuple[Candidates, list[list[Match]]]:
    """The evidence for each candidate, and the candidates' runs, in the same order."""
    by_lead = {id(cluster[0]): cluster for cluster in shortlist(scope, found)}
    places = list(fuse.across_sources([cluster[0] for cluster in by_lead.values()], scope.sources))
    clusters = [by_lead[id(lead)] for place in places for lead in place]
    heard: dict[Words, int] = {}
    pair = np.array([heard.setdefault(cluster[0].words, len(heard)) for cluster in clusters])
    readings = candidates.readings(scope, term)
    likenesses, pairs = zip(*(evidence.likeness(scope, readings, words) for words in heard))
    features = np.hstack([np.array(likenesses)[pair], np.array(evidence.confidences(scope, clusters))])
    recordings: dict[str, int] = {}
    return Candidates(
        features=features.astype(np.float32),
        pairs=pairs,
        pair=pair,
        place=np.repeat(np.arange(len(places)), list(map(len, places))),
        term=np.zeros(len(places), int),
        recording=np.array([recordings.setdefault(place[0].key.recording, len(recordings)) for place in places]),
        recognisers=np.array([scope.sources[place[0].key[:2]] for place in places]),
    ), clusters


def judge(scope: Scope, term: Wanted, found: list[Match], model: Model) -> list[Match]:
    """One match for each place, scored by its probability."""
    if not found:
        return []
    weighed, clusters = weigh(scope, term, found)
    probabilities, best, features = model.judge(weighed)
    edges = np.flatnonzero(np.diff(weighed.place, prepend=-1, append=-1)).tolist()
    judged = []
    for place, (probability, lead) in enumerate(zip(probabilities.tolist(), best.tolist())):
        runs = [run for cluster in clusters[edges[place] : edges[place + 1]] for run in cluster]
        if probability >= LEAST_PROBABILITY or any(run.literal for run in runs):
            shown = next((run for run in runs if run.literal and run.on_path), clusters[lead][0])
            judged.append(replace(shown, score=probability))
    return judged
