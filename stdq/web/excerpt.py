"""The stretch of a confusion network round a hit, with the hit's way through it."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from stdq.model import Hit, Slot
from stdq.passages.encoding import GLUE, display

AROUND = 3  # slots on each side
RIVALS = 5  # shown of a slot, besides the one that matched
LEAST = 0.005  # posterior of a rival that is worth showing
_LONGEST = 200  # slots of a hit
_SLACK = 0.002  # seconds: times are kept in milliseconds


def excerpt(slots: Sequence[Slot], hit: Hit) -> list[dict[str, Any]]:
    """The slots to draw. Outside the hit, those that add no word to the best path are left out."""
    way = _way(slots, hit)
    if not way:
        return []
    first, last = min(way), max(way)
    before = _spoken(slots, range(first - 1, -1, -1))[::-1]
    after = _spoken(slots, range(last + 1, len(slots)))
    shown = *before, *range(first, last + 1), *after
    return [_drawn(slots[at], way.get(at), first <= at <= last) for at in shown]


def _way(slots: Sequence[Slot], hit: Hit) -> dict[int, int | None]:
    """For each slot of the hit, which of its hypotheses matched."""
    end = hit.start + hit.duration

    def spell(places: range, letters: str, begun: bool) -> dict[int, int | None] | None:
        """A way through these slots that spells the letters within the hit's time."""
        if not letters:
            return {}
        for rank, rival in enumerate(slots[places[0]] if places else ()):
            word = rival.word.removesuffix(GLUE)
            fits = letters.startswith(word) and rival.start < end + _SLACK if word else begun
            if fits and (rest := spell(places[1:], letters[len(word) :], True)) is not None:
                return {places[0]: rank, **rest}
        return None

    starts = [at for at, slot in enumerate(slots) if any(abs(h.start - hit.start) < _SLACK for h in slot)]
    reaches = (range(len(slots))[at : at + _LONGEST] for at in starts)
    if ways := [way for places in reaches if (way := spell(places, hit.heard.replace(" ", ""), False))]:
        # The words of one subtitle can share a time, and then only their context tells them apart.
        return max(ways, key=lambda way: _follows(slots, min(way), hit.before))
    middles = (slot[0].start + slot[0].duration / 2 for slot in slots)
    return {at: None for at, middle in enumerate(middles) if hit.start <= middle <= end}


def _follows(slots: Sequence[Slot], at: int, before: str) -> bool:
    earlier = _spoken(slots, range(at - 1, -1, -1))[::-1]
    return before.endswith(display(slots[place][0].word for place in earlier)) if earlier else not before


def _spoken(slots: Sequence[Slot], places: Iterable[int]) -> list[int]:
    return list(islice((at for at in places if slots[at][0].word), AROUND))


def _drawn(slot: Slot, matched: int | None, inside: bool) -> dict[str, Any]:
    rivals = [
        {"word": rival.word.removesuffix(GLUE), "posterior": rival.posterior, "matched": rank == matched}
        for rank, rival in enumerate(slot)
        if rank in (0, matched) or (rank < RIVALS and rival.posterior >= LEAST)
    ]
    return {"inside": inside, "rivals": rivals, "more": len(slot) - len(rivals)}
