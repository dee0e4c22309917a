"""Questions to the index of words. While a writer works, it also holds words that no live passage has.

The decompounder finds only the parts that are in its dictionary. So the archive keeps that dictionary, and
each question asks the decompounder for what it is sure to know, and goes another way for the rest.
"""

from collections.abc import Collection, Iterable

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from stdq.language.text.normalise import MAX_LETTERS
from stdq.passages.tokens import WORD, unlauted
from stdq.store.engine.clauses import any_of, chunks
from stdq.store.engine.connection import Json
from stdq.store.engine.faults import Refused
from stdq.store.engine.head import found_own, own_search
from stdq.store.engine.indices import common_words
from stdq.store.engine.questions import counts
from stdq.store.engine.snapshots import Snapshot, distinct

MOST_EDITS = 2  # of a fuzzy query
_STEM = 3  # letters: `--within` looks for no fewer


def new_dictionary(language: str) -> list[str]:
    """The common words, and their starts: as a part, a word may have lost its ending."""
    common = list(map(unlauted, common_words(language)))
    return sorted({*common, *(word[:_STEM] for word in common)})


def everything(snapshot: Snapshot) -> list[str]:
    if snapshot.words is None:
        snapshot.words = _matching(snapshot, [{"match_all": {}}])
    return snapshot.words


def word_counts(snapshot: Snapshot) -> dict[str, int]:
    if snapshot.word_counts is None:
        snapshot.word_counts = _counted(snapshot, everything(snapshot))
    return snapshot.word_counts


def containing(snapshot: Snapshot, text: str) -> list[str]:
    """A word that holds the text also holds each part that is in the text. The longest is the rarest."""
    if not (parts := _substrings(text) & _dictionary(snapshot)):
        return everything(snapshot)
    return _matching(snapshot, [{"term": {"parts": max(sorted(parts), key=len)}}])


def inside(snapshot: Snapshot, text: str) -> dict[str, int]:
    if len(text) > 2 * MAX_LETTERS:
        return _counted(snapshot, (word for word in everything(snapshot) if word in text))
    substrings = _substrings(text)
    clauses: list[Json] = [{"terms": {"word": sorted(substrings - _dictionary(snapshot))}}]
    if not substrings.isdisjoint(_dictionary(snapshot)):
        clauses.append({"match": {"word": {"query": text, "analyzer": "decompounder"}}})
    return _counted(snapshot, _matching(snapshot, [any_of(clauses)]))


def near(snapshot: Snapshot, texts: Collection[str], edits: int) -> dict[str, int]:
    """The default rewrite of a fuzzy query keeps 50 words a shard, in silence. This one keeps all."""
    if edits <= MOST_EDITS and all(0 < len(text) <= MAX_LETTERS for text in texts):
        options = {"fuzziness": edits, "rewrite": "constant_score"}
        clauses: list[Json] = [{"fuzzy": {"word": {"value": text, **options}}} for text in sorted(set(texts))]
        try:
            close = _matching(snapshot, [any_of(part) for part in chunks(clauses, 100)])
            return _counted(snapshot, close)
        except Refused as refused:
            if refused.status != 400:  # which is what a cluster that forbids expensive queries says
                raise
    words, distance = everything(snapshot), Levenshtein.distance
    each = (process.extract(text, words, scorer=distance, score_cutoff=edits, limit=None) for text in texts)
    return _counted(snapshot, (word for close in each for word, _, _ in close))


def _dictionary(snapshot: Snapshot) -> set[str]:
    if snapshot.dictionary is None and snapshot.head.analyzed:
        [response] = snapshot.search([own_search(snapshot.indices, "parts")])
        snapshot.dictionary = set((found_own(response, "parts") or {}).get("words", "").split())
    return snapshot.dictionary or set()


def _substrings(text: str) -> set[str]:
    return {text[begin:end] for end in range(2, len(text) + 1) for begin in range(end - 1)}


def _matching(snapshot: Snapshot, queries: list[Json]) -> list[str]:
    return sorted({word for word, _ in distinct(snapshot.search, snapshot.indices.words, "word", queries)})


def _counted(snapshot: Snapshot, words: Iterable[str]) -> dict[str, int]:
    counted = counts(snapshot, {WORD + word for word in words})
    return {token[1:]: count for token, count in sorted(counted.items()) if count}
