"""Search for a compound by its parts, and for parts by their compound (Wu 2012, chapters 3 and 4)."""

from collections import ChainMap, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, cast

from stdq.errors import choice
from stdq.language.compounds import wu
from stdq.language.rules.facts import interfixes
from stdq.language.text.normalise import MAX_LETTERS, Words
from stdq.passages.tokens import WORD
from stdq.query.context import SearchContext
from stdq.query.methods.exact import phrase_plan, spellings
from stdq.query.methods.expand import Edits, Phones, edit_similarity, expansion
from stdq.query.phrases import Phrase, phrase
from stdq.query.plan import Plan
from stdq.query.term import QueryTerm

ALGORITHMS = ("interfixes", *wu.INDEXES, "greedy")
MAX_JOINED = 3  # neighbouring words of a term that may be one compound in the archive


def split(context: SearchContext, term: QueryTerm) -> Plan:
    return _plan(context, term, lambda word: {word: 1.0})


def split_and_expand(context: SearchContext, term: QueryTerm) -> Plan:
    """The splits, beside Kolkhorst's expansion by edit distance."""
    return _plan(context, term, lambda word: expansion(context, word, Edits))


def split_and_phones(context: SearchContext, term: QueryTerm) -> Plan:
    """The thesis's best system (5.1.2.2): the splits, beside the expansion by pronunciation."""
    return _plan(context, term, lambda word: expansion(context, word, Phones))


def _plan(context: SearchContext, term: QueryTerm, expand: Callable[[str], Mapping[str, float]]) -> Plan:
    choice("algorithm", context.options.algorithm, ALGORITHMS)
    wu.check_limits(context.options.edits, context.options.ratio)
    # Each word's ways are ranked, and so is a phrase, by the sum of its words' ranks.
    ranked: Sequence[tuple[int, Phrase]] = [(0, [])]
    for word in term.words:
        ways = list(enumerate(_ways(context, word, expand(word))))
        longer = [(rank + own, [*start, *way]) for rank, start in ranked for own, way in ways]
        ranked = sorted(longer, key=lambda pair: pair[0])[: wu.BEST_SPLITS + 1]
    written = [phrase(words) for words in spellings(term)[1:]]
    return phrase_plan(context, term, [*(way for _, way in ranked), *written, *_joined(context, term.words)])


def _ways(context: SearchContext, word: str, whole: Mapping[str, float]) -> list[Phrase]:
    """The word in one piece, and then its splits. A split is as similar as its letters are to the word's."""
    scored = [(parts, edit_similarity(word, "".join(parts))) for parts in splits(context, word)]
    if not context.count(word):
        whole = {**{parts[0]: similarity for parts, similarity in scored if len(parts) == 1}, **whole}
    in_parts = [phrase(parts, alike) for parts, alike in scored if len(parts) > 1 and alike > 0]
    return [[whole], *in_parts]


def splits(context: SearchContext, word: str) -> list[Words]:
    """The word's best splits into words of the archive."""
    options, inside = context.options, context.store.inside(word)
    if options.algorithm == "greedy":
        return wu.greedy(word, inside)
    if options.algorithm == "interfixes":
        return wu.splits(word, wu.by_interfixes(inside, interfixes(context.language.code)), inside)

    segments = defaultdict(set)  # by the edits that each is allowed
    for start, end in wu.segments(word):
        segments[wu.allowed_edits(word[start:end], options.edits, options.ratio)].add(word[start:end])
    near = {edits: context.store.near(sorted(texts), edits) for edits, texts in segments.items() if edits}
    indexes = {edits: context.memo(wu.INDEXES[options.algorithm], words) for edits, words in near.items()}

    def lookup(segment: str) -> Sequence[str]:
        if edits := wu.allowed_edits(segment, options.edits, options.ratio):
            return indexes[edits].within(segment, edits)
        return [segment] if segment in inside else []

    return wu.splits(word, lookup, ChainMap(*cast(Any, [inside, *near.values()])))


def _joined(context: SearchContext, words: Words) -> Iterator[Phrase]:
    """The term with some neighbouring words as one compound of the archive, interfixes allowed."""
    links = ["", *interfixes(context.language.code)]
    compounds = {
        (start, end): {
            "".join(map(str.__add__, words[start:end], (*between, "")))[:MAX_LETTERS]
            for between in product(links, repeat=end - start - 1)
        }
        for start in range(len(words))
        for end in range(start + 2, min(start + MAX_JOINED, len(words)) + 1)
    }
    counts = context.counts([WORD + word for forms in compounds.values() for word in forms])
    for (start, end), forms in compounds.items():
        plain = "".join(words[start:end])
        known = {form: edit_similarity(plain, form) for form in sorted(forms) if counts[WORD + form]}
        if known := {form: similarity for form, similarity in known.items() if similarity > 0}:
            yield [*phrase(words[:start]), known, *phrase(words[end:])]
