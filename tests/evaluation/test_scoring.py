import math
import re
from itertools import combinations, permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stdq.evaluation.nist import Detection, Ecf, Excerpt, Lexeme, read_ecf
from stdq.evaluation.scoring import Reference, score
from stdq.evaluation.terms import Term
from tests.support import shared

HOUR = Ecf([Excerpt("talk", "1", 0, 3600)])


def said(word, start, duration=0.4, recording="talk", **fields):
    return Lexeme(recording, "1", start, start + duration, word, **fields)


def found(start, score=0.9, decision=True, duration=0.4, recording="talk", channel="1"):
    return Detection(recording, channel, start, duration, score, decision)


@pytest.mark.parametrize(
    ("case", "variant", "atwv", "mtwv"),
    [
        ("test3", "", "0.2911", "0.3802"),
        ("test5", "", "-36.6813", "0.2000"),
        ("test5", ".short", "0.6333", "0.6333"),
        ("test8", "", "0.5000", "0.5000"),
        ("test9", "", "-73.1500", "0.5833"),
    ],
)
def test_nists_own_cases_score_as_in_its_reports(case, variant, atwv, mtwv):
    folder = shared(f"formats/nist-kws/{case}")
    [kwslist], [rttm], [terms] = (folder.glob(name) for name in ("*.kwslist.xml", "*.rttm*", "*.kwlist.xml"))
    ecf = folder / f"{case}{variant}.ecf.xml"
    report = score(kwslist, ecf=ecf, rttm=rttm, terms=terms)
    assert (f"{report.atwv:.4f}", f"{report.mtwv:.4f}") == (atwv, mtwv)

    expected = (folder / f"expected{variant}.txt").read_text(encoding="utf-8")
    assert read_ecf(ecf).seconds == pytest.approx(float(re.search(r"TotDur \| +([\d.]+)", expected)[1]))
    rows = re.findall(r"(TE\w\w-\d+)\|[^|]+\|(\d+)\|(\d+)\|(\d+)\|\d+\|([-\d.]+)", expected.replace(" ", ""))
    assert rows == [
        (r.term.id, str(r.occurrences), str(len(r.correct)), str(len(r.false_alarms)), f"{r.twv:.4f}")
        for r in report.spoken
    ]


def test_the_earnings_sample_scores_as_with_nists_scorer():
    task = shared("corpora/earnings")
    files = {"ecf": "task.ecf.xml", "rttm": "reference.rttm.gz", "terms": "terms.kwlist.xml"}
    report = score(task / "sample.kwslist.xml.gz", **{name: task / file for name, file in files.items()})
    assert f"{report.atwv:.4f} {report.mtwv:.4f} {report.best.threshold:.3f}" == "0.7469 0.7602 0.532"
    assert len(report.never_spoken) == 1219


@pytest.mark.parametrize(
    ("lexemes", "count"),
    [
        ([said("Main", 1), said("office", 1.9)], 1),
        ([said("main", 1), said("office", 1.91)], 0),
        ([said("office", 1.4), said("main", 1)], 1),
        ([said("main", 1), said("uh", 1.5, subtype="fp"), said("office", 2.2)], 1),
        ([said("main", 1, subtype="frag"), said("office", 1.4)], 0),
        ([said("main", 1), said("new", 1.4, 0.1), said("office", 1.5)], 0),
        ([said("main", 1), said("yes", 1.2, speaker="other"), said("office", 1.5)], 1),
        ([said("main", 1), said("office", 1.5, speaker="other")], 0),
        ([said("main", 4000), said("office", 4000.4)], 0),
    ],
)
def test_a_phrase_is_one_speakers_words_with_short_pauses(lexemes, count):
    assert len(Reference(HOUR, lexemes).occurrences("main office")) == count


def test_the_middle_of_a_detection_may_lie_half_a_second_off():
    reference = Reference(HOUR, [said("yes", 10)])
    labels = [reference.label("yes", [found(start)])[0] for start in (9.29, 9.3, 10.7, 10.71)]
    assert labels == [False, True, True, False]


def test_an_occurrence_makes_only_its_best_detection_right():
    detections = [found(10, 0.5), found(10.1, 0.8), found(3600), found(10, recording="other")]
    assert Reference(HOUR, [said("yes", 10)]).label("yes", detections) == [False, True, None, None]


def test_channel_a_is_channel_one():
    detections = [found(10, channel="A"), found(10, channel="B")]
    assert Reference(HOUR, [said("yes", 10)]).label("yes", detections) == [True, None]


@given(
    st.lists(st.integers(0, 12), max_size=4),
    st.lists(st.tuples(st.integers(0, 12), st.integers(1, 9)), max_size=5),
)
def test_matching_is_as_good_as_trying_every_pairing(starts, guesses):
    reference = Reference(HOUR, [said("yes", start / 4, 0.5) for start in starts])
    detections = [found(start / 4, score / 10, duration=0.5) for start, score in guesses]
    best = max(
        (size, sum(score for _, score in chosen))
        for size in range(len(starts) + 1)
        for chosen in combinations(guesses, size)
        for partners in permutations(starts, size)
        if all(abs(start - partner) <= 3 for (start, _), partner in zip(chosen, partners))
    )
    right = [score for (_, score), label in zip(guesses, reference.label("yes", detections)) if label]
    assert (len(right), sum(right)) == best


def test_the_four_values_differ_in_who_picks_the_threshold():
    reference = Reference(HOUR, [said("one", 10), said("one", 20), said("two", 30)])
    terms = [
        Term("1", "one", {"set": "a"}),
        Term("2", "two", {"set": "b"}),
        Term("3", "three"),
        Term("4", "x"),
    ]
    detections = {
        "1": [found(10, 0.9), found(50, 0.5)],
        "2": [found(30, 0.2, decision=False), found(60, 0.1, decision=False)],
        "3": [found(70)],
    }
    report = reference.score(terms, detections)
    false_alarm = 999.9 / 3598
    assert report.atwv == pytest.approx((0.5 - false_alarm) / 2)
    assert (report.mtwv, report.best.threshold) == pytest.approx(((1.5 - false_alarm) / 2, 0.2))
    assert (report.otwv, report.stwv, report.never_spoken_yes) == pytest.approx((0.75, 0.75, 0.5))
    assert report.by_attribute["set"]["b"].otwv == 1
    assert [result.term.text for result in report.worst(5)] == ["two", "one"]


def test_one_threshold_cannot_part_equal_scores():
    report = Reference(HOUR, [said("one", 10)]).score([Term("1", "one")], {"1": [found(10), found(50)]})
    assert report.mtwv == report.otwv == pytest.approx(1 - 999.9 / 3599)


def test_a_reference_can_be_cut_down_to_some_recordings():
    ecf = Ecf([Excerpt("talk", "1", 0, 100), Excerpt("call", "1", 0, 50)])
    whole = Reference(ecf, [said("yes", 1), said("yes", 2, recording="call")])
    assert len(whole.occurrences("yes")) == 2
    part = whole.only(["call"])
    assert (part.ecf.seconds, [place.start for place in part.occurrences("yes")]) == (50, [2])
    assert len(whole.occurrences("yes")) == 2
    assert math.isnan(whole.only([]).score([Term("1", "yes")], {}).atwv)


def test_the_two_sides_of_a_call_count_once():
    sides = [Excerpt("call", "1", 0, 300, "cts"), Excerpt("call", "2", 0, 300, "cts")]
    assert Ecf([*sides, Excerpt("side", "1", 0, 100, "splitcts")]).seconds == 350
