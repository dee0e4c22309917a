"""How often the spellings are written of which `auto` judged only a sample."""

from collections import Counter
from collections.abc import Sequence

from stdq.passages.encoding import SPAN
from stdq.query import phrases
from stdq.query.context import SearchContext
from stdq.query.match import Match, places, wordings
from stdq.query.plan import batches
from stdq.store.base import Query


def cut_short(context: SearchContext, shown: Sequence[Match]) -> dict[str, int]:
    """Those of the matches' spellings that are in unjudged passages too, the commonest first."""
    sampled = [match for match in shown if match.sample and len(match.words) <= SPAN]
    if not (spellings := {match.words for match in sampled}):
        return {}
    samples = {id(match.sample): match.sample for match in sampled}.values()
    judged = {passage[:2] for sample in samples for passage in sample}
    alone = {words[0]: 1.0 for words in sorted(spellings) if len(words) == 1}
    asked = [
        *[[alone]] * bool(alone),
        *(phrases.phrase(words) for words in sorted(spellings) if len(words) > 1),
    ]

    counts, is_cut = Counter[str](), set[str]()
    passages = next(context.store.find([Query(list(map(phrases.group, asked)), ordered=True)]))
    for batch in batches(context, SPAN, passages):
        runs = phrases.stacked([phrases.runs(batch, phrase, lenient=True)[0] for phrase in asked], SPAN)
        located = places(batch, runs)
        on_path = located["on_path"] > 0
        counts.update(texts := wordings(batch, runs[on_path]))
        holders = map(batch.passages.__getitem__, located["passage"][on_path].tolist())
        is_cut.update(text for text, passage in zip(texts, holders) if passage[:2] not in judged)
    return dict(sorted(((text, counts[text]) for text in is_cut), key=lambda pair: (-pair[1], pair[0])))
