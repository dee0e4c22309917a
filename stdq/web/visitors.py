"""What the visitors of a public site may ask for, and what they are told."""

import json
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from flask import abort, g
from werkzeug import Response

from stdq import Hit
from stdq.errors import UsageError
from stdq.processes.budget import CutShort

METHODS = "auto", "exact"  # the others build tables of the whole archive
ROWS, MOST_ROWS = 100, 500  # of an answer of the API
MOST_BYTES = 2_000_000
VALUE_LETTERS = 200  # of metadata. Each hit would repeat a longer value, such as a description.
_FOR_OWNERS = re.compile(r"(?<!\w)--\w|`|\bstdq\b")  # an option or a command


def is_visitor() -> bool:
    return g.get("is_visitor", False)


def only_for_the_owner() -> None:
    if is_visitor():
        abort(403, "Only the owner of this archive can see that.")


def allowed(options: dict[str, Any]) -> dict[str, Any]:
    if not is_visitor():
        return options
    if options.get("method", "auto") not in METHODS or "like" in options:
        raise UsageError('This site searches by the methods "auto" and "exact" only.')
    return options | ({"limit": min(options["limit"], MOST_ROWS)} if "limit" in options else {})


def default_limit() -> dict[str, Any]:
    return {"limit": ROWS} if is_visitor() else {}


def truncated(shown: int, total: int) -> dict[str, bool]:
    """The field with which an answer says that it has only the first rows."""
    return {"truncated": True} if is_visitor() and shown < total else {}


def slim(hit: Hit) -> Hit:
    if not is_visitor():
        return hit
    return replace(hit, metadata={key: own for key, own in hit.metadata.items() if len(own) <= VALUE_LETTERS})


def names(rows: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """Without the guesses that the owner has yet to review."""
    return [row | {"spellings": [], "doubtful": None} for row in rows] if is_visitor() else list(rows)


def told(message: str) -> str:
    """Without the sentences that only the owner can act on."""
    if not is_visitor():
        return message
    return " ".join(one for one in re.split(r"(?<=[.?!]) ", message) if not _FOR_OWNERS.search(one))


def fitted(response: Response) -> Response:
    """JSON loses the end of its longest field. Any other answer that is too large is refused."""
    while (response.content_length or 0) > MOST_BYTES:
        fields = response.get_json(silent=True) or {}
        long = [name for name, own in fields.items() if isinstance(own, list | str) and own]
        if not long:
            raise CutShort("The answer is too large, and was cut short. Narrow the search.")
        name = max(long, key=lambda name: len(json.dumps(fields[name])))
        kept = fields[name][: int(0.9 * len(fields[name]) * MOST_BYTES / len(response.data))]
        response.data = json.dumps(fields | {name: kept, "truncated": True}, separators=(",", ":"))
    return response
