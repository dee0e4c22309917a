"""A hit as the page gets it."""

from typing import Any
from zlib import crc32

from stdq import Hit
from stdq.language.text.normalise import words
from stdq.output.fields import record


def hit_row(hit: Hit) -> dict[str, Any]:
    return record(hit) | {
        "metadata": {},  # which may be long, and which no list shows
        "spot": spot(hit),
        "play": plays(hit),
        "literal": words(hit.heard) == words(hit.term),
    }


def spot(hit: Hit) -> int:
    """Tells it from the other hits of its recording, whichever search found it."""
    return crc32(ascii((hit.channel, hit.source, hit.start, hit.before, hit.heard)).encode())


def plays(hit: Hit) -> tuple[float, float]:
    return hit.play or (hit.start, hit.start + hit.duration)
