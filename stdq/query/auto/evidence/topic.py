"""Whether the talk round a place is like that round the term's literal matches."""

from typing import NamedTuple

import numpy as np

from stdq.passages.batch import ranges
from stdq.passages.encoding import OPENS_SLOT
from stdq.passages.vocabulary import WORD
from stdq.query.auto.evidence.forms import known_forms
from stdq.query.auto.evidence.table import CandidateTable, paired, total
from stdq.query.context import SearchContext

LEAST_BYTES = 5  # shorter words seldom tell a topic
OWN_FIT = 0.7  # the words of a run that fits better may be the term, so they do not count


class TopicFeatures(NamedTuple):
    """By the words of a place's passage. For a term without a literal match, all are 0."""

    topic: np.ndarray
    off_topic: np.ndarray


def topic_features(context: SearchContext, table: CandidateTable) -> np.ndarray:
    """A row of `TopicFeatures` for each."""
    is_own = table.literal * table.on_path
    literals, topic = total(table.term, is_own), np.zeros(len(is_own))
    if len(rows := literals.nonzero()[0]):
        topic[rows] = _closeness(context, table, rows, is_own[rows])
    seen = total(table.spelling)
    of_spelling, of_literals = total(table.spelling, topic) / seen, total(table.term, topic * is_own)
    # The gap between the two means counts for less where either side has few places.
    gap = (of_literals - of_spelling * literals) / (literals + 3) * seen / (seen + 3)
    return np.array(TopicFeatures(topic=topic, off_topic=gap * ~table.literal)).T


def _closeness(
    context: SearchContext, table: CandidateTable, rows: np.ndarray, is_own: np.ndarray
) -> np.ndarray:
    """A word counts by how much more often it is in the literal matches' passages than in the others."""
    batch, runs = table.batch, table.runs[rows]
    passages, first, passage = np.unique(batch.passage_of(runs[:, 0]), True, True)
    term, has_own = table.term[rows[first]], np.bincount(passage, is_own) > 0  # from here on, of each passage
    sizes = np.diff(batch.first_record)[passages]
    records, owner = ranges(batch.first_record[passages], sizes), np.arange(len(passages)).repeat(sizes)

    is_run = np.zeros(batch.size + 1, bool)  # the last is for the -1 that fills up a run
    is_run[runs[table.fit[rows] > OWN_FIT]] = True
    forms = batch.records["form"][records]
    kept = (batch.records["flags"][records] & OPENS_SLOT > 0) & ~is_run[records]
    kept = (kept & (batch.vocabulary.sizes(WORD, forms) >= LEAST_BYTES)).nonzero()[0]
    uses = np.sort(owner[kept] << 32 | known_forms(context, batch.vocabulary).ids(forms[kept]))
    owner, word = np.divmod(uses[np.diff(uses, prepend=-1) > 0], 1 << 32)

    # A passage is never its own witness.
    word, is_near = paired(term[owner], word), has_own[owner]
    near, with_own = total(word, is_near) - is_near, total(term, has_own)[owner]
    share_near = near / np.maximum(with_own - is_near, 1)
    share_elsewhere = (total(word) - near - 0.5) / (total(term)[owner] - with_own + 30)
    gains = np.log1p(share_near / share_elsewhere) * (share_near > share_elsewhere)
    counts = np.bincount(owner, minlength=len(passages))
    return np.sqrt(np.bincount(owner, gains, len(passages)) / np.sqrt(counts + 5))[passage]
