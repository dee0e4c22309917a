"""Delete what no generation shows any more: retired versions, abandoned batches, and their words."""

from collections.abc import Iterator, Sequence
from itertools import chain, filterfalse, groupby

from stdq.passages import outdated
from stdq.passages.batch import PassageBatch
from stdq.passages.frames import is_page
from stdq.passages.tokens import WORD
from stdq.passages.vocabulary import Vocabulary
from stdq.store.engine import documents, forms
from stdq.store.engine.clauses import Tokens, any_of, chunks
from stdq.store.engine.connection import Json
from stdq.store.engine.head import VERSIONS, Head, change_head
from stdq.store.engine.indices import Indices
from stdq.store.engine.snapshots import PAGE, all_hits


def sweep(
    indices: Indices, versioned: Sequence[str], head: Head, generation: int, vocabulary: Vocabulary
) -> None:
    """Delete the abandoned batches, and the versions that were retired up to this generation."""
    retired = [retired for retired in head.retired if retired["generation"] <= generation]
    littered = head.littered[:100]
    if not retired and not littered:
        return

    def warn_readers(head: Head) -> None:
        head.swept = max(head.swept, retired[-1]["generation"])

    def forget(head: Head) -> None:
        head.retired = [other for other in head.retired if other not in retired]
        head.littered = [batch for batch in head.littered if batch not in littered]

    if retired:
        change_head(indices, warn_readers)
    clauses: list[Json] = [
        {"range": {"version": {"gte": n * VERSIONS, "lt": (n + 1) * VERSIONS}}} for n in littered
    ]
    clauses.append({"terms": {"version": [version for each in retired for version in each["versions"]]}})
    doomed = any_of(clauses)
    indices.connection.refresh([*versioned, indices.words])
    forms.catch_up(indices.connection.search, indices, vocabulary)
    _forget_words(indices, Tokens(head.analyzed), doomed, vocabulary)
    for index in versioned:
        delete(indices, index, doomed)
    change_head(indices, forget)


def delete(indices: Indices, index: str, query: Json) -> None:
    body = {"query": query, "size": PAGE, "sort": ["_doc"], "_source": False, "track_total_hits": False}
    while hits := indices.connection.search([(index, body)])[0]["hits"]["hits"]:
        indices.connection.bulk(index, (documents.delete(hit["_id"]) for hit in hits))
        indices.connection.refresh([index])


def _forget_words(indices: Indices, tokens: Tokens, doomed: Json, vocabulary: Vocabulary) -> None:
    """Delete the words that only doomed passages hold.

    Another writer shows its passages and then writes their words. So either its passages are found
    here, or it writes the word after it was read here, which voids or undoes the deletion.
    """
    search = indices.connection.search

    def holder(word: str) -> Json:
        query = {"bool": {"filter": tokens.one(WORD + word), "must_not": doomed}}
        return {"query": query, "size": 0, "terminate_after": 1, "track_total_hits": True}

    def deletions(words: Sequence[str]) -> Iterator[str]:
        body = {"query": {"ids": {"values": words}}, "size": len(words), "seq_no_primary_term": True}
        hits = search([(indices.words, body | {"_source": False})])[0]["hits"]["hits"]
        for hit, holders in zip(hits, search([(indices.passages, holder(hit["_id"])) for hit in hits])):
            if not holders["hits"]["total"]["value"]:
                yield documents.delete(
                    hit["_id"], if_seq_no=hit["_seq_no"], if_primary_term=hit["_primary_term"]
                )

    body = documents.PASSAGES | {"query": doomed, "sort": ["version", "place"], "size": PAGE}
    held = set[str]()
    for _, hits in groupby(all_hits(search, indices.passages, body), lambda hit: hit["sort"][0]):
        passages = list(filterfalse(is_page, (documents.found_passage(vocabulary, hit) for hit in hits)))
        held.update(PassageBatch(outdated.converted(passages)).words)
    words = sorted(held - {""})
    indices.connection.bulk(indices.words, chain.from_iterable(map(deletions, chunks(words, PAGE))))
    indices.connection.refresh([indices.words])
