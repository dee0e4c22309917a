"""The ways in which real files of one format differ from its fixture, and files that only resemble one."""

import json
import shutil

import pytest

import stdq
from stdq.ingest.reading import detect, looks_like_transcript
from tests.ingest.samples import (
    BY_FORMAT,
    FIXTURES,
    best_path,
    found,
    paragraphs,
    saved,
    slots,
    turns,
    word_file,
)

# ruff: noqa: E501 (a file a line)
TYPED = {
    "Otter": "SUMMARY KEYWORDS\nferry, bay\n\nAnn Lee  0:03  \nWe took ferries.\n\nBen  1:05  \nIt sank.\n",
    "Teams": "Talk\n3 June 2025, 06:37am\n1m 9s\n\nAnn Lee 0:03\nWe took ferries.\nBen 1:05\nIt sank.\n",
    "Teams, older": "Talk\n0:0:3.0 --> 0:0:4.120\nAnn Lee\nWe took ferries.\n0:1:5.0 --> 0:1:6.90\nBen\nIt sank.",
    "Teams, copied": "Ann Lee\n00:03\nWe took ferries.\nBen\n01:05\nIt sank.\n",
    "Rev": "Ann Lee (00:03):\nWe took ferries.\n\nBen (01:05):\nIt sank.\n",
    "Rev, older": "Ann Lee: (00:03)\nWe took ferries [inaudible 00:00:04].\n\nBen: (01:05)\nIt sank.\n",
    "Rev, a table": "Ann Lee:\t00:03\tWe took ferries.\nBen:\t01:05\tIt sank.\n",
    "Descript": "# Talk\n\n[00:00:03] **Ann Lee:** We took ferries.\n\n## Later\n\n[00:01:05] **Ben:** It sank.\n",
    "Sonix": "Ann Lee: [00:00:03] We took ferries.\n\nBen: [00:01:05] It sank.\n",
    "Trint": "Ann Lee [00:00:03] We took ferries.\n\nBen [00:01:05] It sank.\n",
    "Happy Scribe": "[00:00:03.000] - Ann Lee\nWe took ferries.\n\n[00:01:05.000] - Ben\nIt sank.\n",
    "Word": "Audio file\ntalk.mp3\nTranscript\n00:00:03 Ann Lee\nWe took ferries.\n00:01:05 Ben\nIt sank.\n",
    "Meet": "00:00:03\nAnn Lee: We took ferries.\n00:01:05\nBen: It sank.\nTranscription ended after 00:01:09",
    "Premiere": "00;00;03;00 - 00;00;04;12\nAnn Lee\nWe took ferries.\n\n00;01;05;00 - 00;01;06;00\nBen\nIt sank.",
    "Whisper": "[00:03.000 --> 00:04.000]  Ann Lee: We took ferries.\n[01:05.000 --> 01:06.000]  Ben: It sank.",
    "faster-whisper": "[3.00s -> 4.00s] Ann Lee: We took ferries.\n[65.00s -> 66.00s] Ben: It sank.\n",
    "seconds": "[3.00 - 4.00] Ann Lee: We took ferries.\n[65.00 - 66.00] Ben: It sank.\n",
    "Fathom": "@0:03 - Ann Lee\nWe took ferries.\n\n@1:05 - Ben\nIt sank.\n",
    "no blank": "Ann Lee(00:00:03): We took ferries.\n\nBen（00:01:05）：It sank.\n",
    "tabs": "00:00:03\tAnn Lee\tWe took ferries.\n00:01:05\tBen\tIt sank.\n",
    "name above": "Ann Lee\n(00:00:03) We took ferries.\nBen\n(00:01:05) It sank.\n",
    "by hand": "0:03 Ann Lee: We took ferries.\n1:05 Ben: It sank.\n",
    "f4": "#00:00:03-0#\nAnn Lee: We took ferries. #00:01:05-0#\n\nBen: It sank. #00:01:09-3#\n",
}


@pytest.mark.parametrize("layout", TYPED)
def test_typed_transcript_gives_its_speakers_and_times_as_text_and_as_a_word_file(layout, tmp_path):
    for name, content in ("a.txt", TYPED[layout]), ("a.docx", word_file(paragraphs(TYPED[layout]))):
        [read] = stdq.read(saved(tmp_path, name, content))
        said = [(turn.speaker, turn.slots[0][0].start, len(turn.slots)) for turn in read.networks]
        assert said == [("Ann Lee", 3, 3), ("Ben", 65, 2)]


@pytest.mark.parametrize(
    "text",
    [
        "Ann: [00:00:00] We took ferries.\n\nBen: Why?\n\nAnn: They are [00:00:05] fast.\n",
        "[00:00:00]\nAnn: We took ferries.\nBen: Why?\n[00:00:05]\nAnn: They are fast.\n",
    ],
)
def test_paragraph_without_a_stamp_has_its_own_speaker(text, tmp_path):
    assert turns(saved(tmp_path, "a.txt", text)) == [
        "Ann: We took ferries.",
        "Ben: Why?",
        "Ann: They are fast.",
    ]


