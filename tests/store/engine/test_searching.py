"""The engine gives the file's hits, all of them, in few round trips."""

import random
import re

import pytest

import stdq
from stdq.evaluation.terms import read_terms
from stdq.language.language import Language
from stdq.passages.encoding import OWN_SLOTS
from stdq.passages.packing import pack
from stdq.query.registry import METHODS
from stdq.store.base import Query
from tests.store.engine.fixtures import client, counted_requests, scratch_archive
from tests.support import run, shared, transcript


@pytest.fixture(scope="module", params=["earnings", "audiobooks"])
def task(request, engine_url, tmp_path_factory):
    """A part of a real task on both stores, with some terms that are in it and some that are not."""
    corpus = shared(f"corpora/{request.param}")
    if request.param == "earnings":
        transcripts = stdq.read(corpus / "rev-kaldi.ctm.gz")[:2]
    else:
        transcripts = [one for path in sorted(corpus.glob("lattices/*"))[:30] for one in stdq.read(path)]
    terms = [term.text for term in read_terms(corpus / "terms.kwlist.xml")]
    with (
        scratch_archive(engine_url) as url,
        stdq.open(url, language="en", shards=3, hypotheses=False) as engine,
        stdq.open(tmp_path_factory.mktemp("task") / "task.stdq", language="en") as file,
    ):
        engine.add(transcripts)
        file.add(transcripts)
        spoken = [term for term, hits in zip(terms, file.search_all(terms, method="exact", all=True)) if hits]
        rng = random.Random(1)
        yield (
            engine,
            file,
            [term for pair in zip(rng.sample(spoken, 30), rng.sample(terms, 30)) for term in pair],
        )


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_the_files_hits_on_real_speech(task, method):
    engine, file, terms = task
    terms = terms if method in ("exact", "auto") else terms[:12]
    expected = list(file.search_all(terms, method=method, all=True))
    assert any(expected)
    assert list(engine.search_all(terms, method=method, all=True)) == expected


def test_a_term_takes_few_round_trips_and_a_list_goes_in_batches(task):
    engine, _, terms = task
    engine.search("first")  # the vocabulary and the settings are read once
    trips = []
    for term in terms[:10]:
        with counted_requests() as requests:
            engine.search(term + "ish")
        trips.append(len(requests))
    assert (
        min(trips) == 2 and sorted(trips)[5] <= 3
    )  # the counts, the passages, the rest of a likely spelling
    with counted_requests() as requests:
        list(engine.search_all(terms))
    assert len(requests) <= 16
    with counted_requests() as requests:
        list(engine.search_all(terms, method="exact"))
    assert len(requests) <= 8


def test_an_answer_longer_than_the_engines_page_comes_whole(engine_archive):
    count = 10_050
    packed = pack(transcript("ja " * OWN_SLOTS * count), Language("de"))
    with stdq.open(engine_archive, hypotheses=False) as archive:
        archive._state.write([packed])
        answer = next(archive._state.store.find([Query([["wja"]])]))
        assert sorted(passage.number for passage in answer) == list(range(count))
        assert archive._state.store.counts(["wja"]) == {"wja": count}


def test_options_count_when_an_archive_is_made_and_stay_with_it(engine_url, engine_archive):
    name = engine_archive.rpartition("/")[2]
    with stdq.open(engine_archive, shards=2, replicas=2, hypotheses=False) as archive:
        archive.add(transcript("der wald", "a"))
    with (
        pytest.warns(UserWarning, match='keeps the "shards"'),
        stdq.open(engine_archive, shards=5) as archive,
    ):
        archive.add(transcript("ein wald", "b"))
        assert len(archive.search("wald", method="exact")) == 2
    with client(engine_url) as node:
        indices = node.indices.get_settings(index=f"{name}-*")
    assert {index.removeprefix(name) for index in indices} == {"-transcripts", "-passages", "-words"}
    settings = indices[f"{name}-passages"]["settings"]["index"]
    assert (settings["number_of_shards"], settings["number_of_replicas"]) == ("2", "2")


def test_aliases_name_an_archive_too(engine_url, engine_archive):
    name = engine_archive.rpartition("/")[2]
    with stdq.open(engine_archive) as archive, client(engine_url) as node:
        archive.add(transcript("der wald", "a"))
        for part in "transcripts", "passages", "words", "hypotheses":
            node.indices.put_alias(index=f"{name}-{part}", name=f"{name}-current-{part}")
        with stdq.open(f"{engine_archive}-current") as aliased:
            aliased.add([transcript("kein wald", "a"), transcript("ein wald", "b")])
            assert [hit.before for hit in aliased.search("wald", sort="time")] == ["kein", "ein"]
        assert len(archive.search("wald")) == 2


def test_filters_and_marks_give_the_files_hits(task):
    engine, file, terms = task
    [first, *_] = file.search(terms[0], all=True)
    for archive in engine, file:
        archive.mark(terms[0], at=f"{first.recording}@{first.start}", right=False)
        archive.mark(terms[2], heard=first.heard, right=True)
    for method in METHODS:
        options = {"method": method, "all": True, "recording": first.recording[:-1] + "*", "sort": "time"}
        assert list(engine.search_all(terms[:3], **options)) == list(file.search_all(terms[:3], **options))
    assert engine.search("the", limit=3) == file.search("the", limit=3)


def test_the_shown_requests_run_as_they_are(engine_url, engine_archive):
    with stdq.open(engine_archive, hypotheses=False) as archive:
        archive.add(transcript("der dunkle wald"))
    shown = run("search", engine_archive, "dunkle Wald", "--show-query").stdout
    requests = re.findall(r"^GET (\S+)/_search\n(.+)\n", shown, re.MULTILINE)
    assert len(requests) == shown.count("GET ") >= 2
    with client(engine_url) as node:
        found = [node.search(index=index, body=body)["hits"]["hits"] for index, body in requests]
    assert [hit["sort"][-1].split()[0] for hits in found for hit in hits] == ["talk"]


def test_a_reader_notices_an_archive_that_was_made_anew(engine_url, engine_archive):
    with stdq.open(engine_archive, hypotheses=False) as reader, client(engine_url) as node:
        reader.add(transcript("der wald", "old"))
        assert [hit.recording for hit in reader.search("wald", method="exact")] == ["old"]
        node.indices.delete(
            index=list(node.indices.get_alias(index=engine_archive.rpartition("/")[2] + "-*"))
        )
        with stdq.open(engine_archive, hypotheses=False) as writer:
            writer.add(transcript("der wald", "new"))
        assert [key.recording for key in reader._state.store.entries()] == ["new"]
