"""Search a hybrid decode for a word and for its forms in units (Szöke et al. 2008, sections 3.3 and 6)."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import islice, product

from stdq.language.language import Language
from stdq.query.context import SearchContext
from stdq.query.methods.exact import phrase_plan
from stdq.query.phrases import Phrase
from stdq.query.plan import Plan
from stdq.query.term import QueryTerm

MAX_FORMS = 100  # of a word or a term; those with the fewest units count

Units = Mapping[str, Mapping[str, float]]  # by their phones, which several may share


def multigrams(context: SearchContext, term: QueryTerm) -> Plan:
    language = context.language
    units = context.memo(_units, context.store.words(), language)
    by_word = [
        [[{word: 1.0}]] * bool(context.count(word)) + forms(language.sounds(word), units) or [[{word: 1.0}]]
        for word in term.words
    ]
    phrases = [
        [place for form in choice for place in form] for choice in islice(product(*by_word), MAX_FORMS)
    ]
    return phrase_plan(context, term, phrases)


def _units(words: Collection[str], language: Language) -> Units:
    units: dict[str, dict[str, float]] = defaultdict(dict)
    for word in sorted(word for word in words if word.startswith("/")):
        units[language.sounds(word)][word] = 1.0
    return dict(units)


def forms(sounds: str, units: Units) -> list[Phrase]:
    """The ways to spell the phones with the archive's units."""
    ways: list[list[Phrase]] = [[[]]]  # for the first so many phones
    for end in range(1, len(sounds) + 1):
        fitting = (start for start in range(end) if sounds[start:end] in units)
        longer: list[Phrase] = [[*way, units[sounds[start:end]]] for start in fitting for way in ways[start]]
        ways.append(sorted(longer, key=len)[:MAX_FORMS])
    return [way for way in ways[-1] if way]
