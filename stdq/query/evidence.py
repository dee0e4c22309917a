"""What speaks for and against each candidate, as numbers.

Nothing here looks at times or durations, or at which language, recogniser or term this is.
"""

import math
from collections import Counter
from collections.abc import Sequence
from os.path import commonprefix
from typing import NamedTuple

from rapidfuzz.distance import Indel, JaroWinkler, Levenshtein

from stdq.language.language import Language
from stdq.language.phones import VOWELS, classes
from stdq.query.match import Match
from stdq.query.plan import Scope, Words

_NO_VOWELS = str.maketrans("", "", VOWELS)
_similarity = Levenshtein.normalized_similarity


class Likeness(NamedTuple):
    """The term against the words heard. The core is what is left without the words that they share.

    Frequencies are on the Zipf scale: 7 for "and", 3 for a rare word, 0 for an unknown one.
    """

    same_words: float
    other_reading: float
    same_letters: float
    same_sounds: float
    letter_similarity: float
    sound_similarity: float
    class_similarity: float
    consonant_similarity: float
    letters_in_common: float
    jaro_winkler: float
    letter_edits: float
    term_phones: float
    term_words: float
    more_words: float
    fewer_words: float
    more_phones: float
    fewer_phones: float
    same_start: float
    same_end: float
    heard_adds_ending: float
    heard_lacks_ending: float
    only_ending_differs: float
    only_start_differs: float
    shared_rarity: float
    core_phones: float
    core_letter_similarity: float
    core_sound_similarity: float
    core_class_similarity: float
    term_frequency: float
    term_core_frequency: float
    term_core_unknown: float
    term_core_rarity: float
    heard_frequency: float
    heard_core_frequency: float
    heard_core_unknown: float
    heard_core_rarity: float
    term_core_in_archive: float
    term_core_never_written: float
    heard_core_in_archive: float
    heard_core_written_once: float


class Confidence(NamedTuple):
    """How sure the recogniser was, and what else it wrote."""

    posterior: float
    log_posterior: float
    on_best_path: float
    literal_posterior: float
    overlapping_runs: float
    likeness: float
    capitalised: float
    times_heard: float
    literal_matches: float
    literal_in_recording: float
    archive_hours: float


FEATURES = Likeness._fields + Confidence._fields


