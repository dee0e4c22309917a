import pytest

import stdq
from stdq.query import decide
from stdq.query.options import Options
from tests.support import transcript


def searched(tmp_path, language, text, term, **options):
    with stdq.open(tmp_path / "talks.stdq", language=language) as archive:
        archive.add(transcript(text))
        return archive.search(term, **options)


@pytest.mark.parametrize(
    ("language", "text", "term", "heard"),
    [
        ("de", "wir speichern die adjazenz liste im speicher", "Adjazenzliste", "adjazenz liste"),
        ("de", "das geld für die Filmpörderung ist knapp", "Filmförderung", "Filmpörderung"),
        ("de", "das steht in der Datenbank des amtes", "daten bank", "Datenbank"),
        ("de", "es waren einundzwanzig leute da", "21", "einundzwanzig"),
        ("de", "es waren 21 leute da", "einundzwanzig", "21"),
        ("en", "sales in q three were strong", "Q3", "q three"),
        ("en", "sales in Q3 were strong", "q three", "Q3"),
        ("en", "a deal with a t and t this year", "AT&T", "a t and t"),
        ("en", "a deal with i b m this year", "IBM", "i b m"),
        ("en", "a call from Katherine Hepbern today", "Katharine Hepburn", "Katherine Hepbern"),
        ("en", "and /k_ae/ /t/ sat on the mat", "cat", "/k_ae/ /t/"),
        ("en", "and she walk +ed:0.6|in:0.4 to the door", "walked", "walk +ed"),
        ("nl", "over de werk gelegenheid in europa", "werkgelegenheid", "werk gelegenheid"),
        ("fi", "tämä on ilmaston muutos meille", "ilmastonmuutos", "ilmaston muutos"),
        ("ru", "это достопримечателность нашего города", "достопримечательность", "достопримечателность"),
        ("zh", "我们在北京大学学习中文", "北京大学", "北京大学"),
        (
            "ja",
            "これは コンピュー:0.9|コンビニ:0.1 ター:0.9|タ:0.1 です",
            "コンピューター",
            "コンピュー ター",
        ),
        ("xx", "una ma kalimba rotundo ve lo", "kalimbarotundo", "kalimba rotundo"),
    ],
)
def test_a_term_is_found_however_it_was_written(tmp_path, language, text, term, heard):
    [hit] = searched(tmp_path, language, text, term)
    assert (hit.heard, hit.decision) == (heard, True)


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("wir speichern die liste im speicher", "Adjazenzliste"),
        ("die datenbank ist voll", "Datenbanksystem"),
        ("das datenbanksystem ist voll", "Datenbank"),
        ("es war im mai 2017", "zweitausendvierzehn"),
        ("durch die wälder und felder", "Wald"),
        ("heute ist das wetter schön", "Filmförderung"),
    ],
)
def test_a_part_another_form_or_another_word_is_no_match(tmp_path, text, term):
    assert searched(tmp_path, "de", text, term) == []


@pytest.mark.parametrize(
    ("text", "term", "heard"),
    [
        ("a question from Scotiabank", "Scotia", "Scotiabank"),
        ("they were given Pembrolizu twice", "Pembrolizumab", "Pembrolizu"),
        ("a question from touch a bank", "Deutsche Bank", "touch a bank"),
    ],
)
def test_a_term_inside_a_word_cut_short_or_far_off_is_listed(tmp_path, text, term, heard):
    with stdq.open(tmp_path / "talks.stdq") as archive:
        archive.add(transcript(text))
        assert archive.search(term, all=True)[0].heard == heard


def test_a_literal_match_is_shown_even_when_the_recogniser_doubted_it(tmp_path):
    [hit] = searched(tmp_path, "en", "over the hill:0.01 we go", "hill", threshold=0.99)
    assert not hit.decision


def test_a_literal_and_a_misheard_place_in_one_passage_are_both_found(archive):
    archive.add(transcript("die Adjazenzliste ist eine adjazenz liste"))
    assert {hit.heard for hit in archive.search("Adjazenzliste")} == {"Adjazenzliste", "adjazenz liste"}


def test_a_habitual_mishearing_is_found_past_the_limit_on_passages(archive):
    archive.add(transcript(("die Filmpörderung " + "und so weiter " * 13) * 300))
    assert len(archive.search("Filmförderung")) == 300


def test_recognisers_that_agree_give_one_likelier_hit(archive):
    for source, word in zip("abc", ["Filmpörderung", "Filmförderung", "Film Förderung"]):
        archive.add(transcript(f"geld für die {word} im land", "agreed", source=source))
    for source, word in zip("abc", ["Filmpörderung", "Landwirtschaft", "Landwirtschaft"]):
        archive.add(transcript(f"geld für die {word} im land", "disputed", source=source))
    agreed, *disputed = archive.search("Filmförderung", all=True, explain=True)
    assert (agreed.recording, agreed.heard, agreed.source) == ("agreed", "Filmförderung", "b")
    assert 'c "Film Förderung"' in agreed.explanation["sources"]
    assert [hit.recording for hit in disputed] == ["disputed"]
    assert disputed[0].score < agreed.score - 0.1


def test_explain_gives_the_sounds_and_the_threshold(tmp_path):
    [hit] = searched(tmp_path, "de", "geld für die Filmpörderung", "Filmförderung", explain=True)
    assert hit.threshold == 0.5
    assert hit.explanation["match"].startswith("sounds /filmp")


def test_a_lexicon_says_how_a_name_sounds(tmp_path):
    (tmp_path / "names.dict").write_text("featherstonehaugh F AE N SH AO\nfanshaw F AE N SH AO\n")
    scores = []
    for name, lexicon in ("plain", None), ("told", tmp_path / "names.dict"):
        with stdq.open(tmp_path / name, lexicon=lexicon) as archive:
            archive.add(transcript("a letter from Fanshaw came"))
        with stdq.open(tmp_path / name) as archive:
            scores.append([hit.heard for hit in archive.search("Featherstonehaugh")])
    assert scores == [[], ["Fanshaw"]]


def test_the_threshold_is_millers_formula_with_a_floor_and_a_ceiling():
    hours = 3600 * 1000
    assert decide.threshold([0.5, 0.5], 10_000, Options(decision="tst")) == pytest.approx(999.9 / 10_998.9)
    assert decide.threshold([0.01], hours, Options()) == 0.06  # a term that nobody said
    assert decide.threshold([0.9, 0.01], 10 * hours, Options()) == 0.005
    assert decide.threshold([0.01], 9000, Options(), lattices=True) > decide.threshold(
        [0.01], 9000, Options()
    )
    assert decide.threshold([0.9], 60, Options()) == 0.5
    assert decide.threshold([0.9], 60, Options(threshold=0.7)) == 0.7
