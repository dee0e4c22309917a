"""One bad cue or row costs a warning, and not the file. Text that is no speech costs the file."""

import base64
import json
import re
from random import Random

import pytest

import stdq
from stdq.ingest.reading import detect
from tests.ingest.samples import BY_FORMAT, best_path, saved, scc_line, slots, stl_file, subtitles
from tests.support import run

TEXTS = "One is here.", "Two is bad.", "Three is last."


def listed(row, before="", after="", between="\n"):
    return lambda rows: before + between.join(row.format(*own) for own in rows) + after


def in_json(row, before, after):
    return listed("{{" + row + "}}", before, after, ",")


# For each format: how it writes a whole second, and its cues from their starts, ends and texts
WRITERS = {
    "a.srt": ("00:00:{:02},000", listed("7\n{} --> {}\n{}\n")),
    "a.vtt": ("00:{:02}.000", listed("{} --> {}\n{}\n", "WEBVTT\n\n")),
    "a.sbv": ("0:00:{:02}.000", listed("{},{}\n{}\n")),
    "a.ass": ("0:00:{:02}.00", listed("Dialogue: 0,{},{},,,0,0,0,,{}", "[Events]\n")),
    "a.ttml": ("{}s", listed('<p begin="{}" end="{}">{}</p>', "<tt><body><div>", "</div></body></tt>")),
    "a.txt": ("00:{:02}.000", listed("[{} --> {}] {}")),
    "a.csv": ("{}.0", listed("{},{},{}", "start,end,text\n")),
    "bare.csv": ("{}.0", listed("{},{},{}")),
    "a.stm": ("{}.0", listed("a 1 Ann {} {} {}")),
    "a.cha": ("{}000", listed("*ANN:\t{2} \x15{0}_{1}\x15", "@Begin\n")),
    "a.trs": ("{}", listed('<Turn startTime="{}" endTime="{}">{}</Turn>', "<Trans>", "</Trans>")),
    "whisper.json": ("{}", in_json('"start": "{}", "end": "{}", "text": "{}"', '{"segments": [', "]}")),
    "podcast.json": (
        "{}",
        in_json('"startTime": "{}", "endTime": "{}", "body": "{}"', '{"segments": [', "]}"),
    ),
    "cues.json": ("{}", in_json('"from": "{}", "to": "{}", "content": "{}"', '{"body": [', "]}")),
}


def with_bad_cue(name, folder, start, end):
    time, write = WRITERS[name]
    times = [time.format(second) for second in (2, 3, start, end, 8, 9)]
    times = [re.sub("0?77", "x7", own) for own in times]
    return saved(folder, name, write(zip(times[::2], times[1::2], TEXTS)))


@pytest.mark.parametrize("name", WRITERS)
def test_cue_that_ends_before_it_starts_keeps_its_words(name, tmp_path):
    with pytest.warns(UserWarning, match=f"{name}.* the end at 1 s lies before the start at 5 s") as caught:
        read = slots(with_bad_cue(name, tmp_path, 5, 1))
    assert [(word.word, word.start) for [word] in read[::3]] == [("One", 2), ("Two", 5), ("Three", 8)]
    assert len(caught) == 1


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("times", [(77, 6), (5, 77)], ids=["start", "end"])
def test_time_that_cannot_be_read_costs_at_most_its_cue(name, times, tmp_path):
    with pytest.warns(UserWarning, match=name) as caught:
        read = slots(with_bad_cue(name, tmp_path, *times))
    starts = {word.word: word.start for [word] in read}
    assert (starts["One"], starts["Three"], len(caught)) == (2, 8, 1)
    assert len(read) == (9 if "are kept" in str(caught[0].message) else 6)
    assert starts.get("Two") != 2


def test_subrip_whose_first_cue_is_bad_is_still_subrip(tmp_path):
    assert detect(saved(tmp_path, "a.srt", subtitles(*TEXTS).replace("00:00:00,", "-0:00:01,"))) == "srt"


