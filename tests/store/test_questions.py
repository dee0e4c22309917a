"""Both stores answer each question as a slow scan of the same passages does."""

import random
from collections import Counter, namedtuple
from dataclasses import replace

import pytest
from rapidfuzz.distance import Levenshtein

from stdq.language.language import Language
from stdq.model import Key
from stdq.passages.batch import PassageBatch
from stdq.passages.packing import pack
from stdq.passages.tokens import WORD, speaker_token, unlauted
from stdq.store.base import EngineOptions, Query, tokens_of
from stdq.store.catalogue import Selection, Totals
from stdq.store.engine.store import EngineStore
from stdq.store.sqlite.store import SqliteStore
from tests.store.engine.fixtures import scratch_archive
from tests.support import transcript

GERMAN = Language("de")
COMMON = "daten taten bank datenbank der die wald wälder straße at&t 3.5 ab ba x 東 𠀀".split()  # noqa: SIM905
RARE = [f"{a}{b}{c}{d}" for a in "bdkm" for b in "aiu" for c in "lnrst" for d in ("e", "en", "ung")]
NAMES = ["a", "a b", "a-b", "ab", "B", "ä", "\uffee", "𠀀", 'say "*"', "10", "9"]  # hard to sort or to quote


def random_transcript(rng, recording, slots=150, **fields):
    def slot():
        rivals = {rng.choice(rng.choice([COMMON, RARE, [""]])) for _ in range(rng.choice([1, 1, 2, 4]))}
        return "|".join(f"{word}:{1 / len(rivals):.2f}" for word in sorted(rivals))

    text = " ".join(slot() for _ in range(slots))
    return pack(transcript(text, recording, rng.choice(["", "ann", "bo"]), **fields), GERMAN)


def plain(passage):
    """What a passage says, whatever numbers its vocabulary gives the words."""
    batch = PassageBatch([passage])
    before = tuple(passage.vocabulary.texts(0, batch.before[0]))
    numbers = tuple(record[1:] for record in batch.records.tolist())
    return Plain(*passage[:3], before, tuple(batch.words), tuple(batch.position.tolist()), numbers)


Plain = namedtuple("Plain", "key number notes before words position numbers")


class Scan:
    """The obvious store: each passage with the set of its tokens."""

    def __init__(self, batch):
        self.entries = {packed.entry.key: packed.entry for packed in sorted(batch, key=lambda p: p.entry.key)}
        self.filed = {}
        for packed in batch:
            own, filed = [set() for _ in range(packed.entry.passages)], packed.postings()
            for token, number in zip(filed.token_ids, filed.passage_ids):
                own[number].add(filed.tokens[token])
            self.filed.update(zip(map(plain, packed.passages()), own))
        self.counts = Counter(token for tokens in self.filed.values() for token in tokens)
        self.vocabulary = {token[1:]: count for token, count in self.counts.items() if token[0] == WORD}

    def holders(self, choice):
        known = self.counts.keys() & tokens_of(choice)
        return {passage for token in known for passage, tokens in self.filed.items() if token in tokens}

    def with_any(self, groups):
        return set().union(*(set.intersection(*map(self.holders, group)) for group in groups))

    def find(self, query):
        wanted, unranked, holding, others = self.with_any(query.groups), self.with_any(query.unranked), [], []
        for passage, tokens in self.filed.items():
            if query.within is not None and passage.key not in query.within:
                continue
            if not tokens.issuperset(query.having):
                continue
            total = sum(weight for token, weight in query.weights.items() if token in tokens)
            if passage in wanted:
                holding.append(passage)
            elif total and passage not in unranked:
                others.append((-total, passage))
        return sorted(holding + [passage for _, passage in sorted(others)[: query.best]])


def found(store, *queries):
    return [sorted(map(plain, answer)) for answer in store.find(queries)]


