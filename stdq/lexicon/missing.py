"""The words to give a recogniser before decoding again (Wu 2012, sections 3.5 and 5.1.2.4)."""

import warnings
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import closing

from stdq.archive import migrating
from stdq.archive.state import ArchiveState
from stdq.evaluation.terms import Term
from stdq.language.language import Language
from stdq.language.sounds.phones import to_arpabet
from stdq.language.text.normalise import normalise, pieces
from stdq.lexicon.dictionary import Dictionary
from stdq.lexicon.graphones import Pronouncer

# From stdq's own coarse phones to the nearest English ones.
_PUNCTUATION = '-‐‑–—/.,;:!?"“”„«»()[]'


def missing_words(terms: Iterable[Term], vocabularies: Sequence[Container[str]]) -> list[str]:
    """The terms' words, as first written, that one of the vocabularies of normalised words lacks."""
    missing: dict[str, str] = {}
    for written in (piece for term in terms for text in term.text.split() for piece in pieces(text)):
        word = normalise(written)
        if word and not all(word in vocabulary for vocabulary in vocabularies):
            missing.setdefault(word, written.strip(_PUNCTUATION).replace("’", "'"))
    return list(missing.values())


def language_and_words(archive: str, code: str | None) -> tuple[Language, set[str]]:
    """How an archive pronounces words, and those that it holds."""
    with closing(ArchiveState(archive, upgrade=migrating.upgrade)) as state:
        return state.settings().language_of(code), set(state.store.word_counts())


def vocabulary_of(dictionary: Dictionary) -> set[str]:
    return {normalise(word) for word, _ in dictionary.entries}


def dictionary_lines(new: Sequence[str], language: Language, dictionary: Dictionary | None) -> Iterator[str]:
    """A line for each word: in the dictionary's phones, case and layout, or else in ARPAbet."""
    if not new:
        return
    pronouncer = Pronouncer(dictionary.entries) if dictionary else None
    known = (
        dict(reversed([(word.lower(), phones) for word, phones in dictionary.entries])) if dictionary else {}
    )
    for written in new:
        word, normal = written.lower(), normalise(written)
        if dictionary and pronouncer:
            phones = known.get(word) or pronouncer(
                word if word.replace("'", "").isalpha() else language.spell(normal)
            )
            line = dictionary.line(word.upper() if dictionary.in_capitals else word, phones)
        else:
            phones = to_arpabet(language.sounds(normal))
            line = " ".join([word, *phones])
        if phones:
            yield line
        else:
            warnings.warn(
                f'"{written}" is left out, as none of its letters has a pronunciation.', stacklevel=2
            )
