"""How an archive's text was normalised and pronounced. Terms must go the same way, so it never changes."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from stdq.corrections import records
from stdq.errors import StdqError, UsageError
from stdq.files.opening import FilePath
from stdq.language.language import Language, language_code
from stdq.language.sounds.dictionary import read_lexicon
from stdq.language.text import normalise
from stdq.query import marks
from stdq.store.base import FORMAT_VERSION

DEFAULT_LANGUAGE = "en"
LOG = "taught "  # and then a time. Such a setting lists the names of those that were changed then.


class RequestedSettings(NamedTuple):
    """What the caller asked for. None leaves the choice to the archive."""

    language: str | None = None
    pronouncer: str | None = None
    lexicon: FilePath | None = None


class Settings:
    def __init__(self, stored: Mapping[str, Any]) -> None:
        self.stored = dict(stored)
        self._languages: dict[str, Language] = {}

    @classmethod
    def new(
        cls, language: str | None, pronouncer: str | None, lexicon: FilePath | Mapping[str, str] | None
    ) -> "Settings":
        words = dict(lexicon) if isinstance(lexicon, Mapping) else read_lexicon(lexicon) if lexicon else {}
        made = Language(language or DEFAULT_LANGUAGE, pronouncer or "rules")
        return cls(
            {
                "format": FORMAT_VERSION,
                "language": made.code,
                "normalisation": normalise.VERSION,
                "pronouncer": made.pronouncer,
                "pronouncer_version": made.pronouncer_version,
                "lexicon": words,
            }
        )

    @property
    def language(self) -> Language:
        """The archive's own: that of a transcript for which none is stated or given."""
        return self._language(self.stored["language"])

    def language_of(self, stated: str | None, otherwise: str = "") -> Language:
        """A transcript's language: the one that it states, if that is a language, or else the other."""
        with suppress(UsageError):
            if stated:
                return self._language(language_code(stated))
        return self._language(otherwise or self.stored["language"])

    def _language(self, code: str) -> Language:
        if code not in self._languages:
            language = Language(code, self.stored["pronouncer"], self.stored["lexicon"])
            is_own = code == self.stored["language"]
            version = self.stored["pronouncer_version"] if is_own else language.pronouncer_version
            if warning := language.warning(version):
                warnings.warn(warning)
            self._languages[code] = language
        return self._languages[code]

    def is_outdated(self) -> bool:
        """Whether the archive was filed by older rules than this stdq's, and has to be migrated."""
        return (
            self.stored.get("format", 1) < FORMAT_VERSION or self.stored["normalisation"] < normalise.VERSION
        )

    def learnt(self) -> dict[str, Any]:
        """The tuned weights, the marks, the corrections and the model that listened, and when each came.

        One that was taken back is None, so that an older copy cannot bring it back.
        """
        taught = marks.PREFIX, records.PREFIX, LOG
        names = (name for name in self.stored if name in ("model", "listener") or name.startswith(taught))
        return {name: self.stored[name] for name in names}

    @property
    def model(self) -> Mapping[str, Any] | None:
        return self.stored.get("model")

    def changed(self, requested: RequestedSettings) -> "Settings":
        """The settings for a copy, which is pronounced anew."""
        made = Settings.new(*(asked or self.stored[name] for name, asked in requested._asdict().items()))
        made.stored |= self.learnt_for(made)
        return made

    def learnt_for(self, other: "Settings") -> dict[str, Any]:
        """As `learnt`, but with the weights only if they fit the other archive."""
        fits = other.pronounces_like(self) and other.stored["language"] == self.stored["language"]
        return {name: value for name, value in self.learnt().items() if fits or name != "model"}

    def pronounces_like(self, other: "Settings") -> bool:
        return all(self.stored[name] == other.stored[name] for name in ("pronouncer", "lexicon"))

    def summary(self) -> dict[str, Any]:
        names = "language", "normalisation", "pronouncer", "pronouncer_version"
        plain = {name: self.stored[name] for name in names}
        return {**plain, "lexicon": len(self.stored["lexicon"]), "tuned": self.model is not None}

    def checked(self, name: str, requested: RequestedSettings = RequestedSettings()) -> "Settings":
        """These settings, unless another pronouncer or lexicon was asked for, or a newer stdq made them."""
        _, pronouncer, lexicon = requested
        try:
            own = self.summary()
        except (KeyError, TypeError) as error:
            raise StdqError(f"{name} is damaged (its settings are incomplete). Restore a copy.") from error
        if own["normalisation"] > normalise.VERSION:
            cause = f"has version {own['normalisation']} of the spelling rules, not {normalise.VERSION}"
            raise StdqError(f"{name} {cause}, so searches would miss words. Upgrade stdq.")
        way_out = "Leave the option out, or give it to `stdq copy` to make a new archive."
        if pronouncer and pronouncer != own["pronouncer"]:
            cause = f'was made with the pronouncer "{own["pronouncer"]}", not "{pronouncer}"'
            raise StdqError(f"{name} {cause}. {way_out}")
        if lexicon and read_lexicon(lexicon) != self.stored["lexicon"]:
            raise StdqError(f"{name} was not made with the lexicon {lexicon}. {way_out}")
        return self
