"""How some words are used: a sample of their places, which is the same on both stores."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from stdq.language.text.normalise import PUNCTUATION
from stdq.passages.encoding import SPAN
from stdq.passages.tokens import halvings, lot_token
from stdq.query import phrases
from stdq.query.context import SearchContext
from stdq.query.phrases import Phrase
from stdq.query.plan import batches
from stdq.query.runs import Run, as_records
from stdq.store.base import Query


def sampled(
    context: SearchContext, asked: Sequence[Phrase], passages: Sequence[int], most: int
) -> Iterator[list[Run]]:
    """For each phrase, which is in so many `passages`, its places in about the `most` of them."""
    lots = (lot_token(halvings(count, most)) for count in passages)
    queries = [Query([(*phrases.group(phrase), *lot)]) for phrase, lot in zip(asked, lots)]
    for phrase, answer in zip(asked, context.store.find(queries)):
        found = (
            as_records(batch, phrases.runs(batch, phrase)[0]) for batch in batches(context, SPAN, answer)
        )
        yield [run for some in found for run in some if run.on_path]


def usual(texts: Iterable[str], otherwise: str) -> str:
    """The commonest way in which some words were written."""
    counts = Counter(text.strip(f"{PUNCTUATION}-/") for text in texts)
    return min(counts, key=lambda text: (-counts[text], text.swapcase()), default=otherwise)
