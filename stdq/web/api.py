"""The routes for programs. They are public, and stay as they are."""

from typing import Any

from flask import Blueprint, Response, jsonify, request

from stdq import group_hits
from stdq.output import recordings
from stdq.output.fields import record
from stdq.query.options import Options
from stdq.web import parameters, visitors
from stdq.web.reader import Reader

RECORDINGS = 10  # unless a limit is given


def routes(reader: Reader) -> Blueprint:
    api = Blueprint("api", __name__)

    @api.get("/search")
    def search() -> Response:
        terms, options = parameters.terms(), visitors.default_limit() | parameters.options()
        if "show_query" in request.args:
            visitors.only_for_the_owner()
            with reader.archive() as archive:
                return jsonify(text=archive.show_query(terms, **options))
        by = request.args.get("by")
        counting = {"limit": 1} if by else {}  # groups count all hits, and need none of them
        by_term = reader.search(terms, **counting | options).by_term
        sampled = {term: hits.cut_short for term, hits in zip(terms, by_term) if hits.cut_short}
        notes = {"cut_short": sampled} if sampled else {}
        if by:
            return jsonify(groups=[group for hits in by_term for group in group_hits(hits, by=by)], **notes)
        records = [
            record(visitors.slim(hit), options.get("explain", False)) for hits in by_term for hit in hits
        ]
        total = sum(hits.total for hits in by_term)
        counts = {"total": total, **visitors.truncated(len(records), total)} if "limit" in options else {}
        return jsonify(hits=records, **counts, **notes)

    @api.get("/about")
    def about() -> Response:
        terms, options = parameters.terms(), {"limit": RECORDINGS} | parameters.options()
        rows = reader.about(terms if len(terms) > 1 else terms[0], **options)
        slim = (row | {"hits": list(map(visitors.slim, row["hits"]))} for row in rows)
        plain = [recordings.plain(row, bool(options.get("explain"))) for row in slim]
        asked_for = request.args.get("limit", 0, int) if len(rows) == options["limit"] else 0
        return jsonify(recordings=plain, **visitors.truncated(len(rows), asked_for))

    @api.get("/show")
    def show() -> Response:
        given = request.args.keys() & {"at", "format", "source"}
        options: dict[str, Any] = {name: request.args[name] for name in given}
        options["as_heard"] = parameters.flag("as_heard")
        with reader.archive() as archive:
            return jsonify(text=archive.show(request.args.get("recording", ""), **options))

    @api.get("/marks")
    def marks() -> Response:
        visitors.only_for_the_owner()
        with reader.archive() as archive:
            return jsonify(marks=archive.marks())

    @api.get("/names")
    def names() -> Response:
        options = visitors.default_limit() | parameters.options()
        limit = Options(limit=options.pop("limit", None)).limit
        rows = reader.names(**options)
        return jsonify(names=visitors.names(rows[:limit]), **visitors.truncated(len(rows[:limit]), len(rows)))

    @api.get("/corrections")
    def corrections() -> Response:
        visitors.only_for_the_owner()
        with reader.archive() as archive:
            return jsonify(corrections=archive.corrections())

    return api
