"""Which column of a sheet is which, where its header is missing or has unknown names."""

import re
from collections import Counter
from itertools import pairwise

from stdq.ingest.cues import fields
from stdq.ingest.document import Malformed
from stdq.system.sheets import TITLE_ROWS, Row, Sheet

SAMPLE = 20  # rows

_TIME = re.compile(r"\d[\d:;]*([.,]\d+)?")
_NOT_SPEECH = re.compile(
    r"tit[el]|chapter|kapitel|label|name|event|descri|note|comment|topic|summar|task|action|scene|shot", re.I
)
_LABELS = ["start", "end", "text"], ["start", "end", "speaker", "text"], ["speaker", "start", "end", "text"]


def is_time(cell: str) -> bool:
    return bool(_TIME.fullmatch(cell))


def by_content(rows: list[Row]) -> Sheet | None:
    """The table, if most of its rows are a start, an end and several words. Its header has known names."""
    shapes = [tuple(map(is_time, cells)) for _, cells in rows[:SAMPLE]]
    first = next((at for at, shape in enumerate(shapes[: TITLE_ROWS + 1]) if any(shape)), None)
    if first is None:
        return None
    [(shape, count)] = Counter(shapes[first:]).most_common(1)
    if count < 2 or 2 * count < len(shapes) - first:
        return None
    table = list(zip(*(cells for (_, cells), own in zip(rows, shapes) if own == shape)))
    given = rows[first - 1][1] if first and len(shapes[first - 1]) == len(shape) else []
    if not (header := _header(given or [""] * len(shape), table, shape)):
        return None
    keys, records = fields.named(header), [dict(zip(header, cells)) for cells in zip(*table)]
    # Audacity's labels and their like may be in any order. Other tables need more proof.
    is_usual = not first and [name for name in header if name] in _LABELS
    if fields.are_cues(keys, records) and (is_usual or fields.keep_pace(keys, records)):
        return Sheet(header, rows[first:])
    return None


def _header(given: list[str], table: list[tuple[str, ...]], shape: tuple[bool, ...]) -> list[str] | None:
    """The given names that are known, and a role for the other columns."""
    keys = fields.named(given)
    header = [name if name in keys.values() else "" for name in given]
    times = [at for at, name in enumerate(header) if shape[at] and not name]
    texts = [at for at, name in enumerate(header) if not shape[at] and not name]
    texts.sort(key=lambda at: (sum(map(len, table[at])), at), reverse=True)
    if len(times) > 3 or len(texts) > 2:
        return None
    if "text" not in keys:
        if not texts or _NOT_SPEECH.search(given[texts[0]]):
            return None
        roles = ["text", "speaker"] if "speaker" not in keys and not any(given) else ["text"]
        for at, role in zip(texts, roles):
            header[at] = role
    if "start" not in keys:
        spans = [pair for pair in pairwise(times) if _is_span(table[pair[0]], table[pair[1]])]
        if not spans:
            return None
        start, end = spans[-1]  # a row's number, and its start, can look like one too
        header[start], header[end] = "start", "end"
    return header


def _is_span(starts: tuple[str, ...], ends: tuple[str, ...]) -> bool:
    def is_in_order(start: str, end: str) -> bool:
        try:
            return (fields.time(start, "start", 1000) or 0) <= (fields.time(end, "end", 1000) or 0)
        except Malformed:
            return False

    return 2 * sum(map(is_in_order, starts, ends)) >= len(starts)
