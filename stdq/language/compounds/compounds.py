"""The default compound splitter: the likeliest run of dictionary words, given back in dictionary form.

A part costs its rarity in Zipf units (each a factor of ten), plus a price for each liberty taken.
"""

import json
import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from stdq.language.rules.facts import facts
from stdq.language.text.folding import fold
from stdq.language.words.lemmas import Lemmas, lemmas

MIN_LETTERS = 2
SURE_LETTERS = 7
BEAM = 12  # ways kept for each stretch of the word
WEIGHTS = Path(__file__).with_name("compounds.json")


class Costs(NamedTuple):
    """Those without a value here choose among a compound's splits, and are fitted (`make weights`).

    The others tell a compound from another word. They are set by hand, as the data has only compounds.
    """

    head: float  # the share by which the last part's rarity counts more, as compounds branch left
    inflected: float
    conjugated: float  # a first part that is an inflected form, but not of a noun
    infinitive: float
    bare: float  # a noun that is listed in one form only is often a name or a fragment
    not_a_noun: float
    wrong_head: float  # a noun whose last part is none
    nested: float  # a part that is itself an unlisted compound, on top of its own parts
    linked: float  # an interfix after a suffix that calls for one; its lack costs as much
    part: float = 8.0  # of a part that no text holds
    unlisted: float = 2.5  # in the frequency list, but not in the dictionary
    unknown: float = 13.0  # in neither
    short: float = 1.0  # for under four letters
    shortest: float = 1.5  # on top, for two letters
    affix: float = 5.0
    margin: float = 1.0  # by which the parts may be rarer, on average, than the whole
    worst: float = 2.5  # by which one part may be rarer than the whole, or than in the best split


class Part(NamedTuple):
    cost: float
    written: str
    lemma: str


Parts = tuple[Part, ...]
_COST = attrgetter("cost")


