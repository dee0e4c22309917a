"""A correction lies over the transcript: what is shown changes, and what the recogniser wrote stays."""

import json
import re
import warnings

import pytest

import stdq
from stdq.errors import UsageError
from tests.support import run, subtitles, transcript


@pytest.fixture
def talks(location):
    with stdq.open(location, language="en") as archive:
        archive.add(transcript('We use Cort. "Cort\'s docs" help, and Cort-based apps run in court.', "one"))
        archive.add(transcript("Thanks to Lucas Lenga, who met Lucas. Lenga is a tree.", "two"))
        yield archive


def reads(archive, recording, **options):
    """The text of its paragraphs."""
    body = archive.show(recording, **options).partition("\n")[2]
    return " ".join(re.sub(r"\d+:\d\d:\d\d\.\d", "", body).split())


def sure(archive, term, **options):
    return [hit for hit in archive.search(term, sort="time", **options) if hit.verdict == "YES"]


def test_a_spelling_is_corrected_everywhere_with_its_possessive_and_its_punctuation(talks):
    heard = talks.show("one")
    changes = talks.correct("Quart", heard="cort")
    assert reads(talks, "one") == 'We use Quart. "Quart\'s docs" help, and Quart-based apps run in court.'
    assert [(one["before"], one["old"], one["new"]) for one in changes[:2]] == [
        ("We use", "Cort.", "Quart."),
        ("", "\"Cort's", "\"Quart's"),
    ]
    assert talks.show("one", as_heard=True) == heard
    talks.add(transcript("a later Cort", "three"))
    assert reads(talks, "three") == "a later Quart"


def test_signs_round_a_word_stay_and_so_do_handles(talks):
    talks.add(transcript("♪Jango♪ and Jango® at @Jango or #jango, with Jon's help", "signs"))
    talks.correct("Django", heard="Jango")
    talks.correct("John's", heard="Jon")
    assert reads(talks, "signs") == "♪Django♪ and Django® at @Jango or #jango, with John's help"


def test_the_other_terms_of_a_search_go_by_the_corrections(talks):
    talks.correct("Zbigniew Herbert", heard="Lucas Lenga")
    assert len(sure(talks, "tree", near=["Zbigniew Herbert"])) == 1
    assert not sure(talks, "tree", without=["Zbigniew Herbert"])


def test_indexing_a_copy_says_that_it_brings_the_corrections(talks, tmp_path):
    talks.correct("Quart", heard="Cort")
    stdq.copy(talks.name, copy := tmp_path / "copy.jsonl")
    assert "Took 1 correction from" in run("index", tmp_path / "new.stdq", copy).stderr


def test_speakers_that_were_merged_stay_so_under_either_label(talks):
    talks.add([transcript("hello", label, speaker=label) for label in ("Ada", "Ada King")])
    talks.correct("Ada King", speaker="Ada")
    talks.correct("Ada", speaker="Ada King")
    assert [hit.speaker for hit in sure(talks, "hello")] == ["Ada", "Ada"]


def test_a_spelling_of_several_words_does_not_run_over_a_sentences_end(talks):
    talks.correct("Łukasz Langa", heard="Lucas Lenga")
    assert reads(talks, "two") == "Thanks to Łukasz Langa, who met Lucas. Lenga is a tree."


def test_a_search_finds_the_corrected_words_alone_in_part_and_in_a_phrase(talks):
    talks.correct("Zbigniew Herbert", heard="Lucas Lenga")
    for term, heard, corrected in [
        ("Zbigniew Herbert", "Lucas Lenga,", "Zbigniew Herbert,"),
        ("Herbert", "Lenga,", "Herbert,"),
        ("thanks to Zbigniew", "Thanks to Lucas", "Thanks to Zbigniew"),
    ]:
        for method in "auto", "exact":
            [hit] = sure(talks, term, method=method)
            assert (hit.heard, hit.corrected, hit.decision) == (heard, corrected, True)
    assert [hit.corrected for hit in sure(talks, "Zbig", prefix=True)] == ["Zbigniew"]
    assert not sure(talks, "zbigniew", match_case=True)
    assert talks.about("Herbert")[0]["recording"] == "two"