def stores(request, tmp_path_factory):
    """A function that opens the same new archive each time that it is called."""
    opened = []
    if request.param == "embedded":
        path = tmp_path_factory.mktemp("store") / "talks.stdq"
        yield lambda: opened.append(SqliteStore(path)) or opened[-1]
        for store in opened:
            store.close()
        return
    with scratch_archive(request.getfixturevalue("engine_url")) as url:
        yield lambda: opened.append(EngineStore(url, EngineOptions(shards=3))) or opened[-1]
        for store in opened:
            store.close()


@pytest.fixture(params=["embedded", "engine"])
def open_store(request, tmp_path_factory):
    yield from stores(request, tmp_path_factory)


@pytest.fixture(scope="module", params=["embedded", "engine"])
def open_shared(request, tmp_path_factory):
    yield from stores(request, tmp_path_factory)


@pytest.fixture(scope="module")
def filled(open_shared):
    """A store that has seen replacements and removals, and a scan of what must be left in it."""
    rng, store = random.Random(1), open_shared()
    store.create({"language": "de"})
    first = [random_transcript(rng, name, source=source) for name in NAMES for source in "yx"]
    rng.shuffle(first)
    store.write(
        [*first, pack(transcript("vergessen", "gone"), GERMAN), pack(transcript("", "silent"), GERMAN)]
    )
    again = [
        random_transcript(rng, old.entry.key.recording, 90, source=old.entry.key.source) for old in first[:5]
    ]
    store.write(again, [Key("gone", "1", "default"), Key("never there", "1", "default")])
    return store, Scan([*again, *first[5:], pack(transcript("", "silent"), GERMAN)])


def random_query(rng, scan):
    tokens = [*sorted(scan.counts), "wnever"]
    words = [WORD + word for word in COMMON + RARE]

    def choice(among):
        return rng.choice([rng.choice(among), tuple(rng.sample(among, rng.randint(0, 4)))])

    def groups():
        each = (rng.choice([tokens, words]) for _ in range(rng.randint(0, 3)))
        return [[choice(among) for _ in range(rng.randint(1, 3))] for among in each]

    return Query(
        groups=groups(),
        unranked=groups(),
        weights={token: rng.randint(1, 3) for token in rng.sample(tokens, rng.choice([0, 2, 40]))},
        best=rng.choice([0, 1, 7, 500]),
        within=rng.choice([None, None, [], rng.sample(list(scan.entries), 6)]),
        having=rng.choice([[], [], [speaker_token("ann")]]),
    )


def test_entries_are_complete_and_in_key_order(filled):
    store, scan = filled
    assert list(store.entries().items()) == list(scan.entries.items())


def test_totals_are_those_of_the_live_transcripts(filled):
    store, scan = filled
    totals, entries = store.totals(), scan.entries.values()
    assert totals.counts == Totals({}).changed([], entries)
    assert (totals.recordings, totals.most_sources, totals.sources) == (
        len(NAMES) + 1,
        2,
        ["default", "x", "y"],
    )
    assert totals.passages == len(scan.filed)


def test_a_selection_gives_the_entries_of_some_recordings(filled):
    store, scan = filled
    for name in NAMES:
        assert list(store.entries(Selection([name, "gone"]))) == [
            key for key in scan.entries if key[0] == name
        ]
        prefixed = [key for key in scan.entries if key.recording.startswith(name)]
        assert list(store.entries(Selection(prefix=name))) == prefixed
    assert list(store.entries(limit=3)) == list(scan.entries)[:3]
    assert store.entries(Selection([])) == {}


def test_counts_are_those_of_live_passages(filled):
    store, scan = filled
    tokens = [*scan.counts, "wvergessen", "wnever"]
    assert store.counts(tokens) == {token: scan.counts[token] for token in tokens}
    assert store.counts([]) == {}


def test_find_equals_a_scan(filled):
    store, scan = filled
    rng = random.Random(2)
    queries = [random_query(rng, scan) for _ in range(200)]
    expected = list(map(scan.find, queries))
    assert sum(map(bool, expected)) > 80
    assert found(store, *queries) == expected
    assert found(store) == []


