"""Keyword-search tasks for training, made from sentences with a reference and recognisers' output.

The sentences have no times. Each letter of the reference lasts a fixed time, and a recogniser's words share
the times of the words that they align with.
"""

import csv
import lzma
import random
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate, groupby
from pathlib import Path
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

import stdq
from stdq.evaluation.nist import Ecf, Excerpt, Lexeme
from stdq.evaluation.scoring import Reference
from stdq.evaluation.terms import Term
from stdq.language.language import Language
from stdq.language.text.normalise import words
from stdq.model import Hypothesis, Network, Seconds, Transcript
from training.tasks import CORPORA, made

WORST = "worst"  # a poor recogniser: for each sentence, the output with the most errors
POOR = "poor"  # a poorer one: the same, but only of the sentences that have errors
RECORDING_WORDS = 1000
LETTER: Seconds = 0.07
HAN_LETTER: Seconds = 0.2
PAUSE: Seconds = 2.0  # between sentences
UNSPOKEN = 4  # one sentence in so many is left out, and gives the terms that are never spoken
ABSENT_SHARE = 0.35


class Sentence(NamedTuple):
    said: list[str]
    heard: dict[str, list[str]]  # by source


class PairsTask(NamedTuple):
    """It serves wherever a `Task` does."""

    language: str
    sets: tuple[str, ...]
    sources: tuple[str, ...]
    size: int  # how many terms are drawn

    corpus = "pairs"
    lattices = False

    @property
    def name(self) -> str:
        return f"pairs-{self.language}-{self.sets[0]}: {'+'.join(self.sources)}"

    @property
    def terms(self) -> list[Term]:
        chance, language = random.Random(self.name), Language(self.language)
        recordings, unspoken = _recordings(self)
        absent = round(ABSENT_SHARE * self.size)
        spoken = _drawn([one for recording in recordings for one in recording], language, chance)
        others = (text for text in _drawn(unspoken, language, chance) if not self.reference.occurrences(text))
        texts = [*spoken[: self.size - absent], *(text for text, _ in zip(others, range(absent)))]
        return [Term(f"KW-{at}", text, {}) for at, text in enumerate(texts)]

    @property
    def reference(self) -> Reference:
        return _reference(self)

    def archive(self) -> Path:
        def index(path: Path) -> None:
            with stdq.open(path, language=self.language) as archive:
                archive.add(
                    Transcript(str(number), list(_networks(recording, source)), source=source)
                    for number, recording in enumerate(_recordings(self)[0])
                    for source in self.sources
                )

        return made(self.name, index)


def _sentences(task: PairsTask) -> Iterator[Sentence]:
    csv.field_size_limit(1 << 20)
    for name in task.sets:
        with lzma.open(CORPORA / "pairs" / f"{name}.{task.language}.tsv.xz", "rt", encoding="utf-8") as lines:
            rows = list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))
        # Readings of one sentence come together, so that they are in one recording and one fold.
        first = {row["reference"]: at for at, row in reversed(list(enumerate(rows)))}
        for row in sorted(rows, key=lambda row: first[row["reference"]]):
            said, *outputs = (text or "" for column, text in row.items() if column != "id")
            errors = {text: Levenshtein.distance(said.split(), text.split()) for text in outputs}
            # An output that differs all over is a translation, or a loop.
            usable = [text for text in outputs if Levenshtein.normalized_similarity(said, text) > 0.5]
            row[WORST] = row[POOR] = max(usable, key=errors.__getitem__, default="")
            if said and (task.sources != (POOR,) or errors.get(row[POOR])):
                yield Sentence(words(said), {source: words(row[source] or "") for source in task.sources})


@cache
def _recordings(task: PairsTask) -> tuple[list[list[Sentence]], list[Sentence]]:
    """The sentences of each recording, and those that are left out."""
    recordings: list[list[Sentence]] = [[]]
    unspoken: list[Sentence] = []
    for at, (_, readings) in enumerate(groupby(_sentences(task), key=lambda one: one.said)):
        if sum(len(one.said) for one in recordings[-1]) >= RECORDING_WORDS:
            recordings.append([])
        (recordings[-1] if at % UNSPOKEN else unspoken).extend(readings)
    return list(filter(None, recordings)), unspoken