def test_other_hits_have_the_corrected_words_round_them(talks):
    talks.correct("Łukasz Langa", heard="Lucas Lenga")
    talks.correct("the Quart framework", heard="Cort", at="one@0.8")
    assert sure(talks, "met")[0].before == "Thanks to Łukasz Langa, who"
    assert sure(talks, "use")[0].after == 'the Quart framework. "Cort\'s docs" help,'


def test_a_place_that_was_corrected_to_something_else_is_only_a_maybe_for_what_was_heard(talks):
    talks.correct("Quart", heard="court", at="one@4.4")
    [hit] = (hit for hit in talks.search("court") if hit.heard == "court.")
    assert (hit.verdict, hit.corrected) == ("maybe", "Quart.")
    assert [hit.heard for hit in sure(talks, "court", method="exact")] == ["court."]


def test_new_capitals_take_nothing_from_another_terms_hit(talks):
    before = [hit.start for hit in sure(talks, "Lukas Lenga")]
    talks.correct("LUCAS LENGA", heard="lucas lenga")
    assert [hit.start for hit in sure(talks, "Lukas Lenga")] == before != []


def test_a_common_term_counts_its_corrections_exactly(talks, monkeypatch):
    monkeypatch.setattr("stdq.query.common.COMMON", 3)
    monkeypatch.setattr("stdq.query.common.JUDGED", 10)
    talks.add(transcript("the harbour is shut " * 100 + "and the dock too", "port"))
    talks.correct("harbour", heard="dock")
    talks.correct("arbour", heard="harbour", at="port@0.4")
    talks.correct("barber", heard="harbour", at="port@2")
    groups = stdq.group_hits(talks.search("harbour", limit=1), by="recording")
    assert (groups[0]["hits"], groups[0]["maybe"]) == (99, 2)


def test_a_place_goes_before_its_spelling_and_a_longer_spelling_before_a_shorter(talks):
    talks.correct("Luke", heard="Lucas")
    talks.correct("Łukasz Langa", heard="Lucas Lenga")
    assert reads(talks, "two") == "Thanks to Łukasz Langa, who met Luke. Lenga is a tree."
    talks.correct("Lucas", heard="Lucas", at="two@2.4")
    assert reads(talks, "two") == "Thanks to Łukasz Langa, who met Lucas. Lenga is a tree."


def test_times_survive_and_no_subtitle_moves(archive, tmp_path):
    cues = "Heute spricht Jürgen Mayer über", "Jürgen Mayer und die Daten", "Bank von A.B.C. und anderen."
    archive.index(subtitles(tmp_path / "cues.vtt", *cues))
    archive.add(transcript("Herr Mayer und Jürgen Mayer mögen Graphkuh", "timed"))
    for term, heard in (
        ("Jürgen Meier-Hohenstein", "Jürgen Mayer"),
        ("Datenbank", "Daten Bank"),
        ("ABC", "a.b.c."),
    ):
        archive.correct(term, heard=heard)
    archive.correct("Graph QL", heard="Graphkuh")
    for format in "srt", "vtt":
        new, old = (archive.show("cues", format=format, as_heard=flag) for flag in (False, True))
        assert re.findall(".*-->.*", new) == re.findall(".*-->.*", old)
        assert "Meier-Hohenstein und die Datenbank\n" in new and "\nvon ABC und anderen." in new
    assert [line.split()[2:5] for line in archive.show("timed", format="ctm").splitlines()[3:]] == [
        ["1.200", "0.400", "Jürgen"],
        ["1.600", "0.400", "Meier-Hohenstein"],
        ["2.000", "0.400", "mögen"],
        ["2.400", "0.200", "Graph"],
        ["2.600", "0.200", "QL"],
    ]


def test_the_time_tells_two_places_in_one_cue_apart(archive, tmp_path):
    archive.index(subtitles(tmp_path / "talk.srt", "erst Kort", "Kort und dann noch einmal Kort", "Ende"))
    archive.correct("Quart", heard="Kort", at="talk@5")
    archive.correct("Kurt", heard="Kort", at="talk@8.5")
    assert reads(archive, "talk") == "erst Kort Quart und dann noch einmal Kurt Ende"
    for one in archive.corrections():
        archive.correct(one["term"], heard=one["heard"], at=one["at"], forget=True)
    assert archive.show("talk") == archive.show("talk", as_heard=True)


