"""The page's HTML. It has what link previews and search engines need, since they run no script."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, render_template, request
from werkzeug import Response

from stdq import Transcript
from stdq.links import web_url
from stdq.output.paragraphs import PARAGRAPH, Word, joined, preferred, runs_of
from stdq.output.text import clock, one_line
from stdq.web.reader import Reader
from stdq.web.site import Site

PART = 500  # paragraphs or recordings in one document
PREVIEW_WORDS, PREVIEW_LETTERS = 30, 300
ROBOTS = "User-agent: *\nDisallow: /api/\nDisallow: /*?q=\nDisallow: /*&q=\nDisallow: /page/media\n"


def routes(reader: Reader, site: Site) -> Blueprint:
    documents = Blueprint("documents", __name__)

    @documents.get("/")
    def index() -> tuple[str, int]:
        first, status = max(request.args.get("first", 0, int), 0), 200
        shown: dict[str, Any] = {"heading": request.args.get("q", "")[:PREVIEW_LETTERS]}
        if recording := request.args.get("open"):
            with reader.archive() as archive:
                transcripts = preferred(reader.transcripts(recording), archive.info()["language"])
            shown, status = (_recording(transcripts, first), 200) if transcripts else (shown, 404)
        elif not shown["heading"]:
            shown = _recordings(reader.contents(), first)
        return render_template("index.html", title=site.title or "stdq", address=request.url, **shown), status

    @documents.get("/robots.txt")
    def robots() -> Response:
        return Response(ROBOTS, mimetype="text/plain")

    return documents


def _recordings(contents: Sequence[dict[str, Any]], first: int) -> dict[str, Any]:
    rows = sorted(
        {row["recording"]: row for row in contents}.values(), key=lambda row: row["date"], reverse=True
    )
    shown = rows[first:][:PART]
    links = [(_link(open=row["recording"]), one_line(row["title"] or row["recording"])) for row in shown]
    description = f"Search what was said in {len(rows):,} recording{'s' * (len(rows) != 1)}."
    later = _link(first=first + PART) if first + PART < len(rows) else ""
    return {"description": description, "links": links, "later": later}


def _recording(transcripts: Sequence[Transcript], first: int) -> dict[str, Any]:
    recording, about = transcripts[0].recording, transcripts[0].metadata
    runs = runs_of(transcripts, PARAGRAPH)
    at = min(max(0.0, request.args.get("t", 0.0, float)), 1e7)
    heading = one_line(about.get("title", recording))[:PREVIEW_LETTERS]
    description = about.get("description", "") if not at else ""
    return {
        "heading": heading + f" at {clock(at)[:-2]}" * bool(at),
        "description": one_line(description or _said(runs, at))[:PREVIEW_LETTERS],
        "image": web_url(about.get("image", "")),
        "canonical": _link(open=recording, **({"first": first} if first else {})),
        "language": transcripts[0].language,
        "paragraphs": [
            (clock(run[0].start)[:-2], one_line(run[0].speaker), joined(run)) for run in runs[first:][:PART]
        ],
        "later": _link(open=recording, first=first + PART) if first + PART < len(runs) else "",
    }


def _said(runs: Sequence[Sequence[Word]], at: float) -> str:
    """A few words before a time, and some more after it."""
    words = [word for run in runs for word in run]
    there = next((number for number, word in enumerate(words) if word.end > at + 0.01), len(words))
    return joined(words[max(there - PREVIEW_WORDS // 4, 0) :][:PREVIEW_WORDS])


def _link(**parameters: Any) -> str:
    return f"?{urlencode(parameters)}"
