"""The rows that `Archive.names` describes."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from stdq.language.language import Language
from stdq.query.combining import Combination
from stdq.query.match import Match
from stdq.query.names.grouping import chance_of_being_wrong
from stdq.query.names.speech import Speech
from stdq.query.names.spellings import Spelling
from stdq.query.runs import Run


def of_groups(
    language: Language, speech: Speech, groups: Iterable[Sequence[Spelling]], near: Combination | None
) -> Iterator[dict[str, Any]]:
    """A group's first spelling leads it."""
    for group in groups:
        own, *others = kept = [_kept(speech, one, near) for one in group]
        if not len(every := np.concatenate(kept)):
            continue
        written = ((one.text, places) for one, places in zip(group[1:], others) if len(places))
        ways = [{"heard": text, "count": len(places), **_place(speech, places)} for text, places in written]
        yield {
            "name": group[0].text,
            "count": len(every),
            "recordings": len(speech.recordings(every)),
            "spellings": sorted(ways, key=lambda way: (-way["count"], way["heard"])),
            "doubtful": round(
                len(every) - len(own) + len(own) * chance_of_being_wrong(language, group[0]), 1
            ),
            **_place(speech, own if len(own) else every),
        }


def _kept(speech: Speech, spelling: Spelling, near: Combination | None) -> np.ndarray:
    """Its places that pass the filters."""
    places = spelling.places[speech.is_wanted[spelling.places]]
    if not near:
        return places
    moments = zip(speech.transcript(places).tolist(), speech.start_ms[places].tolist())
    matches = (Match(Run(speech.keys[at], -1, -1, start, start), 1) for at, start in moments)
    return places[np.fromiter(map(near.keeps, matches), bool, len(places))]


def _place(speech: Speech, places: np.ndarray) -> dict[str, Any]:
    """The first in the transcript that has most, where the name is likeliest to be introduced."""
    transcripts = speech.transcript(places)
    best = places[transcripts == np.bincount(transcripts).argmax()].min() if len(places) > 1 else places[0]
    recording = speech.keys[speech.transcript(best)].recording
    return {"recording": recording, "start": int(speech.start_ms[best]) / 1000}