@pytest.mark.parametrize(
    ("language", "text", "term", "heard", "expected"),
    [
        ("fr", "près de l'Aude et d'Aude", "Oder", "Aude", "près de l'Oder et d'Oder"),
        ("tr", "dün Ankora'da idi", "Ankara", "Ankora", "dün Ankara'da idi"),
        ("zh", "我们用拍森写程序", "Python", "拍森", "我们用Python写程序"),
        ("en", "I don't know Don, O'Don or yahoo!", "Yahoo!", "yahoo", "I don't know Don, O'Don or Yahoo!"),
        ("en", "I don't know Don, O'Don or Don’s", "Dawn", "don", "I don't know Dawn, O'Don or Dawn’s"),
    ],
)
def test_what_is_written_together_with_a_word_stays(tmp_path, language, text, term, heard, expected):
    with stdq.open(tmp_path / "a.stdq", language=language) as archive:
        archive.add(transcript(text))
        changes = archive.correct(term, heard=heard)
        assert reads(archive, "talk") == expected
        assert len(sure(archive, term)) == max(len(changes), 1)


def test_a_place_in_a_lattice_is_corrected_on_its_best_path_and_for_each_recogniser(archive):
    archive.add(transcript("die taten:0.6|daten:0.4 :0.9|äh:0.1 bank ist voll", source="a"))
    archive.add(transcript("die taten :1 bank ist toll", source="b"))
    archive.correct("Datenbank", heard="taten bank", at="talk@0.5")
    with pytest.warns(UserWarning, match="This is the source"):
        assert reads(archive, "talk").startswith("die Datenbank ist")
    assert reads(archive, "talk", source="b") == "die Datenbank ist toll"
    assert len(archive.corrections()) == 1 and [hit.score for hit in archive.search("Datenbank")] == [1]


def test_a_place_outlasts_indexing_again_and_is_set_aside_while_its_words_differ(archive, location, tmp_path):
    path = subtitles(tmp_path / "talk.vtt", "guten Tag", "wir nutzen Kort und Kort")
    archive.index(path)
    archive.correct("Quart", heard="Kort", at="talk@6.5")
    subtitles(path, "einen ganz guten Tag", "wir nutzen Kort und Kort")
    assert not run("index", location, path).stderr.count("set aside")
    assert reads(archive, "talk") == "einen ganz guten Tag wir nutzen Quart und Kort"

    subtitles(path, "einen ganz guten Tag", "wir nutzen Flask und Kort")
    assert '"Kort" to "Quart" at talk@0:00:06.8 is set aside' in run("index", location, path).stderr
    with pytest.warns(UserWarning, match="set aside"):
        assert reads(archive, "talk").endswith("Flask und Kort")
    assert [one["set_aside"] for one in archive.corrections()] == [True]
    assert "1 set aside" in run("info", location).stdout

    archive.index(subtitles(path, "guten Tag", "wir nutzen Kort und Kort"))
    assert reads(archive, "talk").endswith("Quart und Kort")
    archive.remove("talk")
    archive.correct("Quart", heard="Kort", at="talk@6.8", forget=True)
    assert archive.corrections() == []


def test_marks_keep_their_meaning_and_change_no_text(talks):
    heard = talks.show("one")
    talks.mark("Quart", heard="court", right=True)
    assert talks.show("one") == heard and sure(talks, "Quart")[-1].corrected == ""
    talks.correct("Quart", heard="Cort")
    talks.mark("Quart", at="one@0.8", right=False)
    assert 0.8 not in [hit.start for hit in talks.search("Quart", all=True)]
    assert reads(talks, "one").startswith("We use Quart.")


def test_suggestions_offer_the_corrected_spelling(talks):
    talks.add(transcript("Zorbel and " * 40 * 4, "many"))
    assert talks.suggest("Zorble")["meant"]["term"] == "Zorbel"
    talks.correct("Zorble", heard="Zorbel")
    assert talks.suggest("Zorble")["meant"] is None
    assert talks.suggest("Zorbal")["meant"]["term"] == "Zorble"
    assert talks.complete("zor") == ["Zorble"]


