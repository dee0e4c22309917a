"""The C functions against slow, obvious Python. `make sanitize` runs all tests that are marked so."""

import math
import random
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, pairwise

import numpy as np
import pytest
from rapidfuzz.distance import Indel

from stdq import Hypothesis, Network, Transcript
from stdq.ingest.document import Malformed
from stdq.ingest.lattice.graph import Lattice, path_order
from stdq.language.language import Language
from stdq.language.sounds import english
from stdq.language.sounds.phones import classes
from stdq.passages import encoding
from stdq.passages.batch import PassageBatch
from stdq.passages.encoding import CONTEXT, OWN_SLOTS, RECORD, Passage
from stdq.passages.packing import pack
from stdq.passages.vocabulary import WORD, Vocabulary, form
from stdq.query import runs
from stdq.query.auto.evidence.posteriors import posterior_features
from stdq.query.auto.finding import spellings
from stdq.query.auto.finding.align import peaks
from stdq.query.methods import ngrams

ENGLISH = Language("en")
WORDS = "Ice", "ship", "sledge,", "Weddell", "crème", "a"
pytestmark = pytest.mark.parametrize("seed", range(4))


class Heard:
    """A random network, its passages, and some runs. A run is a list of slots and ranks in them."""

    def __init__(self, seed):
        chance, self.slots = random.Random(seed), []
        for at in range(90):
            words = chance.sample(WORDS, chance.randint(1, 3)) + [""] * chance.randint(0, 1)
            shares = sorted(chance.sample(range(5, 26), len(words)), reverse=True)
            chance.shuffle(words)
            self.slots.append(
                [Hypothesis(*pair, at / 10, 0.1) for pair in zip(words, np.divide(shares, 100))]
            )
        self.batch = batch = PassageBatch(
            list(pack(Transcript("talk", [Network(self.slots)]), ENGLISH).passages())
        )
        self.runs, self.rows = [], np.full((40, 3), -1)
        for row in self.rows:
            first = chance.randrange(len(self.slots) - 4)
            second = first + 1 + (self.skip(first + 1) > 0)
            own = [first, second, second + 1][: chance.randint(1, 3)]
            self.runs.append(run := [(at, chance.choice(self.ranks(at))) for at in own])
            opening = batch.opening[first // OWN_SLOTS] - first // OWN_SLOTS * OWN_SLOTS
            row[: len(run)] = [batch.first[opening + at] + rank for at, rank in run]

    def ranks(self, at):
        return [rank for rank, one in enumerate(self.slots[at]) if one.word]

    def skip(self, at):
        return sum(one.posterior for one in self.slots[at] if not one.word)

    def best_path(self, start, stop):
        return [slot[0].word for slot in self.slots[start:stop] if slot[0].word]

    def posterior(self, run):
        taken = dict(run)
        span = range(run[0][0], run[-1][0] + 1)
        return math.prod(self.slots[at][taken[at]].posterior if at in taken else self.skip(at) for at in span)

    def held(self, run):
        """The slots of the passage that owns the run."""
        passage = run[0][0] // OWN_SLOTS
        return range(passage * OWN_SLOTS, passage * OWN_SLOTS + np.diff(self.batch.opening)[passage])


@pytest.mark.reference("places", "texts", "wordings", "heard", "nearby")
def test_a_runs_place_and_texts(seed):
    heard = Heard(seed)
    given = heard.batch, heard.rows
    for run, made, written, near in zip(
        heard.runs, runs.as_records(*given), runs.heard(*given), runs.nearby(*given)
    ):
        first, last, words = run[0][0], run[-1][0], [heard.slots[at][rank].word for at, rank in run]
        before, after = heard.best_path(0, first)[-CONTEXT:], heard.best_path(last + 1, None)[:CONTEXT]
        on_path = not any(rank for _, rank in run) and heard.best_path(first, last + 1) == words
        assert made[1:6] == (first, last, 100 * first, 100 * last + 100, on_path)
        assert made.posterior == pytest.approx(heard.posterior(run))
        assert made.words == tuple(word.lower().strip(",") for word in words)
        assert (written, *made.text[:3]) == tuple(map(" ".join, (words, words, before, after)))
        normalised = [word.lower().strip(",") for word in (*before, *after)]
        assert heard.batch.vocabulary.texts(WORD, near[near > 0]) == normalised


@pytest.mark.reference("posterior_features")
def test_the_posteriors_round_a_run(seed):
    heard, expected = Heard(seed), []
    for run in heard.runs:
        first, stop, held = run[0][0], run[-1][0] + 1, heard.held(run)
        own, near = (
            heard.slots[first:stop],
            heard.slots[max(first - 4, held.start) : min(stop + 4, held.stop)],
        )
        doubt = math.log(math.prod(slot[0].posterior for slot in own) / heard.posterior(run))
        said = (one for slot in own for one in slot if one.word)
        phones = sum(len(ENGLISH.sounds(one.word.lower().strip(","))) * one.posterior for one in said)
        tops, rivals = np.mean([(slot[0].posterior, len(slot)) for slot in near], axis=0)
        expected.append((min(doubt, 12), tops, min(phones / 3, 2), rivals))
    assert posterior_features(heard.batch, heard.rows, "abc") == pytest.approx(np.array(expected), abs=1e-9)


@pytest.mark.reference("peaks")
def test_a_peak_is_no_worse_than_any_run_that_it_overlaps_in_its_passage(seed):
    heard, fits = Heard(seed), np.random.default_rng(seed).integers(0, 5, 40) / 4
    spans = [{(run[0][0] // OWN_SLOTS, at) for at in range(run[0][0], run[-1][0] + 1)} for run in heard.runs]
    expected = [
        all(fit >= other for its, other in zip(spans, fits) if own & its) for own, fit in zip(spans, fits)
    ]
    assert peaks(heard.batch, heard.rows, fits).tolist() == expected


@pytest.mark.reference("neighbours")
def test_neighbours_are_parted_by_slots_that_can_be_skipped(seed):
    heard = Heard(seed)
    batch, used = heard.batch, heard.batch.records["form"] > 0
    pairs, expected = np.empty((batch.size**2, 3), np.int64), []
    for one, other in combinations(np.flatnonzero(used).tolist(), 2):
        first, last = batch.position[[one, other]].tolist()
        if batch.passage_of(one) == batch.passage_of(other) and 0 < last - first <= 6:  # half a second apart
            passed = len(heard.best_path(first + 1, last))
            expected += [[one, other, passed]] * (
                passed <= 1 and all(map(heard.skip, range(first + 1, last)))
            )
    assert pairs[: ngrams._neighbours(batch.layout, used, pairs, len(pairs))].tolist() == expected


@pytest.mark.reference("encode", "decode")
def test_a_passages_bytes(seed):
    chance, records = np.random.default_rng(seed), np.zeros(30, RECORD)
    for name, low, high in ("form", 0, 4), ("start_ms", 0, 2), ("posterior", 1, 3), ("flags", 0, 2):
        records[name] = chance.integers(low, high, len(records))
    records["flags"][20] = encoding.OPENS_SLOT
    words = [one for one, *_, flags in records[:20].tolist() if one and flags]
    before = [*[0] * CONTEXT, *words][-CONTEXT:]
    records["flags"][20:25] |= encoding.OWNED
    expected, last = np.array(before, "<u4").tobytes(), None
    for record in records[20:]:
        times = record.tobytes()[4:14]
        head = int(record["form"]) << 5 | int(record["flags"]) | 16 * (times != last)
        expected, last = expected + head.to_bytes(4, "little") + times * (times != last), times
    assert encoding.encode_numbers(records, np.array([[20, 25, 30]])) == [expected]
    batch = PassageBatch(
        [Passage(("talk", "1", ""), 0, "", expected, Vocabulary.of(["a a ", "b b ", "c k "]))]
    )
    assert (batch.before.tolist(), batch.records.tolist()) == ([before], records[20:].tolist())


@pytest.mark.reference("raise_nearness")
def test_nearness_is_by_longest_common_subsequences(seed):
    chance = random.Random(seed)
    term, *words = ("".join(chance.choices("bdelmoprsé", k=chance.randint(4, 6))) for _ in range(400))
    vocabulary, sounds = (
        Vocabulary.of(form(word, ENGLISH.sounds(word), "") for word in words),
        ENGLISH.sounds(term),
    )
    expected, alike = {}, Indel.normalized_similarity
    for word, own in zip(words, map(ENGLISH.sounds, words)):
        by_class = alike(classes(sounds), classes(own))
        nearness = (2 * by_class + 2 * alike(term, word) + alike(sounds, own)) / 5
        if min(by_class, nearness) > spellings.LEAST_NEARNESS + 1e-9:
            expected[word] = nearness
    found = spellings._Scanner(b"", vocabulary).nearest(term, (sounds,), len(words))
    assert expected and {word: dict(found).get(word) for word in expected} == pytest.approx(expected)
    assert min(nearness for _, nearness in found) >= spellings.LEAST_NEARNESS


@pytest.mark.reference("sound_letters")
def test_the_pronouncer_is_three_products_of_matrices(seed):
    word = "".join(random.Random(seed).choices(english.LETTERS[1:], k=30))
    with np.load(english.WEIGHTS) as stored:
        first, second, last = (stored[name].astype(int) for name in ("first", "second", "last"))
        units = stored["units"].tobytes().decode().split(" ")
    windows = np.lib.stride_tricks.sliding_window_view(list(english.numbers(word)), english.WIDTH)
    hidden = first[windows + len(english.LETTERS) * np.arange(english.WIDTH)].sum(axis=1).clip(0)
    best = ((hidden @ second // 64).clip(0, 32767) @ last).argmax(axis=1)
    assert english.shipped()(word) == "".join(units[at] for at in best).replace("dJ", "J").replace("tC", "C")


@pytest.mark.reference("sweep")
def test_a_links_posterior_is_its_share_of_all_paths(seed):
    links = list(combinations(range(6), 2))
    scores = dict(zip(links, np.random.default_rng(seed).normal(0, 3, len(links))))
    paths = [list(pairwise((0, *inner, 5))) for size in range(5) for inner in combinations(range(1, 5), size)]
    sums = [sum(map(scores.get, path)) for path in paths]
    shares = np.exp(sums) / np.exp(sums).sum()
    lattice, given = (
        Lattice(np.arange(6.0), *np.array(links).T.copy(), np.zeros(15, int), [""]),
        [*scores.values()],
    )
    expected = [sum(share for share, path in zip(shares, paths) if link in path) for link in links]
    assert lattice.posteriors(np.array(given), np.array([0]), np.array([5])) == pytest.approx(expected)
    assert lattice.longest(np.array([0, *[-np.inf] * 5]), np.array(given))[5] == pytest.approx(max(sums))


@pytest.mark.reference("sort_nodes")
@pytest.mark.parametrize("size", [4, 7, 20])
def test_links_are_sorted_after_all_that_lead_to_them_unless_there_is_a_cycle(seed, size):
    chance = random.Random(seed)
    links = [chance.sample(range(9), 2) for _ in range(size)]
    sources, targets = np.array(links).T.copy()
    try:
        TopologicalSorter({node: sources[targets == node].tolist() for node in range(9)}).prepare()
    except CycleError:
        with pytest.raises(Malformed, match="cycle"):
            path_order(sources, targets, 9)
    else:
        order = path_order(sources, targets, 9).tolist()
        assert sorted(order) == list(range(size))
        assert all(sources[earlier] != targets[later] for earlier, later in combinations(order, 2))
