"""Which column of a sheet is which, where its header is missing or has unknown names."""

import re
from collections import Counter
from itertools import pairwise

from stdq.files.sheets import TITLE_ROWS, Row, Sheet
from stdq.ingest.cues import fields
from stdq.ingest.document import Malformed

SAMPLE = 20  # rows

_TIME = re.compile(r"\d[\d:;]*([.,]\d+)?([eE][-+]?\d\d?)?")
_NOT_SPEECH = re.compile(
    r"tit(le|el)|chapter|kapitel|label|name|event|descri|note|remark|comment|topic|summar|task|scene|heard",
    re.I,
)
_LABELS = ["start", "end", "text"], ["start", "end", "speaker", "text"], ["speaker", "start", "end", "text"]


def is_time(cell: str) -> bool:
    return bool(_TIME.fullmatch(cell))


def by_content(rows: list[Row]) -> Sheet | None:
    """The table, if most of its rows are a start, an end and several words. Its header has known names."""
    sample = [cells for _, cells in rows[:SAMPLE]]
    first = next((at for at, cells in enumerate(sample[: TITLE_ROWS + 1]) if any(map(is_time, cells))), None)
    if first is None:
        return None
    [(width, count)] = Counter(map(len, sample[first:])).most_common(1)
    if count < (1 if first else 2) or 2 * count < len(sample) - first:
        return None
    table = list(zip(*(cells for cells in sample[first:] if len(cells) == width)))
    given = sample[first - 1] if first and len(sample[first - 1]) == width else [""] * width
    if not (header := _header(given, table)):
        return None
    keys, records = fields.named(header), [dict(zip(header, cells)) for cells in zip(*table)]
    # Audacity's labels and their like may be in any order. Other tables need more proof.
    is_usual = not first and [name for name in header if name] in _LABELS
    is_wordy = sum(len(row[keys["text"]].split()) for row in records) >= 2 * len(records)
    is_paced = is_usual or fields.keep_pace(keys, records, is_likely=keys["start"] in given)
    if is_paced and (is_wordy or fields.are_cues(keys, records)):
        return Sheet(header, rows[first:])
    return None


def _header(given: list[str], table: list[tuple[str, ...]]) -> list[str] | None:
    """The given names that are known, and a role for the other columns."""
    keys = fields.named(given)
    header = [name if name in keys.values() else "" for name in given]
    unnamed = [at for at, name in enumerate(header) if not name and not _NOT_SPEECH.search(given[at])]
    times = [at for at in unnamed if 2 * sum(map(is_time, table[at])) >= len(table[at])]
    texts = [at for at in unnamed if at not in times]
    texts.sort(key=lambda at: (sum(map(len, table[at])), at), reverse=True)
    if len(times) > 3 or len(texts) > 2 or not (texts or "text" in keys):
        return None
    if "text" not in keys:
        for at, role in zip(texts, ["text"] if any(given) else ["text", "speaker"]):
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
