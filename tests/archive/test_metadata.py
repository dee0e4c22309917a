"""Titles, dates and free keys: how they get in, and how a search uses them."""

import datetime
import json
import random
from dataclasses import replace

import pytest
from openpyxl import Workbook

import stdq
from stdq.dates import BadDate, iso_date
from tests.support import ROOT, run, subtitles, transcript

FEED = """<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd"><channel><title>Coasts</title>
<item><title>The cape</title><pubDate>Mon, 13 Feb 2023 23:30:00 -0800</pubDate>
  <itunes:season>1</itunes:season><enclosure url="https://example.org/media/Ep%201.mp3?feed=1"/></item>
<item><title>Fresh paint!</title><pubDate>Sun, 3 Mar 2024 08:00:00 GMT</pubDate>
  <link>https://example.org/2</link><enclosure url="https://example.org/2/audio.mp3"/></item>
</channel></rss>"""
EXPECTED = {"ep_1": ("The cape", "2023-02-13"), "fresh-paint": ("Fresh paint!", "2024-03-03")}


@pytest.fixture
def folder(tmp_path):
    subtitles(tmp_path / "in/ep_1.srt", "We visit the lighthouse.")
    subtitles(tmp_path / "in/fresh-paint.srt", "A new season begins.", "The lighthouse has been painted.")
    return tmp_path / "in"


def described(archive):
    return {hit.recording: (hit.title, hit.date) for hit in archive.search("lighthouse")}


@pytest.mark.parametrize(
    "content",
    [
        "recording,title,date\nep_1,The cape,2023-02-13\nfresh-paint,Fresh paint!,2024-03-03T10:00:00Z\n",
        "\ufeffEpisodes;;\r\n;;\r\nFile;Title;DATE\r\nep_1.mp3;The cape;13.02.23\r\n;;\r\n"
        "fresh-paint.srt;Fresh paint!;3.3.2024",
        "title\tfile\tdate\nThe cape\tC:\\talks\\in\\ep_1.srt\t2/13/2023\n"
        "Fresh paint!\tin/fresh-paint\t45354\n",
        'sep=|\nrecording|title|date\n"ep_1"|The cape|13 février 2023\n'
        "fresh-paint|Fresh paint!|March 3rd, 2024\n",
        '{"recording": "ep_1", "Title": "The cape", "date": 20230213}\n\n'
        '{"file": "fresh-paint.srt", "title": "Fresh paint!", "date": "3-Mar-24"}\n',
        FEED,
    ],
    ids=["plain", "spreadsheet", "tabs", "words", "jsonl", "feed"],
)
def test_metadata_is_read_as_people_save_it(folder, tmp_path, content):
    (tmp_path / "about").write_bytes(content.encode())
    with stdq.open(tmp_path / "a.stdq") as archive:
        archive.index(folder, metadata=tmp_path / "about")
        assert described(archive) == EXPECTED


def test_metadata_is_read_from_a_workbook(folder, tmp_path):
    book = Workbook()
    book.active.append(["Recording", "Title", "Date"])
    for name, (title, date) in EXPECTED.items():
        book.active.append([name, title, datetime.date.fromisoformat(date)])
    book.save(tmp_path / "about.xlsx")
    with stdq.open(tmp_path / "a.stdq") as archive:
        archive.index(folder, metadata=tmp_path / "about.xlsx")
        assert described(archive) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "recording,date\nep_1,2023\nfresh-paint,03/04/2024\n",
            'about:3: the date "03/04/2024" is ambiguous',
        ),
        ("recording,date\nep_1,soon\n", 'about:2: "soon" is not a date'),
        ("recording,date\nep_1,2023-02-30\n", "is not a date"),
        ("name,title\nep_1,The cape\n", 'no header has a column "recording"'),
        ("recording,title\nep_1,Capes, bays\n", "about:2: this row has more cells"),
        ("recording,title\n,The cape\n", "about:2: this row names no recording"),
        ('{"recording": "ep_1"}\n{"recording": ', "about:2: the JSON is broken"),
        ("<rss><channel>\n<item>", "about:2: this is not a well-formed"),
        ('<?xml version="1.0"?><!DOCTYPE rss [<!ENTITY a "b">]><rss/>', "entities are not read"),
    ],
)
def test_a_fault_in_the_metadata_is_named_before_anything_is_indexed(folder, tmp_path, content, message):
    (tmp_path / "about").write_text(content)
    with stdq.open(tmp_path / "a.stdq") as archive:
        with pytest.raises(stdq.StdqError, match=message):
            archive.index(folder, metadata=tmp_path / "about")
        assert not archive.exists()


