"""Matches with their corrected words, and those round them."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence

from stdq.corrections.overlay import Corrected
from stdq.corrections.rewriting import hosts
from stdq.passages.encoding import CONTEXT, OWN_SLOTS, display
from stdq.query.context import SearchContext
from stdq.query.corrected import stretches
from stdq.query.match import Match
from stdq.query.runs import Run


def as_they_read(context: SearchContext, found: Sequence[Match], with_context: bool = True) -> list[Match]:
    """Without `with_context`, only a match whose own words are corrected is sure to be changed."""
    if not context.overlay.corrections:
        return list(found)
    corrected = context.overlay.by_transcript
    context.entries({one.run.key.recording for one in found if one.run.key in corrected})  # in one question
    touched = {at: one for at, one in enumerate(found) if _may_be_touched(context, one.run, with_context)}
    texts = defaultdict(list)
    passages = [(one.run.key, one.run.first_slot // OWN_SLOTS) for one in touched.values()]
    for text in stretches.texts_round(context, passages):
        texts[text.path.entry.key].append(text)
    for at, match in touched.items():
        key, first_slot, last_slot = match.run[:3]
        for text in (one for one in texts[key] if first_slot // OWN_SLOTS in one.path.passages):
            first, stop = bisect_left(text.path.slots, first_slot), bisect_right(text.path.slots, last_slot)
            touched[at] = reworded(match, text, first, stop)
    return [touched.get(at, match) for at, match in enumerate(found)]


def reworded(match: Match, text: Corrected, first: int, stop: int) -> Match:
    """The match lies at these words of the text."""
    is_changed = any(change.first < stop and first < change.stop for change in text.changes)
    first, stop = text.widened(first, stop) if is_changed else (first, stop)
    before, after = text.around(first, stop, CONTEXT)
    own = display(filter(None, text.texts[first:stop])) if is_changed else ""
    corrected = own if own != match.run.text.heard else ""
    return match.with_text(match.run.text._replace(before=before, after=after, corrected=corrected))


def _may_be_touched(context: SearchContext, run: Run, with_context: bool) -> bool:
    """This spares most matches the reading of their passages."""
    overlay = context.overlay
    if run.key in overlay.by_transcript:
        reach = OWN_SLOTS * stretches.reach(context) * with_context
        places = (one.place for one in overlay.places(context.entry(run.key)).values() if one.place)
        if any(place.overlaps(run.first_slot - reach, run.last_slot + reach) for place in places):
            return True
    text = run.text
    written = f"{text.before} {text.heard} {text.after}".split() if with_context else text.heard.split()
    for language in map(context.languages, context.contents.languages):
        heard, hosts_of = overlay.heard_words(language.code), language.cached(hosts)
        said = (word for one in written for word in overlay.words(one, language.code))
        if heard and any(not heard.isdisjoint(hosts_of(word)) for word in said):
            return True
    return False
