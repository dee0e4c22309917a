import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdq.language.language import Language
from stdq.language.readings import numbers


@pytest.mark.parametrize(
    ("code", "word", "letters"),
    [
        ("de", "21", "einundzwanzig"),
        ("de", "2,5%", "zweikommafünfprozent"),
        ("nl", "21e", "eenentwintigste"),
        ("fi", "12", "kaksitoista"),
        ("fr", "21", "vingtetun"),
        ("en", "2020", "twentytwenty"),
        ("en", "1,200", "onethousandtwohundred"),
        ("en", "at&t", "atandt"),
        ("en", "q3", "qthree"),
        ("en", "$2.40", "twodollarsforty"),
        ("en", "40s", "forties"),
        ("en", "21st", "twentyfirst"),
        ("en", "o'neal", "oneal"),
    ],
)
def test_word_is_spelt_as_spoken(code, word, letters):
    assert Language(code).spell(word) == letters


@pytest.mark.parametrize(
    ("code", "one", "other"),
    [
        ("en", "q3", "q three"),
        ("en", "q3", "q 3"),
        ("en", "2020", "two thousand twenty"),
        ("en", "twenty twenty", "two thousand twenty"),
        ("en", "at&t", "a t and t"),
        ("en", "20%", "twenty percent"),
        ("en", "20%", "20 percent"),
        ("en", "2.5", "two point five"),
        ("en", "$5", "five dollars"),
        ("en", "ibm", "i b m"),
        ("de", "artikel 21", "artikel einundzwanzig"),
        ("de", "100", "hundert"),
    ],
)
def test_readings_go_both_ways(code, one, other):
    language = Language(code)
    assert tuple(other.split()) in language.readings(one.split())
    assert tuple(one.split()) in language.readings(other.split())


def test_ordinary_words_have_no_other_reading():
    assert Language("en").readings(["the", "cat", "and", "a", "dog"]) == []


@given(st.sampled_from(["en", "de", "nl", "fi"]), st.integers(0, 2100) | st.integers(0, 20_000))
def test_spoken_number_is_read_back_as_its_digits(code, number):
    assert numbers.in_figures(code, numbers.spoken(code, str(number))[0]) == (str(number),)
