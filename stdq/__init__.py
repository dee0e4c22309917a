"""Spoken term detection: find where a term was said, also where the recogniser misheard it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stdq.errors import StdqError
from stdq.model import VERSION as __version__  # noqa: F401
from stdq.model import Hit, Hypothesis, Network, Transcript

if TYPE_CHECKING:
    from stdq.archive.copying import copy
    from stdq.archive.facade import Archive, open
    from stdq.evaluation.scoring import score
    from stdq.ingest.reading import read
    from stdq.language.compounds.splitting import split
    from stdq.output.groups import group_hits

__all__ = ["Archive", "Hit", "Hypothesis", "Network", "StdqError", "Transcript"]
__all__ += ["copy", "group_hits", "open", "read", "score", "split"]

# Loaded on first use, so that `stdq --help` does not wait for numpy.
_HOMES = {
    "Archive": "archive.facade",
    "copy": "archive.copying",
    "group_hits": "output.groups",
    "open": "archive.facade",
    "read": "ingest.reading",
    "score": "evaluation.scoring",
    "split": "language.compounds.splitting",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stdq' has no attribute {name!r}")
    return getattr(import_module(f"stdq.{_HOMES[name]}"), name)
