"""The routes that the page uses. They may change with it."""

import glob
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, jsonify, redirect, request, send_file
from werkzeug import Response

from stdq import Hit
from stdq.files.media_types import MEDIA_EXTENSIONS, media_type
from stdq.language.text.normalise import words
from stdq.links import media_url, moment_url
from stdq.model import tallies
from stdq.output.fields import record
from stdq.output.paragraphs import preferred
from stdq.output.table import cut_short
from stdq.query.combining import operator_hint
from stdq.query.decide import YES_SCORE
from stdq.query.registry import METHODS
from stdq.web import overview, parameters, speaking, transcript, visitors
from stdq.web.downloads import download
from stdq.web.excerpt import excerpt
from stdq.web.reader import Found, Reader
from stdq.web.rows import hit_row, plays, spot
from stdq.web.site import TOKEN_HEADER, Site

ROWS = 50  # of a list that are sent at once
LISTED = 2000  # of a common term's hits. All are counted.
UNLISTED = "The list has {:,} of them. Choose a year or a recording to see the others."
OPERATOR_HINT = "AND, OR, NOT and NEAR are searched for as words. To combine terms, use “Add a term”."
CHANGED = "The archive has changed. Search again."


def routes(reader: Reader, site: Site) -> Blueprint:
    page = Blueprint("page", __name__)

    def found(**changes: Any) -> Found:
        options = {"limit": LISTED} | parameters.of_page() | {"explain": True} | changes
        return reader.search(parameters.terms(), **options)

    def listed(**changes: Any) -> list[Hit]:
        """Beyond its own limit, the page leaves out only the literal matches of a common term."""
        by_term: Sequence[Sequence[Hit]] = found(**changes).by_term
        if "limit" not in request.args:
            by_term = [[one.best for one in tallies(hits) if one.has_context] for hits in by_term]
        return overview.listed(by_term, request.args.get("sort", "score"))

    def hits_in(recording: str) -> dict[int, Hit]:
        """By rank. One that the list leaves out gets a rank after all of those."""
        every = listed()
        ranked = {rank: hit for rank, hit in enumerate(every) if hit.recording == recording}
        left_out = (one for hits in found().by_term for one in hits.left_out if not one.has_context)
        if any(one.best.recording == recording for one in left_out):
            known = set(ranked.values())
            others = (hit for hit in listed(recording=glob.escape(recording), limit=None) if hit not in known)
            ranked.update(enumerate(others, len(every)))
        return ranked

    def named(hits: Sequence[Hit], name: str) -> Hit:
        """The page knows a hit as RANK@START, so that it is never given another in its place."""
        rank, _, start = name.partition("@")
        is_listed = rank.isdecimal() and len(rank) < 10 and int(rank) < len(hits)
        if not (is_listed and _start_ms(hits[int(rank)]) == start):
            abort(409, CHANGED)
        return hits[int(rank)]

    @page.get("/archive")
    def about() -> Response:
        with reader.archive() as archive:
            info, name = archive.info(), Path(archive.name).name
        facts = {field: info[field] for field in ("recordings", "seconds", "language")}
        is_visitor = visitors.is_visitor()
        token = request.headers[TOKEN_HEADER] if site.public and not is_visitor else site.open_token
        return jsonify(
            **facts,
            name="" if site.public or site.title else name,
            title=site.title or "stdq",
            methods=list(visitors.METHODS if is_visitor else METHODS),
            yes_score=YES_SCORE,
            token=token,
            is_visitor=is_visitor,
            has_owner=bool(site.key),
            can_hear=speaking.can_hear(site),
        )

    @page.get("/search")
    def search() -> Response:
        terms, (by_term, notes), hits = parameters.terms(), found(), listed()
        with reader.archive() as archive:
            every = [] if visitors.is_visitor() else archive.marks()
        marks = {term: [mark for mark in every if words(mark["term"]) == words(term)] for term in terms}
        spellings = [
            one
            for term, own in zip(terms, by_term)
            if not (term.endswith("*") or visitors.is_visitor())  # a prefix's words are no mishearings
            for one in overview.spellings(term, own, hits, marks[term])
        ]
        counted = [tally for own in by_term for tally in tallies(own)]
        sure, total = [one for one in counted if one.best.verdict == "YES"], sum(own.total for own in by_term)
        notes = [OPERATOR_HINT if note == operator_hint(terms) else note for note in dict.fromkeys(notes)]
        notes += [UNLISTED.format(len(hits))] * (len(hits) < total and request.args.get("view") == "hits")
        notes += filter(None, map(cut_short, by_term))
        return jsonify(
            yes=sum(one.hits for one in sure),
            maybe=total - sum(one.hits for one in sure),
            listed=[sum(hit.verdict == "YES" for hit in hits), len(hits)],
            expected=sum(one.expected for one in sure),
            notes=list(filter(None, map(visitors.told, notes))),
            filters=overview.filters(counted),
            months=overview.months(by_term),
            spellings=[one | {"hit": _row(one["rank"], hits[one["rank"]])} for one in spellings],
            marks=[mark for own in marks.values() for mark in own],
        )

    @page.get("/hits")
    def rows() -> Response:
        first = request.args.get("first", 0, int)
        return jsonify(hits=[_row(*pair) for pair in list(enumerate(listed()))[first:][:ROWS]])

    @page.get("/hit")
    def details() -> Response:
        asked = request.args.get("spot", type=int)
        there = [one for one in hits_in(request.args.get("open", "")).values() if spot(one) == asked]
        if not there:
            abort(409, CHANGED)
        hit = min(there, key=lambda one: one.term != request.args.get("term"))
        every = reader.transcripts(hit.recording, False)
        own = (one for one in every if one.key[1:] == (hit.channel, hit.source))
        slots = excerpt([slot for one in own for network in one.networks for slot in network.slots], hit)
        has_rivals = any(rival["word"] for slot in slots for rival in slot["rivals"][1:])
        explanation = record(hit, explain=True)["explanation"]
        return jsonify(slots=slots if has_rivals else [], explanation=explanation)

    @page.get("/transcript")
    def read() -> Response:
        recording, source = request.args.get("open", ""), request.args.get("in")
        if not (every := reader.transcripts(recording)):
            abort(404, f'The archive has no recording "{recording}".')
        with reader.archive() as archive:
            language = archive.info()["language"]
        shown = preferred(
            [one for one in every if one.source == source and not one.letters] or every, language
        )
        hits = hits_in(recording) if "q" in request.args else {}
        first, at = request.args.get("first", type=int), request.args.get("t", 0.0, float)
        return jsonify(
            **transcript.part(shown, hits, first and max(first, 0), at),
            **{key: shown[0].metadata.get(key, "") for key in ("title", "date")},
            language=shown[0].language,
            source=shown[0].source if len({one.source for one in shown}) == 1 else "",
            seconds=max(one.duration or 0 for one in shown),
            hits=[[rank, hit.term, hit.verdict, plays(hit)[0], spot(hit)] for rank, hit in hits.items()],
        )

    @page.get("/recordings")
    def recordings() -> Response:
        wanted = request.args.get("named", "").casefold()
        fields = "recording", "title", "date", "seconds"
        rows = {row["recording"]: row for row in sorted(reader.contents(), key=lambda row: row["seconds"])}
        kept = [
            row for row in rows.values() if wanted in "{recording} {title} {date}".format_map(row).casefold()
        ]
        kept.sort(key=lambda row: (row["title"] or row["recording"]).casefold())
        if request.args.get("by") != "title":
            kept.sort(key=lambda row: row["date"], reverse=True)
        some = kept[request.args.get("first", 0, int) :][:ROWS]
        return jsonify(recordings=[{name: row[name] for name in fields} for row in some], total=len(kept))

    @page.get("/download")
    def take_away() -> Response:
        hits = listed()
        chosen = [named(hits, name) for name in request.args.getlist("hit")]
        is_whole = chosen or "limit" in request.args or len(hits) == sum(own.total for own in found().by_term)
        if not (is_whole or visitors.is_visitor()):
            hits, is_whole = listed(limit=None, explain=False), True
        wanted = chosen or [hit for hit in hits if hit.verdict == "YES"] or hits
        taken = wanted[:LISTED] if visitors.is_visitor() else wanted
        with reader.archive() as archive:
            response = download(archive, taken, request.args.get("format", "csv"))
        if not is_whole or len(taken) < len(wanted):
            response.headers["Stdq-Truncated"] = len(taken)
        return response

    def transcripts_listed() -> list[dict[str, Any]]:
        with reader.archive() as archive:
            rows = archive.contents(request.args.get("recording", ""))
        return sorted(rows, key=lambda row: row["channel"] != request.args.get("channel", "1"))

    @page.get("/media")
    def listen() -> Response:
        rows = transcripts_listed()
        for path in (Path(row["media"]).absolute() for row in rows if row["media"]):
            # A foreign archive can name any path, so it must be media.
            if path.suffix.lower() in MEDIA_EXTENSIONS and os.path.isfile(path) and os.access(path, os.R_OK):
                return send_file(
                    path, media_type(path), download_name=f"media{path.suffix}", conditional=True
                )
        if not (url := rows and media_url(rows[0]["metadata"] | {"url": rows[0]["url"]})):
            abort(404, "This recording has no media. Give `stdq serve` its folder with --media.")
        return redirect(url)

    @page.get("/link")
    def link() -> Response:
        at = min(max(0.0, request.args.get("t", 0.0, float)), 1e7)
        urls = (moment_url(row["url"], at) for row in transcripts_listed())
        return jsonify(link=next(urls, ""))

    @page.post("/mark")
    def mark() -> Response:
        kinds = {"term": str, "heard": str | None, "at": str | None, "right": bool | None}
        given = parameters.body(kinds, "A mark has a term, heard or at, and right.")
        with reader.archive() as archive:
            archive.mark(
                given["term"], heard=given.get("heard"), at=given.get("at"), right=given.get("right")
            )
        return jsonify({})

    return page


def _row(rank: int, hit: Hit) -> dict[str, Any]:
    return hit_row(hit) | {"rank": rank, "name": f"{rank}@{_start_ms(hit)}"}


def _start_ms(hit: Hit) -> str:
    return str(round(1000 * hit.start))
