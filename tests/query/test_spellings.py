"""`auto` asks the vocabulary first, and loses no place of a likely spelling."""

import random
from collections import Counter

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import Indel

import stdq
from stdq.language.sounds.phones import classes
from stdq.query.auto import sampling
from stdq.query.auto.finding import spellings
from stdq.query.options import Options
from tests.support import opened_for_much_text, run, transcript

pytestmark = pytest.mark.filterwarnings("ignore:.* is in the language")

FILLER = "we saw that many people would like to know more about how this works today".split()  # noqa: SIM905
HEARD = {
    "Pydantic": ["Pidantic", "Pydantik", "pedantic", "Pie dantic", "Py Dantic", "gigantic"],
    "Sarah Lindqvist": ["Sara Lindquist", "Sarah Linkvist", "Sarah Lind quest", "Sarah Lindgren"],
}


def speech(rng, times, recordings=5):
    """Each text so many times, mostly with a passage to itself."""
    said = list(Counter(times).elements())
    rng.shuffle(said)
    for at in range(recordings):
        parts = (
            f"{' '.join(rng.choices(FILLER, k=rng.randint(5, 60)))} {text}" for text in said[at::recordings]
        )
        yield transcript(" ".join(parts) or "nothing", f"talk {at}", language="en")


def test_a_reading_in_everyday_words_is_found_everywhere(location, monkeypatch):
    monkeypatch.setattr("stdq.query.auto.finding.lookup.EVERYDAY", 100)
    with opened_for_much_text(location, "en") as archive:
        archive.add(speech(random.Random(0), {"x and then q": 300, "x q": 150}))
        heard = Counter(hit.heard for hit in archive.search("XQ", all=True))
    assert heard["x q"] == 150


@pytest.mark.slow
@settings(max_examples=20, deadline=None)
@given(st.sampled_from(list(HEARD)), st.data(), st.sampled_from([None, 0.02]))
def test_a_spelling_with_one_yes_has_all_its_places_judged(tmp_path_factory, term, data, threshold):
    times = {text: data.draw(st.sampled_from([0, 1, 9, 70, 300])) for text in HEARD[term]}
    times[HEARD[term][0]] += 1
    with (
        pytest.MonkeyPatch.context() as patched,
        stdq.open(tmp_path_factory.mktemp("a") / "a.stdq") as archive,
    ):
        patched.setattr("stdq.query.auto.judging.LEAST_PROBABILITY", 0)  # so each judged place is listed
        archive.add(speech(random.Random(sum(times.values())), times))
        hits = archive.search(term, all=True, threshold=threshold)
    # A place may be shown with the word beside it, if that fits better.
    listed = Counter(text for hit in hits for text in times if f" {text} " in f" {hit.heard} ")
    sure = {hit.heard for hit in hits if hit.verdict == "YES"}
    assume(sure & times.keys())
    for text in times.keys() & listed.keys():
        assert listed[text] == times[text] or text not in sure
        assert hits.cut_short.get(text.lower(), times[text]) == times[text]


def test_a_rare_mishearing_is_not_pushed_out_by_a_common_neighbour(archive):
    times = {"pedantic": 900, "Pie dantic": 500, "Pidantik": 2, "Pi dentic": 1}
    archive.add(speech(random.Random(1), times))
    listed = Counter(hit.heard for hit in archive.search("Pydantic", all=True))
    assert (listed["Pidantik"], listed["Pi dentic"]) == (2, 1)


@pytest.mark.slow
def test_the_output_says_how_often_a_long_shot_is_written(archive, monkeypatch):
    archive.add(speech(random.Random(1), {"quarter": 300, "Kwart": 2}))
    hits = archive.search("Quart", all=True)
    assert 0 < sum(hit.heard == "quarter" for hit in hits) < 300
    assert hits.cut_short["quarter"] == 300
    assert '"quarter" 300' in run("search", archive.name, "Quart", "--all").stdout
    assert '"quarter" 300' in run("search", archive.name, "Quart", "--all", "--format", "csv").stderr
    monkeypatch.setattr(sampling, "LIKELY", 0)
    assert archive.search("Quart", all=True).cut_short.keys().isdisjoint(["quarter"])


def test_a_terms_hits_do_not_depend_on_the_terms_beside_it(archive):
    archive.add(speech(random.Random(2), {text: 12 for term, own in HEARD.items() for text in (term, *own)}))
    terms = [*HEARD, "people", "pedantic", "Sarah", "nowhere at all"]
    assert list(archive.search_all(terms, all=True)) == [archive.search(term, all=True) for term in terms]


def test_the_nearest_words_are_those_of_a_plain_comparison_with_the_live_ones(archive):
    rng = random.Random(3)

    def word():
        return "".join(rng.choice("ptkbdmsж") + rng.choice("aeiou") for _ in range(rng.randint(1, 4)))

    archive.add(transcript(" ".join(word() for _ in range(900)), name) for name in ("kept", "gone"))
    archive.remove("gone")
    context, alike = archive._state.context(Options()), Indel.normalized_similarity
    for term in (word() for _ in range(15)):
        said, near = context.language.sounds(term), []
        for other in archive.vocabulary():
            sounds = context.language.sounds(other)
            by_classes = alike(classes(said), classes(sounds))
            nearness = round((2 * by_classes + 2 * alike(term, other) + alike(said, sounds)) / 5, 9)
            sizes, ratio = (len(said.encode()), len(sounds.encode())), spellings.LENGTH_RATIO
            if not (sizes[0] - 1) / ratio <= sizes[1] < sizes[0] * ratio + 1:
                continue
            near += [nearness] * (min(nearness, round(by_classes, 9)) > spellings.LEAST_NEARNESS)
        found = list(spellings.nearest(context, term, (said,), 8).values())
        assert found[: len(near)] == pytest.approx(sorted(near, reverse=True)[:8])
