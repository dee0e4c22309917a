"""Dropping the runs that are only a piece of another date, time or number than the term's."""

import numpy as np

from stdq.language.readings.pieces import Pieces
from stdq.language.text.normalise import Words
from stdq.passages.batch import PassageBatch
from stdq.passages.encoding import CONTEXT, GLUE
from stdq.passages.vocabulary import SPELLING, WORD
from stdq.query.auto.finding.lookup import Lookup
from stdq.query.runs import nearby, wordings

PAUSE_MS = 700  # no number goes on after it
_STOPS = tuple(",.;:?!")


class WholeRuns:
    """For one term with a date, a time or a number."""

    def __init__(self, code: str, lookup: Lookup) -> None:
        self._pieces = Pieces(code, lookup.term.words)
        # Who types `five years` may want those words wherever they are.
        self._exempt = set() if lookup.is_notation else set(lookup.own)

    def __call__(self, batch: PassageBatch, runs: np.ndarray) -> np.ndarray:
        """Whether each run is more than a piece."""
        if not len(runs):
            return np.ones(0, bool)
        heard = (tuple(wording.split(" ")) for wording in wordings(batch, runs))
        are_whole = [
            words in self._exempt or not self._pieces.is_piece(before, words, after)
            for words, (before, after) in zip(heard, _in_one_breath(batch, runs))
        ]
        return np.array(are_whole, bool)


def _in_one_breath(batch: PassageBatch, runs: np.ndarray) -> list[tuple[Words, Words]]:
    """The words before and after each run, as far as the next punctuation. None across a pause."""
    near, last = nearby(batch, runs), runs.max(axis=1)
    near[_is_pause_beside(batch, runs[:, 0], -1), :CONTEXT] = 0
    near[_is_pause_beside(batch, last, 1), CONTEXT:] = 0
    forms = np.insert(near, CONTEXT, batch.records["form"][last], axis=1)  # the run's last word in the middle
    distinct = np.unique(forms)
    words, spellings = (batch.vocabulary.texts(which, distinct) for which in (WORD, SPELLING))
    word = dict(zip(distinct.tolist(), words))
    stops = {0, *(form for form, text in zip(word, spellings) if text.removesuffix(GLUE).endswith(_STOPS))}
    found = []
    for row in forms.tolist():
        start = max((at + 1 for at in range(CONTEXT) if row[at] in stops), default=0)
        end = min((at + 1 for at in range(CONTEXT, len(row)) if row[at] in stops), default=len(row))
        before, after = row[start:CONTEXT], filter(None, row[CONTEXT + 1 : end])
        found.append((tuple(map(word.__getitem__, before)), tuple(map(word.__getitem__, after))))
    return found


def _is_pause_beside(batch: PassageBatch, hypotheses: np.ndarray, side: int) -> np.ndarray:
    """Before (-1) or after (1) each. A passage has no times for the words outside it."""
    if not len(path := batch.path):
        return np.zeros(len(hypotheses), bool)
    slots = batch.first[batch.first.searchsorted(hypotheses, "right") - 1]
    at = path.searchsorted(slots, "right") if side > 0 else path.searchsorted(slots) - 1
    neighbours = path[at.clip(0, len(path) - 1)]
    earlier, later = (hypotheses, neighbours)[::side]
    is_known = batch.passage_of(neighbours) == batch.passage_of(hypotheses)
    return is_known & (batch.start_ms[later] - batch.end_ms[earlier] >= PAUSE_MS)
