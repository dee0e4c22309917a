"""The names that people have written: in titles and descriptions, as speakers, and in corrections."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cache

from stdq.language.language import Language
from stdq.language.text.normalise import normalise
from stdq.passages.encoding import Entry
from stdq.query.context import SearchContext
from stdq.query.names.spellings import LINKS, LONGEST, Spelling
from stdq.query.names.words import FUNCTION_WORD, RARE

_ADDRESS = re.compile(r"\w+://\S+|\S+@\S+")
_CLAUSE = re.compile(r"\w+(?:(?:[.'’-]| )\w+)*[+#]*")
_ENDING = re.compile(r"['’](?:[dmst]|ll|re|ve)\b")


def joined(context: SearchContext, entries: Collection[Entry], spoken: Sequence[Spelling]) -> list[Spelling]:
    """The spoken spellings, and those that only people wrote. Theirs have their capitals."""
    language, speakers = context.language, context.overlay.speakers
    recordings, texts = defaultdict(set), defaultdict[tuple[str, ...], Counter[str]](Counter)
    names_in = cache(lambda clause: list(_names(language, clause)))
    for entry in entries:
        recording = entry.key.recording
        written = [value for key, value in entry.metadata.items() if key != "date"]
        written += [speakers.name(recording, label) for label in entry.speakers]
        for clause in _CLAUSE.findall(_ENDING.sub(",", _ADDRESS.sub(",", "\n".join(written)))):
            for words, text in names_in(clause):
                recordings[words].add(recording)
                texts[words][text] += not (clause.isupper() and " " in clause)  # or its capitals tell nothing
    terms = (one.term for one in context.overlay.corrections.values())
    typed = {context.overlay.words(term, language.code): term for term in terms}
    by_words = {one.words: one for one in spoken}
    for words in filter(None, sorted({*texts, *typed})):
        own = by_words.setdefault(words, Spelling(words, ""))
        own.described, own.is_known = recordings[words], True
        usual = min(texts[words], key=lambda text: (-texts[words][text], text), default="")
        # An ordinary word may have had its capitals for a heading, or for emphasis.
        is_plain = (own.text.islower() or usual.isupper()) and min(map(language.zipf, words)) >= RARE
        own.text = typed.get(words) or (usual if texts[words][usual] and not is_plain else own.text or usual)
    return list(by_words.values())


def _names(language: Language, clause: str) -> Iterator[tuple[tuple[str, ...], str]]:
    """Every row of words that might be one, normalised and as it is written."""
    written = re.findall(r"[^ -]+[ -]?", clause)
    words, is_marked = zip(*map(language.cached(_word), written))
    for first in (at for at, marked in enumerate(is_marked) if marked and not words[at].isdecimal()):
        for last in range(first, min(first + LONGEST, len(words))):
            if is_marked[last] and max(map(len, words[first : last + 1])) > 1:
                yield words[first : last + 1], "".join(written[first : last + 1]).rstrip(" -")
            elif not (is_marked[last] or words[last] in LINKS):
                break


def _word(language: Language, written: str) -> tuple[str, bool]:
    """Normalised, and whether it may be a part of a name."""
    zipf = language.listed_zipf(word := normalise(written, language.code))
    return word, zipf < RARE or (zipf < FUNCTION_WORD and not written.islower())
