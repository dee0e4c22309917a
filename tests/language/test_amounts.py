from itertools import permutations

import pytest

import stdq
from stdq.language.language import Language
from stdq.language.text.normalise import words
from tests.support import transcript


def readings(code, text):
    return [" ".join(way) for way in Language(code).readings(words(text, code))]


@pytest.mark.parametrize(
    ("code", "ways"),
    [
        ("en", ["$7 million", "$7,000,000", "seven million dollars", "7 million dollars", "$7m"]),
        ("en", ["2.5 million", "2,500,000", "2500000", "two point five million", "two and a half million"]),
        ("en", ["£1.25 billion", "£1,250,000,000", "one point two five billion pounds", "£1.25bn"]),
        ("en", ["€40,000", "forty thousand euros", "40 thousand euros", "€40k"]),
        ("de", ["2,5 Millionen Euro", "2.500.000 €", "2 500 000 Euro", "2,5 Mio. Euro"]),
        ("nl", ["drie miljard", "3 miljard", "3.000.000.000"]),
        ("fr", ["trois millions d'euros", "3 millions d'euros", "3 000 000 €"]),
        ("ru", ["пять миллионов", "5 миллионов", "5 000 000"]),
        ("hi", ["25 लाख", "2,500,000", "पच्चीस लाख"]),
        ("zh", ["三百万", "300万", "3000000"]),
        ("ko", ["300만", "3,000,000"]),
        ("en", ["Phase II", "phase 2", "phase two"]),
        ("en", ["World War I", "world war one"]),
        ("en", ["Henry VIII", "Henry the eighth"]),
        ("es", ["siglo XXI", "siglo veintiuno", "siglo 21"]),
    ],
)
def test_each_way_to_write_it_is_a_reading_of_the_others(code, ways):
    for one, other in permutations(ways, 2):
        assert " ".join(words(other, code)) in readings(code, one), one


@pytest.mark.parametrize(
    ("text", "other"),
    [
        ("$3 million", "three million"),
        ("3M", "3 million"),
        ("2020", "2,020"),
        ("can I", "can one"),
        ("that one", "that i"),
        ("II", "two"),
    ],
)
def test_another_thing_is_no_reading(text, other):
    assert other not in readings("en", text)


def test_amounts_find_each_other_and_no_other_amount(location):
    ways = ["$4 billion", "$4,000,000,000", "four billion dollars"]
    with stdq.open(location) as archive:
        archive.add(transcript(" and then it was ".join([*ways, "$4,000", "$5 billion"])))
        for term in ways:
            assert sorted(hit.heard for hit in archive.search(term) if hit.decision) == sorted(ways)
