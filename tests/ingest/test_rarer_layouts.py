"""What meetings, video sites, broadcasters and corpora save, beyond each format's fixture."""

import json

import openpyxl
import pytest

import stdq
from stdq.ingest.reading import detect
from tests.ingest.samples import best_path, found, saved, scc_line, slots, stl_file, subtitles, turns


def starts(path, *words):
    read = {word.word.strip(".,"): word.start for [word] in reversed(slots(path))}
    return [read.get(word) for word in words]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", "[0.0 --> 1.0] It was\n[1.0 --> 2.0] 100\n[2.0 --> 3.0] years.\n"),
        ("a.txt", "Talk\n[0.0 --> 1.0] It was\n[1.0 --> 2.0] 100\n[2.0 --> 3.0] years.\n"),
        ("a.txt", "0:00 - 0:01\nIt was\n0:01 - 0:02\n100\n0:02 - 0:03\nyears.\n"),
        ("a.txt", "1\n0:00 - 0:01\nIt was\n2\n0:01 - 0:02\n100\n3\n0:02 - 0:03\nyears.\n"),
        (
            "a.srt",
            "".join(
                f"0:00:0{at},0 --> 0:00:09,0\n{own}\n\n" for at, own in enumerate(["It was", 100, "years."])
            ),
        ),
    ],
)
def test_cue_of_digits_is_no_cue_number(name, content, tmp_path):
    assert best_path(saved(tmp_path, name, content)) == "It was 100 years."


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.srt", subtitles("it&amp;#39;s &amp;quot;R&amp;amp;D&amp;quot;")),
        ("a.json", json.dumps([{"start": 0, "end": 1, "text": "it&amp;#x27;s &quot;R&amp;D&quot;"}])),
        (
            "a.xml",
            '<transcript><text start="0">&lt;b&gt;it&amp;#39;s&lt;/b&gt; "R&amp;amp;D"</text></transcript>',
        ),
        ("a.srv2", '<timedtext><text t="0" d="900">it&amp;#39;s "R&amp;D"</text></timedtext>'),
    ],
)
def test_entities_that_were_escaped_again_are_letters(name, content, tmp_path):
    assert best_path(saved(tmp_path, name, content)) == 'it\'s "R&D"'


def test_label_that_cuts_into_a_sentence_is_a_speaker(tmp_path):
    said = ["Ann Lee: We took the", "Ben Okoro: which", "Ann Lee: new ferry", "Cy: oh"]
    text = "00:00:00\n" + "\n".join(said) + "\n00:00:09\nAnn Lee: It sank.\n"
    assert not {"Ben", "Okoro:", "Cy:", "Lee:"} & set(best_path(saved(tmp_path, "a.txt", text)).split())


def test_what_noscribe_marks_as_overlapping_has_its_own_speaker(tmp_path):
    path = saved(
        tmp_path,
        "a.srt",
        subtitles("(12 seconds pause)", "<v S01>It sank. //S02: Oh no. // It did.", "<v //S02>So."),
    )
    assert turns(path) == ["S01: It sank.", "S02: Oh no.", "S01: It did.", "S02: So."]


@pytest.mark.parametrize(
    "layout", ["[Ann Lee] {}\n{}\n\n", "[jo] {} PM\n{}\n", "Ann Lee {}\n{}\n", "{} {}\n"]
)
@pytest.mark.parametrize(
    "times",
    [
        ("09:15:58", "09:16:02", "09:16:07"),
        ("23:59:58", "00:00:02", "00:00:07"),
        ("12:59:58", "1:00:02", "1:00:07"),
    ],
)
def test_time_of_day_counts_from_the_first_stamp(layout, times, tmp_path):
    texts = (f"{word} is the boat that we took across the bay." for word in ("One", "Two", "Three"))
    path = saved(tmp_path, "a.txt", "".join(map(layout.format, times, texts)))
    assert starts(path, "One", "Two", "Three") == [0, 4, 9]


@pytest.mark.parametrize(
    "text",
    [
        "0:000 secondsthe tide is out\n0:011 secondso we walk\n1:011 minute, 1 second20 seconds pass",
        "0:000\xa0Sekundenthe tide is out\n0:011 Sekundeso we walk\n1:011 Minute, 1 Sekunde20 seconds pass",
        "0:000 secondethe tide is out\n0:011 secondeso we walk\n1:011 minute et 1 seconde20 seconds pass",
        "Chapter 1: Go\n0:00\n0 seconds\nthe tide is out\n0:01\n1 second\nso we walk\n1:01\n20 seconds pass",
    ],
)
def test_reading_of_a_time_in_youtubes_panel_is_no_speech(text, tmp_path):
    read = slots(saved(tmp_path, "a.txt", text))
    assert " ".join(word.word for [word] in read) == "the tide is out so we walk 20 seconds pass"
    assert sorted({word.start for [word] in read}) == [0, 1, 61]


