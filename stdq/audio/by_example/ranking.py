"""`--spoken` and `--like`: search for what an example may say, and compare what is found with its audio."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from stdq.audio import dtw, weights
from stdq.audio.by_example import spelling, wordings
from stdq.audio.by_example.alternatives import Example, Paths, Place
from stdq.audio.by_example.candidates import Alternative
from stdq.audio.stretches import Audio, Cut
from stdq.language.language import Language
from stdq.language.text.normalise import Words
from stdq.query import logistic
from stdq.query.context import SearchContext
from stdq.query.fuse import share_words
from stdq.query.logistic import Evidence, logit
from stdq.query.match import Match
from stdq.query.runs import Run

COMPARED = 100  # places, the likeliest, whose audio is compared with the example's
LEAST_LOG_CHANCE = -20


class Pool(NamedTuple):
    """The places that the term or an alternative found, and what the transcripts say of each."""

    found: list[Match]
    evidence: Evidence
    confirmed: Match | None  # the example itself, which is not among `found`


class _Offer(NamedTuple):
    """A match of one of the alternatives."""

    chance: float
    text: str
    match: Match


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

    def rescored(rows: list[int], more: Evidence, step: str, shown: Evidence) -> list[Match]:
        chances = logistic.probabilities(of_rows(evidence, rows) | more, weights.shipped()[model + step])
        return logistic.rescored(found, rows, chances, shown)

    found = rescored(list(range(len(found))), {}, "", {})
    spelt, by_letters = spelling.evidence(context, example.paths, [match.run for match in found])
    heard, by_audio = against_example(example.cut, found, audio, set(spelt))
    if spelt:
        found = rescored(spelt, by_letters, "+letters", {"letters_cost": by_letters["mean_cost"]})
    if heard:
        found = rescored(heard, by_audio, "+audio", {"distance_to_example": by_audio["phone_distance"]})
    return [confirmed._replace(score=1.0), *found] if confirmed else found


def of_rows(evidence: Evidence, rows: list[int]) -> Evidence:
    return {name: values[rows] for name, values in evidence.items()}


def pool(
    language: Language, example: Example, alternatives: Sequence[Alternative], typed: list[Match] | None
) -> Pool:
    """One match for each stretch of speech."""
    offers = [
        _Offer(one.chance * match.score, one.text, match) for one in alternatives for match in one.found
    ]
    offers += [_Offer(0.0, one.text, Match(run, 0.0)) for one in alternatives for run in one.long_shots]
    every = chain(typed or (), (offer.match for offer in offers))
    heard = sorted({run.words for match in every for run in match.runs})
    fits, row_of = wordings.fits(language, example, heard), {words: row for row, words in enumerate(heard)}

    def order(offer: _Offer) -> tuple:
        log_chance = fits.log_chance[row_of[offer.match.run.words]]
        return -round(offer.chance, 9), -round(log_chance, 9), offer.text, offer.match.place()

    places = _Places(typed or ())
    for offer in sorted(offers, key=order):
        places.take(offer)
    itself = example.place and places.at(example.place)
    kept = [at for at in range(len(places.found)) if at != itself]
    found = [places.found[at] for at in kept]
    mixed = np.array([sum(places.chances[at].values()) for at in kept])
    rows = (sorted(map(row_of.__getitem__, places.wordings[at])) for at in kept)
    best = [max(own, key=fits.log_chance.__getitem__) for own in rows]
    evidence = _as_heard(mixed, [match.run for match in found], example.paths) | _as_worded(fits, best, heard)
    evidence |= {} if typed is None else _as_typed(np.array([match.score for match in found]), mixed)
    return Pool(found, evidence, None if itself is None else places.found[itself])


def against_example(
    cut: Cut | None, found: Sequence[Match], audio: Audio, left_out: Collection[int] = ()
) -> tuple[list[int], Evidence]:
    """The rows of the likeliest matches whose audio can be read, and how like the example's that is."""
    if not cut or not (heard := audio.likeliest(found, COMPARED, left_out)):
        return [], {}
    cuts = list(heard.values())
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
    return list(heard), evidence


def _as_heard(mixed: np.ndarray, found: Sequence[Run], paths: Paths) -> Evidence:
    return {
        "heard_logit": logit(mixed),
        # A mistake for a common word says little of that word's other places.
        "heard_elsewhere": np.log1p(mixed.sum() - mixed),
        "on_best_path": np.array([run.on_path for run in found], float),
        "log_posterior": np.log([run.posterior + logistic.LEAST for run in found]),
        "same_words": np.sqrt([paths.get(" ".join(run.words), 0.0) for run in found]),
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

    def __init__(self, typed: Iterable[Match]) -> None:
        self.found: list[Match] = []
        self.wordings: list[set[Words]] = []  # of all the runs at each
        self.chances: dict[int, dict[str, float]] = defaultdict(dict)  # by the alternative's text
        self._filed: dict[tuple[str, int], list[int]] = defaultdict(list)
        for match in typed:
            self._add(match)

    def take(self, offer: _Offer) -> None:
        chance, text, match = offer
        if (at := self._holding(match.run)) is None:
            run = match.run._replace(literal=False)  # nobody typed these words, so they need not be shown
            at = self._add(match._replace(run=run, score=0.0, explanation={"searched_as": text}))
        self.chances[at].setdefault(text, chance)
        self.wordings[at].update(run.words for run in match.runs)

    def _add(self, match: Match) -> int:
        for second in range(match.run.start_ms // 1000, match.run.end_ms // 1000 + 1):
            self._filed[match.run.key.recording, second].append(len(self.found))
        self.found.append(match)
        self.wordings.append({run.words for run in match.runs})
        return len(self.found) - 1

    def _holding(self, run: Run) -> int | None:
        """The first that is the same stretch of speech."""
        for at in self._near(Place(run.key.recording, run.start_ms, run.end_ms)):
            other = self.found[at].run
            shorter = min(run.end_ms - run.start_ms, other.end_ms - other.start_ms)
            is_same_time = other.key.channel == run.key.channel and 2 * _shared_ms(other, run) > shorter
            if is_same_time or share_words(other, run):
                return at
        return None

    def at(self, place: Place) -> int | None:
        """The one that fits the place best, if they share a third of their time."""

        def fit(at: int) -> float:
            other = self.found[at].run
            return (_shared_ms(other, place) + 1) / (
                max(other.end_ms, place.end_ms) - min(other.start_ms, place.start_ms) + 1
            )

        best = max(self._near(place), key=fit, default=None)
        return best if best is not None and fit(best) >= 1 / 3 else None

    def _near(self, place: Place) -> list[int]:
        seconds = range(place.start_ms // 1000, place.end_ms // 1000 + 1)
        return sorted({at for second in seconds for at in self._filed.get((place.recording, second), ())})


def _shared_ms(one: Run, other: Run | Place) -> int:
    return min(one.end_ms, other.end_ms) - max(one.start_ms, other.start_ms)