def test_speakers_are_renamed_merged_and_swapped(archive):
    for recording, labels in ("a", ["Bekah", "S1"]), ("b", ["Bekah Weigel", "S1"]):
        networks = [transcript("ein Wort", speaker=label).networks[0] for label in labels[:1]]
        networks += [stdq.Network([[stdq.Hypothesis("Wort", 1, 9, 1)]], speaker=labels[1])]
        archive.add(stdq.Transcript(recording, networks))

    def speakers(**options):
        return [hit.speaker for hit in archive.search("Wort", sort="time", **options)]

    archive.correct("Bekah Weigel", speaker="Bekah")
    [change] = archive.correct("Dan", speaker="S1", recording="b")
    assert (change["recording"], change["old"], change["new"]) == ("b", "S1", "Dan")
    assert speakers() == ["Bekah Weigel", "S1", "Bekah Weigel", "Dan"]
    assert speakers(speaker="Bekah Weigel") == ["Bekah Weigel"] * 2 and speakers(speaker="Dan") == ["Dan"]
    assert speakers(speaker="Bekah") == ["Bekah Weigel"]
    assert archive.contents("b")[0]["speakers"] == ["Bekah Weigel", "Dan"]
    assert "<v Dan>" in archive.show("b", format="vtt") and "Dan" not in archive.show("b", as_heard=True)

    archive.correct("Daniel", speaker="Dan")
    assert speakers()[-1] == "Daniel"
    archive.correct("Bekah Weigel", speaker="Bekah", forget=True)
    archive.correct("S1", speaker="Bekah", recording="a")
    archive.correct("Bekah", speaker="S1", recording="a")
    assert speakers(recording="a") == ["S1", "Bekah"] and speakers(speaker="Bekah") == ["Bekah"]


def test_the_command_shows_saves_lists_and_takes_back(talks, location, tmp_path):
    asked = "correct", location, "Łukasz Langa", "--heard", "Lucas Lenga"
    tried = run(*asked, "--dry-run")
    assert tried.stdout == "two\n  0:00:00.8  Thanks to [Lucas Lenga, → Łukasz Langa,] who met Lucas.\n"
    assert talks.corrections() == []
    assert run(*asked).stderr == "Changed 1 place in 1 recording.\n"
    assert "Łukasz Langa\tLucas Lenga" in run("info", location).stdout
    assert json.loads(run("info", location, "--json").stdout)["corrections"] == talks.corrections()
    assert (
        "[Łukasz Langa,] who met Lucas. Lenga is a  (heard: Lucas Lenga,)"
        in run("search", location, "Łukasz Langa").stdout
    )
    assert "): Łukasz Langa," in run("search", location, "Łukasz Langa", "--format", "vtt").stdout
    assert "Lucas Lenga," in run("show", location, "two", "--as-heard").stdout
    run(*asked, "--forget")
    assert "no such correction" in run(*asked, "--forget", status=1).stderr


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({}, UsageError, "Give one of the two"),
        ({"heard": "..."}, UsageError, "each need a word"),
        ({"heard": "a " * 25}, UsageError, "up to 24 words"),
        ({"heard": "Cort\x1b[2J"}, UsageError, "cannot have"),
        ({"heard": "Cort", "at": "12"}, UsageError, "RECORDING@TIME"),
        ({"heard": "Cort", "recording": "one"}, UsageError, "--at"),
        ({"heard": "Cort", "at": "nine@1"}, stdq.StdqError, 'no recording "nine"'),
        ({"heard": "Cort", "at": "one@9:00"}, stdq.StdqError, "nearest place with these words is 0:00:02.8"),
        ({"heard": "Flask", "at": "one@1"}, stdq.StdqError, "did not write"),
        ({"speaker": "S1"}, stdq.StdqError, "It has no speakers"),
    ],
)
def test_a_wrong_call_says_why_and_changes_nothing(tmp_path, options, kind, message):
    with stdq.open(tmp_path / "a.stdq") as archive, warnings.catch_warnings(action="error"):
        archive.add(transcript("We use Cort. Docs help us and Cort", "one"))
        with pytest.raises(kind, match=message):
            archive.correct("Quart", **options)
        assert archive.corrections() == []
