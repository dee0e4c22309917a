"""A result file's detections: NIST's XML, or the JSON Lines of `stdq search`, which also say YES or maybe."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stdq.errors import file_error
from stdq.evaluation.nist import read_detections
from stdq.evaluation.report import Detected
from stdq.evaluation.terms import Term
from stdq.files.markup import read_declared
from stdq.files.opening import FilePath
from stdq.model import Seconds

_WAY_OUT = "Give a kwslist, or what `stdq search --format jsonl` writes."


class Listed(NamedTuple):
    """A detection as a person sees it."""

    recording: str
    channel: str
    start: Seconds
    duration: Seconds
    score: float
    decision: bool
    verdict: str  # "YES" or "maybe"
    heard: str


def read_results(
    path: FilePath, terms: Sequence[Term], encoding: str | None = None
) -> dict[str, Sequence[Detected]]:
    """The detections by term id. A term that is not among `terms` is an error."""
    text = read_declared(path, encoding)
    found: Mapping[str, Sequence[Detected]]
    if text.lstrip().startswith("{"):
        found = _hits(path, text)
        names = {term.id: term.text for term in terms}
    else:
        found = read_detections(path, text)
        names = {term.id: term.id for term in terms}
    if strangers := sorted(found.keys() - set(names.values())):
        cause = f"the term {strangers[0]} is not in the term list. Score with the list that was searched."
        raise file_error(path, None, cause)
    return {term_id: found.get(name, []) for term_id, name in names.items()}


def _hits(path: FilePath, text: str) -> dict[str, list[Listed]]:
    """By the term's text. A term that a list has twice was searched twice, and its hits count once."""
    found: dict[str, dict[Listed, None]] = {}
    for line, row in enumerate(text.split("\n"), 1):
        try:
            if row.strip():
                hit = json.loads(row)
                found.setdefault(str(hit["term"]), {})[_listed(hit)] = None
        except KeyError as error:
            raise file_error(path, line, f"this hit has no field {error}. {_WAY_OUT}") from None
        except (TypeError, ValueError, OverflowError, RecursionError):
            raise file_error(path, line, f"this line is not a hit. {_WAY_OUT}") from None
    return {term: list(own) for term, own in found.items()}


def _listed(hit: dict) -> Listed:
    start, duration, score = numbers = [float(hit[name]) for name in ("start", "duration", "score")]
    if not (all(map(math.isfinite, numbers)) and isinstance(hit["decision"], bool)):
        raise ValueError(hit)
    verdict, heard = (str(hit.get(name) or "") for name in ("verdict", "heard"))
    channel = str(hit["channel"])
    return Listed(str(hit["recording"]), channel, start, duration, score, hit["decision"], verdict, heard)
