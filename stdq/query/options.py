"""How to search. These are the keyword arguments of `Archive.search`, and the options of `stdq search`."""

import math
from dataclasses import dataclass
from os import PathLike

from stdq.errors import UsageError

DECISIONS = ("default", "tst")
RESCORINGS = ("dtw", "ssm")


@dataclass(frozen=True, kw_only=True)
class Options:
    method: str = "auto"
    all: bool = False
    limit: int | None = None
    explain: bool = False
    recording: str | None = None
    speaker: str | None = None
    source: str | None = None
    decision: str = "default"
    threshold: float | None = None
    ecf: str | PathLike[str] | None = None
    inflect: bool = False
    within: bool = False
    glm: str | PathLike[str] | None = None
    penalty: float = 0.0
    rescore: str | None = None
    like: str | None = None  # RECORDING@START-END
    # How `split` and `split+expand` look up a part, and Wu's K and R for it
    algorithm: str = "edits"
    edits: int = 2
    ratio: float = 0.2

    def __post_init__(self) -> None:
        if self.decision not in DECISIONS:
            raise UsageError(f'There is no decision "{self.decision}". Choose {" or ".join(DECISIONS)}.')
        if self.rescore not in (None, *RESCORINGS):
            raise UsageError(f'There is no rescoring "{self.rescore}". Choose {" or ".join(RESCORINGS)}.')
        if self.threshold is not None and self.decision != "default":
            raise UsageError("A threshold replaces the decision rule. Give only one of the two.")
        for name, value in ("threshold", self.threshold), ("penalty", self.penalty):
            if value is not None and (math.isnan(value) or not 0 <= value <= 1):
                raise UsageError(f"The {name} is a probability: give a number from 0 to 1.")
        if self.limit is not None and self.limit < 1:
            raise UsageError("The limit is a number of hits: give 1 or more.")