def test_sizes_equal_a_scan(filled):
    store, scan = filled
    rng = random.Random(7)
    queries = [replace(random_query(rng, scan), weights={}) for _ in range(60)]
    queries = [query for query in queries if query.groups]
    expected = list(map(scan.find, queries))
    assert store.sizes(queries) == list(map(len, expected))


def test_containing_misses_no_word(filled):
    store, scan = filled
    for text in "bank", "wald", "al", "ung", "zz", "東":
        holding = {word for word in scan.vocabulary if text in unlauted(word)}
        assert holding <= set(store.containing(text))


def test_answers_of_many_pages_come_whole(filled, open_shared, monkeypatch):
    for module in "finding", "questions", "snapshots", "store":
        monkeypatch.setattr(f"stdq.store.engine.{module}.PAGE", 7)
    store, scan = open_shared(), filled[1]
    queries = [Query([["wder"], ["wdie", "wab"]]), Query([["wwald"]], {"wder": 2, "wdie": 1}, best=20)]
    assert found(store, *queries) == list(map(scan.find, queries))
    assert store.word_counts() == scan.vocabulary
    assert store.entries() == scan.entries
    assert list(map(plain, store.fetch([passage[:2] for passage in scan.filed]))) == sorted(scan.filed)


@pytest.mark.slow
def test_queries_beyond_the_engines_limits_are_answered_all_the_same(filled):
    store, scan = filled
    rng = random.Random(3)
    tokens = sorted(scan.counts)
    unknown = [f"wnever{n}" for n in range(70_000)]
    pairs = [[rng.choice(tokens), unknown[n]] for n in range(3000)] + [["wder", "wwald"]]
    strangers = [Key(name, "1", "x") for name in [*unknown, "ab"]]
    queries = [
        Query(pairs),
        Query(pairs, {"wdie": 1, "wbank": 2}, best=9),
        Query([[token] for token in [*unknown, "wwald"]]),
        Query([["wder"]], within=strangers),
        Query([["wder", "wdie"] * 600]),
        Query([["wx"]], {token: rng.randint(1, 9) for token in tokens[:100] + unknown[:1000]}, best=9),
        Query([[("wx", "wab"), "wder"]], {"wder": 1 << 26, "wdie": 1}, best=9, unranked=[[("wba", "wbank")]]),
        Query([], {"wdie": 1, "wbank": 2}, best=9, unranked=pairs),
        Query([], {"wder": 1 << 26, "wdie": 1}, best=9),
    ]
    expected = list(map(scan.find, queries))
    assert all(expected)
    assert found(store, *queries) == expected


def test_an_ordered_group_finds_at_least_the_passages_with_that_order(filled):
    store, scan = filled

    def in_order(passage, phrase):
        slot = -1
        for token in phrase:
            later = (
                at for word, at in zip(passage.words, passage.position) if WORD + word == token and at > slot
            )
            if (slot := next(later, None)) is None:
                return False
        return True

    rng = random.Random(4)
    phrases = [[WORD + word for word in rng.choices(COMMON, k=rng.randint(2, 4))] for _ in range(40)]
    phrases += [["wder", "wder"], ["wab", "wba", "wab"]]
    for phrase, answer in zip(phrases, found(store, *(Query([p], ordered=True) for p in phrases))):
        holding = scan.find(Query([phrase]))
        assert {passage for passage in holding if in_order(passage, phrase)} <= set(answer) <= set(holding)


def test_fetch_gives_those_that_exist_in_order(filled):
    store, scan = filled
    some = random.Random(5).sample(sorted(scan.filed), 20)
    absent = [(Key("gone", "1", "default"), 0), (some[0].key, 999), (some[0].key, -1)]
    assert list(map(plain, store.fetch([*(passage[:2] for passage in some), *absent]))) == sorted(some)
    assert store.fetch([]) == []


