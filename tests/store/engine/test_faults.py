"""Whatever goes wrong, each transcript is there whole, and a rerun ends where a clean run does."""

import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import stdq
from stdq.store.engine import connection, writing
from tests.store.engine.fixtures import client
from tests.store.engine.proxy import busy, busy_items, lost_reply, lost_request, proxy
from tests.support import run, transcript

LENGTHS = {"alt": 70, "neu": 40, "dritte": 100}  # each form of a transcript has several passages


def talk(recording, word):
    return transcript(" ".join(["die", word] * LENGTHS[word]), recording)


def heard(archive):
    """For each recording, the one form that it is wholly in."""
    hits = archive.search("die", method="exact", all=True)
    forms = {hit.recording: hit.after.split()[0] for hit in hits}
    expected = sorted((name, word) for name, word in forms.items() for _ in range(LENGTHS[word]))
    assert sorted((hit.recording, hit.after.split()[0]) for hit in hits) == expected
    return forms


def assert_clean(url, forms):
    """The archive holds these forms, and its indices hold nothing else."""
    with stdq.open(url) as archive:
        assert heard(archive) == forms
    node_url, _, name = url.rpartition("/")
    expected = {
        "transcripts": len(forms) + 3,  # and the archive's own three
        "passages": sum(-(-LENGTHS[word] // 16) for word in forms.values()),
        "hypotheses": sum(2 * LENGTHS[word] for word in forms.values()),
        "words": len({"die", *forms.values()}),
    }
    with client(node_url) as node:
        node.indices.refresh(index=f"{name}-*")
        pages = {"ids": {"values": [f"vocabulary-{page}" for page in range(len(LENGTHS))]}}
        others = {"query": {"bool": {"must_not": pages}}}
        assert {
            part: node.count(index=f"{name}-{part}", body=others)["count"] for part in expected
        } == expected


def add(url, **forms):
    with stdq.open(url) as archive:
        return archive.add([talk(recording, word) for recording, word in forms.items()])


def once(when, then):
    """A proxy's handler that calls `then` in front of the first such request."""
    done = threading.Event()

    def handle(request):
        if not done.is_set() and when(request):
            done.set()
            return then(request)
        return request.forward()

    handle.done = done
    return handle


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(connection, "FIRST_PAUSE", 0.001)


@pytest.mark.parametrize("fault", [busy, busy_items, lost_request, lost_reply])
def test_passing_faults_lose_nothing_and_make_no_duplicates(engine_archive, impatient, fault):
    failed = []

    def handle(request):
        """Fail each request once. A repeat differs at most in its parameters, or in lacking some items."""
        place = request.method, request.path.partition("?")[0]
        if any(place == other and request.body in body for other, body in failed):
            return request.forward()
        failed.append((place, request.body))
        return fault(request)

    with proxy(engine_archive, handle) as url, stdq.open(url) as archive:
        archive.add([talk("a", "alt"), talk("b", "alt")])
        archive.add(talk("a", "neu"))
        archive.remove("b")
        assert heard(archive) == {"a": "neu"}
    assert_clean(engine_archive, {"a": "neu"})


def test_a_request_that_timed_out_may_still_land(engine_archive, impatient, monkeypatch):
    add(engine_archive, a="alt")
    monkeypatch.setattr(connection, "REPLY_SECONDS", 2)
    late, finished = [], threading.Event()

    def stall(request):
        late.append(request)
        finished.wait(60)

    with proxy(engine_archive, once(lambda request: request.writes_to("passages"), stall)) as url:
        add(url, a="neu")
        finished.set()
    assert late[0].forward()[0] == 200
    assert_clean(engine_archive, {"a": "neu"})


def test_a_proxy_with_a_small_limit_gets_smaller_requests(engine_archive):
    sizes = []

    def handle(request):
        is_batch = "_bulk" in request.path or "_msearch" in request.path
        if is_batch and len(request.body) > 6000:
            sizes.append(len(request.body))
            return 413, b"<html><h1>413 Request Entity Too Large</h1></html>"
        return request.forward()

    with proxy(engine_archive, handle) as url:
        add(url, a="alt", b="dritte")
    assert 1 <= len(sizes) <= 4  # it remembers the limit
    assert_clean(engine_archive, {"a": "alt", "b": "dritte"})


def test_a_batch_that_times_out_is_split_and_not_sent_again(engine_archive):
    add(engine_archive, a="alt", b="neu", c="dritte")
    late = []

    def handle(request):
        if request.body.count(b'"content"') < 2:  # each search for passages asks for that
            return request.forward()
        late.append(request.body)
        return 504, b"{}"

    with proxy(engine_archive, handle) as url, stdq.open(url) as archive:
        assert list(map(len, archive.search_all(LENGTHS, method="exact"))) == list(LENGTHS.values())
    assert len(late) == len(set(late)) > 0


def test_a_deleted_index_of_hypotheses_is_filled_by_the_next_run(engine_archive, tmp_path):
    rows = (f"a 1 {0.4 * at:.1f} 0.4 {['die', 'neu'][at % 2]}\n" for at in range(2 * LENGTHS["neu"]))
    (tmp_path / "a.ctm").write_text("".join(rows))
    run("index", engine_archive, tmp_path / "a.ctm")
    node_url, _, name = engine_archive.rpartition("/")
    with client(node_url) as node:
        node.indices.delete(index=f"{name}-hypotheses")
    assert "Filling" in run("index", engine_archive, tmp_path / "a.ctm").stderr
    assert_clean(engine_archive, {"a": "neu"})


def test_retries_back_off_and_end(engine_archive, monkeypatch):
    add(engine_archive, a="alt")
    pauses = []
    monkeypatch.setattr(connection.time, "sleep", pauses.append)
    with (
        proxy(engine_archive, lambda r: busy(r) if r.writes_to("hypotheses") else r.forward()) as url,
        pytest.raises(stdq.StdqError, match="failed 9 times in a row: it answered 429"),
    ):
        add(url, a="neu")
    assert len(pauses) == 8
    assert pauses == sorted(pauses)
    assert 10 < sum(pauses) < 30
    with stdq.open(engine_archive) as archive:
        assert heard(archive) == {"a": "alt"}
    add(engine_archive, a="dritte")
    assert_clean(engine_archive, {"a": "dritte"})


def test_a_search_between_any_two_requests_of_a_writer_sees_whole_transcripts(engine_archive):
    add(engine_archive, a="alt", b="alt")
    seen = []
    with stdq.open(engine_archive) as reader, client(engine_archive.rpartition("/")[0]) as node:

        def handle(request):
            reply = request.forward()
            node.indices.refresh(index=engine_archive.rpartition("/")[2] + "-*")
            seen.append((heard(reader), dict(reader._state.store.word_counts()).keys() - {"die"}))
            return reply

        with proxy(engine_archive, handle) as url:
            add(url, a="neu", b="neu", c="neu")
    old, new = ({"a": "alt", "b": "alt"}, {"alt"}), (dict.fromkeys("abc", "neu"), {"neu"})
    assert seen == [old] * seen.count(old) + [new] * seen.count(new)
    assert min(seen.count(old), seen.count(new)) > 5


def test_a_search_that_a_sweep_overtakes_starts_again(engine_archive, monkeypatch):
    add(engine_archive, a="alt", b="alt")
    for module in "snapshots", "store":
        monkeypatch.setattr(f"stdq.store.engine.{module}.PAGE", 4)

    def overtake(request):
        add(engine_archive, b="dritte", c="neu")
        return request.forward()

    handle = once(lambda request: b"search_after" in request.body, overtake)
    with proxy(engine_archive, handle) as url, stdq.open(url) as archive:
        assert heard(archive) == {"a": "alt", "b": "dritte", "c": "neu"}
    assert handle.done.is_set()


def test_a_rerun_finishes_the_job_after_kill_9_or_ctrl_c(engine_archive, tmp_path):
    def files(word):
        rows = (
            f"{name} 1 {0.4 * at:.1f} 0.4 {['die', word][at % 2]}\n"
            for name in "ab"
            for at in range(2 * LENGTHS[word])
        )
        (tmp_path / "talks.ctm").write_text("".join(rows))
        return tmp_path / "talks.ctm"

    def stopped(word, when, how=signal.SIGKILL):
        def stop(request):
            request.forward()
            process.send_signal(how)
            process.wait()

        with proxy(engine_archive, once(when, stop)) as url:
            command = [sys.executable, "-m", "stdq", "index", url, files(word)]
            process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
            assert "Traceback" not in process.communicate()[1]
        assert process.returncode in (-how, 128 + how)
        with stdq.open(engine_archive) as archive:
            return heard(archive) if archive.exists() else None

    assert stopped("alt", lambda request: "-passages?" in request.path) is None
    assert stopped("alt", lambda request: request.commits(1)) == {"a": "alt", "b": "alt"}
    assert stopped("neu", lambda request: request.writes_to("passages"), signal.SIGINT) == {
        "a": "alt",
        "b": "alt",
    }
    assert stopped("neu", lambda request: request.writes_to("hypotheses")) == {"a": "alt", "b": "alt"}
    assert stopped("neu", lambda request: request.commits(2)) == {"a": "neu", "b": "neu"}
    assert "Skipped 2 unchanged" in run("index", engine_archive, files("neu")).stderr
    add(engine_archive, c="neu")
    assert_clean(engine_archive, dict.fromkeys("abc", "neu"))


@pytest.mark.parametrize("taken_for_gone", [False, True])
def test_of_two_writers_the_one_that_commits_last_wins(engine_archive, monkeypatch, taken_for_gone):
    add(engine_archive, a="alt")

    def cut_in(request):
        with monkeypatch.context() as patch:
            patch.setattr(writing, "_is_gone", lambda claim: taken_for_gone)
            add(engine_archive, a="dritte", b="dritte")
        return request.forward()

    when = (lambda request: request.writes_to("words")) if taken_for_gone else lambda r: r.commits(2)
    with proxy(engine_archive, once(when, cut_in)) as url:
        add(url, a="neu")
    assert_clean(engine_archive, {"a": "neu", "b": "dritte"})


def test_writers_that_start_at_once_share_one_archive(engine_archive):
    def write(word):
        with stdq.open(engine_archive) as archive:
            for recording in random.Random(word).sample(["a", "b", word], 3):
                archive.add(talk(recording, word))

    with ThreadPoolExecutor() as pool:
        list(pool.map(write, LENGTHS))
    with stdq.open(engine_archive) as archive:
        forms = heard(archive)
    assert forms.keys() == {"a", "b", *LENGTHS}
    assert_clean(engine_archive, forms)


def test_a_full_disk_is_named_and_loses_nothing(engine_archive):
    add(engine_archive, a="alt")
    node_url, _, name = engine_archive.rpartition("/")
    with client(node_url) as node:
        block = "index.blocks.read_only_allow_delete"  # what a node sets when its disk fills up
        node.indices.put_settings(index=f"{name}-hypotheses", body={block: True})
        with pytest.raises(stdq.StdqError, match="disk is full"):
            add(engine_archive, a="neu")
        node.indices.put_settings(index=f"{name}-hypotheses", body={block: None})
    assert add(engine_archive, a="neu") == 1
    assert_clean(engine_archive, {"a": "neu"})


def test_a_missing_shard_is_an_error_and_never_fewer_hits(engine_archive, impatient):
    add(engine_archive, a="alt")
    node_url, _, name = engine_archive.rpartition("/")
    index = f"{name}-passages"
    with client(node_url) as node, stdq.open(engine_archive) as archive:
        mappings = node.indices.get_mapping(index=index)[index]["mappings"]
        node.indices.delete(index=index)
        with pytest.raises(stdq.StdqError, match="lacks a part of the archive"):
            heard(archive)
        settings = {
            "number_of_shards": 8,
            "number_of_replicas": 0,
            "routing.allocation.total_shards_per_node": 1,
        }
        mappings["properties"] = {k: v for k, v in mappings["properties"].items() if "analyzer" not in v}
        node.indices.create(
            index=index, body={"settings": settings, "mappings": mappings}, wait_for_active_shards=0
        )
        with pytest.raises(stdq.StdqError, match="a shard is missing"):
            heard(archive)
