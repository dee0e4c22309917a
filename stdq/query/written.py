"""How often a recogniser wrote some words, as its first choice. A store only counts passages."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from stdq.language.text.normalise import Words
from stdq.passages.encoding import SPAN, Passage
from stdq.query import phrases
from stdq.query.context import SearchContext
from stdq.query.phrases import Phrase
from stdq.query.plan import batches
from stdq.query.runs import places, wordings
from stdq.store.base import Query

REMEMBERED = 50_000  # spellings


def times_written(context: SearchContext, spellings: Collection[Words]) -> dict[Words, int]:
    """In the whole archive. That reads all their passages, so the counts are kept until it changes."""
    known = context.memo(_nothing_known, context.store.revision())
    if len(known) > REMEMBERED:
        known.clear()
    asked, counts = _phrases([words for words in spellings if words not in known]), Counter[Words]()
    answers = context.store.find([Query([phrases.group(phrase)], ordered=True) for phrase in asked])
    for phrase, passages in zip(asked, answers):
        counts.update(_counted(context, [phrase], passages))
    return {words: known.setdefault(words, counts[words]) for words in spellings}


def times_written_in(
    context: SearchContext, spellings: Collection[Words], passages: Iterable[Passage]
) -> Counter[Words]:
    return _counted(context, _phrases(spellings), passages)


def _nothing_known(_revision: object) -> dict[Words, int]:
    return {}


def _phrases(spellings: Collection[Words]) -> list[Phrase]:
    """All single words make one."""
    alone = {words[0]: 1.0 for words in sorted(spellings) if len(words) == 1}
    longer = [phrases.phrase(words) for words in sorted(spellings) if len(words) > 1]
    return [[alone], *longer] if alone else longer


def _counted(context: SearchContext, asked: Sequence[Phrase], passages: Iterable[Passage]) -> Counter[Words]:
    counts = Counter[str]()
    for batch in batches(context, SPAN, passages):
        runs = phrases.stacked([phrases.runs(batch, phrase, lenient=True)[0] for phrase in asked], SPAN)
        counts.update(wordings(batch, runs[places(batch, runs)["on_path"] > 0]))
    return Counter({tuple(wording.split(" ")): count for wording, count in counts.items()})
