"""Search for a compound by its parts, and for parts by their compound (Wu 2012, chapters 3 and 4)."""

from collections import ChainMap, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, cast

from stdq.errors import UsageError
from stdq.language import wu
from stdq.language.normalise import MAX_LETTERS
from stdq.language.spelling import interfixes
from stdq.query.exact import Phrase, phrase, phrase_plan, spellings
from stdq.query.expand import Edits, edit_similarity, expansion
from stdq.query.plan import Plan, Scope, Wanted, Words
from stdq.query.vocabulary import indexed
from stdq.store.base import WORD

ALGORITHMS = ("interfixes", *wu.INDEXES, "greedy")
MAX_JOINED = 3  # neighbouring words of a term that may be one compound in the archive


def split(scope: Scope, term: Wanted) -> Plan:
    return _plan(scope, term, lambda word: {word: 1.0})


def split_and_expand(scope: Scope, term: Wanted) -> Plan:
    """The thesis's best system: the splits, beside Kolkhorst's expansion by edit distance."""
    return _plan(scope, term, lambda word: expansion(scope, word, Edits))


def _plan(scope: Scope, term: Wanted, expand: Callable[[str], Mapping[str, float]]) -> Plan:
    if scope.options.algorithm not in ALGORITHMS:
        raise UsageError(
            f'There is no algorithm "{scope.options.algorithm}". Choose one of {", ".join(ALGORITHMS)}.'
        )
    wu.check_limits(scope.options.edits, scope.options.ratio)
    # Each word's ways are ranked, and so is a phrase, by the sum of its words' ranks.
    ranked: Sequence[tuple[int, Phrase]] = [(0, [])]
    for word in term.words:
        ways = list(enumerate(_ways(scope, word, expand(word))))
        longer = [(rank + own, [*start, *way]) for rank, start in ranked for own, way in ways]
        ranked = sorted(longer, key=lambda pair: pair[0])[: wu.BEST_SPLITS + 1]
    written = [phrase(words) for words in spellings(term)[1:]]
    return phrase_plan(term, [*(way for _, way in ranked), *written, *_joined(scope, term.words)])


def _ways(scope: Scope, word: str, whole: Mapping[str, float]) -> list[Phrase]:
    """The word in one piece, and then its splits. A split is as similar as its letters are to the word's."""
    scored = [(parts, edit_similarity(word, "".join(parts))) for parts in splits(scope, word)]
    if not scope.count(word):
        whole = {**{parts[0]: similarity for parts, similarity in scored if len(parts) == 1}, **whole}
    return [
        [whole],
        *(phrase(parts, similarity) for parts, similarity in scored if len(parts) > 1 and similarity > 0),
    ]


def splits(scope: Scope, word: str) -> list[Words]:
    """The word's best splits into words of the archive."""
    options, inside = scope.options, scope.store.inside(word)
    if options.algorithm == "greedy":
        return wu.greedy(word, inside)
    if options.algorithm == "interfixes":
        return wu.splits(word, wu.by_interfixes(inside, interfixes(scope.language.code)), inside)

    segments = defaultdict(set)  # by the edits that each is allowed
    for start, end in wu.segments(word):
        segments[wu.allowed_edits(word[start:end], options.edits, options.ratio)].add(word[start:end])
    near = {edits: scope.store.near(sorted(texts), edits) for edits, texts in segments.items() if edits}

    def lookup(segment: str) -> Sequence[str]:
        if edits := wu.allowed_edits(segment, options.edits, options.ratio):
            return indexed(near[edits], wu.INDEXES[options.algorithm]).within(segment, edits)
        return [segment] if segment in inside else []

    return wu.splits(word, lookup, ChainMap(*cast(Any, [inside, *near.values()])))


def _joined(scope: Scope, words: Words) -> Iterator[Phrase]:
    """The term with some neighbouring words as one compound of the archive, interfixes allowed."""
    links = ["", *interfixes(scope.language.code)]
    compounds = {
        (start, end): {
            "".join(map(str.__add__, words[start:end], (*between, "")))[:MAX_LETTERS]
            for between in product(links, repeat=end - start - 1)
        }
        for start in range(len(words))
        for end in range(start + 2, min(start + MAX_JOINED, len(words)) + 1)
    }
    counts = scope.counts([WORD + word for forms in compounds.values() for word in forms])
    for (start, end), forms in compounds.items():
        plain = "".join(words[start:end])
        known = {form: edit_similarity(plain, form) for form in sorted(forms) if counts[WORD + form]}
        if known := {form: similarity for form, similarity in known.items() if similarity > 0}:
            yield [*phrase(words[:start]), known, *phrase(words[end:])]
