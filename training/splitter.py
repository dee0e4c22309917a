"""Fit the costs of the default compound splitter, on German compounds from Wikidata."""

import json
from functools import cache

from stdq.language.compounds.compounds import WEIGHTS, Compounds, Costs
from stdq.language.language import Language
from training.tasks import CORPORA

LISTS = CORPORA / "compounds"


def folded(parts):
    return tuple(part.casefold() for part in parts)


def on_wikidata(splits, rows):
    """The shares of right heads, and of both dictionary forms right."""
    pairs = [(folded(splits(word)[0]), folded(parts)) for word, *parts in rows]
    heads = sum(found[-1] == right[-1] for found, right in pairs)
    return heads / len(rows), sum(found == right for found, right in pairs) / len(rows)


def wikidata(folder=LISTS):
    return [line.split("\t") for line in (folder / "wikidata-de.tsv").read_text("utf-8").splitlines()]


def fit():
    """A coordinate search from 0, on every other line. A step is taken if it gains two words or more."""
    rows, german = wikidata()[::2], Language("de")

    @cache
    def right(costs):
        compounds = Compounds("de", german.zipf, costs)
        shares = on_wikidata(lambda word: [[part.lemma for part in compounds.splits(word, 2)[0]]], rows)
        return round(sum(shares) * len(rows))

    fitted = [name for name in Costs._fields if name not in Costs._field_defaults]
    costs = Costs(**dict.fromkeys(fitted, 0.0))
    for step in 2, 1, 0.5:
        for name in fitted:
            for change in (sign * step * (0.1 if name == "head" else 1) for sign in (1, -1)):
                while (
                    right(new := costs._replace(**{name: round(getattr(costs, name) + change, 2)}))
                    > right(costs) + 1
                ):
                    costs = new
    WEIGHTS.write_text(json.dumps({name: getattr(costs, name) for name in fitted}, indent=1) + "\n")
