"""Text that is plainly not words: hex codes, Base64, a player's thumbnails, a camera's readings."""

import re
from collections.abc import Iterable

_CODE = re.compile(
    r"""
    0x[\da-f]+$
    | (?=[\d-]*+[a-f])(?=[a-f-]*+\d)[\da-f-]+$          # hex, with both digits and letters
    | (?=.*\d[a-z]+\d.*\d[a-z])[\w+/=-]{24,}$           # Base64
    | (https?://|data:\w+/)
    | .*\.(jpe?g|png|webp|gif|bmp)([#?]|$)
    | .*(\w=[-\w"]|"[:,]["\d\[{]|":$|\}$)               # settings, or JSON
    | \D{0,5}\d{4}[-./]\d\d[-./]\d\d | \d+:\d\d:\d\d    # a log's dates and times
    | .*\([-\d.]+,                                      # GPS(8.55,47.37)
    """,
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_BINARY = re.compile("[\x00-\x08\x0e-\x1f\x7f\ufffd]")
_WORD = re.compile(r"\W*+[^\W\d_].*+(?<!:)")  # a number or a label can stand in speech and in data alike
_JUDGED = 200  # characters of a token


def is_code(token: str) -> bool:
    return bool(_CODE.match(token[:_JUDGED])) or 4 * len(_BINARY.findall(token)) > len(token)


def are_codes(tokens: Iterable[str]) -> bool:
    """Whether codes outnumber words."""
    codes = words = 0
    for token in tokens:
        if token.rstrip(".,?!").isalpha():  # as nearly all are
            words += 1
        elif is_code(token):
            codes += 1
        elif _WORD.match(token):
            words += 1
    return codes > words