def test_dates_in_their_usual_spellings():
    same = [
        "2024/3/9",
        "9. März 2024",
        "Sat Mar 9 2024",
        "mardi 9 mars 2024",
        "2024年3月9日",
        "09.03.2024 14:00",
    ]
    assert {iso_date(text) for text in same} == {"2024-03-09"}
    assert [iso_date(text) for text in ("1987", "March 1987", "3/1987")] == ["1987", "1987-03", "1987-03"]
    assert (iso_date("3/9/87", starts_with_day=True), iso_date("3/9/87", False)) == (
        "1987-09-03",
        "1987-03-09",
    )
    with pytest.raises(BadDate, match="1987-03-09 or 1987-09-03"):
        iso_date("3/9/87")


def test_metadata_changes_without_the_speech_and_outlasts_indexing_and_copying(location, folder, tmp_path):
    info = {"title": "From the site", "upload_date": "20230213", "webpage_url": "https://example.org/1"}
    (folder / "ep_1.info.json").write_text(json.dumps(info | {"channel": "Coasts", "formats": [{}]}))
    (sheet := tmp_path / "about.csv").write_text("recording,title,Guest\nep_1,The cape,Ada\nep_9,Lost,\n")
    with stdq.open(location) as archive:
        archive.index(folder)
        assert described(archive)["ep_1"] == ("From the site", "2023-02-13")
        with pytest.warns(UserWarning, match='1 of 2 rows fit no recording.*"ep_9"'):
            report = archive.index(metadata=sheet)
        assert (report.indexed, report.updated) == (0, 1)
        archive.index(subtitles(folder / "ep_1.srt", "We see the lighthouse.").parent)
        stdq.copy(location, tmp_path / "copy.jsonl")
        stdq.copy(tmp_path / "copy.jsonl", tmp_path / "copy.stdq")
        with stdq.open(tmp_path / "copy.stdq") as copy:
            assert copy.index(folder).unchanged == 2
            [hit] = copy.search("lighthouse", where={"GUEST": "ada"})
        assert (hit.title, hit.url, hit.metadata) == (
            "The cape",
            info["webpage_url"],
            {"channel": "Coasts", "guest": "Ada"},
        )
        sheet.write_text("recording,title,guest\nep_1,,\n")
        archive.index(metadata=sheet)
        assert [(hit.title, hit.metadata) for hit in archive.search("see")] == [
            ("From the site", {"channel": "Coasts"})
        ]


def test_filters_and_orders(archive):
    about = {"a": ("2024-05-31", "Ada"), "b": ("2023", "Bo"), "c": ("2024-06-01", "Ada Byron"), "d": ("", "")}
    archive.add(
        transcript("der wald", name, metadata={"Date": date, "guest": guest})
        for name, (date, guest) in about.items()
    )

    def names(**options):
        return "".join(hit.recording for hit in archive.search("wald", **{"sort": "time", **options}))

    assert (names(sort="date"), names(sort="date", limit=2)) == ("bacd", "ba")
    assert (names(since="2024"), names(until="2024-05"), names(since=datetime.date(2023, 7, 1))) == (
        "ac",
        "ab",
        "abc",
    )
    assert (names(where={"guest": "ADA"}), names(where=["guest=ada*"])) == ("a", "ac")
    assert (names(where={"guest": ["Bo", "Ada"]}), names(where=["guest=A*", "date=2024-06*"])) == ("ab", "c")
    with pytest.warns(UserWarning, match="Ada, Ada Byron, Bo"):
        assert names(where={"guest": "Cy"}) == ""
    with pytest.raises(stdq.StdqError, match=r'"gest"\. The keys: date, guest'):
        names(where={"gest": "Ada"})


def test_an_unknown_speaker_gets_the_list_of_speakers(location):
    with stdq.open(location) as archive:
        archive.add([transcript("hello", "a", speaker="Ann"), transcript("hello", "b", speaker="Bo")])
    assert "The speakers: Ann, Bo." in run("search", location, "hello", "--speaker", "Cy").stderr


