"""Requests to a node: bounded retries, whole answers, and batches of a size that it takes.

Every request that stdq makes can be repeated without harm, so a lost reply is simply asked for again.
"""

import json
import random
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import urllib3
from opensearchpy import Urllib3HttpConnection, exceptions

from stdq.errors import StdqError
from stdq.store.engine import faults, security
from stdq.store.engine.address import Address
from stdq.store.engine.faults import Late, Passing, Refused

T = TypeVar("T")
Json = dict[str, Any]
Search = tuple[str, Json]  # an index and a body
Searcher = Callable[[Sequence[Search]], list[Json]]

TRIES, LATE_TRIES = 9, 2
FIRST_PAUSE = 0.1  # seconds; it doubles, so all the pauses add up to at most 26 s
CONNECT_SECONDS, REPLY_SECONDS = 10, 60
REQUEST_BYTES = 2_000_000  # well under the 10 MB that the smallest managed nodes take
LEAST_BYTES = 100_000  # timeouts shrink later requests no further, as a node that was only busy recovers
# Another writer came first: a deletion's condition has lapsed, or what was to be updated is gone.
_OVERTAKEN = "version_conflict_engine_exception", "document_missing_exception"
_NDJSON = {"content-type": "application/x-ndjson"}

encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode


def tries() -> Iterator[None]:
    """Pause longer before each repeat."""
    yield
    for repeat in range(TRIES - 1):
        time.sleep(FIRST_PAUSE * 2**repeat * random.uniform(0.5, 1))
        yield


