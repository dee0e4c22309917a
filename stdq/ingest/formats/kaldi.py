"""What Kaldi's lattices and sausages both need, and do not hold: words, segments and the frame shift."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from stdq.errors import file_error
from stdq.files.opening import FilePath
from stdq.ingest.document import MAX_SECONDS, Document, Malformed, number, quoted, seconds
from stdq.model import Network, Slot, Transcript

_CHAIN_WORD = 17  # frames: a typical word has about 9 of 30 ms, and about 27 of 10 ms


class Companions:
    """The files that the user named, or else those that lie beside the document."""

    def __init__(self, document: Document) -> None:
        self._document = document

    def spell(self, labels: Sequence[str]) -> Callable[[str], str]:
        """How to get the word of each of a file's labels, which are either all words or all ids."""
        if not all(map(str.isdecimal, labels)):
            return str
        path = self._document.symbols or self._beside("words.txt") or self._in_recipe("graph*/words.txt")
        if not path:
            self.warn("its words are numbers, and no words.txt lies beside it. Name one with --symbols.")
            return lambda label: "" if label == "0" else label
        with self.table(path, "a word and its id", 2) as rows:
            table = {row[1]: row[0] for row in rows}
        if missing := next((label for label in labels if label not in table and label != "0"), None):
            raise Malformed(
                f"the word id {quoted(missing)} is not in {path}. Name the right one with --symbols."
            )
        return lambda label: "" if label == "0" else table[label]

    def frame_shift(self, frames_a_word: float) -> float:
        if self._document.frame_shift:
            return self._document.frame_shift
        for name, unit in (("frame_shift", 1), ("frame_subsampling_factor", 0.01)):
            if path := self._beside(name) or self._in_recipe(name):
                with self.table(path, "one number", 1) as rows:
                    if not 0 < (shift := number(next(rows)[0], name) * unit) <= 1:
                        raise Malformed("this gives no frame shift between 0 and 1 second.")
                return shift
        shift = 0.03 if frames_a_word < _CHAIN_WORD else 0.01
        self.warn(
            f"it states no frame shift. By its words' lengths, {shift} s was taken; --frame-shift sets it."
        )
        return shift

    def transcript(self, utterance: str, slots: Sequence[Slot]) -> Transcript:
        """Without segments, each utterance is a recording."""
        if self._segments is None:
            recording, channel, offset = utterance, "1", 0.0
        elif utterance in self._segments:
            recording, channel, offset = self._segments[utterance]
        else:
            raise Malformed(
                f"the utterance {quoted(utterance)} has no segment. Name the right file with --segments."
            )
        if offset:
            slots = [[word._replace(start=round(word.start + offset, 6)) for word in slot] for slot in slots]
        if slots and slots[-1][0].start > MAX_SECONDS:
            raise Malformed(f"the utterance {quoted(utterance)} runs beyond {MAX_SECONDS:,.0f} seconds.")
        network = Network(slots, utterance=utterance, speaker=self._speakers.get(utterance, ""))
        return Transcript(recording, [network], channel=channel)

    @contextmanager
    def table(self, path: FilePath, layout: str, *widths: int) -> Iterator[Iterator[list[str]]]:
        """The rows of another file. A fault in them is reported with that file's name and line."""

        def rows() -> Iterator[list[str]]:
            for row in filter(None, map(str.split, other.lines())):
                if widths and len(row) not in widths:
                    raise Malformed(f"a line should hold {layout}.")
                yield row

        other = Document(Path(path), encoding=self._document.encoding)
        try:
            yield rows()
        except Malformed as fault:
            raise file_error(path, fault.line or other.line, str(fault)) from None

    @cached_property
    def _segments(self) -> dict[str, tuple[str, str, float]] | None:
        if not (path := self._document.segments or self._beside("segments")):
            return None
        with self.table(path, "an utterance, its recording, start and end", 4, 5) as rows:
            return {row[0]: (row[1], row[4] if row[4:] else "1", seconds(row[2], "start")) for row in rows}

    @cached_property
    def _speakers(self) -> dict[str, str]:
        path = Path(self._document.segments or self._document.path).with_name("utt2spk")
        if not path.is_file():
            return {}
        with self.table(path, "an utterance and its speaker", 2) as rows:
            return {row[0]: row[1] for row in rows}

    def _beside(self, name: str) -> Path | None:
        path = self._document.path.with_name(name)
        return path if path.is_file() else None

    def _in_recipe(self, pattern: str) -> Path | None:
        """Recipes decode into exp/MODEL/decode*, beside the model's own files. Of several, none is taken."""
        folder = self._document.path.absolute().parent
        found = list(folder.parent.glob(pattern)) if folder.name.startswith("decode") else []
        return found[0] if len(found) == 1 else None

    def warn(self, message: str) -> None:
        warnings.warn(f"{self._document.path}: {message}")
