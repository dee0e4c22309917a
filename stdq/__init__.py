"""Spoken term detection: find where a term was said, also where the recogniser misheard it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stdq.archive import Archive, open
    from stdq.errors import StdqError
    from stdq.evaluation.scoring import score
    from stdq.ingest.reading import read
    from stdq.language.splitting import split
    from stdq.model import Hit, Hypothesis, Network, Transcript

__all__ = [
    "Archive",
    "Hit",
    "Hypothesis",
    "Network",
    "StdqError",
    "Transcript",
    "open",
    "read",
    "score",
    "split",
]

# Loaded on first use, so that `stdq --help` does not wait for numpy.
_HOMES = {
    "Archive": "archive",
    "Hit": "model",
    "Hypothesis": "model",
    "Network": "model",
    "StdqError": "errors",
    "Transcript": "model",
    "open": "archive",
    "read": "ingest.reading",
    "score": "evaluation.scoring",
    "split": "language.splitting",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stdq' has no attribute {name!r}")
    return getattr(import_module(f"stdq.{_HOMES[name]}"), name)