class Connection:
    def __init__(self, address: Address) -> None:
        self.address = address
        self.elastic = False  # whether Elasticsearch has answered
        self.log: list[Search] | None = None  # gets every search
        self._http: Urllib3HttpConnection | None = None
        self._answered = False
        self._room = REQUEST_BYTES  # of a batch
        self._may_batch = True  # OpenSearch allows `_msearch` only by a permission of its own

    def request(
        self,
        method: str,
        path: str,
        body: Json | bytes | None = None,
        params: Mapping[str, Any] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Json:
        data = encode(body).encode() if isinstance(body, dict) else body
        return self._patiently(lambda: self._send(method, path, data, params, headers))

    def search(self, searches: Sequence[Search]) -> list[Json]:
        """Run the searches in order, in one round trip if they fit. No shard may be left out of any."""
        if self.log is not None:
            self.log += searches
        if self._may_batch:
            lines = (
                f'{{"index":"{index}","allow_partial_search_results":false}}\n{encode(body)}\n'
                for index, body in searches
            )
            try:
                return self._in_batches(lines, self._search)
            except Refused as refused:
                if refused.status != 403 or "indices:data/read/msearch" not in str(refused):
                    raise
                self._may_batch = False
        return [self._patiently(partial(self._search_alone, *search)) for search in searches]

    def bulk(self, index: str, actions: Iterable[str]) -> None:
        """Each action is its line or lines of the bulk format, with an id, so a repeat adds nothing."""
        self._in_batches(actions, partial(self._bulk, index))

    def refresh(self, indices: Collection[str]) -> None:
        """Make all that was written searchable, on every copy of every shard."""

        def attempt() -> None:
            if self._send("POST", f"/{','.join(indices)}/_refresh")["_shards"]["failed"]:
                raise Passing("a shard could not be refreshed")

        self._patiently(attempt)

    def close(self) -> None:
        if self._http is not None:
            self._http.close()

    def _in_batches(self, parts: Iterable[str], send: Callable[[list[str]], list[Json]]) -> list[Json]:
        results, batch, size = [], list[str](), 0
        for part in parts:
            if batch and size + len(part) > self._room:
                results += self._halving(batch, send)
                batch, size = [], 0
            batch.append(part)
            size += len(part)
        return results + self._halving(batch, send) if batch else results

    def _halving(self, batch: list[str], send: Callable[[list[str]], list[Json]]) -> list[Json]:
        """A batch that is too large or takes too long goes as two, and later ones are as small as those."""
        try:
            return self._patiently(lambda: send(batch), may_split=len(batch) > 1)
        except Late:
            least = LEAST_BYTES
        except Refused as refused:
            if refused.status != 413 or len(batch) == 1:
                raise
            least = 0
        self._room = min(self._room, max(least, sum(map(len, batch)) // 2))
        middle = len(batch) // 2
        return self._in_batches(batch[:middle], send) + self._in_batches(batch[middle:], send)

    def _patiently(self, attempt: Callable[[], T], may_split: bool = False) -> T:
        failures = timeouts = 0
        for _ in tries():
            try:
                return attempt()
            except Passing as passing:
                if may_split and isinstance(passing, Late):
                    raise
                fault, failures, timeouts = passing, failures + 1, timeouts + isinstance(passing, Late)
            if timeouts == LATE_TRIES:
                break
        raise StdqError(
            f"{self.address} failed {failures} times in a row: {fault}. "
            "Check the cluster's health and run this again; what the archive held is safe."
        )

    def _search(self, searches: list[str]) -> list[Json]:
        params = {"max_concurrent_searches": 1}
        reply = self._send("POST", "/_msearch", "".join(searches).encode(), params, _NDJSON)
        return list(map(self._whole, self._part_of(reply, "responses")))

    def _search_alone(self, index: str, body: Json) -> Json:
        params = {"allow_partial_search_results": "false"}
        return self._whole(self._send("POST", f"/{index}/_search", encode(body).encode(), params))

    def _bulk(self, index: str, actions: list[str]) -> list[Json]:
        """Only the actions that failed are left in the list, for the next try."""
        params = {"filter_path": "items.*.status,items.*.error", "timeout": "10s"}
        reply = self._send("POST", f"/{index}/_bulk", "".join(actions).encode(), params, _NDJSON)
        outcomes = (outcome for item in self._part_of(reply, "items") for outcome in item.values())
        failed = [
            (action, faults.fault(self.address, outcome["status"], outcome["error"], shards=True))
            for action, outcome in zip(actions, outcomes, strict=True)
            if "error" in outcome and outcome["error"].get("type") not in _OVERTAKEN
        ]
        if failed:
            actions[:] = [action for action, _ in failed]
            raise min((fault for _, fault in failed), key=lambda fault: isinstance(fault, Passing))
        return []

    def _whole(self, response: Json) -> Json:
        if "error" in response:
            raise faults.fault(self.address, response.get("status", 500), response["error"], shards=True)
        shards = self._part_of(response, "_shards")
        if response["timed_out"]:
            raise Late("a shard did not answer in time")
        if shards["successful"] < shards["total"]:
            raise Passing("a shard is missing")
        return response

    def _part_of(self, reply: Json, name: str) -> Any:
        if name not in reply:
            raise StdqError(f"{self.address} is not OpenSearch or Elasticsearch. Check the URL.")
        return reply[name]

    def _send(
        self,
        method: str,
        path: str,
        data: bytes | None = None,
        params: Mapping[str, Any] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Json:
        self._http = self._http or self._open()
        timeout: Any = urllib3.Timeout(connect=CONNECT_SECONDS, read=REPLY_SECONDS)
        try:
            _, heard, text = self._http.perform_request(method, path, params, data, timeout, headers=headers)
        except exceptions.ConnectionError as error:
            raise faults.broken(self.address, error, self._answered) from None
        except exceptions.TransportError as error:
            self._answered = True
            detail = error.info if isinstance(error.info, dict) else {}
            said = detail.get("message") or detail.get("Message") or detail.get("error")
            raise faults.fault(self.address, int(error.status_code), said) from None
        except AttributeError:  # the client takes the JSON of every error for an object
            raise faults.foreign(self.address) from None
        self._answered, self.elastic = True, "x-elastic-product" in heard
        try:
            reply = json.loads(text)
        except ValueError:
            reply = None
        if not isinstance(reply, dict):
            raise faults.foreign(self.address)
        return reply

    def _open(self) -> Urllib3HttpConnection:
        address, secure = self.address, self.address.scheme == "https"
        return Urllib3HttpConnection(
            address.host,
            address.port or (443 if secure else 80),
            http_auth=security.aws_signer(address.aws_region) if address.aws_region else None,
            use_ssl=secure,
            ssl_context=security.tls_context() if secure else None,
            url_prefix=address.path,
            headers={"authorization": address.authorization} if address.authorization else None,
        )
