import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdq.errors import UsageError
from stdq.language.language import Language
from stdq.language.sounds.phones import phone_cost
from stdq.query.methods import expand
from tests.support import transcript

ENGLISH = Language("en")

# Kolkhorst's figure 5.1
LEVENSHTEIN = {"alexis": 0.8333, "alexi": 0.8182, "alessio": 0.6923, "flexion": 0.6923}
LEVENSHTEIN |= {"alexei": 0.6667, "alex's": 0.6667, "alex": 0.6, "aleo": 0.6}
DICE = {"alexi": 0.8889, "alexis": 0.8, "alex": 0.75, "lexical": 0.7273}
DICE |= {"flexion": 0.7273, "exile": 0.6667, "exiles": 0.6, "exiled": 0.6}


@pytest.mark.parametrize(("measure", "table"), [(expand.Edits, LEVENSHTEIN), (expand.Bigrams, DICE)])
def test_alexio_has_the_neighbours_of_the_paper(measure, table):
    found = expand.nearest(measure([*table, "word", "lexeme"], ENGLISH), "alexio", 8)
    assert found == pytest.approx(table, abs=5e-5)


def aligned(one, other):
    if not one or not other:
        return len(one) + len(other)
    return min(
        aligned(one[1:], other[1:]) + phone_cost(one[0], other[0]),
        aligned(one[1:], other) + 1,
        aligned(one, other[1:]) + 1,
    )


WORDS = st.text("abdeikps", min_size=1, max_size=3).map("a{}".format)


@given(st.sets(WORDS, max_size=4), WORDS)
def test_phone_similarity_is_that_of_the_plain_alignment(words, word):
    sounds = ENGLISH.sounds(word)
    others = map(ENGLISH.sounds, sorted(words))
    expected = [math.exp(-expand.GAP_NATS * aligned(sounds, other)) for other in others]
    assert expand.Phones(words, ENGLISH).similarities(word).tolist() == pytest.approx(expected)


def test_only_the_fifty_nearest_are_taken_and_ties_go_by_the_alphabet():
    words = [f"alexi{chr(0x3B1 + number)}" for number in range(60)]
    assert list(expand.nearest(expand.Edits(words[::-1], ENGLISH), "alexio", 50)) == words[:50]


def test_unknown_word_scores_posterior_times_similarity(archive):
    archive.add(transcript("herr alexis:0.6|und:0.4 kommt mit herr meier"))
    best = {
        method: archive.search("Herr Alexio", method=method, all=True)[0]
        for method in ("levenshtein", "dice")
    }
    assert {method: (hit.heard, hit.score) for method, hit in best.items()} == {
        "levenshtein": ("herr alexis", pytest.approx(0.6 * 10 / 12)),
        "dice": ("herr alexis", pytest.approx(0.6 * 0.8)),
    }
    assert [(hit.heard, hit.score) for hit in archive.search("Mayer", method="phones")] == [("meier", 1)]


def test_known_word_is_not_expanded_and_the_penalty_comes_off(archive):
    archive.add(transcript("alexis und alexio"))
    hits = archive.search("Alexio", method="levenshtein", all=True, penalty=0.15)
    assert [(hit.heard, hit.score) for hit in hits] == [("alexio", 0.85)]


@pytest.mark.parametrize("method", ["levenshtein", "dice", "phones", "split+expand", "split+phones"])
def test_the_number_of_expansions_is_an_option(archive, method):
    archive.add(transcript("alexia und alexander und flexible"))

    def heard(**options):
        return {hit.heard for hit in archive.search("Alexio", method=method, all=True, **options)}

    assert heard(expansions=1) == {"alexia"}
    assert heard() >= {"alexia", "alexander", "flexible"}
    with pytest.raises(UsageError, match="number of words"):
        heard(expansions=0)


def test_a_far_word_that_is_often_said_does_not_drown_a_near_one(archive):
    archive.add(transcript("raptors " + "factors " * 20, duration=9000))
    hits = archive.search("raptures", method="phones", decision="tst", all=True)
    assert [hit.heard for hit in hits if hit.decision] == ["raptors"]
