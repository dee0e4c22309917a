"""What raised and what lowered the score of a hit of `auto`, in words."""

import math
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stdq.query.auto.evidence.comparison import probability
from stdq.query.auto.evidence.confusions import Cores
from stdq.query.auto.evidence.recurrence import MOST_COUNTED
from stdq.query.auto.model import ALONE_FEATURES, TOGETHER_FEATURES, Model
from stdq.query.logistic import change
from stdq.query.runs import Run

LEAST_CHANGE = math.log(1.2)  # of the odds; smaller ones are told together


class Group(NamedTuple):
    words: str
    features: dict[str, str]  # each with what it is


@cache
def groups() -> dict[str, Group]:
    stored = tomllib.loads((Path(__file__).parent / "evidence" / "features.toml").read_text("utf-8"))
    return {name: Group(lines.pop("words"), lines) for name, lines in stored.items()}


def explanation(
    model: Model, evidence: np.ndarray, cores: Cores, runs: Sequence[Run]
) -> dict[str, float | str]:
    """The odds of the typical hit, changed by each line in turn, are those of this one."""
    seen = dict(zip(TOGETHER_FEATURES, evidence.tolist()))
    shown: dict[str, float | str] = {"match": _kind(seen, cores)}
    if seen["recognisers"]:
        by_source = {run.key.source: run.text.heard for run in reversed(runs)}
        shown["sources"] = ", ".join(f'{source} "{text}"' for source, text in sorted(by_source.items()))
    typical = probability(model.alone.logits(model.alone.mean))
    shown["a typical doubtful hit scores"] = round(float(typical), 3)

    rest = 0.0
    for cause, size in sorted(_changes(model, evidence, seen), key=lambda pair: -abs(pair[1])):
        if abs(size) >= LEAST_CHANGE:
            shown |= change(cause, size)
        else:
            rest += size
    return shown | (change("all the rest", rest) if abs(rest) >= LEAST_CHANGE / 3 else {})


def _changes(model: Model, evidence: np.ndarray, seen: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    """Each cause, and what it adds to the logit."""
    own, facts = evidence[: len(ALONE_FEATURES)], _facts(seen)
    shares = dict(zip(ALONE_FEATURES, model.alone.shares(own).tolist()))
    for name, group in groups().items():
        cause = f"{group.words} ({facts[name]})" if facts.get(name) else group.words
        yield cause, sum(shares.get(feature, 0) for feature in group.features)
    # The second step is told as one cause, since much of what it sees follows from the first.
    second = groups()["recognisers" if seen["recognisers"] else "places"]
    yield second.words, float(model.together.logits(evidence) - model.alone.logits(own))


def _kind(seen: Mapping[str, float], cores: Cores) -> str:
    if seen["same_words"]:
        return "another way to write the term" if seen["other_reading"] else "the term itself"
    return "the same letters" if seen["same_letters"] else f"sounds /{cores[1]}/ for /{cores[0]}/"


def _facts(seen: Mapping[str, float]) -> dict[str, str]:
    """For some groups, what a person can check."""

    def first(otherwise: str = "", **facts: str) -> str:
        return next((fact for feature, fact in facts.items() if seen[feature]), otherwise)

    sounds, letters, zipf = seen["sound_similarity"], seen["letter_similarity"], seen["heard_core_frequency"]
    count = round(math.exp(seen["spelling_count"]))
    times = "once" if count == 1 else f"{'over' if count >= MOST_COUNTED else 'about'} {count:,} times"
    return {
        "likeness": f"{sounds:.0%} of the sounds, {letters:.0%} of the letters",
        "form": first(
            other_digits="other digits",
            plural="a plural or possessive",
            same_stem="the same stem",
            holds_term="a longer word",
        ),
        "rarity": f"heard {'a common' if zipf >= 4 else 'a rare' if zipf > 1 else 'an unknown'} word",
        "sureness": f"posterior {seen['posterior']:.2g}",
        "title": first(
            term_in_title="they name the term",
            heard_in_title="they name what was heard",
            spelling_by_title="where it is heard elsewhere, they name the term",
            heard_in_titles="elsewhere, they name what was heard",
        ),
        "standing": "" if seen["same_words"] else times,
        "rivals": first("none fits better", rival_claim="a commoner one fits"),
    }
