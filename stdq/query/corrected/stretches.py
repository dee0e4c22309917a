"""The stretches of an archive round some passages, or round some corrections, as they read."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from stdq.corrections import best_path
from stdq.corrections.best_path import BestPath
from stdq.corrections.overlay import Corrected
from stdq.corrections.rewriting import ENDINGS
from stdq.language.text.normalise import Words
from stdq.model import Key
from stdq.passages.encoding import OWN_SLOTS, Entry
from stdq.query import phrases
from stdq.query.context import SearchContext
from stdq.query.methods.clitics import carriers
from stdq.query.phrases import Phrase
from stdq.query.plan import fetched
from stdq.store.base import Query

LATTICE_REACH = 4  # most of a lattice's slots add no word to its best path.

Texts = tuple[str, str]  # a correction's term, and what was heard


def texts_round(context: SearchContext, passages: Iterable[tuple[Key, int]]) -> Iterator[Corrected]:
    """Those that a correction changes."""
    return (text for text in map(context.overlay.applied, paths_round(context, passages)) if text.changes)


def paths_round(context: SearchContext, passages: Iterable[tuple[Key, int]]) -> Iterator[BestPath]:
    steps, wanted = reach(context), defaultdict[Key, set[int]](set)
    for key, number in passages:
        wanted[key].update(range(number - steps, number + steps + 1))
    return best_path.read(context.store, wanted, _entries(context, wanted))


def reach(context: SearchContext) -> int:
    """How many passages on each side of one hold all that touches its hits."""
    return LATTICE_REACH if context.contents.lattices else 1


def passages_of(context: SearchContext, chosen: Collection[Texts]) -> list[tuple[Key, int]]:
    """Those of the context's language in which these corrections may hold."""
    overlay, code = context.overlay, context.language.code
    own = [one for texts in chosen for one in overlay.by_texts[texts]]
    spellings = sorted({overlay.words(one.heard, code) for one in own if not one.place} - {()})
    asked = Query([phrases.group(_with_clitics(context, words)) for words in spellings])
    passages = [passage[:2] for passage in next(fetched(context, [asked]))] if spellings else []
    for entry in _entries(context, {one.place.key for one in own if one.place}).values():
        places = (one.place for one in overlay.places(entry).values() if one[:2] in chosen)
        slots = (place.first_slot for place in places if place and not place.is_set_aside)
        passages += [(entry.key, slot // OWN_SLOTS) for slot in slots if entry.language == code]
    return passages


def _entries(context: SearchContext, keys: Collection[Key]) -> dict[Key, Entry]:
    recordings = {key.recording for key in keys}
    known = context.entries(recordings)
    return {entry.key: entry for name in recordings for entry in known[name] if entry.key in keys}


def _with_clitics(context: SearchContext, words: Words) -> Phrase:
    carried = carriers(context, {words[0], words[-1]})
    ways = [[word, *(carrier for carrier, host in carried.items() if host == word)] for word in words]
    ways[-1] += [words[-1] + ending for ending in ENDINGS]
    return [dict.fromkeys(own, 1.0) for own in ways]
