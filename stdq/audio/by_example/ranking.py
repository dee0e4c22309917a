"""`--spoken` and `--like`: search for what an example may say, and compare what is found with its audio."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stdq.audio import dtw, weights
from stdq.audio.by_example import spelling
from stdq.audio.by_example.alternatives import SEARCHED, Example, Paths, Place, worth_searching
from stdq.audio.stretches import Audio, Cut
from stdq.query import logistic, search
from stdq.query.context import SearchContext
from stdq.query.logistic import Evidence, logit
from stdq.query.match import Match
from stdq.query.term import MAX_TERM_LETTERS, QueryTerm

COMPARED = 100  # places, the likeliest, whose audio is compared with the example's


class Alternative(NamedTuple):
    text: str
    chance: float
    found: list[Match]


class Pool(NamedTuple):
    """The places that the term or an alternative found, and what the transcripts say of each."""

    found: list[Match]
    evidence: Evidence
    confirmed: Match | None  # the example itself, which is not among `found`


def searched(context: SearchContext, example: Example) -> list[Alternative]:
    if context.contents.listened:  # the letters are a better guide than the small phone network
        paths = worth_searching(example._replace(cut=None), context.language, 2 * SEARCHED)
    else:
        paths = worth_searching(example, context.language)
    found = search.search(context, [QueryTerm.parse(text[:MAX_TERM_LETTERS]) for text in paths])
    return list(map(Alternative, paths, paths.values(), found))


def rank(
    context: SearchContext,
    example: Example,
    alternatives: Sequence[Alternative],
    typed: list[Match] | None,
    audio: Audio,
) -> list[Match]:
    """`typed` are the term's own matches, if there is a term."""
    pooled = found, evidence, confirmed = pool(example, alternatives, typed)
    model = "typed" if typed is not None else "place" if example.place else "spoken"
    spelt, spelt_evidence = by_letters(context, example, found, pooled)
    heard, rows, acoustic = against_example(example.cut, found, audio, set(map(id, spelt)))
    logistic.assign(found, logistic.probabilities(evidence, weights.shipped()[model]), {})
    if spelt:
        chances = logistic.probabilities(spelt_evidence, weights.shipped()[f"{model}+letters"])
        logistic.assign(spelt, chances, {"letters_cost": spelt_evidence["mean_cost"]})
    if heard:
        evidence = {name: values[rows] for name, values in evidence.items()} | acoustic
        chances = logistic.probabilities(evidence, weights.shipped()[f"{model}+audio"])
        logistic.assign(heard, chances, {"distance_to_example": acoustic["phone_distance"]})
    return [replace(confirmed, score=1.0), *found] if confirmed else found


def pool(example: Example, alternatives: Sequence[Alternative], typed: list[Match] | None) -> Pool:
    """One match for each stretch of speech. For now its score is the best that any search gave it."""
    places = _Places()
    for match in typed or ():
        places.add(replace(match))
    chances: dict[int, dict[str, float]] = defaultdict(dict)
    offered = [(one.chance * match.score, one.text, match) for one in alternatives for match in one.found]
    for chance, text, match in sorted(
        offered, key=lambda offer: (-round(offer[0], 9), offer[1], offer[2].place())
    ):
        if (at := places.holding(match)) is None:
            # Nobody typed these words, so a literal match of them need not be shown.
            at = places.add(replace(match, literal=False, score=0.0, explanation={"searched_as": text}))
        chances[at].setdefault(text, chance)
    itself = example.place and places.at(example.place)
    kept = [at for at in range(len(places.found)) if at != itself]
    found = [places.found[at] for at in kept]
    own = np.array([match.score for match in found])
    mixed = np.array([sum(chances[at].values()) for at in kept])
    evidence = _as_heard(mixed, found, example.paths) | ({} if typed is None else _as_typed(own, mixed))
    logistic.assign(found, np.maximum(own, mixed), {})
    return Pool(found, evidence, None if itself is None else places.found[itself])


