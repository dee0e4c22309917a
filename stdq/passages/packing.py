"""From a transcript to what a store keeps."""

import json
from collections.abc import Sequence
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from stdq.errors import StdqError
from stdq.language.language import Language
from stdq.language.text import normalise
from stdq.model import Transcript
from stdq.passages import filing, frames
from stdq.passages.cutting import Cut, cut
from stdq.passages.encoding import OPENS_SLOT, Entry, Passage, Turn, encode_numbers
from stdq.passages.filing import Postings
from stdq.passages.pauses import bridges
from stdq.passages.slots import MAX_SECONDS, UNPRINTABLE, Columns, flatten
from stdq.passages.vocabulary import Vocabulary

VERSION = 3  # of how passages are cut and filed
MAX_NAME_BYTES = 400


class Packed(NamedTuple):
    """One transcript, ready to store. To rename it, give its entry another key."""

    entry: Entry
    cut: Cut = Cut()
    filed: Postings = Postings()
    letters: Sequence[Passage] = ()

    def passages(self, vocabulary: Vocabulary | None = None) -> list[Passage]:
        """With the numbers of a vocabulary that has all its forms. By default they get one of their own."""
        vocabulary, records = vocabulary or Vocabulary.of(self.cut.forms), self.cut.records.copy()
        records["form"] = vocabulary.numbers(self.cut.forms)[records["form"]]
        parts = enumerate(zip(self.cut.notes, encode_numbers(records, self.cut.edges)))
        return [Passage(self.entry.key, number, *part, vocabulary) for number, part in parts]

    def pages(self) -> list[Passage]:
        return [page._replace(key=self.entry.key) for page in self.letters]

    def postings(self) -> Postings:
        return filing.with_lots(self.filed, self.entry.key, self.entry.passages)


def rules_version(language: Language) -> str:
    """A transcript that was packed by other rules has to be packed anew, even if its words are the same."""
    return f"{VERSION} {normalise.VERSION} {language.pronouncer_version}"


def former_digest(entry: Entry) -> str:
    """For the entry that takes this one's place when it is packed anew. Format 3 changed the digests."""
    return entry.former_digest if int(entry.rules.partition(" ")[0] or 1) >= 3 else entry.digest


def pack(transcript: Transcript, language: Language) -> Packed:
    """Normalise and pronounce the words, cut them into passages, and file those under their tokens."""
    key = transcript.key
    for field, name in key._asdict().items():
        if not name or UNPRINTABLE.search(name) or len(name.encode()) > MAX_NAME_BYTES:
            raise StdqError(f"The {field} name {name[:60]!r} is empty, too long or not text. Rename it.")
    hypotheses, first, turns = flatten(transcript, language.code)
    seconds = float(transcript.duration or 0)
    if not 0 <= seconds <= MAX_SECONDS:
        raise StdqError(f"{key.recording}: a duration is from 0 to {MAX_SECONDS:,} seconds, not {seconds}.")
    speakers = tuple(sorted({speaker for _, _, speaker in turns if speaker}))
    about = transcript.media, language.code, rules_version(language), speakers, transcript.metadata
    entry = Entry(key, "", seconds, 0, 0, *about, transcript.origin)
    if not hypotheses:
        return Packed(entry)

    columns = Columns(key.recording, hypotheses, first, language)
    columns.records["flags"][first] |= bridges(columns, turns)
    passages = cut(columns, turns, language)
    pages = frames.pages(key, transcript.letters, len(passages.edges))
    entry = entry._replace(
        digest=_digest(columns, turns, transcript.letters),
        seconds=seconds or int(columns.end_ms.max()) / 1000,
        hypotheses=int(np.count_nonzero(columns.spoken)),
        passages=len(passages.edges),
        pages=len(pages),
    )
    return Packed(entry, passages, filing.postings(passages, language.code), pages)


def _digest(columns: Columns, turns: Sequence[Turn], letters: Sequence[str]) -> str:
    """Of the words as written and not of their sounds, so that it outlasts a change of the pronouncer."""
    written = np.where(columns.spellings == "", columns.words, columns.spellings)[columns.text_id]
    numbers = columns.records.copy()
    numbers["form"], numbers["flags"] = 0, numbers["flags"] & OPENS_SLOT
    text = "\n".join([" ".join(written.tolist()), json.dumps(turns), *letters])
    return blake2b(text.encode() + numbers.tobytes(), digest_size=16).hexdigest()