def test_table_in_a_word_file_may_have_a_start_and_an_end(tmp_path):
    rows = "Start|End|Who|Text", "0:03|0:05|Ann|We took ferries.", "0:06|0:08|Ben|It sank."
    cells = ("".join(f"<w:tc>{paragraphs(cell)}</w:tc>" for cell in row.split("|")) for row in rows)
    table = f"<w:tbl><w:tr>{'</w:tr><w:tr>'.join(cells)}</w:tr></w:tbl>"
    [[hit]] = found(saved(tmp_path, "a.docx", word_file(table)), "sank")
    assert (hit.speaker, hit.start, hit.duration) == ("Ben", 6, 2)


def test_time_that_is_spoken_is_no_stamp(tmp_path):
    text = "Ann  0:03\nWe met at 10:30\n11:45 was too late, see\nJohn 3:16\nfor that.\nBen  0:09\nYes.\nAnn  0:12\nNo.\n"
    path = saved(tmp_path, "a.txt", text)
    assert best_path(path) == "We met at 10:30 11:45 was too late, see John 3:16 for that. Yes. No."


def test_speech_before_the_first_stamp_is_kept(tmp_path):
    text = "Talk\n\nWe took ferries. It was [00:00:30] new and [00:01:00] it sank.\n"
    hits = found(saved(tmp_path, "a.txt", text), "Talk", "ferries", "sank")
    assert [[hit.start for hit in each] for each in hits] == [[], [0], [60]]


def test_teams_counts_milliseconds_without_padding_them(tmp_path):
    text = "0:0:2.90 --> 0:0:4.480\nAnn Lee\nHello.\n0:12:7.5 --> 0:12:8.0\nAnn Lee\nBye.\n"
    assert [word.start for [word] in slots(saved(tmp_path, "a.txt", text))] == [2.09, 727.005]


CHAPTERS = "Show notes\n\n00:00 Intro\n02:13 Why do cats purr?\n15:40 Ann Lee: on ferries\n41:02 Outro\n"
STRAYS = {
    "chapters.txt": CHAPTERS,
    "notes.md": "# Episode 4\n\nWe talk about cats.\n\n- [00:00:00] Intro\n- [00:12:30] Cats\n- [00:40:00] Outro\n",
    "summary.txt": "(00:00) We say hello.\n(05:10) Ann talks about cats.\n(20:45) We say goodbye.\n",
    "agenda.txt": "Agenda\n9:00 Welcome.\n9:30 Ann Lee: The budget for next year.\n10:15 Coffee.\n",
    "agenda.docx": word_file(
        paragraphs("9:00\nAnn Lee\nShe opens the day with the budget for the year.\n" * 3)
    ),
    "sermon.txt": "John 3:16\nFor God so loved the world.\n\nMark 12:31\nLove your neighbour.\n",
    "run.txt": "[00:00:01] INFO The server has started.\n[00:00:02] ERROR The disk is full.\n",
    "chat.txt": "00:00:31\tAnn Lee:\tCan you hear me?\n00:00:35\tBen:\tYes, we can.\n",
    "README.md": TYPED["Descript"],
    "guide.md": "Captions look like this:\n\n" + "They are plain text, and easy to write. " * 99,
    "episodes.csv": "recording,title,date,duration\ntalk,Ferries,2024-01-02,3600\n",
    "calendar.csv": "start,end,text\n2024-01-02 09:00,2024-01-02 10:00,Meeting\n",
    "entities.tsv": "start\tend\ttext\tlabel\n0\t3\tAnn\tPERSON\n12\t18\tMarlow\tPLACE\n",
    "chapters.csv": "start,end,title\n0,133,Intro\n",
    "day.csv": "start,end,text\n09:00,10:00,Team meeting\n10:00,11:30,Budget review\n",
    "sounds.txt": "0.5\t2.0\tdog\n3.0\t4.5\tcar\n",
    "hits.csv": "term,recording,channel,start,duration,score,decision,heard\na,talk,1,1.0,0.4,1,true,a\n",
    "numbers.txt": "1 2 3 0.5 0.7 0.9\n",
    "feed.xml": "<rss><channel><item><title>Talk</title><duration>1:02:03</duration></item></channel></rss>",
    "index.xml": '<ROOT xmlns="ohms"><record><transcript>No transcript.</transcript></record></ROOT>',
    "events.html": "<html><time>19:30</time><p>A concert.</p><time>21:00</time><p>A film.</p></html>",
    "talk.info.json": json.dumps(
        {"id": "a", "chapters": [{"start_time": 0, "end_time": 9, "title": "Intro"}]}
    ),
    "chapters.json": json.dumps({"version": "1.2.0", "chapters": [{"startTime": 0, "title": "Intro"}]}),
    "comments.json": json.dumps([{"timestamp": 1700000000, "text": "Nice"}]),
    "photos.zip": b"PK\x03\x04" + bytes(40),
    "ali.1.gz": (FIXTURES / "kaldi-binary" / "ali.1.gz").read_bytes(),
    "1.tra": (FIXTURES / "kaldi-binary" / "1.tra").read_bytes(),
    "1.times": (FIXTURES / "kaldi-binary" / "1.times").read_bytes(),
}