def by_letters(
    context: SearchContext, example: Example, found: Sequence[Match], pooled: Pool
) -> tuple[list[Match], Evidence]:
    """Those of the pool's matches in `found` that have letters, and all the evidence for them."""
    chosen, evidence = (
        spelling.evidence(context, example.paths, found) if context.contents.listened else ([], {})
    )
    row_of = {id(match): row for row, match in enumerate(pooled.found)}
    rows = [row_of[id(found[at])] for at in chosen]
    return [found[at] for at in chosen], {
        name: values[rows] for name, values in pooled.evidence.items()
    } | evidence


def against_example(
    cut: Cut | None, found: Sequence[Match], audio: Audio, left_out: Collection[int] = ()
) -> tuple[list[Match], list[int], Evidence]:
    """The matches that could be compared with the example's audio, their rows in `found`, and how alike."""
    heard, cuts = (
        audio.likeliest([one for one in found if id(one) not in left_out], COMPARED) if cut else ([], [])
    )
    if not cut or not heard:
        return [], [], {}
    rows = {id(match): row for row, match in enumerate(found)}
    cepstral = dtw.distances([one.cepstra for one in (cut, *cuts)], rows=1)[0, 1:]
    phonetic = dtw.distances([one.posteriorgram for one in (cut, *cuts)], rows=1)[0, 1:]
    longer = np.log(np.array(list(map(len, cuts))) / len(cut))
    evidence = {
        "cepstral_distance": cepstral,
        "phone_distance": phonetic,
        "behind_nearest": cepstral + phonetic - (cepstral + phonetic).min(),
        "length_difference": abs(longer),
        "example_length": np.full(len(cuts), np.log(min(len(cut), 50))),
    }
    return heard, [rows[id(match)] for match in heard], evidence


def _as_heard(mixed: np.ndarray, found: Sequence[Match], paths: Paths) -> Evidence:
    return {
        "heard_logit": logit(mixed),
        # A mistake for a common word says little of that word's other places.
        "heard_elsewhere": np.log1p(mixed.sum() - mixed),
        "on_best_path": np.array([match.on_path for match in found], float),
        "log_posterior": np.log([match.posterior + logistic.LEAST for match in found]),
        "same_words": np.sqrt([paths.get(" ".join(match.words), 0.0) for match in found]),
    }


def _as_typed(own: np.ndarray, mixed: np.ndarray) -> Evidence:
    return {"logit": logit(own), "both": np.sqrt(own * mixed)}


class _Places:
    """Matches, filed by the seconds that they touch."""

    def __init__(self) -> None:
        self.found: list[Match] = []
        self._filed: dict[tuple[str, int], list[int]] = defaultdict(list)

    def add(self, match: Match) -> int:
        for second in range(match.start_ms // 1000, match.end_ms // 1000 + 1):
            self._filed[match.key.recording, second].append(len(self.found))
        self.found.append(match)
        return len(self.found) - 1

    def holding(self, match: Match) -> int | None:
        """The first that is the same stretch of speech."""
        for at in self._near(Place(match.key.recording, match.start_ms, match.end_ms)):
            other = self.found[at]
            if (
                other.key == match.key
                and other.first_slot <= match.last_slot
                and match.first_slot <= other.last_slot
            ):
                return at
            shorter = min(match.end_ms - match.start_ms, other.end_ms - other.start_ms)
            if other.key.channel == match.key.channel and 2 * _shared_ms(other, match) > shorter:
                return at
        return None

    def at(self, place: Place) -> int | None:
        """The one that fits the place best, if they share a third of their time."""

        def fit(at: int) -> float:
            other = self.found[at]
            return (_shared_ms(other, place) + 1) / (
                max(other.end_ms, place.end_ms) - min(other.start_ms, place.start_ms) + 1
            )

        best = max(self._near(place), key=fit, default=None)
        return best if best is not None and fit(best) >= 1 / 3 else None

    def _near(self, place: Place) -> list[int]:
        seconds = range(place.start_ms // 1000, place.end_ms // 1000 + 1)
        return sorted({at for second in seconds for at in self._filed.get((place.recording, second), ())})


def _shared_ms(one: Match, other: Match | Place) -> int:
    return min(one.end_ms, other.end_ms) - max(one.start_ms, other.start_ms)
