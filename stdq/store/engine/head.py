"""The one small document that says which of an archive's other documents count.

The engines have no transactions, so an archive changes at one point only: when its head is swapped for
another, on the condition that nobody else has done so meanwhile.

1. A writer takes a batch number. The batch is hidden while it is `writing`.
2. It writes each transcript as a new version, with all its passages.
3. It commits: the batch shows, the versions that it replaces are `retired`, and a generation begins.
4. A little later the retired versions are swept, and then forgotten.

So the filter for what is live names only work in progress, however many transcripts there are.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field

from stdq.errors import StdqError
from stdq.store.engine.connection import Json, Search, tries
from stdq.store.engine.faults import Refused
from stdq.store.engine.indices import Indices

VERSIONS = 10_000  # a version is its batch's number times this, plus its place in the batch
RIVALS = 5  # swaps that may be lost to other writers between two pauses


@dataclass
class Head:
    archive: str  # tells it from an earlier archive of the same name
    generation: int = 0
    batches: int = 0  # the last number taken
    writing: list[Json] = field(default_factory=list)  # batch, claim, host, process, since
    abandoned: list[int] = field(default_factory=list)  # hidden for good: a late request may still land
    littered: list[int] = field(default_factory=list)  # abandoned, and not yet swept
    retired: list[Json] = field(default_factory=list)  # generation, since, versions
    swept: int = 0  # generations before this one have lost documents
    totals: dict[str, int] | None = None  # of the live transcripts; format 1 has none
    analyzed: bool = False  # whether the indices have the analyzers of format 2

    def advance(self) -> None:
        self.generation += 1

    def unfinished(self) -> list[int]:
        return [*self.abandoned, *(claim["batch"] for claim in self.writing)]

    def live(self) -> Json:
        versions = [version for retired in self.retired for version in retired["versions"]]
        hidden = {"batch": self.unfinished(), "version": versions}
        dead = [{"terms": {name: values}} for name, values in hidden.items() if values]
        return {"bool": {"filter": [{"range": {"batch": {"lte": self.batches}}}], "must_not": dead}}


def own_search(indices: Indices, name: str) -> Search:
    """For one of the archive's own documents: its `head`, its settings (`archive`), or its `parts`."""
    return indices.transcripts, {"query": {"ids": {"values": [name]}}, "size": 1}


def found_own(response: Json, name: str) -> Json | None:
    return next((hit["_source"].get(name) for hit in response["hits"]["hits"]), None)


def found_head(indices: Indices, response: Json) -> Head:
    if content := found_own(response, "head"):
        return Head(**content)
    raise StdqError(f"There is no archive at {indices.url}. Make it with: stdq index")


def read_head(indices: Indices) -> Head:
    return found_head(indices, indices.connection.search([own_search(indices, "head")])[0])


def begin(indices: Indices, name: str, content: Json) -> Json:
    """Write one of the archive's own documents, unless it is there. Returns the one that counts."""
    try:
        indices.connection.request("PUT", f"/{indices.transcripts}/_create/{name}", {name: content})
        return content
    except Refused as refused:
        if refused.status != 409:
            raise
        return indices.connection.request("GET", f"/{indices.transcripts}/_doc/{name}")["_source"][name]


def swap(indices: Indices, name: str, change: Callable[[Json], Json]) -> Json:
    """Change one of the archive's own documents, starting again if another writer comes between.

    A lost reply looks the same, so `change` must leave alone what it has already changed.
    """
    path = f"/{indices.transcripts}/_doc/{name}"
    for _ in tries():
        for _ in range(RIVALS):
            found = indices.connection.request("GET", path)
            content = change(found["_source"][name])
            unchanged = {"if_seq_no": found["_seq_no"], "if_primary_term": found["_primary_term"]}
            params = unchanged | {"refresh": "true"}
            try:
                indices.connection.request("PUT", path, {name: content}, params)
                return content
            except Refused as refused:
                if refused.status != 409:
                    raise
    raise StdqError(f"{indices.url} has too many writers at once. Run this again with fewer.")


def change_head(indices: Indices, change: Callable[[Head], None]) -> Head:
    def changed(content: Json) -> Json:
        head = Head(**content)
        change(head)
        return asdict(head)

    return Head(**swap(indices, "head", changed))
