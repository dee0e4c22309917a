import random

import pytest

import stdq
from stdq import Hypothesis, Network, Transcript
from tests.support import opened_for_much_text, transcript

WORDS = ["ab", "cd", "ef", "gh"]


def found(archive, term, **options):
    return archive.search(term, method="exact", all=True, **options)


def random_slots(chance, size):
    """Slots of one length with no overlap, so that only shared slots make two hits overlap."""
    slots, clock = [], 0
    doubt, step = chance.choice([0, 0.5, 0.95]), chance.choice([20, 100, 300])
    for _ in range(size):
        words = chance.sample(WORDS, chance.choice([1, 1, 2, 3])) + [""] * (chance.random() < doubt)
        shares = chance.sample(range(5, 26), len(words))
        slots.append(
            [Hypothesis(word, share / 100, clock / 1000, step / 1000) for word, share in zip(words, shares)]
        )
        clock += step + chance.choice([0] * 20 + [400, 600])
    return slots


def scan(slots, words):
    """The slow, obvious search: the likeliest path for each first and last slot."""
    paths = {(at, at): h.posterior for at, slot in enumerate(slots) for h in slot if h.word == words[0]}
    for word in words[1:]:
        longer = {}
        for (first, last), posterior in paths.items():
            for at in range(last + 1, min(len(slots), last + 33)):
                rivals = {h.word: h.posterior for h in slots[at]}
                pause = slots[at][0].start - slots[last][0].start - slots[last][0].duration
                if word in rivals and round(pause, 3) <= 0.5:
                    longer[first, at] = max(longer.get((first, at), 0), posterior * rivals[word])
                if "" not in rivals:
                    break
                posterior *= rivals[""]
        paths = longer
    return paths


def merged(slots, words, paths):
    """The likeliest paths that share no slot. One on the best path is shown for any that it lost to."""
    best_path = [max(slot, key=lambda hypothesis: hypothesis.posterior).word for slot in slots]

    def on_path(span):
        heard = best_path[span[0] : span[1] + 1]
        return bool(heard[0] and heard[-1]) and [word for word in heard if word] == words

    groups = []
    for span in sorted(paths, key=lambda span: (-round(paths[span], 12), not on_path(span), span)):
        overlapping = [group for group in groups if group[0][0] <= span[1] and span[0] <= group[0][1]]
        if overlapping:
            min(overlapping).append(span)
        else:
            groups.append([span])
    return {next(filter(on_path, group), group[0]): max(paths[group[0]], 1e-6) for group in groups}


@pytest.mark.reference("phrase_runs")
@pytest.mark.parametrize("seed", range(3))
def test_hits_are_those_of_a_slow_scan(archive, seed):
    chance = random.Random(seed)
    talks = {f"talk{number}": random_slots(chance, chance.randint(1, 150)) for number in range(6)}
    archive.add(Transcript(name, [Network(slots[:40]), Network(slots[40:])]) for name, slots in talks.items())
    terms = [chance.choices(WORDS, k=length) for length in (1, 2, 2, 3, 3, 4, 6, 8, 9, 12)]
    results = list(archive.search_all(map(" ".join, terms), method="exact", all=True))
    for words, hits in zip(terms, results):
        expected = {
            (name, slots[first][0].start, round(slots[last][0].start + slots[last][0].duration, 3)): score
            for name, slots in talks.items()
            for (first, last), score in merged(slots, words, scan(slots, words)).items()
        }
        scores = {(hit.recording, hit.start, round(hit.start + hit.duration, 3)): hit.score for hit in hits}
        assert scores == pytest.approx(expected, abs=1e-6)
    assert sum(map(len, results)) > 100


def test_a_word_is_found_through_any_rival(archive):
    archive.add(transcript("die taten:0.6|daten:0.3|:0.1 bank"))
    [hit] = found(archive, "daten bank")
    assert (hit.heard, hit.score, hit.start, hit.duration, hit.before) == ("daten bank", 0.3, 0.4, 0.8, "die")


