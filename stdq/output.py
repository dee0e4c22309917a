"""Hits as a table, JSON Lines, CSV, a NIST result file, subtitles or labels. A format is one writer."""

import csv
import json
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from html import escape
from typing import Any, NamedTuple, TextIO

from stdq.errors import StdqError, UsageError
from stdq.evaluation.nist import nist_channel
from stdq.evaluation.terms import Term
from stdq.model import Hit

Results = Iterable[tuple[Term, Sequence[Hit]]]

FIELDS = (
    *("term", "recording", "channel", "start", "duration", "score", "decision"),
    *("heard", "method", "before", "after", "source", "speaker"),
)
EXPLAINED_FIELDS = (*FIELDS, "threshold", "explanation")

_CONTEXT_LETTERS = 32
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]")
_LANGUAGES = {"ar": "arabic", "en": "english", "zh": "mandarin"}  # all that a stdlist's schema allows


class Options(NamedTuple):
    explain: bool
    terms_name: str
    language: str


def write(
    format: str,
    results: Results,
    file: TextIO,
    *,
    explain: bool = False,
    terms_name: str = "",
    language: str = "",
) -> None:
    """Write each term's hits as they arrive. NIST's files state `terms_name` and `language`."""
    if format not in FORMATS:
        raise UsageError(f'There is no output format "{format}". Choose one of: {", ".join(FORMATS)}.')
    FORMATS[format](results, file, Options(explain, terms_name, language))


def record(hit: Hit, explain: bool = False) -> dict[str, Any]:
    """A hit's fields as `jsonl` has them."""
    fields = {name: getattr(hit, name) for name in (EXPLAINED_FIELDS if explain else FIELDS)}
    fields.update(start=round(float(hit.start), 3), duration=round(float(hit.duration), 3))
    fields.update(score=_short(hit.score), decision=bool(hit.decision))
    if explain:
        reasons = {name: v if isinstance(v, str) else _short(v) for name, v in hit.explanation.items()}
        fields.update(threshold=_short(hit.threshold), explanation=reasons)
    return fields


def clock(seconds: float) -> str:
    """`h:mm:ss.s`."""
    minutes, tenths = divmod(round(seconds * 10), 600)
    return f"{minutes // 60}:{minutes % 60:02d}:{tenths / 10:04.1f}"


def to_json(value: object) -> str:
    """One line of JSON, with letters as they are and whatever could steer a terminal escaped."""
    return _CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))


def one_line(text: str) -> str:
    """Text from a transcript must neither steer the terminal nor break a line or cell."""
    return _CONTROLS.sub("\ufffd", text)


def _short(value: float) -> float:
    return float(f"{value:.6g}")


def _table(results: Results, file: TextIO, options: Options) -> None:
    colour = file.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    bold, dim, mark, plain = ("\x1b[1m", "\x1b[2m", "\x1b[1;36m", "\x1b[0m") if colour else ("",) * 4
    for number, (term, hits) in enumerate(results):
        count = {0: "no hits", 1: "1 hit"}.get(len(hits), f"{len(hits):,} hits")
        file.write(("\n" if number else "") + f"{bold}{one_line(term.text)}{plain}: {count}\n")
        places = _places(hits)
        width = max(map(len, places), default=0)
        for hit, place in zip(hits, places):
            decision = "YES" if hit.decision else f"{dim}NO {plain}"
            before, after = _cut(hit.before[::-1])[::-1], _cut(hit.after)
            context = f"{one_line(before)} {mark}[{one_line(hit.heard)}]{plain} {one_line(after)}".strip()
            file.write(f"  {place:{width}}  {clock(hit.start)}  {hit.score:.3f}  {decision}  {context}\n")
            if options.explain:
                file.writelines(f"      {dim}{one_line(line)}{plain}\n" for line in _explanation(hit))


def _places(hits: Sequence[Hit]) -> list[str]:
    """Each hit's recording, with its channel, source and speaker where those tell something."""
    channels = any(hit.channel != "1" for hit in hits)
    sources = len({hit.source for hit in hits}) > 1
    return [
        one_line(
            hit.recording
            + (f":{hit.channel}" if channels else "")
            + (f" ({hit.source})" if sources else "")
            + (f" {hit.speaker}" if hit.speaker else "")
        )
        for hit in hits
    ]


def _cut(context: str) -> str:
    if len(context) <= _CONTEXT_LETTERS:
        return context
    return context[: _CONTEXT_LETTERS + 1].rsplit(" ", 1)[0] + " …"


