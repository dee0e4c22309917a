"""Whether some words are only a piece of a number or a time, as `first of May` is after `twenty`."""

from itertools import takewhile

from stdq.language.readings import digits, notations, numbers
from stdq.language.rules.facts import facts
from stdq.language.text.normalise import Words

LOCAL = 7  # digits. A telephone number of so many is the same one after its area code.


class Pieces:
    """For one term with a date, a time or a number."""

    def __init__(self, code: str, term: Words) -> None:
        self._code, self._articles = code, facts(code).get("digits", {}).get("articles", ())
        held = notations.held(code, term)
        self._times = {way for own, ways in held if notations.on_dial(code, own) for way in ways}
        self._has_date = any(not notations.on_dial(code, own) for own, _ in held)
        self._may_follow_digits = len(digits.long_number(code, term)) >= LOCAL

    def is_piece(self, before: Words, heard: Words, after: Words) -> bool:
        """`before` and `after` are said in one breath with the words that were heard."""
        after = tuple(takewhile(lambda word: word not in self._articles, after))
        is_in_number = self._starts_inside_number(before, heard) or self._ends_inside_number(heard, after)
        return is_in_number or self._is_in_another_time(before, heard, after)

    def _starts_inside_number(self, before: Words, heard: Words) -> bool:
        if not before:
            return False
        is_dictated = not self._may_follow_digits and digits.are_single(self._code, (before[-1], *heard[:2]))
        return is_dictated or numbers.goes_on(self._code, before, heard)

    def _ends_inside_number(self, heard: Words, after: Words) -> bool:
        if not after:
            return False
        # `March twenty twenty` has a year and no day, but `Q three nineteen` is two numbers.
        goes_on = numbers.goes_on(self._code, heard, after, in_pairs=self._has_date)
        return goes_on or digits.are_single(self._code, (*heard[-2:], after[0]))

    def _is_in_another_time(self, before: Words, heard: Words, after: Words) -> bool:
        spans = [(a, b) for b in range(len(heard) + 1) for a in range(b) if heard[a:b] in self._times]
        if not spans:
            return False
        start, end = max(spans, key=lambda span: span[1] - span[0])
        time, before, after = heard[start:end], before + heard[:start], heard[end:] + after
        heads = [before[at:] for at in range(len(before) + 1)]
        tails = [after[:at] for at in range(len(after) + 1)]
        longer = [head + time + tail for head in heads for tail in tails]
        # An idiom may take only its hour, as in `viertel nach acht Uhr`.
        longer += [head + time[:1] for head in heads if head and not numbers.is_numeral(self._code, head[-1])]
        own = notations.on_dial(self._code, time)
        return any(notations.on_dial(self._code, words) - own for words in longer)
