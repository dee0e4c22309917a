"""A term in place of some written words, with their punctuation and their possessive."""

import re
from collections.abc import Sequence

from stdq.language.language import Language
from stdq.language.readings import clitics
from stdq.language.text.normalise import normalise
from stdq.language.words.stems import are_forms_of_one
from stdq.passages.encoding import GLUE, display

ENDINGS = "'s", "'ll", "'d", "'re", "'ve"
LONGER = 2  # letters. What holds a term and so many more is another name.
_MARKS = "\"'‘’‚“”„«»‹›()\\[\\]{}<>.,;:!?¿¡…*_/\\-‐‑–—。、，！？：；「」『』（）،؛؟।"
_MARKS += "`|©®•†‡\u2190-\u27bf\ufe0f\U0001f300-\U0001faff"  # signs such as ♪, and emoji
_EDGES = re.compile(f"([{_MARKS}]*)(.*?)([{_MARKS}]*)", re.DOTALL)


def edges(written: str) -> tuple[str, str, str]:
    """The punctuation before a word, the word, and the punctuation after it."""
    parts = _EDGES.fullmatch(written.removesuffix(GLUE))
    assert parts
    return parts[1], parts[2], parts[3]


def bare(text: str) -> str:
    return edges(text)[1]


def is_handle(text: str) -> bool:
    """`@adalovelace` and `#lovelace` are spelt right as they are."""
    return bare(text).startswith(("@", "#"))


def hosts(language: Language, word: str) -> tuple[str, ...]:
    """The word, and what is left of it without a possessive or a clitic."""
    found = [word[: -len(ending)] for ending in ENDINGS if word.endswith(ending)] if "'" in word else []
    found += (one for one in language.hosts(word) if clitics.carries(language.code, word, one, language.zipf))
    return word, *found


def rewritten(term: str, written: Sequence[str], heard: Sequence[str], code: str) -> str:
    """`heard` are the normalised words that the term replaces. What else is written with them stays."""
    opening, closing = _around(written[0], heard[0], code)[0], _around(written[-1], heard[-1], code)[1]
    lead, _, tail = edges(term)  # as in `.NET` and `Yahoo!`
    if term.endswith(("'s", "’s")):
        closing = re.sub("^['’]s", "", closing)
    return opening.removesuffix(lead) + term + closing.removeprefix(tail) + GLUE * written[-1].endswith(GLUE)


def _around(written: str, word: str, code: str) -> tuple[str, str]:
    """What is written before the word, and after it."""
    lead, core, tail = edges(written)
    if normalise(core, code) != word:
        cuts = (
            (begin, begin + size) for size in range(1, len(core)) for begin in range(len(core) - size + 1)
        )
        for begin, end in cuts:
            if normalise(core[begin:end], code) == word:
                return lead + core[:begin], core[end:] + tail
    return lead, tail


def without_clitics(language: Language, written: Sequence[str]) -> str:
    """Some written words as one text, without the punctuation round them or what an apostrophe joins on."""
    text, code = bare(display(written)), language.code
    if "'" not in text and "’" not in text:
        return text
    ends = [(one, normalise(one, code)) for one in (text.partition(" ")[0], text.rpartition(" ")[2])]
    (opening, _), (_, closing) = (_around(one, hosts(language, word)[-1], code) for one, word in ends)
    return text.removeprefix(opening).removesuffix(closing)


def is_something_else(code: str, heard: Sequence[str], term: Sequence[str]) -> bool:
    """Another form of the term, or the term with more. A correction would lose what was said."""
    letters, own = "".join(heard), "".join(term)
    if letters == own:
        return False
    is_form = len(heard) == len(term) and all(are_forms_of_one(code, *pair) for pair in zip(heard, term))
    rest = iter(heard)
    is_among_others = all(word in rest for word in term)
    is_longer = letters == f"{own}s" or (own in letters and len(letters) - len(own) >= LONGER)
    return is_form or is_among_others or is_longer
