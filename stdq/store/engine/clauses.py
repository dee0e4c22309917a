"""Clauses about tokens, and the field in which each kind of token is.

A term's search holds some hundred of these. They are plain JSON, as building them with the DSL would take
as long as the engine takes to answer.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from stdq.passages.tokens import GRAM, WORD
from stdq.store.base import Choice, Group, SyllableChoice, tokens_of
from stdq.store.engine.connection import Json

T = TypeVar("T")

CLAUSES = 900  # the engines allow 1,024 in a query, and the filters take some
TERMS = 60_000  # they allow 65,536 in a `terms` clause
# The analyzers make these kinds. Python sends the others in `tokens`, and all if there are no analyzers.
ANALYZED = {WORD: "slots", GRAM: "phones"}
_SYLLABLE_LETTERS = 60  # as in the analyzer
_ANY_GAP = 100_000  # the slop of a phrase: empty words let it skip any number of slots
_NOTHING: Json = {"match_none": {}}


def chunks(items: Sequence[T], size: int) -> Iterator[Sequence[T]]:
    return (items[at : at + size] for at in range(0, len(items), size))


def all_of(*clauses: Json) -> Json:
    return {"bool": {"filter": list(clauses)}}


def any_of(clauses: Sequence[Json]) -> Json:
    return {"bool": {"should": list(clauses)}} if len(clauses) > 1 else clauses[0] if clauses else _NOTHING


def any_value(field: str, values: Sequence[str]) -> Json:
    return any_of([{"terms": {field: part}} for part in chunks(values, TERMS)])


class Tokens:
    """The clauses for one archive, which has analyzers or has none."""

    def __init__(self, analyzed: bool) -> None:
        self._fields = ANALYZED if analyzed else {}

    def one(self, token: str) -> Json:
        field, text = self._place(token)
        return {"term": {field: text}}

    def any(self, tokens: Iterable[str]) -> Json:
        by_field = defaultdict(list)
        for field, text in map(self._place, tokens):
            by_field[field].append(text)
        return any_of([any_value(field, texts) for field, texts in by_field.items()])

    def choice(self, choice: Choice) -> Json:
        if self._fields and isinstance(choice, SyllableChoice):
            return {"term": {"syllables": choice.syllable[:_SYLLABLE_LETTERS]}}
        return self.one(choice) if isinstance(choice, str) else self.any(choice)

    def holding(self, groups: Sequence[Group], ordered: bool = False) -> list[Json]:
        """Clauses within the engines' limit, which between them match every passage that holds a group."""
        plain = [group[0] for group in groups if len(group) == 1 and not isinstance(group[0], SyllableChoice)]
        singles = dict.fromkeys(token for choice in plain for token in tokens_of(choice))
        parts: list[list[Json]] = [[self.any(singles)] if singles else []]
        used = 0
        for group in (group for group in groups if len(group) > 1 or isinstance(group[0], SyllableChoice)):
            if (used := used + len(group)) > CLAUSES:
                parts.append([])
                used = len(group)
            are_words = (isinstance(one, str) and one.startswith(WORD) for one in group)
            if ordered and self._fields and all(are_words):
                words = [{"span_term": {"slots": token[1:]}} for token in group]
                parts[-1].append({"span_near": {"clauses": words, "slop": _ANY_GAP, "in_order": True}})
            else:
                parts[-1].append(all_of(*map(self.choice, group)))
        return [any_of(part) for part in parts if part]

    def _place(self, token: str) -> tuple[str, str]:
        field = self._fields.get(token[0])
        return (field, token[1:]) if field else ("tokens", token)
