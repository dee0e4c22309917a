"""Things that are said or written in another way than the term has them."""

import pytest

import stdq
from stdq.model import Hypothesis, Network, Transcript
from stdq.query import common
from stdq.query.auto.finding import finder
from tests.support import subtitles

# Each has the ways to write one thing, and some that only look like it.
KINDS = [
    (
        "en",
        ["March 20", "March 20th", "March twentieth", "the 20th of March", "20 March", "Mar. 20"],
        ["March twenty third", "March 21", "May 20", "twenty marchers"],
    ),
    (
        "en",
        [
            "2019-11-05",
            "November 5, 2019",
            "Nov. 5th, 2019",
            "fifth of November twenty nineteen",
            "11/5/2019",
        ],
        ["November 5, 2018", "November 15, 2019"],
    ),
    (
        "en",
        ["7:45", "seven forty five", "quarter to eight", "quarter to 8"],
        ["7:15", "quarter to seven", "7:40"],
    ),
    (
        "en",
        ["June 23, 1912", "23/6/1912", "6/23/12", "June 23rd of 1912", "the 23rd June 1912"],
        ["June 23, 1913", "6/23/13"],
    ),
    ("en", ["2019-03-04", "3/4/2019"], ["4/3/2019"]),
    ("en", ["11:15", "a quarter past 11", "fifteen minutes past eleven"], ["a quarter to 11"]),
    ("en", ["5 pm", "17:00", "five o'clock in the afternoon"], ["five o'clock in the morning"]),
    ("en", ["7:30 am", "half past seven in the morning"], ["half past seven in the evening"]),
    ("de", ["17. Juni", "17.6."], ["17.7.", "siebzehnten achten"]),
    ("de", ["13. August 1961", "13.8.61", "13. 8. 1961"], ["13.8.62"]),
    ("de", ["19 Uhr", "sieben Uhr abends"], ["sieben Uhr morgens"]),
    ("en", ["6:20", "6.20"], ["six twenty five", "6:25"]),
    ("en", ["9:05 pm", "9:05pm", "nine oh five p.m.", "21:05"], ["9:50 pm", "9:05 am"]),
    ("en", ["Dr. Quill at 8:15", "Doctor Quill at eight fifteen"], ["Dr. Quill at 8:50"]),
    ("en", ["4:00", "four o'clock", "4 o'clock"], ["four", "five o'clock"]),
    (
        "en",
        [
            "867-5309",
            "8675309",
            "867.5309",
            "eight six seven five three oh nine",
            "eight six seven, five three zero nine",
            "8 6 7 5 3 0 9",
            "867 fifty three oh nine",
        ],
        ["867-5308", "eight six seven five three oh one"],
    ),
    ("en", ["flight 2204", "flight two two oh four", "flight double two zero four"], ["flight 2205"]),
    (
        "en",
        ["1-800-555-0163", "18005550163", "one eight hundred five five five oh one six three"],
        ["1-800-555-0164"],
    ),
    ("en", ["736-4000", "seven three six four thousand"], []),
    ("en", ["gate 307", "gate three hundred and seven", "gate three oh seven"], []),
    ("en", ["LH438", "LH four three eight"], []),
    ("en", ["flight 82", "flight eighty two"], ["flight 83", "flight eighty", "flight eighty five"]),
    ("en", ["60614", "six oh six one four"], ["six oh six one five", "six oh six one"]),
    ("en", ["80301", "eight oh three oh one"], ["eight oh three oh nine"]),
    ("en", ["Fifth Avenue", "5th Avenue", "5th Ave."], ["Sixth Avenue", "6th Avenue"]),
    ("de", ["Gleis 112", "Gleis eins eins zwei"], ["Gleis eins eins drei", "Gleis 121"]),
    ("en", ["ext. 5812", "extension five eight one two"], ["extension 5821"]),
    ("de", ["Ringstr. 4", "Ringstraße vier"], ["Ringstraße 9"]),
    ("en", ["Saint Kilda", "St. Kilda"], []),
    ("en", ["Dr. Okafor Jr.", "Doctor Okafor Junior", "Dr Okafor Junior"], []),
    ("en", ["Baker Street", "Baker St."], ["Baker Drive"]),
    (
        "de",
        ["3. Oktober", "dritten Oktober", "dritter Oktober", "3. Okt."],
        ["13. Oktober", "vierten Oktober"],
    ),
    ("de", ["16:30 Uhr", "16.30 Uhr", "sechzehn Uhr dreißig", "halb fünf"], ["halb vier", "16:13 Uhr"]),
    ("de", ["0171 2238", "null eins sieben eins zwo zwo drei acht", "01712238"], ["0171 2239"]),
    (
        "de",
        ["10:15 Uhr", "viertel elf", "Viertel nach zehn"],
        ["drei viertel elf", "Viertel vor elf", "viertel zehn"],
    ),
    ("de", ["Sankt Gallen", "St. Gallen"], []),
    ("de", ["Goethestraße", "Goethestr."], []),
]