@pytest.mark.parametrize("blank", ["", " \n"])
def test_rolling_caption_keeps_its_word_times_without_blank_lines(blank, tmp_path):
    text = f"WEBVTT\n\n00:01.000 --> 00:03.000\n{blank}we<00:01.500><c> sail</c>\n"
    text += "00:03.000 --> 00:03.500\nwe sail\n00:05.000 --> 00:06.000\nhome\n"
    read = slots(saved(tmp_path, "a.vtt", text))
    assert [(word.word, word.start) for [word] in read] == [("we", 1), ("sail", 1.5), ("home", 5)]


@pytest.mark.parametrize(
    "text",
    ["I read _Emma_ and _The Waves_ today", "the __init__ method", "oh f___ that", '"_No_ way" he said'],
)
def test_underscores_for_emphasis_join_no_words(text, tmp_path):
    assert best_path(saved(tmp_path, "a.srt", subtitles(text))) == text


@pytest.mark.parametrize(
    ("rates", "start"),
    [
        ('timeBase="smpte" frameRate="24" frameRateMultiplier="1000 1001"', 601.1005),
        ('timeBase="smpte" frameRate="24" frameRateMultiplier="1000/1001" dropMode="nonDrop"', 601.1005),
        ('timeBase="smpte" frameRate="30" frameRateMultiplier="1000:1001" dropMode="dropNTSC"', 600.4004),
        ('frameRate="24" frameRateMultiplier="1000 1001"', 600.5005),
    ],
)
def test_ttml_time_code_counts_frames(rates, start, tmp_path):
    path = saved(tmp_path, "a.ttml", f'<tt {rates}><body><p begin="00:10:00:12">one</p></body></tt>')
    assert starts(path, "one") == [start]


@pytest.mark.parametrize(
    "content",
    [
        "Start (s),End (s),Line\n3,4.5,We took a ferry.\n6,7,It sank there.\n",
        "Nr;Von;Bis;Gesagtes\n1;0:03;0:04,5;We took a ferry.\n2;0:06;0:07;It sank there.\n",
        "Start (min),End (min),Text\n0.05,0.075,We took a ferry.\n0.1,0.12,It sank there.\n",
        "Talk\nBegin [ms]\tDuration [ms]\tSegment\n3000\t1500\tWe took a ferry.\n6000\t900\tIt sank there.\n",
        "We took a ferry.,3,4.5\nIt sank, there.,6,7\nIt was gone.,8,9\n",
        "Ann,We took a ferry.,3000,4500\nBen,It sank there.,6000,7000\n",
        "From,To,Said,Remarks\n3,4.5,We took a ferry.,checked and found right\n6,7,It sank there.,ok\n",
        'From,To,Said\n3,4.5,"We took\na ferry."\n6,7,It sank there.\n8,9,It was gone.\n',
        "Start,End,Speaker,Line\n3,4.5,Ann,We took a ferry.\n6,20,Ben,there\n",
        "1,3,4.5,Ann,We took a ferry.\n2,6,7,Ben,It sank there.\n",
        "3,4.5,We took a ferry.,0.9\n6,7,It sank there.,0.8\n",
    ],
)
def test_columns_without_a_known_name_are_told_by_what_they_hold(content, tmp_path):
    path = saved(tmp_path, "a.csv", content)
    assert (starts(path, "We", "ferry", "there", "Ann"), slots(path)[0][0].duration) == ([3, 3, 6, None], 1.5)


def test_workbook_needs_no_header_either(tmp_path):
    book = openpyxl.Workbook()
    for row in ["We took a ferry.", 3, 4.5], ["It sank there.", 6, 7]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert starts(tmp_path / "a.xlsx", "ferry", "sank") == [3, 6]


def words(*texts, first=1):
    return [{"word": text, "start": at, "end": at + 0.3} for at, text in enumerate(texts, first)]


@pytest.mark.parametrize(
    "content",
    [
        {"job": {"out": {"asr": {"all": [{"speaker": "Ann", "said": words("one", "two")}]}}}},
        {
            "turns": [
                {"speaker": {"name": "Ann"}, "parts": words(w, first=at)}
                for at, w in [(1, "one"), (2, "two")]
            ]
        },
        {"value": {"words": words("one", "two"), "who": [{"start": 0, "speaker": {"@id": "Ann"}}]}},
        {"speaker": "Ann", "x": {"nbest": [{"w": words("one", "two")}, {"w": words("won", "too")}]}},
        {
            "segments": [
                {"start": at, "end": 9, "text": w, "speaker_id": "Ann"} for at, w in [(1, "one"), (2, "two")]
            ]
        },
    ],
)
def test_timed_words_are_found_at_any_depth_with_their_speakers(content, tmp_path):
    path = saved(tmp_path, "a.json", json.dumps(content))
    assert [(hit.speaker, hit.start) for [hit] in found(path, "one", "two")] == [("Ann", 1), ("Ann", 2)]


