"""The words that begin with the term's last one (`--prefix`)."""

from stdq.language.readings import accents
from stdq.language.text.folding import unaccented
from stdq.query.context import SearchContext
from stdq.query.methods.exact import phrase_plan, spellings
from stdq.query.phrases import phrase
from stdq.query.plan import Plan
from stdq.query.term import QueryTerm


def prefix(context: SearchContext, term: QueryTerm) -> Plan:
    vocabulary = context.vocabulary

    def choices(start: str) -> dict[str, float]:
        words = {start, *vocabulary.beginning_with(start)}
        if context.language.code == accents.ENGLISH:
            plain = unaccented(start)
            words.update(vocabulary.beginning_with(plain))
            words.update(one for one in vocabulary.words_beyond_ascii() if unaccented(one).startswith(plain))
        return dict.fromkeys(sorted(words), 1.0)

    phrases = [[*phrase(words[:-1]), choices(words[-1])] for words in spellings(term)]
    return phrase_plan(context, term, phrases, are_own=True)
