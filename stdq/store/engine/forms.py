"""The vocabulary's pages, as documents beside the head.

A page can be made only once. So of two writers one makes the next page, and the other reads it and tries
again with the forms that are still lacking. A page shows before any passage that uses it.
"""

from collections.abc import Collection
from itertools import takewhile

from stdq.passages.vocabulary import Vocabulary
from stdq.store.base import Damaged, checksum
from stdq.store.engine.connection import Json, Searcher
from stdq.store.engine.head import begin
from stdq.store.engine.indices import Indices

PAGES = 200  # in one search
_PREFIX = "vocabulary-"


def catch_up(search: Searcher, indices: Indices, vocabulary: Vocabulary) -> None:
    """Read the pages that the vocabulary lacks."""
    while True:
        names = [_name(len(vocabulary.pages) + ahead) for ahead in range(PAGES)]
        [response] = search([(indices.transcripts, {"query": {"ids": {"values": names}}, "size": PAGES})])
        found = {name: page for hit in response["hits"]["hits"] for name, page in hit["_source"].items()}
        for name in takewhile(found.__contains__, names):
            vocabulary.add(_whole(indices, found[name]))
        if len(found) < PAGES:
            return


def provide(indices: Indices, vocabulary: Vocabulary, forms: Collection[str]) -> None:
    """Write those of the forms that the archive lacks."""
    catch_up(indices.connection.search, indices, vocabulary)
    while pages := list(vocabulary.new_pages(forms)):
        for page in pages:
            content = {"forms": page.decode(), "checksum": checksum([page.decode()])}
            vocabulary.add(_whole(indices, begin(indices, _name(len(vocabulary.pages)), content)))
            if vocabulary.pages[-1] != page:
                break


def is_for_pages(search: Json) -> bool:
    return search["query"].get("ids", {}).get("values", [""])[0].startswith(_PREFIX)


def _whole(indices: Indices, page: Json) -> bytes:
    if "checksum" in page and page["checksum"] != checksum([page["forms"]]):
        raise Damaged(indices.url, "its vocabulary has changed")
    return page["forms"].encode()


def _name(page: int) -> str:
    return f"{_PREFIX}{page}"