def test_a_filter_leaves_each_score_as_it_is(location):
    """The talks three times over, in pieces, some heard by a second recogniser that gets letters wrong."""
    chance, pieces = random.Random(0), []
    for path in [ROOT / f"examples/talks/{name}.json" for name in ("antarctic", "computing", "stars")] * 3:
        for network in stdq.read(path)[0].networks:
            about = {"date": str(chance.randint(2020, 2024)), "room": chance.choice("AB")}
            network = replace(network, speaker=chance.choice(["Ann", "Bo"]))
            pieces.append(stdq.Transcript(f"{path.stem}{len(pieces)}", [network], metadata=about))
            misheard = [
                [word._replace(word=word.word.replace(*chance.sample("aeio", 2))) for word in slot]
                for slot in network.slots
            ]
            pieces += [
                replace(pieces[-1], networks=[replace(network, slots=misheard)], source="poor")
            ] * chance.randrange(2)
    terms = [
        "Shackleton",
        "Weddell Sea",
        "Jacquard",
        "snowfields",
        "the ice",
        "Worsley",
        "1917",
        "telescopes",
    ]
    filters = {"recording": ["a*", "*1", "comp*"], "speaker": ["Ann", "Bo"], "source": ["poor", "default"]}
    filters |= {"where": [{"room": "A"}], "since": ["2022"], "until": ["2023"]}
    compared = 0
    with stdq.open(location, language="en") as archive:
        archive.add(pieces)
        for method in "auto", "levenshtein":
            whole = list(archive.search_all(terms, all=True, method=method))
            for _ in range(8):
                chosen = {
                    name: chance.choice(filters[name])
                    for name in chance.sample(list(filters), chance.randint(1, 2))
                }
                for hits, narrow in zip(whole, archive.search_all(terms, all=True, method=method, **chosen)):
                    known = {(hit.recording, hit.start, hit.duration): hit for hit in hits}
                    for hit in narrow:
                        assert hit.source == chosen.get("source", hit.source)
                        assert hit.speaker == chosen.get("speaker", hit.speaker)
                        if before := known.get((hit.recording, hit.start, hit.duration)):
                            assert (hit.score, hit.decision) == (before.score, before.decision)
                            compared += 1
    assert compared > 200


def test_a_filter_digs_deeper_than_the_limit_on_candidates(archive):
    heard = (f"adjazenz{a}{b} liste" for a in "bdfgklmnpt" for b in "aeiou")
    archive.add(transcript(f"wir nutzen die {text} heute", f"{text} {n}") for text in heard for n in range(3))
    archive.add(transcript("wir nutzen die atja zens lisde heute", "z"))
    assert "z" not in {hit.recording for hit in archive.search("Adjazenzliste", all=True)}
    assert [hit.heard for hit in archive.search("Adjazenzliste", all=True, recording="z")] == [
        "atja zens lisde"
    ]


def test_a_value_can_be_far_longer_than_show_notes(archive, folder, tmp_path):
    notes = " ".join(["Links and thanks."] * 20_000)
    (tmp_path / "sheet.csv").write_text(f'recording,description\nep_1,"{notes}"\n')
    archive.index(folder, metadata=tmp_path / "sheet.csv")
    assert archive.contents("ep_1")[0]["metadata"] == {"description": notes}
    with pytest.raises(stdq.StdqError, match="too long"):
        archive.add(transcript("hello", metadata={"description": notes * 3}))


def test_each_transcript_is_searched_in_its_own_language(location, tmp_path):
    subtitles(tmp_path / "in/a.en.vtt", "There were 21 people.")
    subtitles(tmp_path / "in/b.de.vtt", "Es waren 21 Leute.")
    assert (
        'is in the language "de", and the archive in "en"' in run("index", location, tmp_path / "in").stderr
    )
    run("index", location, subtitles(tmp_path / "in/c.srt", "Er waren 21 mensen."), "--language", "nl")
    with stdq.open(location) as archive:
        archive.index(subtitles(tmp_path / "in/c.srt", "Er waren toen 21 mensen.").parent)
        found = archive.search_all(["twenty-one", "einundzwanzig", "eenentwintig", "21"], threshold=0.5)
        assert [sorted(hit.recording for hit in hits) for hits in found] == [
            ["a"],
            ["b"],
            ["c"],
            ["a", "b", "c"],
        ]


def test_a_transcript_without_speech_does_not_choose_the_language(tmp_path):
    with stdq.open(tmp_path / "a.stdq") as archive:
        archive.add([stdq.Transcript("silence", []), transcript("guten tag", language="de")])
        assert archive.info()["language"] == "de"
