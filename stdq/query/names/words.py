"""Which of the words in some speech look like names, or like jargon."""

from typing import NamedTuple

import numpy as np

from stdq.corrections.rewriting import edges, without_clitics
from stdq.language.capitals import has_inner_capital
from stdq.language.language import Language
from stdq.language.lemmas import Lemmas
from stdq.language.normalise import normalise
from stdq.language.spelling import facts
from stdq.passages.batch import numbered
from stdq.passages.encoding import GLUE
from stdq.query.auto.rarity import WORDS_A_SECOND, many_zipfs, surprise
from stdq.query.names.speech import Speech

# On the Zipf scale
FUNCTION_WORD, ORDINARY, RARE = 5.9, 4.2, 3.0
JARGON_SURPRISE = 3.0  # a rare word is jargon if it comes e³ times as often as elsewhere
ORDINARY_SURPRISE = 4.9  # and so is a word of the dictionary, from this on
USUALLY, SOMETIMES = 0.5, 0.2  # shares of a word's places that have a capital
FEW_WORDS = 5000  # for more, it pays to unpack the dictionary
_SENTENCE_ENDS = frozenset('.?!…:"“”„«»。？！؟।')


class Words(NamedTuple):
    """A word is normalised, and without its possessive or clitic."""

    words: list[str]
    zipf: np.ndarray  # a value for each of those
    stands_alone: np.ndarray  # it is a name or jargon by itself, and not only as a part of one
    bare: list[str]  # for each way of writing: without punctuation and clitics
    word: np.ndarray  # from here on, a value for each place in the speech
    is_marked: np.ndarray  # it looks like a name, a part of one, or jargon
    goes_on: np.ndarray  # no punctuation parts it from the next


def judged(language: Language, speech: Speech) -> Words:
    bare = [without_clitics(language, [written]) for written in speech.written]
    words, by_text = numbered([normalise(text, language.code) for text in bare])
    word, zipf = by_text.astype(np.int32)[speech.text], np.array(many_zipfs(language, words))

    def each(values: list[bool]) -> np.ndarray:
        return np.array(values)[speech.text]

    parts = list(map(edges, speech.written))
    is_closed = [
        core != text or (bool(tail) and not _runs_on(written, core, tail))
        for written, text, (_, core, tail) in zip(speech.written, bare, parts)
    ]
    goes_on = ~each(is_closed) & ~np.roll(each([bool(lead) for lead, *_ in parts]), -1)
    goes_on[speech.edges[1:] - 1] = False
    opens = speech.opens | (
        np.roll(each([not _SENTENCE_ENDS.isdisjoint(tail) for *_, tail in parts]) & ~goes_on, 1)
    )
    has_capital, is_brand = (
        each([text[:1].isupper() for text in bare]),
        each(list(map(has_inner_capital, bare))),
    )
    has_case = _has_case(speech, has_capital)
    has_capital, is_brand = has_capital & has_case, is_brand & has_case

    # Every word has a capital where it opens a sentence, so only the other places tell.
    telling = has_case & (~opens | is_brand)
    seen, capitals = (
        np.bincount(word[own], minlength=len(words)) for own in (telling, telling & (has_capital | is_brand))
    )
    share = (capitals + 0.6 * (zipf < RARE)) / (seen + 1)
    counts = np.bincount(word, minlength=len(words))
    surprises = surprise(counts, zipf, len(word) / WORDS_A_SECOND)
    is_surprising = surprises > JARGON_SURPRISE
    is_unlisted, is_listed_name = _by_dictionary(language, words, zipf < FUNCTION_WORD)
    if facts(language.code).get("compounds", {}).get("capital_nouns"):
        share *= is_unlisted | is_surprising
    is_jargon = (zipf < RARE) & is_unlisted & (is_surprising | (zipf == 0))
    is_jargon |= (zipf < ORDINARY) & (surprises > ORDINARY_SURPRISE)
    is_name = np.where(seen > 0, share > USUALLY, is_listed_name | (is_unlisted & (zipf < ORDINARY)))

    may_be = (zipf < FUNCTION_WORD) & np.array([any(map(str.isalpha, one)) for one in words])
    may_be &= ~np.isin(words, facts(language.code).get("no_names", "").split() + language.fillers)
    is_marked = may_be[word] & (
        (is_name | is_jargon)[word] | (telling & (has_capital | is_brand) & (share > 0)[word])
    )
    stands_alone = (is_name | is_jargon | (share > SOMETIMES)) & np.array([len(one) > 1 for one in words])
    return Words(words, zipf, stands_alone, bare, word, is_marked, goes_on)


def _runs_on(written: str, core: str, tail: str) -> bool:
    """A hyphen joins two parts, and the full stop of an initial ends nothing."""
    return (written.endswith(GLUE) and tail != "/") or (tail == "." and len(core) == 1 and core != "I")


def _has_case(speech: Speech, has_capital: np.ndarray) -> np.ndarray:
    """For each word, whether its transcript has both capitals and small letters."""
    sizes = np.diff(speech.edges)
    share = np.add.reduceat(has_capital, speech.edges[:-1], dtype=int) / sizes
    return ((share > 0.01) & (share < 0.9)).repeat(sizes)


def _by_dictionary(
    language: Language, words: list[str], is_asked: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Whether it lacks each word, and whether it has the word only with a capital."""
    known = Lemmas(language.code)
    if len(words) > FEW_WORDS:
        known.unpack()
    found = np.array(
        [
            [bool(asked and known.get(way)) for way in (word, word.capitalize())]
            for word, asked in zip(words, is_asked)
        ]
    )
    has_capital_nouns = facts(language.code).get("compounds", {}).get("capital_nouns", False)
    return ~found[:, 0] & ~found[:, 1], found[:, 1] & ~found[:, 0] & (not has_capital_nouns)