def test_segment_without_a_start_follows_the_one_before(tmp_path):
    segments = [{"start": 7, "end": 8, "text": "one"}, {"start": None, "end": 9, "text": "two"}]
    assert starts(saved(tmp_path, "a.json", json.dumps({"segments": segments})), "two") == [8]


STRAYS = {
    "prices.csv": "Red apples,1.5,3.9\nGreen pears,0.9,2.5\nRipe plums,0.5,4\n",
    "album.csv": "The first song,0:00,3:45\nThe second song,3:45,7:10\n",
    "marks.csv": "start,end,title\n0,2,The first part\n2,4,The second part\n",
    "tree.json": json.dumps(
        {"a": {"b": [{"value": "abc", "start": at, "end": at + 5} for at in (0, 6, 12)]}}
    ),
    "video.json": json.dumps({"a": {"chapters": words("one", "two")}}),
    "server.txt": "14:30:05 Started.\n14:30:06 Listening.\n14:30:08 Stopped.\n",
    "irc.txt": "".join(f"[14:30:0{at}] Ann Lee: Did you all see the game last night?\n" for at in (1, 4, 8)),
    "notes.html": "<html><ul><li>00:00 Intro</li><li>12:30 Why do cats purr?</li><li>41:02 Outro</li></ul>",
    "hits.csv": "term,start,duration,heard\nferry,3,0.9,a ferry\nferry,6,0.8,the ferry\n",
    "part.stl": "solid part\nfacet normal 0 0 1\n",
}


@pytest.mark.parametrize("name", STRAYS)
def test_wider_readers_take_no_ordinary_file(name, tmp_path):
    assert detect(saved(tmp_path, name, STRAYS[name])) is None


def test_page_with_stamps_is_read_like_text(tmp_path):
    page = "<html><nav>0:01 Home</nav><p><b>Ann Lee</b> <a>0:03</a><br>We took\nferries &amp; boats.</p>"
    page += "<div><b>Ben</b> <a href='#t'>0:05</a><br>It sank.</div><script>a = '0:09'</script></html>"
    assert turns(saved(tmp_path, "a.html", page)) == ["Ann Lee: We took ferries & boats.", "Ben: It sank."]


def test_sami_keeps_its_languages_apart(tmp_path):
    text = "<sami><sync start=1000><p class=EN>the electric<p class=DE>die elektrische"
    text += "<sync start=2000><p class=EN>ferry<p class=DE>Fähre<sync start=3000><p>&nbsp;"
    assert best_path(saved(tmp_path, "a.smi", text)) == "the electric ferry die elektrische Fähre"


def test_chat_gives_the_words_without_its_codes(tmp_path):
    text = "@Begin\n*CHI:\t&-um (be)cause &+fr 0is xxx New_York [: town] ice+cream@c +... \x151000_3000\x15\n"
    text += "%mor:\tn|town\n*MOT:\twh⌈ich⌉ (0.3) o::ne↗ ?\n"
    path = saved(tmp_path, "a.cha", text)
    assert (turns(path), starts(path, "which")) == (
        ["CHI: um because New York ice cream", "MOT: which one?"],
        [3],
    )


@pytest.mark.parametrize("style", ["9425 94ad 9470", "94a7 94ad 9470"], ids=["two rows", "four rows"])
def test_scc_that_rolls_up_gives_each_row_once_from_the_programmes_start(style, tmp_path):
    rows = (
        scc_line(f"01:00:0{2 * at};00", row, style, "")
        for at, row in enumerate(["No.", "No.", "Yes.", "So."])
    )
    path = saved(tmp_path, "a.scc", "Scenarist_SCC V1.0\n\n" + "".join(rows))
    assert best_path(path) == "No. No. Yes. So."
    assert starts(path, "Yes") == [pytest.approx(4, abs=0.2)]


def test_stl_subtitle_that_never_ends_costs_no_other(tmp_path):
    path = saved(tmp_path, "a.stl", stl_file((1, 9000, b"one"), (3, 4, b"two")))
    assert starts(path, "one", "two") == [1, 3]


def test_language_of_a_packed_file_is_in_its_name(tmp_path):
    [read] = stdq.read(saved(tmp_path, "talk.de.srt.gz", subtitles("Hallo")))
    assert (read.recording, read.language) == ("talk", "de")