def test_the_vocabulary_holds_the_live_words_with_their_counts(filled):
    store, scan = filled
    assert store.word_counts() == scan.vocabulary
    assert store.word_counts() is store.word_counts()


@pytest.mark.parametrize("edits", [0, 1, 2, 3])
def test_near_misses_no_word(filled, edits):
    store, scan = filled
    for texts in ["bale"], ["datn", "walder"], ["b"], ["zz"], ["𠀁"], ["vergessen"], [""], RARE, []:
        near = store.near(texts, edits)
        close = {w for w in scan.vocabulary for text in texts if Levenshtein.distance(w, text) <= edits}
        assert close <= near.keys()
        assert near.items() <= scan.vocabulary.items()


def test_inside_misses_no_word(filled):
    store, scan = filled
    for text in "datenbankwälder", "vergessenab", "x", "", "balung" * 30:
        inside = store.inside(text)
        assert {word for word in scan.vocabulary if len(word) > 1 and word in text} <= inside.keys()
        assert inside.items() <= scan.vocabulary.items()


def test_settings_are_made_once_and_can_be_changed(open_store):
    store = open_store()
    assert store.settings() is None
    settings = {"language": "de", "lexicon": {"a.b": "x", "": "y"}, "weights": [0.1, 1e-30]}
    store.create(settings)
    open_store().create({"language": "en"})
    store.configure({"weights": None})
    assert open_store().settings() == settings | {"weights": None}
    assert (store.entries(), store.word_counts(), found(store, Query([["wa"]]))) == ({}, {}, [[]])


def test_a_slot_with_hundreds_of_rivals_keeps_them_all(open_store):
    store = open_store()
    store.create({})
    packed = pack(transcript("der " + "|".join(f"{word}:0.001" for word in RARE) + " " + "𠀀" * 60), GERMAN)
    store.write([packed])
    queries = [Query([["wder", WORD + word, "w𠀀"]], ordered=True) for word in RARE]
    assert all(plain(packed.passages()[0]) in answer for answer in found(store, *queries))


def test_a_reader_follows_another_writer_and_each_reading_sees_one_state(open_store):
    rng, writer, reader = random.Random(6), open_store(), open_store()
    writer.create({})
    writer.write([])
    held = {}
    everything = Query([[WORD + word] for word in COMMON + RARE])
    for added, removed in ("ab", ""), ("c", ""), ("a", ""), ("d", "b"), ("", "acd"), ("a", ""):
        before = Scan(held.values())
        with reader.reading():
            assert reader.entries() == before.entries
            held |= {name: random_transcript(rng, name, 40) for name in added}
            writer.write([held[name] for name in added], [held.pop(name).entry.key for name in removed])
            assert found(reader, everything) == [before.find(everything)]
            assert reader.counts(["wder"]) == {"wder": before.counts["wder"]}
        after = Scan(held.values())
        assert reader.counts(["wder"]) == {"wder": after.counts["wder"]}
        assert list(reader.entries().items()) == list(after.entries.items())
        assert reader.word_counts() == after.vocabulary


def test_writers_that_take_turns_share_one_vocabulary(open_store, monkeypatch):
    """Neither looks for the other's pages first, as if both wrote at the same moment."""
    monkeypatch.setattr("stdq.passages.vocabulary.PAGE_FORMS", 7)
    rng, writers = random.Random(8), [open_store(), open_store()]
    writers[0].create({})
    batch = [random_transcript(rng, name, 30) for name in "abcd"]
    with monkeypatch.context() as patched:
        patched.setattr("stdq.store.engine.forms.catch_up", lambda *_: None)
        for at, packed in enumerate(batch):
            writers[at % 2].write([packed])
    monkeypatch.setattr("stdq.store.engine.forms.PAGES", 3)
    everything = Query([[WORD + word] for word in COMMON + RARE])
    assert found(open_store(), everything) == [Scan(batch).find(everything)]
