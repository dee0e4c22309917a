"""Which spellings are other ways to write one name."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Indel

from stdq.corrections.rewriting import is_something_else
from stdq.language.language import Language
from stdq.language.readings.capitals import has_inner_capital
from stdq.query.auto.finding.align import word_fits
from stdq.query.names.spellings import Spelling

MOST_LEADERS = 5000  # the commonest spellings, beside those that are known. A rarer one gathers no others.
NEAR = 0.7  # two spellings are compared if so much of their sounds, or of their letters, is the same
LIKE = 0.88  # the likeness from which they are one name
ESTABLISHED, ESTABLISHED_SHARE = 3, 0.1  # places of a spelling, and their share of the leader's
_COMPARED = 500  # spellings at a time


def grouped(
    language: Language, spellings: Sequence[Spelling], apart: Collection[tuple]
) -> list[list[Spelling]]:
    """Each group's leader comes first. `apart` has the words of names and of spellings that they are not."""
    ranked = sorted(spellings, key=_rank)
    recordings = len({name for one in ranked for name in one.recordings})
    near, groups, by_letters = defaultdict(set), dict[int, list[Spelling]](), dict[str, int]()
    for at, other in _near_pairs(language, ranked):
        near[at].add(other)
    for at, one in enumerate(ranked):
        leading = sorted(near[at] & groups.keys())
        leaders = (other for other in leading if (ranked[other].words, one.words) not in apart)
        likeness = {other: _likeness(language, one, ranked[other], recordings) for other in leaders}
        leader = max(
            (other for other in likeness if likeness[other] >= LIKE), key=likeness.__getitem__, default=at
        )
        same = by_letters.setdefault(one.letters, leader)  # as `fast API` has those of `FastAPI`
        groups.setdefault(leader if (ranked[same].words, one.words) in apart else same, []).append(one)
    return list(groups.values())


def _rank(spelling: Spelling) -> tuple:
    return not spelling.is_known, -len(spelling.places), -len(spelling.described), spelling.words


def _near_pairs(language: Language, ranked: Sequence[Spelling]) -> Iterator[tuple[int, int]]:
    """Each spelling that no person wrote, with those before it that sound or look much like it."""
    leaders = sum(one.is_known for one in ranked) + MOST_LEADERS
    for texts in [language.pronounce(one.words) for one in ranked], [one.letters for one in ranked]:
        sizes = np.array(list(map(len, texts)))
        doubtful = [at for at in sizes.argsort(kind="stable").tolist() if not ranked[at].is_known]
        for rows in (doubtful[at : at + _COMPARED] for at in range(0, len(doubtful), _COMPARED)):
            fits = (sizes >= NEAR * sizes[rows[0]] - 1) & (NEAR * sizes <= sizes[rows[-1]] + 1)
            columns = np.flatnonzero(fits[:leaders]).tolist()
            own, others = ([texts[at] for at in some] for some in (rows, columns))
            near = process.cdist(own, others, scorer=Indel.normalized_similarity, score_cutoff=NEAR)
            pairs = ((rows[row], columns[column]) for row, column in np.argwhere(near).tolist())
            yield from (pair for pair in pairs if pair[1] < pair[0])


def _likeness(language: Language, one: Spelling, leader: Spelling, recordings: int) -> float:
    """How like the leader it sounds and looks, more in its company, and less if they are known words.

    The weights are rounded from a logistic fit on `podcasts` and earnings.
    """
    own = [word for word in one.words if word not in leader.words]
    other = [word for word in leader.words if word not in one.words]
    if not (own and other):
        return 0.0
    home = leader.recordings | leader.described
    company = len(one.recordings & home) / len(one.recordings)
    evidence = (
        0.23 * Indel.normalized_similarity(one.letters, leader.letters)
        + company * (0.09 + 0.04 * math.log(max(recordings / max(len(home), 1), 1)))
        + 0.13 * (len(own) < len(one.words))
        + 0.05 * leader.is_known
        - 0.12 * one.text.islower()
        - 0.03 * min(map(language.zipf, own))
        - 0.04 * min(map(language.zipf, other))
    )
    if evidence + 0.77 < LIKE or _is_other(language, one, leader) or _is_established(language, one, leader):
        return 0.0
    return evidence + 0.77 * word_fits(language.pronounce(other), [language.pronounce(own)])[0]


def _is_other(language: Language, one: Spelling, leader: Spelling) -> bool:
    """One has another number, or is another form of the other, or holds it with more."""
    digits, theirs = (re.findall(r"\d", own.letters) for own in (one, leader))
    pairs = (one.words, leader.words), (leader.words, one.words)
    return bool(digits and theirs and digits != theirs) or any(
        is_something_else(language.code, *pair) for pair in pairs
    )


def _is_established(language: Language, one: Spelling, leader: Spelling) -> bool:
    """The recogniser knows both words, and writes both often."""
    counts = len(one.places), len(leader.places)
    if len(one.words) > 1 or min(counts) < ESTABLISHED or counts[0] < ESTABLISHED_SHARE * counts[1]:
        return False
    is_where_leader_is_described = 2 * len(one.recordings & leader.described) >= len(one.recordings)
    return has_inner_capital(one.text) or (
        language.zipf(one.words[0]) > 0 and not is_where_leader_is_described
    )


def chance_of_being_wrong(language: Language, spelling: Spelling) -> float:
    """A rough guess for a leader. One that no person wrote, and that is rare in the language, may be."""
    if spelling.is_known:
        return 0.0
    return 0.4 / (1 + min(map(language.zipf, spelling.words))) ** 2
