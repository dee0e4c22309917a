"""The default method: how probable is each of the runs that sound like the term?"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stdq.passages.batch import numbered
from stdq.query import fuse
from stdq.query.auto import candidates, finding
from stdq.query.auto.comparison import Candidates
from stdq.query.auto.explain import explanation
from stdq.query.auto.habits import habit_features
from stdq.query.auto.leads import Leads, matrix
from stdq.query.auto.model import Model, shipped
from stdq.query.auto.similarity import Similarities, whole_words
from stdq.query.auto.surroundings import context_features
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.methods import exact
from stdq.query.plan import Plan, gather
from stdq.query.term import QueryTerm
from stdq.store.base import Query

LEAST_PROBABILITY = 0.001  # of a hit that is not literal
# A mishearing found this often may have been cut off by the limit on passages, so all of it is fetched.
FREQUENT_COUNT, FREQUENT_PROBABILITY = 20, 0.1


def auto(context: SearchContext, term: QueryTerm) -> Plan:
    model = context.memo(Model.load, context.model) if context.model else shipped()
    plan = finding.plan(context, term)

    def conclude(found: list[Match]) -> list[Match]:
        judged = judge(context, term, found, model)
        likely = Counter(one.words for one in judged if one.score >= FREQUENT_PROBABILITY and not one.literal)
        least = FREQUENT_COUNT * context.contents.most_sources
        if frequent_confusions := [words for words, count in likely.items() if count >= least]:
            asked = [group for words in frequent_confusions for group in exact.groups(exact.phrase(words))]
            [more] = gather(context, [replace(plan, query=Query(groups=asked))])
            everything = {one.place(): one for one in (*more, *found)}
            judged = judge(context, term, sorted(everything.values(), key=Match.place), model)
        if context.contents.listened:
            from stdq.query.auto import letters

            letters.rescore(context, term, judged)
        return judged

    return replace(plan, conclude=conclude)


def weigh(
    context: SearchContext, term: QueryTerm, clusters: list[list[Match]]
) -> tuple[Candidates, list[list[Match]]]:
    """The evidence for each candidate, and each place's runs."""
    by_lead = {id(cluster[0]): cluster for cluster in clusters}
    places = list(fuse.across_sources([cluster[0] for cluster in clusters], fuse.by_fit))
    recognisers = context.recognisers(place[0].key for place in places)
    leads = [lead for place in places for lead in place]
    heard, pair = numbered([whole_words(lead.heard, lead.words, context.language.code) for lead in leads])
    readings = candidates.ways(context.language, term).readings
    similarity, pairs = zip(*map(Similarities(context, readings), heard))
    seen = [
        [_as_literal(lead) if similarity[at].same_words else lead, *by_lead[id(lead)][1:]]
        for lead, at in zip(leads, pair.tolist())
    ]
    table = Leads.of([cluster[0] for cluster in seen])
    around, habits = context_features(context, term, seen, table), habit_features(context, table)
    weighed = Candidates(
        features=np.concatenate(
            [matrix(similarity)[pair], table.network, around, habits], 1, dtype=np.float32
        ),
        pairs=pairs,
        pair=pair,
        place=np.repeat(np.arange(len(places)), list(map(len, places))),
        term=np.zeros(len(places), int),
        recording=numbered([place[0].key.recording for place in places])[1],
        recognisers=np.array([recognisers[place[0].key[:2]] for place in places]),
    )
    return weighed, [[run for lead in place for run in by_lead[id(lead)]] for place in places]


def _as_literal(run: Match) -> Match:
    """The term in another script or as another way to write a number is no mishearing, however it sounds."""
    return run if run.literal else replace(run, literal=True, fit=1.0 if run.on_path else run.fit)


def judge(context: SearchContext, term: QueryTerm, found: list[Match], model: Model) -> list[Match]:
    """One match for each place, scored by its probability."""
    if not (clusters := finding.shortlist(context, term, found)):
        return []
    weighed, places = weigh(context, term, clusters)
    probabilities, best, features = model.judge(weighed)
    judged = []
    for place, (runs, probability) in enumerate(zip(places, probabilities.tolist())):
        if probability >= LEAST_PROBABILITY or runs[0].literal or any(run.literal for run in runs[1:]):
            judged.append(match := shown(context, runs))
            match.score = probability
            if context.options.explain:
                match.explanation = explanation(
                    features[place], weighed.pairs[weighed.pair[best[place]]], runs
                )
    return judged


def shown(context: SearchContext, runs: Sequence[Match]) -> Match:
    """The run that stands for a place: of words before letters, and a literal one before others."""
    if len(runs) > 1:
        runs = sorted(runs, key=lambda run: (context.is_letters(run.key), not (run.literal and run.on_path)))
    match = runs[0].copy()
    match.others = runs[1:]
    # Letters spell many a word by chance, so they are a YES only by their score.
    match.literal = match.literal and not context.is_letters(match.key)
    return match
