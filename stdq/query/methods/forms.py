"""A word's other forms (`--inflect`), and the compounds that it is a part of (`--within`)."""

from collections import defaultdict
from collections.abc import Collection
from itertools import combinations

from stdq.errors import UsageError
from stdq.language.compounds.compounds import Compounds
from stdq.language.language import Language
from stdq.language.text.folding import fold
from stdq.language.words.lemmas import dictionary_forms, lemmas
from stdq.passages.tokens import unlauted
from stdq.query.context import SearchContext
from stdq.query.methods.exact import phrase_plan, spellings
from stdq.query.plan import Plan
from stdq.query.term import QueryTerm
from stdq.store.base import Store

SIMILARITY = 0.9  # so that the word itself ranks first


def forms(context: SearchContext, term: QueryTerm) -> Plan:
    options, language, store = context.options, context.language, context.store
    if not lemmas(language.code):
        raise UsageError(
            f'--inflect and --within need a dictionary, and there is none for "{language.code}".'
        )

    def choices(word: str) -> dict[str, float]:
        related = set()
        if options.inflect:
            related |= context.memo(Inflections, store.words(), language).of(word)
        if options.within:
            bases = dictionary_forms(language.code, word) if options.inflect else {word}
            related |= context.memo(Constituents, store, language).holding(bases)
        return dict.fromkeys(sorted(related), SIMILARITY) | {word: 1.0}

    return phrase_plan(context, term, [list(map(choices, words)) for words in spellings(term)])


class Inflections:
    def __init__(self, vocabulary: Collection[str], language: Language) -> None:
        self._code = language.code
        self._by_lemma = defaultdict(set)
        for word in vocabulary:
            for lemma in dictionary_forms(self._code, word):
                self._by_lemma[lemma].add(word)

    def of(self, word: str) -> set[str]:
        """The archive's words that share a dictionary form with this one."""
        return {
            form for lemma in dictionary_forms(self._code, word) for form in self._by_lemma.get(lemma, ())
        }


class Constituents:
    def __init__(self, store: Store, language: Language) -> None:
        self._store = store
        self._compounds = Compounds(language.code, language.zipf)
        self._code = language.code
        self._known: dict[str, set[str]] = {}

    def holding(self, words: Collection[str]) -> set[str]:
        """The archive's compounds that have one of the words as a part."""
        found = set()
        for word in words:
            # As a part it may lose its ending, or get an umlaut.
            stem = unlauted(word[: max(3, len(word) - 3)])
            candidates = self._store.containing(stem)
            likely = (other for other in candidates if len(other) > len(word) and stem in unlauted(other))
            found |= {other for other in likely if word in self._parts(other)}
        return found

    def _parts(self, word: str) -> set[str]:
        """Every run of its smallest parts but the whole, as written and in dictionary form."""
        if word not in self._known:
            parts = self._compounds.joints(word)
            runs = (parts[a:b] for a, b in combinations(range(len(parts) + 1), 2) if b - a < len(parts))
            self._known[word] = {
                "".join(part.written for part in first) + fold(ending.casefold(), self._code)
                for *first, last in runs
                for ending in (last.written, last.lemma)
            }
        return self._known[word]