def _explanation(hit: Hit) -> Iterator[str]:
    line = f"method {hit.method}, threshold {hit.threshold:.3g}"
    for name, value in hit.explanation.items():
        reason = f"{name} {value}" if isinstance(value, str) else f"{name} {value:.4g}"
        if len(line) + len(reason) > 90:
            yield line
            line = reason
        else:
            line += f", {reason}"
    yield line


def _jsonl(results: Results, file: TextIO, options: Options) -> None:
    for _, hits in results:
        file.writelines(to_json(record(hit, options.explain)) + "\n" for hit in hits)


def _csv(results: Results, file: TextIO, options: Options) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(EXPLAINED_FIELDS if options.explain else FIELDS)
    for _, hits in results:
        writer.writerows(map(_cell, record(hit, options.explain).values()) for hit in hits)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return one_line(f"'{value}" if _FORMULA.match(value) else value)
    return value if isinstance(value, float) else to_json(value)


def _kwslist(results: Results, file: TextIO, options: Options) -> None:
    language = _LANGUAGES.get(options.language, options.language)
    head = f'kwlist_filename="{_xml(options.terms_name)}" language="{_xml(language)}"'
    _nist(results, file, "kwslist", head, "kw", 'search_time="0" oov_count="NA"')


def _stdlist(results: Results, file: TextIO, options: Options) -> None:
    language = _LANGUAGES.get(options.language, options.language)
    language = language if language in _LANGUAGES.values() else "english"
    head = f'termlist_filename="{_xml(options.terms_name)}" language="{language}"'
    head += ' indexing_time="0" index_size="0"'
    _nist(results, file, "stdlist", head, "term", 'term_search_time="0" oov_term_count="NA"')


def _nist(results: Results, file: TextIO, root: str, head: str, tag: str, term_head: str) -> None:
    file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} {head} system_id="stdq">\n')
    for term, hits in results:
        file.write(f'  <detected_{tag}list {tag}id="{_xml(term.id)}" {term_head}>\n')
        for hit in hits:
            place = f'file="{_xml(hit.recording)}" channel="{_channel_number(hit)}"'
            times = f'tbeg="{hit.start:.3f}" dur="{hit.duration:.3f}"'
            decision = "YES" if hit.decision else "NO"
            file.write(f'    <{tag} {place} {times} score="{hit.score:.6g}" decision="{decision}"/>\n')
        file.write(f"  </detected_{tag}list>\n")
    file.write(f"</{root}>\n")


def _xml(text: str) -> str:
    # Character references keep the file right whatever the encoding of standard output.
    return escape(one_line(text)).encode("ascii", "xmlcharrefreplace").decode()


def _channel_number(hit: Hit) -> str:
    channel = nist_channel(hit.channel)
    if not (channel.isascii() and channel.isdigit()):
        cause = f'NIST files number their channels, but {hit.recording} has the channel "{hit.channel}".'
        raise StdqError(f"{cause} Use --format jsonl, or rename it in the transcript.")
    return channel


def _track(
    head: str, cue: Callable[[float, float, str], str], results: Results, file: TextIO, _: Options
) -> None:
    """Players want their cues in order of time, and know of one recording only."""
    hits = sorted((hit for _, hits in results for hit in hits), key=lambda hit: hit.start)
    recordings = {hit.recording for hit in hits}
    if len(recordings) > 1:
        message = f"This track mixes {len(recordings)} recordings. Choose one with --recording."
        warnings.warn(message, stacklevel=3)
    file.write(head)
    for hit in hits:
        label = f"{hit.term} ({hit.score:.2f}): {hit.heard}"
        label = f"{hit.recording}: {label}" if len(recordings) > 1 else label
        file.write(cue(hit.start, hit.start + hit.duration, one_line(label)))


def _vtt_cue(start: float, end: float, label: str) -> str:
    first = round(start * 1000)
    last = max(round(end * 1000), first + 1)  # a cue must last
    times = (f"{t // 3600000:02d}:{t // 60000 % 60:02d}:{t % 60000 / 1000:06.3f}" for t in (first, last))
    return f"\n{' --> '.join(times)}\n{escape(label, quote=False)}\n"


def _audacity_label(start: float, end: float, label: str) -> str:
    return f"{start:.6f}\t{end:.6f}\t{label}\n"


FORMATS: dict[str, Callable[[Results, TextIO, Options], None]] = {
    "table": _table,
    "jsonl": _jsonl,
    "csv": _csv,
    "kwslist": _kwslist,
    "stdlist": _stdlist,
    "vtt": partial(_track, "WEBVTT\n", _vtt_cue),
    "audacity": partial(_track, "", _audacity_label),
}
