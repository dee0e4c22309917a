import pytest
from hypothesis import given
from hypothesis import strategies as st

import stdq
from stdq.language.comparing import context_gain
from stdq.language.language import Language
from stdq.language.sounds.phones import PHONES
from stdq.language.text import unspaced
from stdq.language.text.normalise import words
from stdq.language.transliteration import transliterates
from tests.support import transcript


def sounds(code, text):
    return Language(code).pronounce(words(text, code))


@pytest.mark.parametrize(
    ("code", "text", "phones"),
    [
        ("ru", "ещё", "jeSe"),
        ("uk", "гора", "hora"),
        ("bg", "щастие", "Stastie"),
        ("el", "ευχαριστώ", "efxaristo"),
        ("hi", "समझना", "s@m@Jna"),
        ("kn", "ಕಮಲ", "k@m@l@"),
        ("bn", "কলম", "kolom"),
        ("ar", "كتاب", "ktab"),
        ("he", "ג׳ירפה", "Jirpa"),
        ("ko", "한국말", "hanguNmal"),
        ("ka", "გამარჯობა", "gamarJoba"),
        ("zh", "银行 行走", "inhaNSiNdzo"),
        ("ja", "今日は学校", "kjoohagakkoo"),
        ("ja", "シャッター", "Sattaa"),
        ("it", "chiesa", "kiesa"),
        ("sv", "stjärna", "Serna"),
    ],
)
def test_words_sound_as_they_are_said(code, text, phones):
    assert sounds(code, text) == phones


@pytest.mark.parametrize(
    ("code", "one", "other"),
    [
        ("fr", "parlé", "parlez"),
        ("fr", "vert", "verres"),
        ("es", "haya", "halla"),
        ("pt", "cela", "sela"),
        ("pl", "morze", "może"),
        ("el", "τείχος", "τοίχος"),
        ("ko", "같이", "가치"),
        ("fa", "حیاط", "حیات"),
        ("zh", "权利", "全力"),
        ("ja", "東京", "とうきょう"),
    ],
)
def test_homophones_sound_the_same(code, one, other):
    assert sounds(code, one) == sounds(code, other)


@pytest.mark.parametrize(
    ("code", "letters"),
    [
        ("fr", "abcdeéèçghilmnoqrstuxyz'"),
        ("pl", "aąbcćdeęhiłnńoóprsśwzźż"),
        ("ru", "абвгдежзийклмнопрстуфхцчшщыэюя"),
        ("el", "αβγδεζηθικλμνξοπρστυφχψω"),
        ("ar", "ابتثجحخدذرزسشصضطظعغفقكلمنهوي"),
        ("he", "אבגדהוזחטיכלמנסעפצקרשת"),
        ("hi", "अआकखगचजटडतदनपबमयरलवशसह"),
        ("ko", "가낳닭읽어뷁없이"),
    ],
)
@given(data=st.data())
def test_every_script_sounds_in_the_one_alphabet(code, letters, data):
    text = data.draw(st.text(letters, min_size=2, max_size=8).filter(lambda text: text.strip("h'")))
    assert set(sounds(code, text)) <= set(PHONES) | set("'")


@given(st.sampled_from(["ja", "zh"]), st.text("日本人々今大きょっーゃァンヶ〇彁1aก", min_size=1, max_size=12))
def test_each_letter_gets_some_sounds_in_any_context(code, text):
    letters = words(text, code)
    said = Language(code).sounds_in_context(letters)
    assert len(said) == len(letters) and all(said)


@pytest.mark.parametrize(
    ("code", "term", "heard"),
    [
        ("hi", "Xiaomi", "शाओमी"),
        ("hi", "फेसबुक", "Facebook"),
        ("ru", "Moskva", "Москва"),
        ("en", "Достоевский", "Dostoevsky"),
        ("el", "Thessaloniki", "Θεσσαλονίκη"),
        ("ko", "Samsung", "삼성"),
        ("ar", "Baghdad", "بغداد"),
        ("he", "Netanyahu", "נתניהו"),
        ("ta", "Madurai", "மதுரை"),
        ("zh", "Chongqing", "重慶"),
        ("ja", "Shinjuku", "新宿"),
        ("ja", "とうきょう", "東京"),
        ("pl", "Walesa", "Wałęsa"),
        ("fr", "Francois", "François"),
    ],
)
@pytest.mark.slow
def test_a_name_is_found_in_another_script_or_without_its_accents(tmp_path, code, term, heard):
    with stdq.open(tmp_path / "talks.stdq", language=code) as archive:
        archive.add(transcript(f"1 2 {heard} 3"))
        assert [(hit.heard, hit.decision) for hit in archive.search(term)] == [(heard, True)]


@pytest.mark.parametrize(
    ("code", "term", "heard"),
    [("ru", "Moskva", "Москве"), ("ru", "dom", "том"), ("ar", "Karim", "كلام"), ("ja", "以下", "いか")],
)
def test_a_like_word_in_another_script_is_not_the_term(code, term, heard):
    assert not transliterates(Language(code), words(term, code), words(heard, code))


@pytest.mark.parametrize(
    ("code", "term", "text"), [("ja", "素直", "これを直します"), ("zh", "图书馆", "我买了图书")]
)
def test_a_part_of_an_unspaced_term_is_no_near_miss(tmp_path, code, term, text):
    with stdq.open(tmp_path / "talks.stdq", language=code) as archive:
        archive.add(transcript(text))
        hits = archive.search(term, all=True)
    assert not [hit for hit in hits if hit.heard in term or hit.decision]


def test_a_long_word_may_lose_a_letter():
    assert not unspaced.is_part("コンピュータ", "コンピューター")


def test_letters_that_belong_to_the_words_beside_them_speak_against_the_term():
    chinese = Language("zh")
    assert context_gain(chinese, tuple("御殿"), tuple("于电"), "应用", "力传动") < -3
    assert context_gain(chinese, tuple("经济学"), tuple("经计学"), "母亲是", "博士") > 3


@pytest.mark.parametrize(("code", "term"), [("zh", "图书馆"), ("ja", "図書館")])
@pytest.mark.parametrize(
    ("indexed_with", "searched_with", "advice"),
    [(False, False, "pip install"), (True, False, "pip install"), (False, True, "stdq copy")],
)
@pytest.mark.filterwarnings("ignore:The dictionary")
def test_without_its_dictionary_a_language_works_on_letters_and_says_what_to_do(
    tmp_path, monkeypatch, code, term, indexed_with, searched_with, advice
):
    monkeypatch.setattr(Language, "has_dictionary", indexed_with)
    with stdq.open(tmp_path / "talks.stdq", language=code) as archive:
        archive.add(transcript(f"大{term}前"))
    monkeypatch.setattr(Language, "has_dictionary", searched_with)
    with pytest.warns(UserWarning, match=advice), stdq.open(tmp_path / "talks.stdq") as archive:
        assert [hit.heard for hit in archive.search(term)] == [term]
