"""The page's routes for the recordings of a search, and for what else one might type."""

import re
from typing import Any

from flask import Blueprint, jsonify, request
from werkzeug import Response

from stdq.web import parameters, visitors
from stdq.web.reader import Reader
from stdq.web.rows import hit_row

GROUPS, MOST_GROUPS = 10, 1000  # recordings that are shown at first, and at the most
TICKS = 200  # places on a strip


def routes(reader: Reader) -> Blueprint:
    page = Blueprint("asking", __name__)

    @page.get("/groups")
    def groups() -> Response:
        """With `loose`, the recordings about the words of the term."""
        terms, is_loose = parameters.terms(), "loose" in request.args
        count = min(max(request.args.get("count", GROUPS, int), 1), MOST_GROUPS)
        count = visitors.allowed({"limit": count})["limit"]
        options = parameters.of_page() | {"limit": count + 1, "explain": False}
        rows = reader.about(terms[0] if is_loose else terms, loose=is_loose, **options)
        return jsonify(recordings=list(map(_group, rows[:count])), more=len(rows) > count)

    @page.get("/suggestions")
    def suggestions() -> Response:
        term, options = parameters.terms()[0], parameters.options()
        if "*" in term:
            return jsonify(meant=None, forms=[])
        with reader.archive() as archive:
            found = archive.suggest(
                term, forms=not any(map(options.get, ("inflect", "within", "match_case")))
            )
            # Several words need not be a phrase that was said.
            for word in re.findall(r"[^\W\d_]{3,}", term)[: parameters.MOST_TERMS] if " " in term else ():
                if not found["meant"] and (meant := archive.suggest(word, forms=False)["meant"]):
                    found["meant"] = meant | {"search": term.replace(word, meant["term"])}
        return jsonify(found)

    @page.get("/completions")
    def completions() -> Response:
        with reader.archive() as archive:
            return jsonify(completions=archive.complete(request.args.get("q", "")))

    return page


def _group(row: dict[str, Any]) -> dict[str, Any]:
    def shares(starts: list[float]) -> list[float]:
        return sorted({min(round(TICKS * start / max(row["seconds"], 1)), TICKS) / TICKS for start in starts})

    mentions = [one | {"starts": shares(one["starts"])} for one in row["mentions"]]
    return row | {"mentions": mentions, "hits": list(map(hit_row, row["hits"]))}
