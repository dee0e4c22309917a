"""Checks on what a reader made of a whole file: how flawed it is, and whether it is speech at all."""

import warnings
from collections.abc import Iterator

from stdq.errors import file_error
from stdq.files.opening import FilePath
from stdq.ingest.codes import are_codes, is_code
from stdq.ingest.document import Document, Malformed, NoSpeech, quoted
from stdq.model import Transcript
from stdq.passages.cue_slots import CueSlots

_FLAWS_NAMED = 5  # of a file; the others are counted
_SAMPLED_TURNS, _SAMPLED_WORDS = 10, 40  # of a transcript and of a turn, by which words are told from codes


def tell_flaws(document: Document, transcripts: list[Transcript]) -> None:
    """A few bad cues cost a warning each. If most are bad, it is the file that is broken."""
    flaws = document.flaws
    if flaws and (len(flaws) > document.sound_cues or not any(one.networks for one in transcripts)):
        raise Malformed(flaws[0].cause, flaws[0].line)
    for line, cause, is_kept in flaws[:_FLAWS_NAMED]:
        outcome = "Its words are kept." if is_kept else "That cue or row is left out."
        warnings.warn(str(file_error(document.path, line, f"{cause} {outcome}")))
    if rest := flaws[_FLAWS_NAMED:]:
        lost = sum(not flaw.is_kept for flaw in rest)
        more = f"further cues or rows with a fault: {len(rest):,}. Left out of those: {lost:,}."
        warnings.warn(f"{document.path}: {more}")


def spoken_only(path: FilePath, transcripts: list[Transcript]) -> list[Transcript]:
    """Subtitles also carry a player's thumbnails, and a drone's position."""
    spoken = [one for one in transcripts if not are_codes(_sample(one))]
    if not spoken:
        example = next(filter(is_code, _sample(transcripts[0])))
        raise NoSpeech(f"{path}: its text is codes or data, such as {quoted(example)}, and not words.")
    return spoken


def _sample(transcript: Transcript) -> Iterator[str]:
    for network in transcript.networks[:: len(transcript.networks) // _SAMPLED_TURNS + 1]:
        slots = network.slots
        step = len(slots) // _SAMPLED_WORDS | 1  # odd, so that it does not keep step with pairs
        if isinstance(slots, CueSlots):
            yield from slots.words[::step]
        else:
            yield from (slot[0].word for slot in slots[::step])
