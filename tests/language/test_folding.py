import sys
import unicodedata

import pytest
import wordfreq
from hypothesis import given
from hypothesis import strategies as st

import stdq
from stdq.language.language import Language
from stdq.language.text.normalise import normalise, words
from stdq.language.words.lemmas import dictionary_forms
from stdq.query.registry import METHODS
from tests.support import transcript

SAME = [
    ("el", "ΘΆΛΑΣΣΕΣ", "θαλασσες"),
    ("el", "πρωτεΐνη", "ΠΡΩΤΕΪΝΗ"),
    ("el", "Ἑλλάς", "Ελλάς"),
    ("ru", "Пётр", "петр"),
    ("ru", "доро́га", "дорога"),
    ("ar", "إِسْلَام", "اسلام"),
    ("ar", "مدرســـة", "مدرسه"),
    ("ar", "مستشفى", "مستشفي"),
    ("ar", "ﺍﻟﺴﻼﻡ", "السلام"),
    ("ar", "٢٠٢٤", "2024"),
    ("fa", "کتاب‌های", "كتابهاي"),
    ("ur", "شہر", "شهر"),
    ("he", "שָׁלוֹם", "שלום"),
    ("he", "צה״ל", 'צה"ל'),
    ("he", "ג׳ירפה", "ג'ירפה"),
    ("he", "בית־ספר", "בית-ספר"),
    ("hi", "ज़रूर", "जरूर"),
    ("hi", "पाँच", "पांच"),
    ("hi", "सम्बन्ध", "संबंध"),
    ("bn", "উৎসব", "উত্\u200dসব"),
    ("ml", "അവൻ", "അവന്\u200d"),
    ("zh", "電腦裡睡著", "电脑里睡着"),
    ("ja", "國學", "国学"),
    ("ja", "ｶﾞｽ", "ガス"),
    ("sr", "Ђорђе Љубичић", "Đorđe Ljubičić"),
    ("tr", "IŞIK İZMİR", "ışık izmir"),
    ("ro", "şcoală", "școală"),
    ("vi", "hòa thủy", "hoà thuỷ"),
]
DIFFERENT = [
    ("vi", "ma", "má"),
    ("hi", "दिन", "दीन"),
    ("hi", "है", "हैं"),
    ("ta", "பல்", "பால்"),
    ("th", "ป่า", "ปา"),
    ("th", "ไม", "ไม่"),
    ("ru", "мой", "мои"),
    ("ru", "мама", "mama"),
    ("uk", "їх", "іх"),
    ("mk", "ќе", "ке"),
    ("ur", "کی", "کے"),
    ("ja", "機", "机"),
    ("ja", "かき", "かぎ"),
    ("tr", "sınır", "sinir"),
    ("de", "schön", "schon"),
]


@pytest.mark.parametrize(("code", "one", "other"), SAME)
def test_two_spellings_of_a_word_are_one(code, one, other):
    assert words(one, code) == words(other, code)


@pytest.mark.parametrize(("code", "one", "other"), DIFFERENT)
def test_marks_that_make_another_word_stay(tmp_path, code, one, other):
    with stdq.open(tmp_path / "talks.stdq", language=code) as archive:
        archive.add(transcript(f"{one} 1 2 3 {other}"))
        assert [hit.heard for hit in archive.search(one, method="exact")] == [one]


@pytest.mark.slow
@pytest.mark.parametrize("code", ["zh", "ja"])
def test_a_folded_letter_stays_as_it_is(code):
    letters = (
        chr(point) for point in range(sys.maxunicode // 5) if unicodedata.name(chr(point), "")[:3] == "CJK"
    )
    folded = {normalise(letter, code) for letter in letters}
    assert [letter for letter in folded if normalise(letter, code) != letter] == []


@given(st.sampled_from(["en", "sr", "tr", "vi"]), st.text(st.characters(max_codepoint=0x0E7F), max_size=12))
def test_any_text_gives_words_without_space(code, text):
    assert all(word.split() == [word] for word in words(text, code))


@pytest.mark.parametrize(
    ("code", "term", "written"),
    [("zh", "图书馆", "圖書館"), ("zh", "圖書館", "图书馆"), ("sr", "Београд", "Beograd")],
)
def test_every_method_finds_the_other_spelling_and_shows_it_as_written(location, code, term, written):
    with stdq.open(location, language=code) as archive:
        archive.add(transcript(f"1 {written} 2"))
        for method in METHODS:
            assert archive.search(term, method=method)[0].heard == written, method


def test_rivals_that_are_one_word_add_up(tmp_path):
    with stdq.open(tmp_path / "talks.stdq", language="sr") as archive:
        archive.add(transcript("река:0.4|reka:0.3|ruka:0.3"))
        assert archive.search("reka", method="exact")[0].score == pytest.approx(0.7)


def test_thai_mark_in_a_slot_of_its_own_belongs_to_its_letter(tmp_path):
    with stdq.open(tmp_path / "talks.stdq", language="th") as archive:
        archive.add(transcript(" ".join("ที่นี่")))
        assert len(archive.search("ที่นี่", method="exact")) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "word"), [("el", "θάλασσα"), ("hi", "लड़की"), ("fa", "کتاب"), ("tr", "ışık")]
)
def test_a_folded_word_keeps_its_frequency(code, word):
    assert Language(code).zipf(normalise(word, code)) >= wordfreq.zipf_frequency(word, code) > 4


@pytest.mark.parametrize(
    ("code", "form", "lemma"),
    [
        ("el", "ανθρώπους", "άνθρωπος"),
        ("he", "ספרים", "ספר"),
        ("hi", "लड़कियाँ", "लड़की"),
        ("sr", "књиге", "knjiga"),
    ],
)
@pytest.mark.slow
def test_a_folded_word_keeps_its_dictionary_form(code, form, lemma):
    assert normalise(lemma, code) in dictionary_forms(code, normalise(form, code))


def test_lexicon_is_folded_like_the_words():
    assert Language("sr", lexicon={"ниш": "niSa"}).sounds("niš") == "niSa"