class Compounds:
    def __init__(self, code: str, zipf: Callable[[str], float], costs: Costs | None = None) -> None:
        data = facts(code).get("compounds", {})
        self._has_dictionary = bool(lemmas(code))
        self._lemma = lru_cache(1 << 18)(Lemmas(code).get)
        self._zipf = lambda word: zipf(fold(word.casefold(), code))
        self._costs = costs or Costs(**json.loads(WEIGHTS.read_bytes()))
        self._links = [("", "", 0.0), *data.get("links", ())]
        self._endings = data.get("interfixes", ())
        self._capital_nouns = data.get("capital_nouns", False)
        self._always_linked = re.compile(f".+{data.get('always_linked', '(?!)')}")
        self._prefixes = set(data.get("prefixes", "").split())
        self._suffixes = set(data.get("suffixes", "").split())
        self._is_inflected = lru_cache(1 << 16)(self._has_other_forms)
        self._links_for = cache(lambda last: [link for link in self._links if link[0][-1:] in ("", last)])
        self._readings = lru_cache(1 << 16)(self._read)

    def splits(self, word: str, max_parts: int | None = None) -> list[Parts]:
        """The likeliest first. A word that is no compound comes back whole, ahead of any doubtful splits."""
        text = word.lower()
        noun = self._capital_nouns and word[:1].isupper()
        ways = self._ways(text, noun, max_parts) if max_parts != 1 else []
        ways = [way for way in ways if max(way).cost <= max(ways[0]).cost + self._costs.worst]
        if self._is_lemma(word):  # then its last part is in dictionary form too
            ways = [(*way[:-1], self._uninflected(way[-1])) for way in ways]
        listed = next((form for form in (word, text, text.capitalize()) if self._lemma(form)), None)
        lemma = listed and (listed if self._is_lemma(listed) else self._lemma(listed))
        whole = (Part(self._costs.part - self._zipf(text), text, lemma or word),)
        if not ways or not self._is_compound(ways[0], whole[0], listed is not None):
            return [whole, *ways]
        return ways

    def joints(self, word: str) -> Parts:
        """The smallest parts: the best split in two, and so on for each half."""
        first, *_ = self.splits(word, 2)
        if len(first) == 1:
            return first
        modifier, head = first
        inner = self.joints(modifier.lemma)
        kept = "".join(part.written for part in inner[:-1])
        if not modifier.written.startswith(kept):
            inner, kept = (modifier,), ""
        last = inner[-1]._replace(written=modifier.written[len(kept) :])
        return (*inner[:-1], last, *self.joints(head.written))

    def _is_compound(self, parts: Parts, whole: Part, listed: bool) -> bool:
        """Koehn and Knight's test (2003), by the geometric mean of the parts' frequencies."""
        if any(part.written in self._prefixes for part in parts[:-1]) or parts[-1].written in self._suffixes:
            return False
        short = (part for part in parts if len(part.written) < 3)
        if listed and not all(self._is_inflected(part.lemma.title()) for part in short):
            return False
        # A long word is not found inside another by chance, so its rarity says little.
        sure = [len(part.written) >= SURE_LETTERS and part.cost < self._costs.part for part in parts]
        costs = [min(part.cost, whole.cost) if long else part.cost for part, long in zip(parts, sure)]
        if listed and max(costs) > whole.cost + self._costs.worst:
            return False
        if not self._zipf(whole.written):  # so rare a word is most often a compound
            return parts[-1].cost < (
                self._costs.unknown if len(parts[-1].written) >= SURE_LETTERS else self._costs.part
            )
        return sum(costs) / len(costs) < whole.cost + self._costs.margin

    @staticmethod
    def _uninflected(head: Part) -> Part:
        return head._replace(lemma=head.written.capitalize() if head.lemma[0].isupper() else head.written)

    def _ways(self, text: str, noun: bool, max_parts: int | None) -> list[Parts]:
        """Dynamic programming from the right: `tails[i]` holds the best ways to read `text[i:]`."""
        most = max_parts or len(text)
        tails: dict[int, list[Parts]] = {}
        for start in range(len(text) - MIN_LETTERS, -1, -1):
            ways: list[Parts] = []
            if start:
                ways += [(head,) for head in self._parts(text[start:], True, noun, max_parts is not None)]
            for end in (
                range(start + MIN_LETTERS, len(text) - MIN_LETTERS + 1) if most > 2 or not start else ()
            ):
                if tails[end]:
                    firsts = self._parts(text[start:end], False, False, max_parts is not None)
                    if text[end - 1] == text[end]:  # an older spelling shares the third of three like letters
                        shared = self._readings(text[start : end + 1], False, False)[:1]
                        firsts += [Part(part.cost + 2, text[start:end], part.lemma) for part in shared]
                    for first in firsts:
                        ways += [(first, *rest) for rest in tails[end] if len(rest) < most - bool(start)]
            tails[start] = sorted(ways, key=self._rank)[:BEAM] if len(ways) > 1 else ways
        guessed = [
            (self._unknown(text[:end]), *rest)
            for end in range(1, len(text) - MIN_LETTERS + 1)
            if end not in (2, 3) and not self._readings(text[:end], False, False)
            for rest in tails[end]
            if len(rest) < most and len(rest[0].written) > 4
        ]
        return sorted(tails.get(0, []) + guessed, key=self._rank)[:BEAM]

    def _rank(self, parts: Parts) -> float:
        return sum(map(_COST, parts)) + self._costs.head * parts[-1].cost

    def _parts(self, text: str, head: bool, noun: bool, nested: bool) -> list[Part]:
        """With a limit on the number of parts, one of them may be a compound that no list holds."""
        parts = list(self._readings(text, head, noun))
        if nested and len(text) >= 7:
            pairs = (
                (first.cost + last.cost, cut, last.lemma)
                for cut in range(3, len(text) - 2)
                for last in self._readings(text[cut:], head, noun or (self._capital_nouns and not head))[:1]
                for first in self._readings(text[:cut], False, False)[:1]
            )
            if best := min(pairs, default=None):
                cost, cut, last = best
                lemma = text[:cut] + last.lower()
                parts.append(
                    Part(cost + self._costs.nested, text, lemma.capitalize() if last[0].isupper() else lemma)
                )
        return parts

    def _unknown(self, text: str) -> Part:
        linked = self._always_linked.fullmatch(text)
        lemma = text[:-1] if linked else text
        cost = self._costs.unknown + (0 if linked else 1 + len(text) / 10)
        return Part(cost, text, lemma.capitalize() if self._capital_nouns else lemma)

    def _read(self, text: str, head: bool, noun: bool) -> list[Part]:
        """The dictionary words that these letters may stand for, the likeliest first."""
        costs = self._costs
        if not (analyses := list(self._analyses(text, head, noun))):
            return []
        extra = costs.affix * (text in self._suffixes or text in self._prefixes)
        if not head and self._always_linked.fullmatch(text):
            extra += costs.linked
        elif not head and self._always_linked.fullmatch(f"{text}s"):
            extra -= costs.linked
        best: dict[str, Part] = {}
        for lemma, cost in analyses:
            letters = min(len(text), len(lemma))
            cost += costs.part + extra + costs.short * (letters < 4) + costs.shortest * (letters < 3)
            if lemma.lower() not in best or cost < best[lemma.lower()].cost:
                best[lemma.lower()] = Part(cost, text, lemma)
        return sorted(best.values())[:3]

    def _analyses(self, text: str, head: bool, noun: bool) -> Iterator[tuple[str, float]]:
        costs = self._costs
        lower_case = costs.wrong_head * noun if head else costs.not_a_noun * self._capital_nouns
        links = self._links_for(text[-1])
        if head:  # it has no interfix, but may be in a form that the dictionary lacks
            unlisted = not self._lemma(text) and not self._lemma(text.capitalize())
            links = [links[0], *((ending, "", costs.unlisted) for ending in self._endings if unlisted)]
        for ending, restored, price in links:
            if not text.endswith(ending) or len(text) - len(ending) < MIN_LETTERS:
                continue
            form = text.removesuffix(ending) + restored
            if form != text and (restored or head) and not self._zipf(form):
                continue
            listed = False
            for cased in (form, form.capitalize()) if self._capital_nouns else (form,):
                if not (lemma := self._lemma(cased)):
                    continue
                if lemma == cased or self._is_inflected(cased):
                    listed = True
                    whole_verb = not head and form == text and self._is_infinitive(form)
                    cost = price + lower_case * cased.islower() + costs.infinitive * whole_verb
                    cost += costs.bare * (cased.istitle() and not self._is_inflected(cased))
                    yield cased, cost - self._zipf(form)
                if form == text and len(lemma) > 1 and lemma.casefold() != form.casefold():
                    listed = True
                    # A rare form of a common word is not a likely part.
                    zipf = (self._zipf(form) + min(self._zipf(lemma), self._zipf(form) + 1)) / 2
                    cost = costs.conjugated if lemma.islower() and not head else costs.inflected
                    yield lemma, cost + lower_case * lemma.islower() - zipf
            may_be_unlisted = not restored and not (head and ending) and len(form) > 2 + self._has_dictionary
            if may_be_unlisted and not listed and (zipf := self._zipf(form)):
                yield form.capitalize() if self._capital_nouns else form, price + costs.unlisted - zipf

    def _is_lemma(self, word: str) -> bool:
        """The list gives each form one lemma, so a word that is also a form of another shows in its own."""
        return (lemma := self._lemma(word)) is not None and (lemma == word or self._is_inflected(word))

    def _has_other_forms(self, word: str) -> bool:
        return any(self._lemma(word + ending) == word for ending in self._endings)

    def _is_infinitive(self, word: str) -> bool:
        """A verb drops its ending in a compound, so one that keeps it is more likely a noun's plural."""
        return self._capital_nouns and word.endswith("n") and self._lemma(word) == word