def test_a_phrase_ends_at_a_pause_of_more_than_half_a_second(archive):
    for name, start in ("near", 1.5), ("far", 1.51):
        archive.add(
            Transcript(
                name, [Network([[Hypothesis("main", 1, 0.5, 0.5)], [Hypothesis("office", 1, start, 1)]])]
            )
        )
    for method in "exact", "auto":
        assert [hit.recording for hit in archive.search("main office", method=method)] == ["near"]


def test_overlapping_hits_merge(archive):
    archive.add(transcript("ja ja ja"))
    assert len(found(archive, "ja ja")) == 1


def test_a_sentence_is_found_across_passages(archive):
    words = [f"wort{number}" for number in range(200)]
    archive.add(transcript(" ".join(words)))
    for method in "exact", "auto":
        [hit] = archive.search(" ".join(words[30:75]), method=method)
        assert (hit.start, hit.duration, hit.before.split()[-1]) == (12, 18, "wort29")


def test_hyphens_do_not_matter(archive):
    archive.add(transcript("eine E-Mail, eine e mail und eine e-mail:0.6|email:0.3|mehl:0.1"))
    assert sorted((hit.heard, hit.score) for hit in found(archive, "e-mail")) == [
        ("E-Mail,", 1),
        ("e mail", 1),
        ("e-mail", 0.9),
    ]


@pytest.mark.slow
def test_a_term_with_fifty_thousand_hits_gets_them_all(location):
    with opened_for_much_text(location, "en") as archive:
        archive.add(transcript("yes " * 10_000, f"talk{number}") for number in range(5))
        assert len(archive.search("yes", method="exact")) == 50_000


def test_filters_choose_recordings_speakers_and_sources(archive):
    archive.add(
        [
            transcript("hallo welt", "2024-a", speaker="S1", source="one"),
            transcript("hallo welt", "2024-b", speaker="S2", source="two"),
            transcript("hallo welt", "2025-a", speaker="S1", source="two"),
        ]
    )
    for method in "exact", "auto":

        def names(method=method, **options):
            return sorted(hit.recording for hit in archive.search("hallo", method=method, **options))

        assert names(recording="2024-*") == ["2024-a", "2024-b"]
        assert names(speaker="S1") == ["2024-a", "2025-a"]
        assert names(source="two", speaker="S1") == ["2025-a"]
    with pytest.raises(stdq.StdqError, match='no source "three"'):
        archive.search("hallo", source="three")


def test_operators_and_unicode_forms_are_text_on_both_stores(archive):
    archive.add(transcript('NEAR a* "x don’t C++ c 50% 50 apfel Cafe\u0301 STRASSE'))
    terms = ["NEAR", "a*", '"x', "don't", "C++", "50%", "café", "Straße"]
    for method in "exact", "auto":
        heard = [[hit.heard for hit in hits] for hits in archive.search_all(terms, method=method, limit=1)]
        assert heard == [["NEAR"], ["a*"], ['"x'], ["don’t"], ["C++"], ["50%"], ["Café"], ["STRASSE"]]


def test_between_lets_other_words_stand_inside_a_phrase_for_half_a_second(archive):
    said = {"plain": "große fluglinie", "one": "große äh:0.5 fluglinie", "late": "große äh äh fluglinie"}
    # The first word is the last that a passage owns.
    archive.add(transcript("und " * 31 + text, recording=name) for name, text in said.items())
    assert [hit.recording for hit in archive.search("große fluglinie", method="exact")] == ["plain"]
    found = archive.search("große fluglinie", method="exact", between=True)
    assert [(hit.recording, hit.score) for hit in found] == [("one", 1), ("plain", 1)]
    with pytest.raises(stdq.StdqError, match="--method exact"):
        archive.search("große fluglinie", between=True)
