"""How an archive's text was normalised and pronounced. Terms must go the same way, so it never changes."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from typing import Any

from stdq.errors import StdqError
from stdq.language import normalise
from stdq.language.language import Language, language_code, read_lexicon

DEFAULT_LANGUAGE = "en"


class Settings:
    def __init__(self, stored: Mapping[str, Any]) -> None:
        self.stored = dict(stored)

    @classmethod
    def new(
        cls,
        language: str | None,
        pronouncer: str | None,
        lexicon: str | PathLike[str] | Mapping[str, str] | None,
    ) -> "Settings":
        words = dict(lexicon) if isinstance(lexicon, Mapping) else read_lexicon(lexicon) if lexicon else {}
        made = Language(language or DEFAULT_LANGUAGE, pronouncer or "rules")
        return cls(
            {
                "language": made.code,
                "normalisation": normalise.VERSION,
                "pronouncer": made.pronouncer,
                "pronouncer_version": made.pronouncer_version,
                "lexicon": words,
            }
        )

    @cached_property
    def language(self) -> Language:
        language = Language(self.stored["language"], self.stored["pronouncer"], self.stored["lexicon"])
        if language.pronouncer_version != self.stored["pronouncer_version"]:
            warnings.warn(
                "This archive was made with another version of its pronouncer, so misheard terms may be "
                "missed. `stdq copy` it to a new archive to pronounce it anew.",
                stacklevel=2,
            )
        return language

    @property
    def model(self) -> Mapping[str, Any] | None:
        return self.stored.get("model")

    def changed(
        self, language: str | None, pronouncer: str | None, lexicon: str | PathLike[str] | None
    ) -> "Settings":
        """The settings for a copy, which is pronounced anew. Tuned weights go along if they fit."""
        own = self.stored
        made = Settings.new(
            language or own["language"], pronouncer or own["pronouncer"], lexicon or own["lexicon"]
        )
        return (
            Settings({**made.stored, "model": self.model})
            if self.model and made.pronounces_like(self)
            else made
        )

    def pronounces_like(self, other: "Settings") -> bool:
        return all(self.stored[name] == other.stored[name] for name in ("language", "pronouncer", "lexicon"))

    def summary(self) -> dict[str, Any]:
        plain = {
            name: self.stored[name]
            for name in ("language", "normalisation", "pronouncer", "pronouncer_version")
        }
        return {**plain, "lexicon": len(self.stored["lexicon"]), "tuned": self.model is not None}

    def checked(
        self, name: str, language: str | None, pronouncer: str | None, lexicon: str | PathLike[str] | None
    ) -> "Settings":
        """These settings, unless the caller asked for others."""
        try:
            own = self.summary()
        except (KeyError, TypeError) as error:
            raise StdqError(
                f"{name} is damaged (its settings are incomplete). Restore it from a copy."
            ) from error
        way_out = "Leave the option out, or give it to `stdq copy` to make a new archive."
        for what, wish in ("language", language and language_code(language)), ("pronouncer", pronouncer):
            if wish and wish != own[what]:
                raise StdqError(f'{name} was made with the {what} "{own[what]}", not "{wish}". {way_out}')
        if lexicon and read_lexicon(lexicon) != self.stored["lexicon"]:
            raise StdqError(f"{name} was not made with the lexicon {lexicon}. {way_out}")
        return self