@pytest.mark.parametrize(("code", "ways", "others"), KINDS, ids=lambda value: value and value[0])
def test_each_way_to_write_it_finds_the_others_and_nothing_else(tmp_path, code, ways, others):
    frame = {"en": "So we said {} back then.", "de": "Also sagten wir {} damals noch."}[code]
    with stdq.open(tmp_path / "a.stdq", language=code) as archive:
        archive.index(subtitles(tmp_path / "talk.srt", *map(frame.format, [*ways, *others])))
        found = {way: sorted(hit.start // 5 for hit in archive.search(way)) for way in ways}
    assert found == {way: list(range(len(ways))) for way in ways}


def test_a_german_month_may_be_said_as_an_ordinal(tmp_path):
    with stdq.open(tmp_path / "a.stdq", language="de") as archive:
        archive.index(subtitles(tmp_path / "talk.srt", "Am siebzehnten sechsten.", "Am siebzehnten achten."))
        assert [hit.start // 5 for hit in archive.search("17. Juni")] == [0]


def test_a_number_may_be_misheard_as_a_word(tmp_path):
    with stdq.open(tmp_path / "a.stdq", language="en") as archive:
        archive.index(subtitles(tmp_path / "talk.srt", "It left from platform tree at last."))
        assert [hit.heard for hit in archive.search("platform 3")] == ["platform tree"]


def test_exact_takes_no_other_way(location, tmp_path):
    with stdq.open(location, language="en") as archive:
        archive.index(subtitles(tmp_path / "talk.srt", "On Mt. Etna at 7:45.", "In Cape, um, uh, Town."))
        for term in "Mount Etna", "quarter to eight", "Cape Town":
            assert [hit.verdict for hit in archive.search(term)] == ["YES"]
            assert not archive.search(term, method="exact")


@pytest.mark.parametrize(
    ("code", "term", "said", "is_found"),
    [
        ("en", "red cross", "the Red, uh, um, er, Cross came", True),
        ("en", "Bank of Japan", "the Bank, um, of, uh, Japan did", True),
        ("en", "red cross", "it was red. Um, uh, cross the road", False),
        ("en", "red cross", "a red, um, wooden, uh, cross", False),
        ("en", "red cross", "the red %HESITATION %HESITATION cross came", True),
        ("en", "June 20", "on June, uh, um, er, twentieth we left", True),
        ("en", "June 20", "on June, uh, um, er, twenty third we left", False),
        ("de", "Sankt Gallen", "in St., äh, ähm, öh, Gallen war es", True),
        ("de", "rotes Kreuz", "ein rotes, äh, ähm, Kreuz steht da", True),
    ],
)
def test_fillers_inside_a_phrase(tmp_path, code, term, said, is_found):
    with stdq.open(tmp_path / "a.stdq", language=code) as archive:
        archive.index(subtitles(tmp_path / "talk.srt", said))
        assert [hit.verdict for hit in archive.search(term)] == ["YES"] * is_found


def meeting(*turns):
    """Each turn is a speaker, a start and some words of 0.3 s."""

    def slots(start, said):
        return [[Hypothesis(word, 1, start + 0.3 * at, 0.3)] for at, word in enumerate(said.split())]

    networks = [Network(slots(start, said), speaker=who) for who, start, said in turns]
    return Transcript("meeting", networks)


@pytest.mark.parametrize(
    ("turns", "is_found"),
    [
        ([("Ann", 0, "the tax"), ("Bo", 0.5, "Sure, of course."), ("Ann", 0.9, "rate is up")], True),
        ([("Ann", 0, "the tax um"), ("Ann", 2.4, "rate is up")], True),
        ([("Ann", 0, "the tax sure of course rate is up")], False),
        ([("Ann", 0, "the tax"), ("Bo", 0.5, "Sure, of course."), ("Cy", 0.9, "rate is up")], False),
        ([("Ann", 0, "the tax"), ("Bo", 0.5, "Sure, of course."), ("Ann", 20, "rate is up")], False),
    ],
)
def test_another_speakers_aside_or_a_pause_with_a_filler(location, turns, is_found):
    with stdq.open(location, language="en") as archive:
        archive.add(meeting(*turns))
        assert [(hit.start, hit.speaker) for hit in archive.search("tax rate")] == [(0.3, "Ann")] * is_found


def test_an_interrupted_phrase_is_found_once_wherever_a_passage_ends(tmp_path):
    lines = [f"{'so ' * n}Cape, um, uh, er, Town is far" for n in range(40)]
    with stdq.open(tmp_path / "a.stdq", language="en") as archive:
        archive.index(subtitles(tmp_path / "talk.srt", *lines))
        assert sorted(hit.start // 5 for hit in archive.search("Cape Town")) == list(range(40))


def yes_cues(tmp_path, code, term, cues, **options):
    """The cues in which the term is a YES."""
    frame = {"en": "So we said {} back then.", "de": "Also sagten wir {} damals noch."}[code]
    with stdq.open(tmp_path / "a.stdq", language=code) as archive:
        archive.index(subtitles(tmp_path / "talk.srt", *map(frame.format, cues)))
        hits = [hit for hit in archive.search(term, **options) if hit.verdict == "YES"]
    return [cues[at] for at in sorted(int(hit.start // 5) for hit in hits)]


# A term, where it is only a piece, and where it is whole.
PIECES = [
    ("en", "June 2", ["the twenty second of June", "the twenty-second of June"], ["the second of June"]),
    ("en", "second of June", ["the twenty second of June"], ["at twenty, second of June"]),
    ("en", "April 20", ["April twenty nineteen"], ["April twenty nineteen ninety", "April twenty 1990"]),
    ("en", "6:05", ["twenty five past six"], ["five past six in the morning"]),
    ("en", "7:40", ["seven forty two", "seven forty-two"], ["seven forty", "seven forty, two of us"]),
    ("en", "4 pm", ["half past four pm", "quarter to 4 pm"], ["from two until four pm"]),
    ("en", "10 pm", ["nine ten pm"], ["ten pm"]),
    ("en", "9:10", [], ["nine ten pm", "May four nine ten"]),
    ("en", "gate 305", ["gate three oh five one"], ["gate three oh five", "gate 305 2 times"]),
    ("en", "four one one", ["six four one one", "four one one double two"], ["four one one"]),
    (
        "en",
        "555-0163",
        ["five five five oh one six three two"],
        ["two one two five five five oh one six three"],
    ),
    ("en", "200", ["two hundred and six", "two hundred thousand"], ["two hundred and more"]),
    ("en", "6 percent", ["forty six percent", "one point six percent"], ["five six percent"]),
    ("en", "six years", [], ["forty six years"]),
    ("en", "Q2", [], ["Q two nineteen"]),
    ("de", "9:30", ["fünf vor halb zehn", "5 nach halb 10"], ["kurz vor halb zehn", "halb zehn Uhr"]),
    ("de", "18 Uhr", ["18 Uhr 45", "achtzehn Uhr zehn"], ["18 Uhr, 15 Grad", "um 18 Uhr ein Film"]),
    ("de", "9 Uhr", ["Viertel nach neun Uhr", "halb 9 Uhr"], ["nach neun Uhr", "9 Uhr morgens"]),
    ("de", "Raum 204", ["Raum zwei null vier zwo"], ["Raum zwei null vier ein Bett"]),
]


@pytest.mark.parametrize(("code", "term", "pieces", "_"), PIECES, ids=[case[1] for case in PIECES])
def test_a_piece_of_another_date_time_or_number_is_no_hit(tmp_path, code, term, pieces, _):
    assert yes_cues(tmp_path, code, term, [*pieces, "so"]) == []


@pytest.mark.parametrize(("code", "term", "_", "wholes"), PIECES, ids=[case[1] for case in PIECES])
def test_other_numbers_may_stand_beside_it(tmp_path, code, term, _, wholes):
    assert yes_cues(tmp_path, code, term, wholes) == wholes


def test_a_pause_ends_a_number(tmp_path):
    with stdq.open(tmp_path / "a.stdq", language="en") as archive:
        cues = "she was twenty", "five past nine it was and then eight twenty", "five of us left"
        archive.index(subtitles(tmp_path / "talk.srt", *cues))
        assert [len(archive.search(term)) for term in ("9:05", "8:20")] == [1, 1]


def test_a_common_time_is_no_piece_either_but_for_exact(tmp_path, monkeypatch):
    monkeypatch.setattr(common, "COMMON", 0)
    monkeypatch.setattr(common, "JUDGED", 1)
    cues = ["18 Uhr", "18 Uhr 45"] * 3
    assert yes_cues(tmp_path, "de", "18 Uhr", cues) == ["18 Uhr"] * 3
    assert yes_cues(tmp_path, "de", "18 Uhr", cues, method="exact") == cues


@pytest.mark.parametrize(("code", "term", "pieces", "wholes"), PIECES, ids=[case[1] for case in PIECES])
def test_a_piece_stays_out_where_the_same_words_are_whole_elsewhere(tmp_path, code, term, pieces, wholes):
    assert yes_cues(tmp_path, code, term, [*pieces, *wholes]) == wholes


@pytest.mark.parametrize(
    ("code", "term", "ways"),
    [
        (
            "en",
            "quarter past six",
            "6:15|quarter past six|six fifteen|a quarter past 6|6.15|quarter after six",
        ),
        ("en", "June the sixth", "June 6|June the sixth|June six|6 June|the sixth of June|June 6th|Jun 6"),
        ("de", "halb zehn", "9:30|halb zehn|neun Uhr dreißig|9.30 Uhr|9 Uhr 30|halb 10"),
    ],
)
def test_a_reading_in_words_is_as_good_as_one_in_figures(tmp_path, code, term, ways):
    cues = ways.split("|")
    assert yes_cues(tmp_path, code, term, cues, threshold=0.7) == cues


def test_every_reading_of_a_number_is_judged(tmp_path, monkeypatch):
    monkeypatch.setattr(finder, "FIRST_SPELLINGS", 1)
    monkeypatch.setattr(finder, "MAX_SPELLINGS", 2)
    cues = ["6:15", "quarter past six", "six fifteen", "quarter past 6", "6.15", "quarter after six"]
    assert yes_cues(tmp_path, "en", "6:15", cues) == cues


@pytest.mark.parametrize(
    ("code", "term", "same", "others"),
    [
        (
            "en",
            "Mrs. Okafor",
            "Mrs. Okafor|Missus Okafor|misses Okafor",
            "Mr. Okafor|Mister Okafor|Ms. Okafor",
        ),
        ("en", "Dr. Okafor", "dr okafor|Doctor Okafor|Dr. Okafore", "mr okafor|Professor Okafor|mr okafore"),
        ("en", "Mr. Featherstonehaugh", "Mr. Featherstonehaugh", "Professor Featherstonehaugh"),
        ("en", "Dr. Abernethy-Cholmondeley", "Dr. Abernethy-Cholmondeley", "Senator Abernethy-Cholmondeley"),
        ("de", "Frau Özdemir", "Frau Özdemir|Fr. Özdemir", "Herr Özdemir|Herrn Özdemir"),
        ("de", "Dr. Özdemir", "Frau Dr. Özdemir|Prof. Dr. Özdemir", "Hr. Özdemir"),
        ("de", "Herr Özdemir", "Herr Özdemir|Herrn Özdemir", "Frau Özdemir"),
    ],
)
def test_no_title_passes_for_another(tmp_path, code, term, same, others):
    assert yes_cues(tmp_path, code, term, f"{same}|{others}".split("|")) == same.split("|")
