"""The default method: which runs of slots sound like the term, and how probable is each?"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from itertools import accumulate

import numpy as np

from stdq.passages import Sheet, ranges
from stdq.query import calibrate, candidates, evidence, exact, fuse
from stdq.query.align import DOUBT_COST, MAX_PHONES, align
from stdq.query.calibrate import Candidates, Model
from stdq.query.explain import explanation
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
        habits = [
            words for words, count in likely.items() if count >= HABIT_COUNT * scope.contents.most_sources
        ]
        if habits:
            asked = [group for words in habits for group in exact.groups(exact.phrase(words))]
            [more] = gather(
                scope, [replace(plan, query=replace(plan.query, groups=asked, weights={}, best=0))]
            )
            everything = {one.place(): one for one in (*more, *found)}
            judged = judge(scope, term, sorted(everything.values(), key=Match.place), model)
        return judged

    return replace(plan, conclude=conclude)


def candidate_plan(scope: Scope, term: Wanted) -> Plan:
    """Find the runs that are worth judging. Their score is their likeness to the term, 1 at most."""
    own = exact.spellings(term)
    readings = [*candidates.readings(scope, term), *candidates.written_regroupings(scope, term)]
    pronunciations = [
        sounds for sounds in candidates.pronunciations(scope, term) if len(sounds) <= MAX_PHONES
    ]

    sounds = "".join(map(scope.language.sounds, term.words))

    def match(sheet: Sheet) -> list[Match]:
        literal = _stacked([exact.runs(sheet, exact.phrase(words)) for words in readings])
        aligned = [align(sheet, way) for way in pronunciations]
        runs = _stacked([literal, *(runs for runs, _ in aligned)])
        if not len(runs):
            return []
        around = evidence.surroundings(sheet, runs, sounds)
        likeness = np.concatenate(
            [
                1 - DOUBT_COST * around[: len(literal), 0] / (len(sounds) + 1),
                *(0.999 - costs / (len(way) + 1) for way, (_, costs) in zip(pronunciations, aligned)),
            ]
        )
        kept = _peaks(sheet, runs, likeness)
        if not scope.options.speaker:  # else others' runs would set the bar
            ranked = np.flatnonzero(kept)[np.argsort(-likeness[kept])]
            heard = (tuple([sheet.words[at] for at in run.tolist() if at >= 0]) for run in runs[ranked])
            kept &= likeness >= _most_alike(scope, term, zip(heard, likeness[ranked].tolist()))[1]
        kept[: len(literal)] = True
        found: dict[tuple, Match] = {}
        for one, score, measured in zip(
            matches(sheet, runs[kept]), likeness[kept].tolist(), around[kept].tolist()
        ):
            one.score, one.literal, one.surroundings = score, one.words in own, measured
            found.setdefault(one.place(), one)
        return list(found.values())

    return Plan(candidates.query(scope, term), match, max(map(len, readings)))


def _stacked(runs: Sequence[np.ndarray]) -> np.ndarray:
    stacked = np.full((sum(map(len, runs)), max(part.shape[1] for part in runs)), -1)
    for part, end in zip(runs, accumulate(map(len, runs))):
        stacked[end - len(part) : end, : part.shape[1]] = part
    return stacked


def _peaks(sheet: Sheet, runs: np.ndarray, likeness: np.ndarray) -> np.ndarray:
    """Which runs are no worse than any that they overlap."""
    first = sheet.slot[runs[:, 0]]
    lengths = sheet.slot[runs.max(axis=1)] + 1 - first
    slots, highest = ranges(first, lengths), np.full(len(sheet.first), -np.inf)
    np.maximum.at(highest, slots, np.repeat(likeness, lengths))
    return likeness >= np.maximum.reduceat(highest[slots], np.cumsum(lengths) - lengths)


def shortlist(scope: Scope, term: Wanted, found: list[Match]) -> list[list[Match]]:
    """The stretches of speech whose best run is among the most alike, each with all its runs."""
    ranked = sorted(found, key=lambda one: -one.score)
    kept, least = _most_alike(scope, term, ((one.words, one.score) for one in ranked))
    return list(
        fuse.overlapping(one for one in found if one.literal or (one.words in kept and one.score >= least))
    )


def _most_alike(
    scope: Scope, term: Wanted, ranked: Iterable[tuple[Words, float]]
) -> tuple[set[Words], float]:
    """The first few different things heard, and the likeness that it takes to be among them.

    That likeness is never higher in one sheet than in all, so each sheet may drop what falls below it.
    """
    kept: set[Words] = set()
    for heard, likeness in ranked:
        if heard not in kept and not _is_part(heard, term):
            kept.add(heard)
            if len(kept) == MAX_SPELLINGS * scope.contents.most_sources:
                return kept, likeness
    return kept, -math.inf


def _is_part(heard: Words, term: Wanted) -> bool:
    """One part of a compound is never a match for the whole."""
    whole, part = term.words[0], "".join(heard)
    shorter = len(term.words) == 1 and len(whole) - len(part) >= candidates.MIN_PART
    return shorter and (whole.startswith(part) or whole.endswith(part))


def weigh(scope: Scope, term: Wanted, clusters: list[list[Match]]) -> tuple[Candidates, list[list[Match]]]:
    """The evidence for each candidate, and each place's runs: first the one to show."""
    by_lead = {id(cluster[0]): cluster for cluster in clusters}
    places = list(fuse.across_sources([cluster[0] for cluster in clusters], scope.contents.sources))
    leads = [lead for place in places for lead in place]
    heard: dict[Words, int] = {}
    pair = np.array(
        [heard.setdefault(evidence.whole_words(lead.heard, lead.words), len(heard)) for lead in leads]
    )
    readings = candidates.readings(scope, term)
    likenesses, pairs = zip(*(evidence.likeness(scope, readings, words) for words in heard))
    company = evidence.company(scope, [by_lead[id(lead)] for lead in leads])
    features = np.array(likenesses)[pair], np.array([lead.surroundings for lead in leads]), np.array(company)
    recordings: dict[str, int] = {}
    weighed = Candidates(
        features=np.hstack(features, dtype=np.float32),
        pairs=pairs,
        pair=pair,
        place=np.repeat(np.arange(len(places)), list(map(len, places))),
        term=np.zeros(len(places), int),
        recording=np.array(
            [recordings.setdefault(place[0].key.recording, len(recordings)) for place in places]
        ),
        recognisers=np.array([scope.contents.sources[place[0].key[:2]] for place in places]),
    )
    runs = ([run for lead in place for run in by_lead[id(lead)]] for place in places)
    return weighed, [sorted(own, key=lambda run: not (run.literal and run.on_path)) for own in runs]


def judge(scope: Scope, term: Wanted, found: list[Match], model: Model) -> list[Match]:
    """One match for each place, scored by its probability."""
    if not (clusters := shortlist(scope, term, found)):
        return []
    weighed, places = weigh(scope, term, clusters)
    probabilities, best, features = model.judge(weighed)
    judged = []
    for place, (runs, probability) in enumerate(zip(places, probabilities.tolist())):
        if probability >= LEAST_PROBABILITY or any(run.literal for run in runs):
            judged.append(shown := copy(runs[0]))
            shown.score = probability
            if scope.options.explain:
                shown.evidence = explanation(features[place], weighed.pairs[weighed.pair[best[place]]], runs)
    return judged
