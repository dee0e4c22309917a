"""From a file's cues to its transcript. Every format of cues ends here."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter, itemgetter

from stdq.ingest.cues import markup, repeats, translations
from stdq.ingest.cues.cue import TIME_MARK, Cue, Line, clock
from stdq.ingest.cues.speakers import with_speakers
from stdq.ingest.cues.turns import cue_networks
from stdq.ingest.document import MAX_SECONDS
from stdq.ingest.timed import Timed, join_unspaced, language_code
from stdq.model import MAX_GAP, Seconds, Transcript
from stdq.passages.pauses import MAX_CUE_GAP_MS, ends_sentence

_LETTER: Seconds = 0.07  # how long one takes, at a usual pace
_SLOWEST = 6  # times that pace: where the next cue starts even later, nobody spoke for a while
_ASIDE_WORDS = 3  # that others can put in, such as "yes" or "I see", while a speaker's sentence goes on


@dataclass(slots=True)
class _Part:
    """What one speaker says in one cue, in one language."""

    strand: str
    speaker: str
    cue: Cue
    text: str
    words: list[Timed]


def transcript(recording: str, cues: Iterable[Cue | None], language: object = None) -> Transcript:
    """Each spoken word once, with its speaker, and each speaker's sentences in one piece."""
    ordered = sorted(filter(None, cues), key=attrgetter("start"))
    _close(ordered)
    ordered = repeats.without_scrolls(repeats.without_copies(repeats.without_highlights(ordered)))
    lines = translations.with_lines_apart(with_speakers(markup.lines(repeats.without_echoes(ordered))))
    words = _spoken(lines, translations.strands(lines))
    return Transcript(recording, cue_networks(words), language=language_code(language))


def _spoken(lines: Sequence[Line], strands: Sequence[str]) -> list[Timed]:
    """The timed texts, in the order in which a phrase runs through them."""
    voices = set(zip(strands, [line.speaker for line in lines]))
    if len(voices) > 1 or any("<" in line.text for line in lines):
        sentences = _sentences(list(_parts(lines, strands)))
        return [word for sentence in sentences for part in sentence for word in part.words]
    # Nothing can interrupt a sentence, and no word has a time of its own.
    texts: dict[Cue, list[str]] = defaultdict(list)
    for line in lines:
        texts[line.cue].append(line.text)
    said = ((cue, " ".join(own)) for cue, own in texts.items())
    return [Timed(text, cue.start, cue.end, cue.confidence, lines[0].speaker) for cue, text in said if text]


def without_labels(segments: Sequence[Timed]) -> list[Timed]:
    """A recogniser's segments, without the speakers' labels that a script put into their text."""
    if any("&" in segment.text and ";" in segment.text for segment in segments):  # taken from captions
        segments = [segment._replace(text=markup.unescaped(segment.text)) for segment in segments]
    if not any(mark in segment.text for segment in segments for mark in ":：["):
        return list(segments)
    by_cue = {Cue(0, None, segment.text): segment for segment in segments}
    lines = with_speakers([Line(cue.text.strip(), own.speaker, cue) for cue, own in by_cue.items()])
    return [by_cue[line.cue]._replace(text=line.text, speaker=line.speaker) for line in lines]


def _close(cues: Sequence[Cue]) -> None:
    """Give an end to each cue that has none."""
    if all(map(attrgetter("end"), cues)):
        return
    following = None
    for cue, after in zip(reversed(cues), [None, *reversed(cues)]):
        following = after.start if after and after.start > cue.start else following
        if cue.end is None:
            text = markup.wording(cue.text)
            usual = _LETTER * len(text.encode())  # by bytes, since a Chinese letter takes three times as long
            longest = 5 + _SLOWEST * usual if ends_sentence(text) else MAX_SECONDS
            cue.end = min(following, cue.start + longest) if following else cue.start + max(usual, 1)
            cue.end = min(cue.end, MAX_SECONDS)


def _parts(lines: Sequence[Line], strands: Sequence[str]) -> Iterator[_Part]:
    rows = [((line.cue, line.speaker, strand), line.text) for line, strand in zip(lines, strands)]
    before, start = None, 0.0
    for (cue, speaker, strand), own in groupby(rows, itemgetter(0)):
        if cue is not before:
            before, start = cue, cue.start
        said = " ".join(map(itemgetter(1), own))
        if "<" in said:
            pieces = TIME_MARK.split(said)
            times = [start, *map(clock, pieces[1::2])]
            spans = zip(pieces[::2], times, [*times[1:], cue.end])
            words = [Timed(text, low, high, cue.confidence, speaker) for text, low, high in spans if text]
            said, words, start = "".join(pieces[::2]), join_unspaced(words), times[-1]
        else:
            words = [Timed(said, start, cue.end, cue.confidence, speaker)] if said else []
        yield _Part(strand, speaker, cue, said, words)


def _sentences(parts: Sequence[_Part]) -> list[list[_Part]]:
    """Keep a sentence together where a translation or another speaker's aside stands in its middle."""
    ends = [ends_sentence(part.text) for part in parts]
    punctuated = 5 * sum(ends) >= len(parts)
    sentences: list[list[_Part]] = []
    unfinished: dict[tuple[str, str], tuple[list[_Part], int]] = {}  # each with `said` as it was then
    said: Counter[str] = Counter()  # the words of each strand so far
    for part, is_end in zip(parts, ends):
        sentence, said_then = unfinished.pop((part.strand, part.speaker), ([], 0))
        if not sentence or not _goes_on(
            sentence[-1].cue, part.cue, said[part.strand] - said_then, punctuated
        ):
            sentences.append(sentence := [])
        sentence.append(part)
        said[part.strand] += max(len(part.text.split()), len(part.text.encode()) // 10)
        if not is_end:
            unfinished[part.strand, part.speaker] = sentence, said[part.strand]
    return sentences


def _goes_on(before: Cue, after: Cue, words_between: int, punctuated: bool) -> bool:
    gap = after.start - (before.end or 0)
    if gap > MAX_CUE_GAP_MS / 1000:
        return False
    spoke_on = gap <= MAX_GAP and before is not after  # so the others spoke at the same time
    return not words_between or spoke_on or (punctuated and words_between <= _ASIDE_WORDS)
