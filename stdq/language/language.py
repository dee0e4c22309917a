"""What stdq knows of a language: how its words sound, how else they are written, how common they are."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache, cached_property, lru_cache, partial
from importlib.util import find_spec
from itertools import groupby
from typing import Any

from stdq.errors import UsageError, choice
from stdq.language.readings import clitics, numbers
from stdq.language.readings.readings import readings
from stdq.language.rules.facts import facts
from stdq.language.sounds import chinese, japanese, phones, spelling
from stdq.language.text import scripts, unspaced
from stdq.language.text.folding import fold
from stdq.language.text.normalise import pieces
from stdq.language.words.frequencies import frequencies, word_list

PRONOUNCERS = ("rules", "espeak")
_CACHED_WORDS = 1 << 17
CODES = phones.table(
    "eng,english=en deu,ger,german,deutsch=de nld,dut,dutch,nederlands=nl fin,finnish,suomi=fi arabic=ar"
    " catalan=ca chinese,mandarin=zh cantonese=yue czech=cs danish=da french=fr greek=el hebrew=he hindi=hi"
    " hungarian=hu indonesian=id italian=it japanese=ja korean=ko norwegian=no persian=fa polish=pl"
    " portuguese=pt romanian=ro russian=ru spanish=es swahili=sw swedish=sv tagalog=tl tamil=ta thai=th"
    " turkish=tr ukrainian=uk vietnamese=vi bengali=bn bulgarian=bg croatian=hr serbian=sr urdu=ur cmn=zh"
)
# The languages in which a letter's sound depends on its neighbours. Each has an extra with a dictionary.
_READERS = {"zh": chinese, "ja": japanese}
_FOREIGN_ZIPF = 3.5  # a rarer word may be a foreign name
_DICTIONARY = "+dictionary"  # in a pronouncer's version
_spelling = cache(spelling.Spelling)


def language_code(name: str) -> str:
    """The code `de` for `de`, `de-DE` and `German`."""
    text = name.strip().lower()
    if tag := re.fullmatch(r"([a-z]{2,3})([-_][a-z0-9]{1,8})*", text):
        return CODES.get(tag[1], tag[1])
    if text not in CODES:
        raise UsageError(f'"{name}" is not a language. Give its code, such as en, de, nl or fi.')
    return CODES[text]


class Language:
    """Every method takes normalised words."""

    def __init__(
        self, code: str, pronouncer: str = "rules", lexicon: Mapping[str, str] | None = None
    ) -> None:
        self.code = language_code(code)
        self.pronouncer = choice("pronouncer", pronouncer, PRONOUNCERS)
        self.lexicon = {fold(word, self.code): sounds for word, sounds in (lexicon or {}).items()}
        self._reader = _READERS.get(self.code) if self.pronouncer == "rules" else None
        remember = lru_cache(_CACHED_WORDS)
        self.spell = remember(self._spell)
        self.sounds = remember(self._sounds)
        self.syllables = remember(self._syllables)
        self.zipf = remember(self._zipf)
        self.hosts = remember(partial(clitics.hosts, self.code))
        # `cached(function)(word)` is `function(self, word)`, remembered for as long as this object lives.
        self.cached = cache(lambda function, size=_CACHED_WORDS: lru_cache(size)(partial(function, self)))
        self._readings = lru_cache(1 << 12)(lambda words: readings(self.code, words, self.zipf))

    def __reduce__(self) -> tuple[Any, ...]:
        return Language, (self.code, self.pronouncer, dict(self.lexicon))

    def __repr__(self) -> str:
        return f"Language({self.code!r}, {self.pronouncer!r})"

    @cached_property
    def pronouncer_version(self) -> str:
        if self.pronouncer == "espeak":
            from stdq.language.sounds import espeak

            return f"{spelling.VERSION}+{espeak.version(self.code)}"
        return f"{spelling.VERSION}{_DICTIONARY * self.has_dictionary}"

    def warning(self, archive_version: str) -> str | None:
        """What to tell the user of an archive that was pronounced by that version, if anything."""
        anew = "`stdq copy` the archive to a new one, to pronounce it anew."
        if self._reader and not self.has_dictionary:
            return (
                f'The dictionary for "{self.code}" is not installed, so words that only sound alike are '
                f'missed. In stdq\'s clone, run: pip install ".[{self.code}]"'
            ) + ("" if _DICTIONARY in archive_version else f". Then {anew}")
        if archive_version == self.pronouncer_version:
            return None
        cause = "with another version of its pronouncer"
        if self._reader and _DICTIONARY not in archive_version:
            cause = f'without the dictionary for "{self.code}"'
        return f"This archive was made {cause}, so misheard terms may be missed. {anew}"

    @cached_property
    def has_dictionary(self) -> bool:
        """Whether the language has an extra for its sounds, and that is installed."""
        return bool(self._reader and all(map(find_spec, self._reader.PACKAGES)))

    @property
    def reads_in_context(self) -> bool:
        """Whether `sounds_in_context` can differ from each word's `sounds`."""
        return self._reader is not None

    @cached_property
    def has_second_sounds(self) -> bool:
        return spelling.foreign_rules(self.code) is not None

    @cached_property
    def fillers(self) -> list[str]:
        """What is said while one looks for a word."""
        return facts(self.code).get("fillers", "").split()

    @cached_property
    def has_frequencies(self) -> bool:
        return word_list(self.code) is not None

    @cached_property
    def lists_only_common_words(self) -> bool:
        """Whether the frequency list is a short one, which ends at one use in a million words."""
        return bool((path := word_list(self.code)) and path.name.startswith("small"))

    def pronounce(self, words: Iterable[str]) -> str:
        """The phones of a phrase, with nothing between its words."""
        return "".join(self.sounds_in_context(words) if self._reader else map(self.sounds, words))

    def readings(self, words: Sequence[str]) -> list[tuple[str, ...]]:
        """Other ways in which a recogniser may have written the same speech, the likeliest first."""
        return list(self._readings(tuple(words)))

    def sounds_in_context(self, words: Iterable[str]) -> list[str]:
        """The phones of each of some words in a row. How 日 sounds depends on the letters beside it."""
        if not self._reader:
            return list(map(self.sounds, words))
        said: list[str] = []
        for is_read, group in groupby(words, unspaced.is_han_or_kana):
            run = list(group)
            said += self._read(run) if is_read and len(run) > 1 else map(self.sounds, run)
        return said

    def pronunciations(self, words: Sequence[str]) -> list[str]:
        """The ways in which a phrase may sound. The first is how an archive has it."""
        ways, text = [self.pronounce(words)], "".join(words)
        if self._reader and self.has_dictionary and unspaced.is_han_or_kana(text):
            ways += self._reader.other_sounds(text)
        elif self.code in scripts.NOT_IN_LATIN and text.isascii() and text.isalpha():
            ways.append("".join(map(_spelling("en"), words)))
            for habit in spelling.for_language(spelling.script_facts("latin")["native"], self.code):
                ways.append(spelling.Rules(habit, {})(ways[0]) or ways[0])
        return list(dict.fromkeys(ways))

    def second_sounds(self, word: str) -> str:
        """How a rare word sounds if it is a foreign name. Any other word's `sounds`."""
        rules = spelling.foreign_rules(self.code)
        if not (rules and word.isascii() and word.isalpha() and len(word) > 3) or word in self.lexicon:
            return self.sounds(word)
        return phones.single(rules(word)) if self.zipf(word) < _FOREIGN_ZIPF else self.sounds(word)

    def without_clitics(self, words: list[str], hosts: Collection[str]) -> list[str]:
        """The words, with each that is one of the hosts with a clitic replaced by that host."""
        if not clitics.has_clitics(self.code):
            return words
        bare = {
            word: host
            for word in set(words).difference(hosts)
            for host in reversed(self.hosts(word))
            if host in hosts and clitics.carries(self.code, word, host, self.listed_zipf)
        }
        return [bare.get(word, word) for word in words]

    def listed_zipf(self, word: str) -> float:
        """Like `zipf`, but 0 for all that is not itself in the frequency list, such as two Chinese words."""
        known = frequencies(self.code)
        return known.zipf(word) if known else 0.0

    def listed_zipfs(self, words: Sequence[str]) -> list[float]:
        known = frequencies(self.code)
        return known.zipfs(words) if known else [0.0] * len(words)

    def _read(self, words: list[str]) -> list[str]:
        assert self._reader
        letters = iter(self._reader.sounds("".join(words), self.has_dictionary))
        said = ["".join(next(letters) for _ in word) for word in words]  # a rival may have several letters
        return [self.lexicon.get(word, sounds) for word, sounds in zip(words, said)]

    def _spell(self, word: str) -> str:
        """The word's letters as spoken: digits and symbols written out, with no space or apostrophe."""
        if word.isalpha():
            return word if word.isascii() else self._letters(word)
        if word.startswith("/"):
            return self.sounds(word).lower().replace("@", "e")
        said = numbers.spoken(self.code, word)[0] if numbers.has_figures(word) else (word,)
        return "".join(map(self._letters, unspaced.joined(said))).replace("'", "") or word

    def _letters(self, word: str) -> str:
        """A sign of Korean or Chinese is a syllable. It is spelt out, so that two can be partly alike."""
        if self.code == "zh" and self.has_dictionary and unspaced.is_han_or_kana(word):
            return "".join(map(str.__add__, chinese.pinyin(word), word))
        return scripts.spelt_out("hangul", word) if "hangul" in scripts.of(word) else word

    def _sounds(self, word: str) -> str:
        """The word's phones, one character each."""
        if word in self.lexicon:
            return self.lexicon[word]
        if self._reader and unspaced.is_han_or_kana(word):
            return self._read([word])[0]
        if unspaced.is_unspaced(word) and len(letters := pieces(word)) > 1:
            return self.pronounce(letters)
        if word.isalpha():
            return self._pronounce(word)
        if word.startswith("/"):
            units = word.strip("/").split("_")
            return phones.single("".join(phones.from_arpabet([unit]) or unit for unit in units)) or word
        if not numbers.has_figures(word):
            return self._pronounce(word)
        said = numbers.spoken(self.code, word)[0]
        if "&" in word:  # its short runs of letters are initials
            initials = [token for token in numbers.tokens(word) if len(token) < 3]
            said = tuple(part for piece in said for part in (piece if piece in initials else [piece]))
        if self._reader and not any(map(numbers.has_figures, said)):
            return self.pronounce(said)
        return phones.single("".join(self.lexicon.get(piece) or self._pronounce(piece) for piece in said))

    def _pronounce(self, word: str) -> str:
        if self.pronouncer == "espeak":
            from stdq.language.sounds import espeak

            if sounds := espeak.pronounce(self.code, word):
                return sounds
        return _spelling(self.code)(word) or word

    def _syllables(self, word: str) -> tuple[str, ...]:
        return phones.syllabify(self.sounds(word))

    def _zipf(self, word: str) -> float:
        """The logarithm of its uses in a billion words: 7 for "and", 3 for a rare word, 0 if unknown."""
        if (listed := self.listed_zipf(word)) or not self.has_frequencies:
            return listed
        if numbers.has_figures(word):
            # The list has no numbers above 9, so a number is as common as the rarest word that says it.
            return min(map(self.listed_zipf, numbers.spoken(self.code, word)[0]))
        if self.code == "ko" or unspaced.is_unspaced(word):  # the Korean list has stems and endings apart
            return max(0.0, unspaced.run_zipf(word, self.listed_zipf))
        return max(map(self.listed_zipf, self.hosts(word)), default=0.0) if "'" in word else 0.0
