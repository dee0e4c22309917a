"""How to search. These are the keyword arguments of `Archive.search`, and the options of `stdq search`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from typing import Literal, Self, TypedDict

from stdq.dates import BadDate, iso_date
from stdq.errors import UnknownOption, UsageError, choice
from stdq.files.opening import FilePath

DECISIONS = ("default", "tst")
RESCORINGS = ("dtw", "ssm")
ORDERS = ("score", "time", "date", "newest")
NEAR_SECONDS = 30.0
MOST_EXPANSIONS = 500

Conditions = Mapping[str, str | Sequence[str]] | Sequence[str]


class SearchOptions(TypedDict, total=False):
    """The keyword arguments of a search. Each may be left out."""

    method: str
    """How to match: "auto" (the default), "exact", or one of the papers' methods."""
    all: bool
    """Return the unlikely hits too."""
    limit: int | None
    """Return at most so many hits for each term."""
    explain: bool
    """Fill each hit's `explanation`."""
    recording: str | None
    """Only the recordings with this name. It may be a glob, such as "lecture-*"."""
    speaker: str | None
    """Only what this speaker said."""
    source: str | None
    """Only what this recogniser wrote."""
    where: Conditions | None
    """Only recordings with this metadata: {"guest": "Ada*", "season": ["1", "2"]}, or ["season=1"]."""
    since: str | date | None
    """Only the recordings of this date or later, such as "2024-03-01", "2024-03" or "2024"."""
    until: str | date | None
    """Only the recordings of this date or earlier."""
    near: str | Sequence[str] | None
    """Only the hits that have a YES for this term, or for each of these, within `seconds`."""
    seconds: float | None
    """The longest gap between a hit and the term that it is `near`. The default is 30."""
    with_: str | Sequence[str] | None
    """Only the recordings that also have a YES for this term, or for each of these."""
    without: str | Sequence[str] | None
    """Only the recordings that have no YES for this term, or for any of these."""
    sort: str
    """The order: "score" (the default), "time" (in each recording), "date" (oldest first) or "newest"."""
    decision: str
    """How each term's threshold is set: "default", or "tst" for Miller's plain formula."""
    threshold: float | None
    """One threshold for every term, from 0 to 1, in place of the `decision` rule."""
    ecf: FilePath | None
    """A NIST file that states the length of the speech, for the threshold."""
    inflect: bool
    """Also find other forms of a word."""
    within: bool
    """Also find a word inside compounds."""
    prefix: bool | Literal["*"]
    """Also find the words that begin with the term's last one. With "*", only if it ends in a star."""
    match_case: bool
    """Only the hits that are written with the term's capitals."""
    glm: FilePath | None
    """Also find the spellings that the rules in this NIST file give."""
    between: bool
    """For the named methods: let other words stand between those of a phrase, within half a second."""
    penalty: float
    """Taken off each score, for a recogniser that is too sure of itself. From 0 (the default) to 1."""
    rescore: str | None
    """Listen to the hits and score them again, by "dtw" or "ssm"."""
    unknown_only: bool
    """Rescore only the terms with a word that the archive lacks, as Kolkhorst did."""
    like: str | None
    """Rank by likeness to a right hit, given as "RECORDING@START-END" in seconds."""
    expansions: int
    """For the methods that expand an unknown word, the number of near words. The default is 50."""
    algorithm: str
    """How the split methods look up a part: "edits" (the default), "interfixes", "bk-tree" or "greedy"."""
    edits: int
    """For the split methods, the most edits in a part (Wu's K). The default is 2."""
    ratio: float
    """For the split methods, the most edits as a share of a part's letters (Wu's R). The default is 0.2."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """`SearchOptions`, checked and with their defaults filled in."""

    method: str = "auto"
    all: bool = False
    limit: int | None = None
    explain: bool = False
    recording: str | None = None
    speaker: str | None = None
    source: str | None = None
    where: Conditions | None = None
    since: str | date | None = None
    until: str | date | None = None
    near: str | Sequence[str] | None = None
    seconds: float | None = None
    with_: str | Sequence[str] | None = None
    without: str | Sequence[str] | None = None
    sort: str = "score"
    decision: str = "default"
    threshold: float | None = None
    ecf: FilePath | None = None
    inflect: bool = False
    within: bool = False
    prefix: bool | Literal["*"] = False
    match_case: bool = False
    glm: FilePath | None = None
    between: bool = False
    penalty: float = 0.0
    rescore: str | None = None
    unknown_only: bool = False
    like: str | None = None
    expansions: int = 50
    algorithm: str = "edits"
    edits: int = 2
    ratio: float = 0.2

    @classmethod
    def of(cls, given: SearchOptions) -> Self:
        for name in given.keys() - cls.__dataclass_fields__:
            [nearest] = get_close_matches(name, cls.__dataclass_fields__, 1, 0)
            raise UnknownOption(f'There is no search option "{name}". Did you mean "{nearest}"?')
        return cls(**given)

    def __post_init__(self) -> None:
        choice("decision", self.decision, DECISIONS)
        choice("order", self.sort, ORDERS)
        self.conditions(), self.dates()  # for their errors
        if self.rescore is not None:
            choice("rescoring", self.rescore, RESCORINGS)
        elif self.unknown_only:
            raise UsageError("--unknown-only says which terms --rescore listens to. Give --rescore too.")
        if not 1 <= self.expansions <= MOST_EXPANSIONS:
            raise UsageError(f"The expansions are a number of words: give 1 to {MOST_EXPANSIONS}.")
        if self.between and self.method in ("auto", "syllables"):
            raise UsageError(
                f"The method {self.method} allows for inserted words itself. --between is for --method exact."
            )
        if self.threshold is not None and self.decision != "default":
            raise UsageError("A threshold replaces the decision rule. Give only one of the two.")
        for name, value in ("threshold", self.threshold), ("penalty", self.penalty):
            if value is not None and not 0 <= value <= 1:
                raise UsageError(f"The {name} is a probability: give a number from 0 to 1.")
        if self.limit is not None and self.limit < 1:
            raise UsageError("The limit is a number of hits: give 1 or more.")
        if self.seconds is not None and not self.terms("near"):
            raise UsageError("--seconds says how close the term of --near must be. Give that term too.")
        if not 0 <= self.reach() <= 10**6:
            raise UsageError("The seconds between two terms are a number from 0 to 1,000,000.")

    def terms(self, option: Literal["near", "with_", "without"]) -> list[str]:
        given = getattr(self, option)
        return [given] if isinstance(given, str) else list(given or ())

    def other_terms(self) -> list[str]:
        """Those that choose among the hits."""
        return list(dict.fromkeys([*self.terms("near"), *self.terms("with_"), *self.terms("without")]))

    def is_prefix(self, term: str) -> bool:
        return term.rstrip().endswith("*") if self.prefix == "*" else bool(self.prefix)

    def reach(self) -> float:
        return NEAR_SECONDS if self.seconds is None else self.seconds

    def narrows(self) -> bool:
        return any((self.recording, self.speaker, self.source, self.where, self.since, self.until))

    def conditions(self) -> dict[str, list[str]]:
        """`where` as the values that each key may have."""
        given = self.where or ()
        if isinstance(given, Mapping):
            lists = {
                key: value if isinstance(value, list | tuple | set) else [value]
                for key, value in given.items()
            }
            given = [f"{key}={value}" for key, values in lists.items() for value in values]
        conditions: dict[str, list[str]] = {}
        for condition in [given] if isinstance(given, str) else given:
            key, _, value = (" ".join(part.split()) for part in condition.partition("="))
            if not (key and value):
                raise UsageError(f'"{condition}" is not a condition. Write KEY=VALUE, as in season=2.')
            conditions.setdefault(key.casefold(), []).append(value)
        return conditions

    def dates(self) -> tuple[str, str]:
        """`since` and `until` in ISO 8601, or empty."""
        try:
            since, until = (iso_date(str(one)) if one else "" for one in (self.since, self.until))
        except BadDate as error:
            raise UsageError(f"In since or until, {error}") from None
        if until and since[: len(until)] > until:
            raise UsageError(f"No date is both since {since} and until {until}. Swap them.")
        return since, until