@pytest.mark.parametrize("name", STRAYS)
def test_ordinary_file_with_times_is_no_transcript(name, tmp_path):
    path = saved(tmp_path, name, STRAYS[name])
    assert detect(path) is None
    assert not looks_like_transcript(path)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.sub", "{25}{50}Send it"),
        (
            "a.xml",
            '<script><line begin="1" dur="1">Send it</line><line begin="2">to us</line></script>',
        ),
        ("a.json", json.dumps({"lines": [{"onsetMs": 1, "sentence": "Send it"}] * 2})),
        ("a.txt", "Ann /14:02:11/\nWe took the new ferry across the bay today.\n" * 3),
        ("Interview transcript.pdf", b"%PDF-1.4\0"),
    ],
)
def test_transcript_in_an_unknown_format_is_noticed(name, content, tmp_path):
    path = saved(tmp_path, name, content)
    assert detect(path) is None
    assert looks_like_transcript(path)


def test_whisper_tsv_has_quotes_that_nothing_escapes(tmp_path):
    text = 'start\tend\ttext\n0\t900\t"Go," he said, "and\n900\t1900\t\n2000\t2900\t"stay\n'
    read = slots(saved(tmp_path, "a.tsv", text))
    assert [(word.word.strip('",'), word.start) for [word] in read[3:]] == [("and", 0), ("stay", 2)]


def test_sheet_may_hold_several_recordings_and_speakers(tmp_path):
    text = "file,speaker,start,end,word,conf\na.wav,Ann,0.5,0.9,one,0.7\nb.wav,Ben,1.5,1.9,two,1\n"
    read = [(one.recording, *one.networks) for one in stdq.read(saved(tmp_path, "all.csv", text))]
    assert [(name, turn.speaker, turn.slots[0][0][:3]) for name, turn in read] == [
        ("a", "Ann", ("one", 0.7, 0.5)),
        ("b", "Ben", ("two", 1, 1.5)),
    ]


def timed_words(*keys, unit=1):
    return [
        dict(zip(keys, (word, start * unit, (start + 0.5) * unit)))
        for word, start in (("one", 1), ("two", 2))
    ]


@pytest.mark.parametrize(
    "content",
    [
        timed_words("word", "start", "end"),
        timed_words("text", "start", "end", unit=1000),
        timed_words("word", "startTime", "endTime"),
        timed_words("w", "s", "e"),
        [["one", 1, 1.5], ["two", 2, 2.5]],
        {"result": {"words": timed_words("token", "start_ms", "end_ms", unit=1000)}},
        {"timestamp": {"word": timed_words("word", "start", "end")}},
        {"words": [{"word": "one", "offset": "1s", "duration": "0.5s"}, {"word": "two", "offset": "2s"}]},
        {
            "prediction": [
                {"transcription": "", "time_begin": 0, "words": timed_words("word", "time_begin", "time_end")}
            ]
        },
        {
            "language_code": "en",
            "segments": [{"start_time": 1, "words": timed_words("text", "start_time", "end_time")}],
        },
    ],
)
def test_timed_words_in_json_are_read_under_their_usual_names(content, tmp_path):
    read = slots(saved(tmp_path, "a.json", json.dumps(content)))
    assert read == [[("one", 1, 1, 0.5)], [("two", 1, 2, 0.5)]]


@pytest.mark.parametrize(
    "content",
    [
        [{"text": "we took it", "start": 1, "duration": 1.5}],
        [{"text": "we took it", "start": 1000, "end": 2500}],
        [{"text": "we took it", "timestamp": [1, 2.5]}],
        {"segments": [{"text": "we took it", "start_time": 1, "end_time": 2.5}]},
        {"segments": [{"text": "we took it", "start": "00:00:01.000", "end": "00:00:02.500"}]},
        {"body": [{"content": "we took it", "from": 1, "to": 2.5}]},
    ],
)
def test_cues_in_json_keep_their_times_under_other_names_and_units(content, tmp_path):
    assert slots(saved(tmp_path, "a.json", json.dumps(content)))[1] == [("took", 1, 1, 1.5)]


