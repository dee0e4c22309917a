"""How often the spellings are written of which `auto` judged only a sample."""

from collections.abc import Sequence

from stdq.passages.encoding import SPAN
from stdq.query.context import SearchContext
from stdq.query.match import Match
from stdq.query.written import times_written, times_written_in


def cut_short(context: SearchContext, shown: Sequence[Match]) -> dict[str, int]:
    """Those of the matches' spellings that are in unjudged passages too, the commonest first."""
    sampled = [match for match in shown if match.sample and len(match.run.words) <= SPAN]
    if not (spellings := {match.run.words for match in sampled}):
        return {}
    samples = {id(match.sample): match.sample for match in sampled}.values()
    passages = {passage[:2]: passage for sample in samples for passage in sample}.values()
    judged, in_all = times_written_in(context, spellings, passages), times_written(context, spellings)
    cut = [(" ".join(words), count) for words, count in in_all.items() if count > judged[words]]
    return dict(sorted(cut, key=lambda pair: (-pair[1], pair[0])))