def _edges(recording: Sequence[Sentence]) -> Iterator[list[Seconds]]:
    """For each sentence: when each of its words starts, and when the last one ends."""
    start = 0.0
    for sentence in recording:
        lengths = (HAN_LETTER if _is_han(word) else LETTER * (len(word) + 1) for word in sentence.said)
        yield (edges := list(accumulate(lengths, initial=start)))
        start = edges[-1] + PAUSE


@cache
def _reference(task: PairsTask) -> Reference:
    excerpts, lexemes = [], []
    for number, recording in enumerate(_recordings(task)[0]):
        for sentence, edges in zip(recording, _edges(recording)):
            lexemes += [Lexeme(str(number), "1", *timed) for timed in zip(edges, edges[1:], sentence.said)]
        excerpts.append(Excerpt(str(number), "1", 0, lexemes[-1].end + PAUSE))
    return Reference(Ecf(excerpts), lexemes)


def _networks(recording: Sequence[Sentence], source: str) -> Iterator[Network]:
    for sentence, edges in zip(recording, _edges(recording)):
        heard, slots = sentence.heard[source], []
        edits = Levenshtein.opcodes(sentence.said, heard)
        for _, run in groupby(edits, key=lambda edit: edit.tag == "equal"):
            first, *_ = joined = list(run)
            own = heard[first.dest_start : joined[-1].dest_end]
            start, end = edges[first.src_start], edges[joined[-1].src_end]
            for word in own:
                duration = (end - edges[first.src_start]) * (len(word) + 1) / (len(" ".join(own)) + 1)
                slots.append([Hypothesis(word, 1.0, start, duration)])
                start += duration
        if slots:
            yield Network(slots)


def _drawn(sentences: Sequence[Sentence], language: Language, chance: random.Random) -> list[str]:
    """Words and short phrases in random order. Rare words, which are often names, tend to come first."""
    places: dict[str, float] = {}
    for sentence in sentences:
        units = list(_units(sentence.said, language))
        for at, unit in enumerate(units):
            phrase = units[at : at + chance.choices([1, 2, 3], [70, 25, 5])[0]]
            plain = [one.replace(" ", "") for one in phrase]
            short = 2 if _is_han(unit[0]) else 4
            if min(len(plain[0]), len(plain[-1])) >= short and not any(map(str.isdigit, "".join(plain))):
                rare = max(map(language.zipf, plain)) < 3.7
                weight = (3 if rare else 1) / (1 if len(phrase) == 1 else 2.5)
                places.setdefault(" ".join(phrase), chance.expovariate(weight))
    return sorted(places, key=places.__getitem__)


def _units(said: Sequence[str], language: Language) -> Iterator[str]:
    """The words of a sentence. Han letters are joined into the longest words that the language has."""
    at = 0
    while at < len(said):
        sizes = (4, 3, 2) if _is_han(said[at]) else ()
        size = next((size for size in sizes if language.zipf("".join(said[at : at + size]))), 1)
        yield " ".join(said[at : at + size])
        at += size


def _is_han(word: str) -> bool:
    return "\u3400" <= word <= "\u9fff"


_WHISPER, _OWSM = "whisper-large-v3", "owsm-ctc-v4"
_THREE = _WHISPER, _OWSM, "seamless-m4t-v2"
PAIRS = [
    PairsTask("en", ("covost2",), (POOR,), 1200),
    PairsTask("en", ("covost2",), (_WHISPER,), 700),
    PairsTask("en", ("commonaccent", "fleurs"), (WORST,), 500),
    PairsTask("en", ("acl6060", "mcif"), (_OWSM,), 400),
    PairsTask("en", ("primock57",), ("mms-1b-all",), 400),
    PairsTask("de", ("fleurs", "commonaccent"), (WORST,), 900),
    PairsTask("de", ("commonaccent", "fleurs"), (POOR,), 500),
    PairsTask("de", ("fleurs", "commonaccent"), _THREE, 300),
    PairsTask("es", ("fleurs", "commonaccent"), (WORST,), 400),
    PairsTask("fr", ("fleurs",), (WORST,), 500),
    PairsTask("it", ("covost2",), (POOR,), 700),
    PairsTask("it", ("fleurs", "commonaccent"), (_WHISPER,), 300),
    PairsTask("pt", ("covost2", "fleurs"), (POOR,), 500),
    *(PairsTask(language, ("fleurs",), ("gigastt-ml-ctc",), 400) for language in ("kk", "ky", "uz")),
    PairsTask("zh", ("covost2",), (_WHISPER,), 900),
    PairsTask("zh", ("fleurs",), (WORST,), 500),
]