@pytest.mark.parametrize(
    ("rates", "body"),
    [
        ('tickRate="10000000"', '<p begin="10000000t" end="20000000t">one</p><p begin="20000000t">two</p>'),
        ('frameRate="25"', '<p begin="25f" end="00:00:01:20.1">one</p><p begin="2000ms">two</p>'),
        ("", '<div timeContainer="seq"><p begin="1s" dur="1s">one</p><p dur="1s">two</p></div>'),
        ("", '<p><span begin="1s">one</span> <span begin="2s">two</span></p>'),
        ("", '<p begin="1" end="2.5"><span begin="1" unit="word">one</span><span begin="2">two</span></p>'),
    ],
    ids=["ticks", "frames", "in sequence", "timed spans", "Apple"],
)
def test_ttml_time_expressions(rates, body, tmp_path):
    read = slots(saved(tmp_path, "a.xml", f"<tt {rates}><body>{body}</body></tt>"))
    assert [(word.word, word.start) for [word] in read] == [("one", 1), ("two", 2)]


def test_transcriber_gives_each_of_two_speakers_at_once_their_words(tmp_path):
    turn = '<Turn speaker="a b" endTime="5"><Sync time="1"/><Who nb="1"/>one<Who nb="2"/>two</Turn>'
    hits = found(saved(tmp_path, "a.trs", f'<Trans><Speaker id="b" name="Ben"/>{turn}</Trans>'), "one", "two")
    assert [(hit.speaker, hit.start) for [hit] in hits] == [("a", 1), ("Ben", 1)]


def test_elan_takes_the_timed_words_under_a_sentence(tmp_path):
    def tier(attributes, *spans):
        rows = (f'TIME_SLOT_REF1="{a}" TIME_SLOT_REF2="{b}"><ANNOTATION_VALUE>{text}' for a, b, text in spans)
        ends = "</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION>"
        return f"<TIER {attributes}>{''.join(f'<ALIGNABLE_ANNOTATION {row}{ends}' for row in rows)}</TIER>"

    order = "".join(f'<TIME_SLOT TIME_SLOT_ID="{at}" TIME_VALUE="{at}000"/>' for at in (1, 2, 3))
    tiers = tier('TIER_ID="A" PARTICIPANT="Ann"', (1, 3, "one two"))
    tiers += tier('TIER_ID="A-words" PARENT_REF="A"', (1, 2, "one"), (2, 3, "two"))
    text = f"<ANNOTATION_DOCUMENT><TIME_ORDER>{order}</TIME_ORDER>{tiers}</ANNOTATION_DOCUMENT>"
    [[hit]] = found(saved(tmp_path, "a.eaf", text), "two")
    assert (hit.start, hit.speaker) == (2, "Ann")


def test_older_ohms_is_timed_by_its_sync_marks(tmp_path):
    typed = (
        "LEE: Where were you born?\n\nOKORO: In the old harbour\ntown.[[footnote]]1[[/footnote]] We left.\n"
    )
    typed += "[[footnotes]][[note]]A town in Kent.[[/note]][[/footnotes]]"
    text = f"<ROOT><record><sync>2:|3(4)|4(1)</sync><transcript>{typed}</transcript></record></ROOT>"
    hits = found(saved(tmp_path, "a.xml", text), "born", "old harbour", "town", "left")
    assert [(hit.start, hit.speaker) for [hit] in hits] == [
        (0, "LEE"),
        (0, "OKORO"),
        (120, "OKORO"),
        (240, "OKORO"),
    ]


@pytest.mark.parametrize("name", ["lat.1.gz", "plain.gz", "1.sau"])
def test_kaldis_binary_files_give_what_its_text_gives(name, tmp_path):
    """`lattice-copy`, with `--write-compact=false` for plain.gz, and `lattice-mbr-decode` made them."""
    for folder in "kaldi-lattice", "kaldi-binary":
        shutil.copytree(FIXTURES / folder, tmp_path, dirs_exist_ok=True)
    binary, text = slots(tmp_path / name), slots(BY_FORMAT["kaldi-lattice"])
    assert [[word[0] for word in slot] for slot in binary] == [[word[0] for word in slot] for slot in text]
    assert binary[4][1][1:3] == pytest.approx(text[4][1][1:3], abs=0.001)


def test_kaldi_finds_its_words_and_frame_shift_where_a_recipe_keeps_them(tmp_path):
    for folder in "decode_test", "graph":
        (tmp_path / folder).mkdir()
    shutil.copy(FIXTURES / "kaldi-lattice" / "words.txt", tmp_path / "graph")
    saved(tmp_path, "frame_subsampling_factor", "3\n")
    lattices = (FIXTURES / "kaldi-binary" / "lat.1.gz").read_bytes()
    read = slots(saved(tmp_path / "decode_test", "lat.1.gz", lattices * 2))
    assert (len(read), read[4][0].word, read[4][0].start) == (12, "café", 1.5)