EAF, OHMS, GRID = (BY_FORMAT[format].read_text("utf-8") for format in ("elan", "ohms", "textgrid"))
SCC = "Scenarist_SCC V1.0\n\n" + scc_line("00:00:01:00", "one")
FLAWED = [
    (
        "a.srt",
        "1\n00:00:01,000 --> 00:00:02,000\none\n\n2\n00:00:02,000 --> 00:",
        ":6: .* is not a cue's times",
    ),
    (
        "a.vtt",
        "WEBVTT\n\n00:01.000 --> 00:02.000\none\n\n00:03.000 -> 00:04.000\n",
        ":6: .* not a cue's times",
    ),
    ("a.sbv", "0:00:01.000,0:00:02.000\none\n\n0:00:02.000,0:0", ":4: .* is not a cue's times"),
    ("a.ass", "[Events]\nDialogue: 0,0:00:01.00,0:00:02.00,,,0,0,0,,one\nDialogue: 0,0:0", ":3: .* lacks a"),
    ("a.stm", "a 1 Ann 1.0 2.0 one\na 1 Ann 2.0\n", ':2: "a 1 Ann 2.0" is not an STM line'),
    ("a.tsv", "start\tend\ttext\n0\t900\tone\n9x0\t999\ttwo\n", ':3: the start "9x0" is not a number'),
    ("a.csv", 'Start,End,Text\n0,1.5,one\n2,3,"two\nthree\n', ':4: the start "three" is not a number'),
    ("a.csv", "start,end,text\n0,1.5,one\n,,two\n", ":3: .* has no start"),
    ("a.csv", "start,end,word,conf\n0,1,one,1\n1,2,two,high\n", ':3: .*the confidence "high"'),
    ("a.eaf", EAF.replace('REF2="ts2"', 'REF2="ts9"'), ':11: the time slot "ts9" does not exist'),
    ("a.xml", OHMS.replace("00:00:00.000", "00:"), ":12: .* is not a cue's times"),
    ("a.xml", "<ROOT><record>\n<sync>1:|x</sync><transcript>a</transcript></record></ROOT>", ":2: the sync"),
    ("a.html", "<cite>A</cite><time>0:01</time><p>one</p>\n<time>soon</time>", ':2: the time "soon"'),
    ("a.json", '[{"word": "one", "start": 0, "end": 1}, {"word": "b", "start": "x"}]', ': the start "x" is'),
    (
        "a.json3",
        '{"events": [{"tStartMs": -5, "segs": [{"utf8": "a"}]}, {"segs": [{"utf8": "b"}]}]}',
        ": the",
    ),
    ("a.TextGrid", GRID.replace("xmin = 2", "xmin = 9", 1), r":\d+: .* lies before the start"),
    ("a.smi", "<SAMI><SYNC Start=1>one\n<SYNC>two", ':2: the start "" is not a number'),
    ("a.srv1", '<transcript><text start="1">one</text>\n<text>two</text></transcript>', ":2: the start"),
    ("a.scc", SCC + "00:00:03:00\t9420 zz", ":5: .* is not a time code and pairs of bytes"),
    ("a.stl", stl_file((1, 2, b"one"), (9, 3, b"two")), ': at "two", the end at 3 s lies before the start'),
    ("a.stl", stl_file((1, 2, b"one"), (3, 4, b"two"))[:-9], ": the last subtitle is cut off"),
]


@pytest.mark.parametrize(("name", "content", "message"), FLAWED, ids=[row[0] + row[2] for row in FLAWED])
def test_flaw_is_named_with_line_and_cause(name, content, message, tmp_path):
    path = saved(tmp_path, name, content)
    with pytest.warns(UserWarning, match=re.escape(str(path)) + message):
        assert slots(path)


def test_command_names_the_first_flaws_counts_the_rest_and_succeeds(tmp_path):
    rows = (f"{at if at % 4 else 'x'},{at + 1},row number {at}\n" for at in range(1, 33))
    said = run(
        "index", tmp_path / "a.stdq", saved(tmp_path, "a.csv", "start,end,text\n" + "".join(rows))
    ).stderr
    assert said.count('the start "x" is not a number') == 5
    assert "further cues or rows with a fault: 3" in said and "Indexed 1 transcript" in said


NOISE = Random(1).randbytes(600)
DATA = {
    "hex": [NOISE[at : at + 30].hex(" ", 2) for at in range(0, 180, 30)],
    "Base64": [base64.b64encode(NOISE[at : at + 48]).decode() for at in range(0, 288, 48)],
    "thumbnails": [f"sprite.jpg#xywh={160 * at},0,160,90" for at in range(6)],
    "JSON": [json.dumps({"slide": at, "shown": True}) for at in range(6)],
    "a drone": [f"FrameCnt: {at}, DiffTime: 33ms\n2024-05-01 12:00:0{at}.123\n[iso: 100]" for at in range(6)],
}


@pytest.mark.parametrize("kind", DATA)
def test_text_that_is_plainly_not_words_is_never_indexed(kind, tmp_path):
    path = saved(tmp_path, "data.srt", subtitles(*DATA[kind]))
    with pytest.raises(stdq.StdqError, match=r"data\.srt: its text is codes or data"):
        stdq.read(path)
    stamped = "".join(f"00:00:{5 * at:02}:00\t{text}\n" for at, text in enumerate(DATA[kind]))
    assert detect(saved(tmp_path, "data.txt", stamped)) is None


def test_folder_does_not_fail_for_its_thumbnails(tmp_path):
    saved(tmp_path, "thumbnails.srt", subtitles(*DATA["thumbnails"]))
    saved(tmp_path, "talk.srt", subtitles("Hello."))
    with stdq.open(tmp_path / "a.stdq") as archive, pytest.warns(UserWarning, match="It is passed over"):
        report = archive.index(tmp_path)
    assert (report.indexed, report.failures, len(report.passed_over)) == (1, [], 1)


def test_picture_in_a_cue_is_no_word(tmp_path):
    picture = "data:image/png;base64," + base64.b64encode(10 * NOISE).decode()
    assert (
        best_path(saved(tmp_path, "a.srt", subtitles("Look here:", picture, "a cat."))) == "Look here: a cat."
    )


@pytest.mark.parametrize(
    "text", ["10 9 8 7", "B2 3D A4 is the size we need", "See https://a.example/b.png now"]
)
def test_numbers_and_a_few_codes_are_speech(text, tmp_path):
    assert best_path(saved(tmp_path, "a.srt", subtitles(text))) == text
