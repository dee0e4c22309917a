"""What a server was started with, and who its owner is."""

import hmac
import re
import secrets
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from stdq.errors import UsageError

KEY_VARIABLE, KEY_LETTERS = "STDQ_OWNER_KEY", 16
TOKEN_HEADER = "Stdq-Token"  # no other site's page can send it, and no browser adds it by itself
SIGNED_IN_SECONDS = 12 * 3600
_ORIGIN = re.compile(r"https?://(\*\.)?[a-z0-9]([a-z0-9.-]*[a-z0-9])?(:\d{1,5})?", re.IGNORECASE)


@dataclass(frozen=True)
class Site:
    """Every process of a server has the same."""

    hosts: Sequence[str] = ()  # further host names to answer to
    marks: bool = False  # whoever can open the page may mark and correct
    public: bool = False
    title: str = ""
    embed: Sequence[str] = ()  # the origins that may frame the page
    key: str = field(default="", repr=False)  # the owner's, on a public site
    names: Path | None = None  # where a public site keeps its index of names
    secret: str = field(default_factory=secrets.token_urlsafe, repr=False)

    def __post_init__(self) -> None:
        for origin in (one for one in self.embed if not _ORIGIN.fullmatch(one)):
            raise UsageError(
                f'"{origin}" is not an origin. Write it without a path, as in https://example.org.'
            )
        if 0 < len(self.key) < KEY_LETTERS:
            raise UsageError(
                f"{KEY_VARIABLE} is easy to guess. Give it {KEY_LETTERS} random characters or more."
            )

    @property
    def open_token(self) -> str:
        """The token that every page gets. It is "" unless they may all write."""
        return self.secret if self.marks and not self.public else ""

    def signed_in(self, key: str) -> str:
        """A token for the owner, or "" if the key is wrong."""
        is_right = self.key and _is_same(key, self.key)
        return self._token(str(round(time.time()) + SIGNED_IN_SECONDS)) if is_right else ""

    def may_write(self, token: str) -> bool:
        if not self.public:
            return bool(self.open_token) and _is_same(token, self.open_token)
        until = token.partition(".")[0]
        return bool(self.key) and _is_same(token, self._token(until)) and time.time() < int(until)

    def is_visitor(self, token: str) -> bool:
        return self.public and not self.may_write(token)

    def _token(self, until: str) -> str:
        return (
            f"{until}.{hmac.new(self.secret.encode(), until.encode(errors='replace'), 'sha256').hexdigest()}"
        )


def _is_same(one: str, other: str) -> bool:
    """In a time that does not tell how much of it is right."""
    return hmac.compare_digest(one.encode(errors="replace"), other.encode(errors="replace"))