def likeness(scope: Scope, readings: Sequence[Words], heard: Words) -> tuple[Likeness, tuple[str, str]]:
    """Compare the words heard with the term's nearest reading. Also returns the sounds of the two cores."""
    language = scope.language
    sounds = _sounds(language, heard)
    term = heard if heard in readings else readings[0]
    if len(readings) > 1 and term is not heard:
        term = max(readings, key=lambda words: _similarity(_sounds(language, words), sounds))
    term_sounds, term_letters, letters = (
        _sounds(language, term),
        _letters(language, term),
        _letters(language, heard),
    )
    before = len(commonprefix([term, heard]))
    after = len(commonprefix([term[before:][::-1], heard[before:][::-1]]))
    if before + after >= min(len(term), len(heard)):
        before = after = 0
    term_core, core = term[before : len(term) - after], heard[before : len(heard) - after]
    shared = term[:before] + term[len(term) - after :]
    core_sounds = _sounds(language, term_core), _sounds(language, core)
    a, b = _letters(language, term_core), _letters(language, core)
    start, end = len(commonprefix([a, b])), len(commonprefix([a[::-1], b[::-1]]))
    longest = max(len(a), len(b), 1)
    term_zipfs, zipfs = _zipfs(language, term_core), _zipfs(language, core)
    written = min(map(scope.count, term_core))
    heard_written = min(map(scope.count, core))
    return Likeness(
        same_words=term == heard,
        other_reading=term != readings[0],
        same_letters=term_letters == letters,
        same_sounds=term_sounds == sounds,
        letter_similarity=_similarity(term_letters, letters),
        sound_similarity=_similarity(term_sounds, sounds),
        class_similarity=_similarity(classes(term_sounds), classes(sounds)),
        consonant_similarity=_similarity(term_sounds.translate(_NO_VOWELS), sounds.translate(_NO_VOWELS)),
        letters_in_common=Indel.normalized_similarity(term_letters, letters),
        jaro_winkler=JaroWinkler.similarity(term_letters, letters),
        letter_edits=math.log1p(min(12, Levenshtein.distance(a, b))),
        term_phones=math.log(min(30, len(term_sounds))),
        term_words=min(4, len(term)),
        more_words=min(3, max(0, len(heard) - len(term))),
        fewer_words=min(3, max(0, len(term) - len(heard))),
        more_phones=min(5, max(0, len(sounds) - len(term_sounds))),
        fewer_phones=min(5, max(0, len(term_sounds) - len(sounds))),
        same_start=start / longest,
        same_end=end / longest,
        heard_adds_ending=a != b and start == len(a),
        heard_lacks_ending=a != b and start == len(b),
        only_ending_differs=a != b and start >= max(3, longest - 3),
        only_start_differs=a != b and end >= max(3, longest - 3),
        shared_rarity=_rarity(_zipfs(language, shared)),
        core_phones=math.log(min(30, len(core_sounds[0]))),
        core_letter_similarity=_similarity(a, b),
        core_sound_similarity=_similarity(*core_sounds),
        core_class_similarity=_similarity(*map(classes, core_sounds)),
        term_frequency=min(_zipfs(language, term)),
        term_core_frequency=min(term_zipfs),
        term_core_unknown=not min(term_zipfs),
        term_core_rarity=_rarity(term_zipfs),
        heard_frequency=max(zipfs),
        heard_core_frequency=min(zipfs),
        heard_core_unknown=not min(zipfs),
        heard_core_rarity=_rarity(zipfs),
        term_core_in_archive=math.log1p(min(100, written)),
        term_core_never_written=not written,
        heard_core_in_archive=math.log1p(min(100, heard_written)),
        heard_core_written_once=heard_written <= 2,
    ), core_sounds


def confidences(scope: Scope, clusters: Sequence[Sequence[Match]]) -> list[Confidence]:
    """For each cluster of overlapping runs, the first of which stands for it."""
    times = Counter((cluster[0].key.source, cluster[0].words) for cluster in clusters)
    literal: Counter[tuple[str, ...]] = Counter()
    for lead, *_ in clusters:
        if lead.literal:
            literal[(lead.key.source,)] += lead.posterior
            literal[lead.key] += lead.posterior
    hours = math.log(min(max(scope.seconds / 3600, 0.5), 20))
    rows = []
    for cluster in clusters:
        lead = cluster[0]
        own = lead.posterior * lead.literal
        rows.append(
            Confidence(
                posterior=lead.posterior,
                log_posterior=math.log(max(lead.posterior, 1e-5)),
                on_best_path=lead.on_path,
                literal_posterior=math.log1p(
                    1e4 * min(1, sum(run.posterior for run in cluster if run.literal))
                ),
                overlapping_runs=math.log(len(cluster)),
                likeness=lead.score,
                capitalised=lead.heard[:1].isupper() and not lead.heard.isupper(),
                times_heard=math.log(min(30, times[lead.key.source, lead.words])),
                literal_matches=math.log1p(min(50, max(0, literal[(lead.key.source,)] - own))),
                literal_in_recording=math.log1p(min(10, max(0, literal[lead.key] - own))),
                archive_hours=hours,
            )
        )
    return rows


def _sounds(language: Language, words: Words) -> str:
    return "".join(map(language.sounds, words))


def _letters(language: Language, words: Words) -> str:
    return "".join(map(language.spell, words))


def _zipfs(language: Language, words: Words) -> list[float]:
    if language.has_frequencies:
        return list(map(language.zipf, words))
    return [max(2.5, 6.5 - 0.4 * len(word)) for word in words]  # short words are the common ones


def _rarity(zipfs: Sequence[float]) -> float:
    """How surprising these words are together."""
    return min(20, sum(8 - zipf for zipf in zipfs))
