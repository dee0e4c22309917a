"""Each quick way through subtitles gives what the slow, obvious way gives."""

import pickle
import warnings
from random import Random
from string import ascii_letters, digits

import numpy as np
import pytest

import stdq
from stdq.ingest.cues import regular
from stdq.ingest.cues.turns import cue_networks
from stdq.ingest.timed import Timed, networks
from stdq.language.language import Language
from stdq.language.text.normalise import normalise
from stdq.passages.cue_slots import CueSlots
from stdq.passages.slots import Columns, flatten
from tests.ingest.samples import saved, subtitles

WORDS = [
    *["send", "Send", "it", "it,", "office.", "café", "cafe\u0301", "Işık", "100", "e-mail", "and/or-not"],
    *["-", ",", "♪", "--so", "[music]", "f***", "東京に行く", "น้ำ", "a\xa0b"],
]
ODD_TEXT = [
    *[
        "\n",
        "\n\n",
        "\n \n",
        "\n7",
        "\t",
        "-->",
        "NOTE",
        "WEBVTT",
        "\n0:00:01.5",
        "\nX-TIMESTAMP-MAP",
        "Ann:",
        "\n00:01.5 -> 00:02.5",
    ],
    *["[0:07]", "(00:00:07)", "（0:07）", "#00:00:07-1#", "*0:07*", "[a](http://b)", "started transcription"],
]
LAYOUTS = {
    "a.vtt": "{start} --> {end} align:start\n{text}\n\n",
    "labelled.vtt": "f0-{number}\n{start} --> {end}\n{text}\n\n",
    "a.srt": "{number}\n00:{start} --> 00:{end}\n{text}\n\n",
    "clocks.txt": "[{start} --> {end}]  {text}\n",
    "numbers.txt": "[{low:.2f} --> {high:.2f}] {text}\n",
    "seconds.txt": "[{low:.2f}s -> {high:.2f}s] {text}\n",
}


def random_file(random, name):
    content = "WEBVTT\n\n" if name.endswith(".vtt") else ""
    for number in range(random.randint(1, 6)):
        low = 2 * number + random.random()
        high = max(0, low + random.uniform(-1.1, 3))
        words = random.choices(WORDS, k=random.randrange(5)) + random.choices(
            ODD_TEXT, k=random.random() < 0.1
        )
        random.shuffle(words)
        times = {"start": f"00:{low:06.3f}", "end": f"00:{high:06.3f}", "low": low, "high": high}
        content += LAYOUTS[name].format(number=number, text=" ".join(words), **times)
    return content


def random_cues(random):
    words = WORDS + ["\u0e49"] * (random.random() < 0.1)  # a tone mark without its letter
    return [
        Timed(
            " ".join(random.choices(words, k=random.randrange(6))),
            start=2 * number + random.random(),
            end=2 * number + 3 * random.random(),
            confidence=random.choices([1.0, 0.4, 0.0], [20, 20, 1])[0],
            speaker=random.choice(["Ann", "Ann", "Ben"]),
        )
        for number in range(random.randrange(8))
    ]


def outcome(path):
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            return stdq.read(path), [str(warning.message) for warning in caught]
    except stdq.StdqError as error:
        return str(error)


def laid_out(transcript, language):
    hypotheses, first, turns = flatten(transcript, language.code)
    columns = vars(Columns("a", hypotheses, first, language)) if hypotheses else {}
    return turns, {name: np.asarray(column).tolist() for name, column in columns.items()}


@pytest.mark.parametrize("code", ["en", "tr"])
def test_columns_are_the_same_in_bulk_and_word_by_word(code):
    random, language = Random(1), Language(code)
    for _ in range(200):
        cues = random_cues(random)
        lazy, listed = stdq.Transcript("a", cue_networks(cues)), stdq.Transcript("a", networks(cues))
        assert lazy == listed
        assert laid_out(lazy, language) == laid_out(listed, language)


@pytest.mark.parametrize("name", LAYOUTS)
def test_one_pattern_reads_what_going_line_by_line_reads(name, tmp_path, monkeypatch):
    random, quick = Random(1), 0
    for _ in range(100):
        content = random_file(random, name)
        quick += bool(regular.lines(content) or regular.blocks(content, name.endswith(".vtt")))
        path = saved(tmp_path, name, content)
        with monkeypatch.context() as patch:
            patch.setattr(regular, "_cues", lambda *_: [])
            expected = outcome(path)
        assert outcome(path) == expected, content
    assert 40 < quick < 100


def test_slots_of_subtitles_behave_like_their_list(tmp_path):
    [transcript] = stdq.read(saved(tmp_path, "a.srt", subtitles("send it", "[music]", "now")))
    slots = transcript.networks[0].slots
    listed = [
        [stdq.Hypothesis(word, 1.0, at, 1.0)] for word, at in [("send", 0.0), ("it", 0.0), ("now", 2.0)]
    ]
    assert isinstance(slots, CueSlots)
    assert slots == listed == slots != listed[:2]
    assert (slots[-1], slots[1:], slots[::-1], repr(slots)) == (
        listed[-1],
        listed[1:],
        listed[::-1],
        repr(listed),
    )
    assert pickle.loads(pickle.dumps(transcript)) == transcript
    with pytest.raises(IndexError):
        slots[3]


def test_times_are_rounded_as_python_rounds_them():
    starts = [ticks / 10_000_000 for ticks in range(12_345_000, 12_347_000, 5)]
    [network] = cue_networks([Timed("a", start, 2.0) for start in starts])
    assert [word.start for [word] in network.slots] == [round(start, 6) for start in starts]


def test_normalising_keeps_a_first_ascii_letter_or_digit():
    marks = map(chr, range(0x300, 0x370))
    assert all(normalise(first + mark) for mark in marks for first in ascii_letters + digits)
