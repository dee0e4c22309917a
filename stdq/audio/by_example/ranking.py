"""`--spoken` and `--like`: search for what an example may say, and compare what is found with its audio."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from stdq.audio import dtw, weights
from stdq.audio.by_example import spelling, wordings
from stdq.audio.by_example.alternatives import Example, Paths, Place
from stdq.audio.by_example.candidates import Alternative
from stdq.audio.stretches import Audio, Cut
from stdq.language.language import Language
from stdq.query import logistic
from stdq.query.context import SearchContext
from stdq.query.logistic import Evidence, logit
from stdq.query.match import Match
from stdq.query.term import Words

COMPARED = 100  # places, the likeliest, whose audio is compared with the example's
LEAST_LOG_CHANCE = -20


class Pool(NamedTuple):
    """The places that the term or an alternative found, and what the transcripts say of each."""

    found: list[Match]
    evidence: Evidence
    confirmed: Match | None  # the example itself, which is not among `found`


def rank(
    context: SearchContext,
    example: Example,
    alternatives: Sequence[Alternative],
    typed: list[Match] | None,
    audio: Audio,
) -> list[Match]:
    """`typed` are the term's own matches, if there is a term."""
    found, evidence, confirmed = pool(context.language, example, alternatives, typed)
    model = "typed" if typed is not None else "place" if example.place else "spoken"

    def rescore(rows: list[int], more: Evidence, step: str, shown: Evidence) -> None:
        chances = logistic.probabilities(of_rows(evidence, rows) | more, weights.shipped()[model + step])
        logistic.assign([found[row] for row in rows], chances, shown)

    rescore(list(range(len(found))), {}, "", {})
    spelt, by_letters = spelling.evidence(context, example.paths, found)
    heard, by_audio = against_example(example.cut, found, audio, set(spelt))
    if spelt:
        rescore(spelt, by_letters, "+letters", {"letters_cost": by_letters["mean_cost"]})
    if heard:
        rescore(heard, by_audio, "+audio", {"distance_to_example": by_audio["phone_distance"]})
    return [replace(confirmed, score=1.0), *found] if confirmed else found


def of_rows(evidence: Evidence, rows: list[int]) -> Evidence:
    return {name: values[rows] for name, values in evidence.items()}


def pool(
    language: Language, example: Example, alternatives: Sequence[Alternative], typed: list[Match] | None
) -> Pool:
    """One match for each stretch of speech."""
    offered = [(one.chance * match.score, one.text, match) for one in alternatives for match in one.found]
    offered += [(0.0, one.text, match) for one in alternatives for match in one.long_shots]
    every = chain(typed or (), (match for *_, match in offered))
    heard = sorted({words for match in every for words in _wordings(match)})
    fits = wordings.fits(language, example, heard)
    row_of = {words: row for row, words in enumerate(heard)}

    def order(offer: tuple[float, str, Match]) -> tuple:
        chance, text, match = offer
        return -round(chance, 9), -round(fits.log_chance[row_of[match.words]], 9), text, match.place()

    places = _Places()
    for match in typed or ():
        places.add(replace(match))
    chances: dict[int, dict[str, float]] = defaultdict(dict)
    for chance, text, match in sorted(offered, key=order):
        if (at := places.holding(match)) is None:
            # Nobody typed these words, so a literal match of them need not be shown.
            at = places.add(replace(match, literal=False, score=0.0, explanation={"searched_as": text}))
        chances[at].setdefault(text, chance)
        places.wordings[at].update(_wordings(match))
    itself = example.place and places.at(example.place)
    kept = [at for at in range(len(places.found)) if at != itself]
    found = [places.found[at] for at in kept]
    own = np.array([match.score for match in found])
    mixed = np.array([sum(chances[at].values()) for at in kept])
    rows = (sorted(map(row_of.__getitem__, places.wordings[at])) for at in kept)
    best = [max(own_rows, key=fits.log_chance.__getitem__) for own_rows in rows]
    evidence = _as_heard(mixed, found, example.paths) | _as_worded(fits, best, heard)
    evidence |= {} if typed is None else _as_typed(own, mixed)
    return Pool(found, evidence, None if itself is None else places.found[itself])


def _wordings(match: Match) -> set[Words]:
    return {run.words for run in (match, *match.others)}


def against_example(
    cut: Cut | None, found: Sequence[Match], audio: Audio, left_out: Collection[int] = ()
) -> tuple[list[int], Evidence]:
    """The rows of the likeliest matches whose audio can be read, and how like the example's that is."""
    rows = {id(match): row for row, match in enumerate(found) if row not in left_out}
    heard, cuts = audio.likeliest([found[row] for row in rows.values()] if cut else [], COMPARED)
    if not cut or not heard:
        return [], {}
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
    return [rows[id(match)] for match in heard], evidence


def _as_heard(mixed: np.ndarray, found: Sequence[Match], paths: Paths) -> Evidence:
    return {
        "heard_logit": logit(mixed),
        # A mistake for a common word says little of that word's other places.
        "heard_elsewhere": np.log1p(mixed.sum() - mixed),
        "on_best_path": np.array([match.on_path for match in found], float),
        "log_posterior": np.log([match.posterior + logistic.LEAST for match in found]),
        "same_words": np.sqrt([paths.get(" ".join(match.words), 0.0) for match in found]),
    }


def _as_worded(fits: wordings.Fits, best: list[int], heard: Sequence[Words]) -> Evidence:
    """`best` is each place's wording that fits the example best."""
    return {
        "likeness": fits.likeness[best],
        "wording_chance": fits.by_sound * fits.log_chance[best].clip(LEAST_LOG_CHANCE),
        "by_sound": np.full(len(best), float(fits.by_sound)),
        "several_words": np.array([len(heard[row]) > 1 for row in best], float),
        "same_wording": np.log(np.bincount(best)[best]) if best else np.zeros(0),
    }


def _as_typed(own: np.ndarray, mixed: np.ndarray) -> Evidence:
    return {"logit": logit(own), "both": np.sqrt(own * mixed)}


class _Places:
    """Matches, filed by the seconds that they touch."""

    def __init__(self) -> None:
        self.found: list[Match] = []
        self.wordings: list[set[Words]] = []  # of all the runs at each
        self._filed: dict[tuple[str, int], list[int]] = defaultdict(list)

    def add(self, match: Match) -> int:
        for second in range(match.start_ms // 1000, match.end_ms // 1000 + 1):
            self._filed[match.key.recording, second].append(len(self.found))
        self.found.append(match)
        self.wordings.append(_wordings(match))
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
