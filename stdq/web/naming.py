"""The page's routes for the index of names, their review, and corrections."""

from io import BytesIO
from typing import Any

from flask import Blueprint, jsonify, request, send_file
from werkzeug import Response

from stdq.errors import choice
from stdq.files.saving import safe_name
from stdq.language.text.folding import unaccented
from stdq.web import parameters, review, visitors
from stdq.web.reader import Reader
from stdq.web.rows import hit_row

ROWS, REVIEWED = 50, 500  # names that are sent at once
EXTENSIONS = {"srt": "srt", "vtt": "vtt", "text": "txt"}


def routes(reader: Reader) -> Blueprint:
    page = Blueprint("naming", __name__)

    @page.get("/names")
    def names() -> Response:
        wanted = _plain(request.args.get("named", ""))
        every = visitors.names(reader.names())
        rows = [row for row in every if any(wanted in _plain(one) for one in _spellings(row))]
        if request.args.get("by") == "name":
            rows.sort(key=lambda row: _plain(row["name"]))
        return jsonify(names=rows[max(request.args.get("first", 0, int), 0) :][:ROWS], total=len(rows))

    @page.get("/review")
    def to_review() -> Response:
        visitors.only_for_the_owner()
        with reader.archive() as archive:
            rows = review.in_order(reader.names(), archive.corrections())[:REVIEWED]
        return jsonify(names=[list(dict.fromkeys(_spellings(row))) for row in rows])

    @page.get("/ways")
    def ways() -> Response:
        visitors.only_for_the_owner()
        with reader.archive() as archive:
            rows = review.ways(
                archive, parameters.terms()[0], request.args.getlist("heard")[: 4 * review.WAYS]
            )
        return jsonify(ways=[row | {"hit": hit_row(row["hit"])} for row in rows])

    @page.post("/correct")
    def correct() -> Response:
        kinds = {"term": str, "heard": str, "at": str | None, "forget": bool | None}
        given = parameters.body(kinds, "A correction has a term and heard, and may have at and forget.")
        with reader.archive() as archive:
            how = {"heard": given["heard"], "at": given.get("at"), "forget": bool(given.get("forget"))}
            return jsonify(changes=len(archive.correct(given["term"], **how)))

    @page.get("/subtitles")
    def subtitles() -> Response:
        recording, format = request.args.get("recording", ""), request.args.get("format", "vtt")
        name = f"{safe_name(recording)}.{EXTENSIONS[choice('format', format, EXTENSIONS)]}"
        with reader.archive() as archive:
            text = archive.show(recording, format=format, source=request.args.get("source") or None)
        return send_file(BytesIO(text.encode()), "text/plain", as_attachment=True, download_name=name)

    return page


def _spellings(row: dict[str, Any]) -> list[str]:
    return [row["name"], *(one["heard"] for one in row["spellings"])]


def _plain(text: str) -> str:
    return unaccented(text.strip().casefold())
