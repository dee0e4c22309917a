"""A run with its score: a hit before its decision."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stdq.passages.encoding import Passage
from stdq.query.runs import Run, Text

Explanation = Mapping[str, float | str]  # what `--explain` shows


class Match(NamedTuple):
    run: Run
    score: float
    explanation: Explanation = {}  # noqa: RUF012 (it is never changed)
    others: Sequence[Run] = ()  # further runs of the same speech, such as other sources'
    sample: Sequence[Passage] = ()  # the passages that were judged, if its spelling may be in others too
    is_for_filter: bool = False  # only a filter's own candidates had it, so it has no say in the threshold
    is_overruled: bool = False  # a correction says that something else was said

    @property
    def runs(self) -> tuple[Run, ...]:
        return self.run, *self.others

    def place(self) -> tuple:
        return self.run.key, self.run.first_slot, self.run.last_slot, self.run.words

    def with_text(self, text: Text) -> "Match":
        return self._replace(run=self.run._replace(text=text))
