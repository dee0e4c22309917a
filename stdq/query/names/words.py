"""Which of the words in some speech look like names, or like jargon."""

from typing import NamedTuple

import numpy as np

from stdq.corrections.rewriting import edges, without_clitics
from stdq.language.language import Language
from stdq.language.rarity import WORDS_A_SECOND, many_zipfs, surprise
from stdq.language.readings.capitals import has_inner_capital
from stdq.language.rules.facts import facts
from stdq.language.text.normalise import normalise
from stdq.language.words.lemmas import Lemmas
from stdq.passages.batch import numbered
from stdq.passages.encoding import GLUE
from stdq.query.names.speech import Speech

FUNCTION_WORD, ORDINARY, RARE = 5.9, 4.2, 3.0  # on the Zipf scale
# A rare word is jargon if it comes e³ times as often as elsewhere. A word of the dictionary needs more.
JARGON_SURPRISE, ORDINARY_SURPRISE = 3.0, 4.9
USUALLY, SOMETIMES = 0.5, 0.2  # shares of a word's places that have a capital
FEW_WORDS = 5000  # for more, it pays to unpack the dictionary
_SENTENCE_ENDS = frozenset('.?!…:"“”„«»。？！؟।')
_LOOKS = np.dtype(
    [(name, bool) for name in ("is_led", "is_closed", "ends_sentence", "has_capital", "is_brand")]
)


class Words(NamedTuple):
    """A word is normalised, and without its possessive or clitic."""

    words: list[str]
    zipf: np.ndarray  # a value for each of those
    stands_alone: np.ndarray  # it is a name or jargon by itself, and not only as a part of one
    bare: list[str]  # for each of the speech's ways of writing: that, without punctuation and clitics
    word: np.ndarray  # and which word it is
    is_marked: np.ndarray  # for each place: it looks like a name, a part of one, or jargon
    goes_on: np.ndarray  # and no punctuation parts it from the next


class _Counts(NamedTuple):
    """Of each word's places."""

    all: np.ndarray
    telling: np.ndarray  # every word has a capital where it opens a sentence, so only the other places tell
    capitalised: np.ndarray  # among those


def judged(language: Language, speech: Speech) -> Words:
    bare = [without_clitics(language, [written]) for written in speech.written]
    words, word = numbered([normalise(text, language.code) for text in bare])
    looks = np.array(list(map(_looks, speech.written, bare)), _LOOKS)
    marked, goes_on = np.zeros((2, len(speech.text)), bool)
    counts = np.zeros((3, len(words)), int)
    for span in speech.spans():
        goes_on[span], telling, marked[span] = _in_sentences(looks[speech.text[span]], speech.opens[span])
        own = word[speech.text[span]]
        counts += [np.bincount(some, minlength=len(words)) for some in (own, own[telling], own[marked[span]])]

    zipf = np.array(many_zipfs(language, words))
    always, share = _judged_words(language, words, zipf, _Counts(*counts))
    may_be = (zipf < FUNCTION_WORD) & np.array([any(map(str.isalpha, one)) for one in words])
    may_be &= ~np.isin(words, facts(language.code).get("no_names", "").split() + language.fillers)
    everywhere, with_capital = (may_be & always)[word], (may_be & (share > 0))[word]
    for span in speech.spans():
        marked[span] = everywhere[speech.text[span]] | (marked[span] & with_capital[speech.text[span]])
    stands_alone = (always | (share > SOMETIMES)) & np.array([len(one) > 1 for one in words])
    return Words(words, zipf, stands_alone, bare, word, marked, goes_on)


def _looks(written: str, bare: str) -> tuple[bool, ...]:
    lead, core, tail = edges(written)
    # A hyphen joins two parts, and the full stop of an initial ends nothing.
    runs_on = (written.endswith(GLUE) and tail != "/") or (tail == "." and len(core) == 1 and core != "I")
    is_closed = core != bare or (bool(tail) and not runs_on)
    ends_sentence = is_closed and not _SENTENCE_ENDS.isdisjoint(tail)
    return bool(lead), is_closed, ends_sentence, bare[:1].isupper(), has_inner_capital(bare)


def _in_sentences(looks: np.ndarray, opens: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For one transcript's places: whether each goes on, whether its case tells, and whether as a name."""
    goes_on = np.append(~looks["is_closed"][:-1] & ~looks["is_led"][1:], False)
    has_case = 0.01 < looks["has_capital"].mean() < 0.9
    telling = (~(opens | np.roll(looks["ends_sentence"], 1)) | looks["is_brand"]) & has_case
    return goes_on, telling, telling & (looks["has_capital"] | looks["is_brand"])


def _judged_words(
    language: Language, words: list[str], zipf: np.ndarray, counts: _Counts
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each is a name or jargon wherever it stands, and the share of its places with a capital."""
    share = (counts.capitalised + 0.6 * (zipf < RARE)) / (counts.telling + 1)
    surprises = surprise(counts.all, zipf, counts.all.sum() / WORDS_A_SECOND)
    is_small, is_capital = _in_dictionary(language, words)
    is_unlisted, is_surprising = ~(is_small | is_capital), surprises > JARGON_SURPRISE
    if facts(language.code).get("compounds", {}).get("capital_nouns"):
        share, is_capital = share * (is_unlisted | is_surprising), is_small
    is_name_by_dictionary = (is_capital & ~is_small) | (is_unlisted & (zipf < ORDINARY))
    is_name = np.where(counts.telling > 0, share > USUALLY, is_name_by_dictionary)
    is_jargon = (zipf < RARE) & is_unlisted & (is_surprising | (zipf == 0))
    return is_name | is_jargon | ((zipf < ORDINARY) & (surprises > ORDINARY_SURPRISE)), share


def _in_dictionary(language: Language, words: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Whether it has each word in small letters, and with a capital."""
    known = Lemmas(language.code)
    if len(words) > FEW_WORDS:
        known.unpack()
    small, capital = (
        np.array([bool(known.get(way(word))) for word in words]) for way in (str, str.capitalize)
    )
    return small, capital
