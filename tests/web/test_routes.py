import json
import socket
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from urllib.request import Request, urlopen

import pytest

import stdq
from stdq.model import Hypothesis, Network, Transcript
from stdq.web import downloads
from stdq.web.app import create_app
from tests.support import ROOT, run, transcript
from tests.web.driving import served

AUDIO = ROOT / "examples/talks/stars.opus"


def app_of(archive, **options):
    return create_app(lambda: stdq.open(archive.name), **options)


@pytest.fixture
def file(tmp_path):
    with stdq.open(tmp_path / "talks.stdq", language="de") as opened:
        opened.add(transcript("wir speichern die daten:0.6|taten:0.4 bank", media=str(AUDIO)))
        yield opened


def test_the_api_gives_the_hits_of_jsonl_on_either_store(archive, location):
    archive.add(transcript("wir speichern die adjazenz liste", media=str(AUDIO)))
    printed = run("search", location, "Adjazenzliste", "--format", "jsonl").stdout
    client = app_of(archive).test_client()
    assert client.get("/api/search?q=Adjazenzliste").json == {"hits": [json.loads(printed)]}
    [paragraph] = client.get("/page/transcript?q=Adjazenzliste&open=talk").json["paragraphs"]
    assert [text for text, _, rank in paragraph["words"] if rank == 0] == ["adjazenz ", "liste "]
    assert client.get("/page/media?recording=talk").data == AUDIO.read_bytes()


@pytest.mark.parametrize(
    "query", ["", "q=+", "q=" + "a" * 501, "q=a&limit=0", "q=a&limit=x", "q=a&threshold=nan", "q=a&method=no"]
)
def test_a_wrong_call_gets_400_and_a_sentence(file, query):
    response = app_of(file).test_client().get(f"/api/search?{query}")
    assert response.status_code == 400 and response.json["error"].endswith(".")


def test_what_is_indexed_while_serving_is_found(file, tmp_path):
    client = app_of(file).test_client()
    assert len(client.get("/api/search?q=bank&method=exact").json["hits"]) == 1
    with stdq.open(tmp_path / "talks.stdq") as writer:
        writer.add(transcript("eine bank", "other"))
        assert len(client.get("/api/search?q=bank&method=exact").json["hits"]) == 2
        writer.remove("talk")
    assert client.get("/page/media?recording=talk").status_code == 404


@pytest.mark.parametrize(
    ("text", "term"), [("erst ein haus dann kein haus", "haus"), ("大图书馆和小图书馆", "图书馆")]
)
def test_words_that_share_a_time_are_told_apart_by_their_text(file, text, term):
    file.add(Transcript("cue", [Network([[Hypothesis(word, 1, 5, 4)] for word in text.split()])]))
    client, query = app_of(file).test_client(), f"q={term}&method=exact&sort=time"
    [paragraph] = client.get(f"/page/transcript?{query}&open=cue").json["paragraphs"]
    marked = "".join(
        word if rank is None else str(rank) * len(word.strip()) + " " * word.endswith(" ")
        for word, _, rank in paragraph["words"]
    )
    assert marked.strip() == text.replace(term, "0" * len(term), 1).replace(term, "1" * len(term))


def test_a_hit_that_has_gone_is_not_replaced_by_another(file):
    client = app_of(file).test_client()
    assert client.get("/page/download?q=bank&hit=0@1600").status_code == 200
    file.add(transcript("die bank"))
    assert client.get("/page/download?q=bank&hit=0@1600").status_code == 409


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *[(host, 200) for host in ("localhost:8000", "127.0.0.1", "[::1]:8000", "Talks.example")],
        *[(host, 400) for host in ("other.example", "localhost.other.example", "127.0.0.1.other.example:80")],
    ],
)
def test_only_known_host_names_are_answered(file, host, status):
    client = app_of(file, hosts=["talks.example"]).test_client()
    for route in ("/", "/api/search?q=bank&method=exact", "/page/media?recording=talk"):
        response = client.get(route, headers={"Host": host})
        assert response.status_code == status
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]


def test_nothing_but_indexed_media_is_served_and_nothing_is_written(file, tmp_path):
    for name in ("notes.txt", "unindexed.wav", "moved.wav"):
        (tmp_path / name).write_text(name)
    file.add(transcript("eins", "notes", media=str(tmp_path / "notes.txt")))
    file.add(transcript("zwei", "moved", media=str(tmp_path / "gone" / "moved.wav")))
    client = create_app(lambda: stdq.open(file.name, media=tmp_path)).test_client()
    assert client.get("/page/media?recording=moved").text == "moved.wav"
    for name in ("notes", "unindexed", "../talks.stdq", tmp_path / "moved.wav"):
        assert client.get(f"/page/media?recording={name}").status_code == 404
    assert client.get("/static/../app.py").status_code == 404
    assert client.post("/api/search?q=bank").status_code == 405


def test_the_command_listens_on_loopback_and_serves_ranges(file, tmp_path):
    with served(tmp_path / "talks.stdq") as url:
        assert url.startswith("http://127.0.0.1:")
        with urlopen(Request(f"{url}page/media?recording=talk", headers={"Range": "bytes=100-199"})) as part:
            assert part.status == 206 and part.read() == AUDIO.read_bytes()[100:200]


def test_a_server_that_cannot_start_says_why(file, tmp_path):
    assert "no archive" in run("serve", tmp_path / "none.stdq", status=1).stderr
    assert not (tmp_path / "none.stdq").exists()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("serve", tmp_path / "talks.stdq", "--port", taken.getsockname()[1], status=1)
    assert "another --port" in done.stderr


def test_the_api_filters_groups_and_shows(archive):
    rooms = {"a": "A", "b": "B", "c": "C"}
    archive.add(
        transcript("der wald", name, metadata={"room": room, "date": "2024"}) for name, room in rooms.items()
    )
    client = app_of(archive).test_client()
    hits = client.get("/api/search?q=wald&where=room=A&where=room=C&since=2024&sort=time").json["hits"]
    assert [(hit["recording"], hit["metadata"]) for hit in hits] == [
        ("a", {"room": "A"}),
        ("c", {"room": "C"}),
    ]
    assert [group["hits"] for group in client.get("/api/search?q=wald&by=spelling").json["groups"]] == [3]
    assert "der wald" in client.get("/api/show?recording=b&format=srt").json["text"]
    [row] = client.get("/api/about?q=wal&prefix=1&sort=newest&limit=1").json["recordings"]
    assert (row["recording"], row["hits"][0]["heard"]) == ("a", "wald")


def test_the_api_combines_terms_and_counts_those_beyond_a_limit(file):
    file.add(transcript("die bank am wald", "other"))
    client = app_of(file).test_client()

    def found(query):
        return [(hit["term"], hit["recording"]) for hit in client.get(f"/api/search?{query}").json["hits"]]

    assert found("q=bank&near=wald&seconds=1") == found("q=bank&without=speichern") == [("bank", "other")]
    assert found("q=bank&q=wald&with=wald") == [("bank", "other"), ("wald", "other")]
    assert client.get("/api/search?q=bank&limit=1").json["total"] == 2


def test_only_the_servers_own_page_may_mark_and_only_if_that_was_asked_for(file):
    mark = {"term": "Datenbank", "heard": "daten bank", "right": True}
    refused = app_of(file).test_client().post("/page/mark", json=mark, headers={"Stdq-Token": ""})
    assert refused.status_code == 403 and "--marks" in refused.json["error"]
    client = app_of(file, marks=True).test_client()
    own = {"Stdq-Token": client.get("/page/archive").json["token"]}
    for headers in {}, {"Stdq-Token": "ä"}, own | {"Sec-Fetch-Site": "cross-site"}:
        assert client.post("/page/mark", json=mark, headers=headers).status_code == 403
    assert client.post("/page/mark", json=mark | {"heard": 1}, headers=own).status_code == 400
    assert file.marks() == []
    assert client.post("/page/mark", json=mark, headers=own).status_code == 200
    assert client.get("/api/marks").json["marks"] == file.marks() == [mark | {"at": None}]


def test_a_quick_search_ends_while_a_slow_one_is_still_running(archive, monkeypatch):
    archive.add(transcript("der wald und die wiese"))
    app, search_all = app_of(archive), stdq.Archive.search_all
    begun, overtaken = Event(), Event()

    def held_up(self, terms, **options):
        if "wald" in terms:
            begun.set()
            assert overtaken.wait(60)
        return search_all(self, terms, **options)

    monkeypatch.setattr(stdq.Archive, "search_all", held_up)
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(app.test_client().get, "/api/search?q=wald")
        begun.wait(60)
        assert len(app.test_client().get("/api/search?q=wiese").json["hits"]) == 1
        overtaken.set()
        assert len(slow.result().json["hits"]) == 1


def test_the_page_counts_every_hit_of_a_common_term_and_lists_the_first(archive, monkeypatch):
    monkeypatch.setattr("stdq.query.common.COMMON", 3)
    monkeypatch.setattr("stdq.query.common.JUDGED", 20)
    monkeypatch.setattr("stdq.web.page.LISTED", 10)
    for name, date in ("a", "2023-01-05"), ("b[1]", "2024-02-05"):
        archive.add(transcript("die bibliothek ist zu " * 60 + "biblioteck", name, metadata={"date": date}))
    client = app_of(archive).test_client()
    found = client.get("/page/search?q=Bibliothek&all=1&view=hits").json
    assert (
        found["yes"] + found["maybe"] == 122
        and found["listed"][1] == 12
        and "12 of them" in found["notes"][0]
    )
    assert [month["hits"] + month["maybe"] for month in found["months"][0]] == [61, 61]
    assert [row["hits"] + row["maybe"] for row in found["filters"][0]["values"]] == [61, 61]
    assert [(one["heard"], one["count"]) for one in found["spellings"]] == [("biblioteck", 2)]
    assert len(client.get("/page/transcript?q=Bibliothek&all=1&open=b[1]").json["hits"]) == 61
    assert client.get("/page/download?q=Bibliothek&method=exact").text.count("\n") == 1 + 120


@pytest.mark.parametrize(
    ("route", "kind"),
    [
        ("/static/page.js", "text/javascript"),
        ("/static/page.css", "text/css"),
        ("/static/icon.svg", "image/svg+xml"),
        ("/page/media?recording=talk", "audio/ogg"),
        ("/page/download?q=bank", "text/csv"),
    ],
)
def test_a_files_type_is_not_what_the_registry_says(file, monkeypatch, route, kind):
    monkeypatch.setattr("mimetypes.guess_type", lambda *_: ("text/plain", None))
    assert app_of(file).test_client().get(route).mimetype == kind


@pytest.mark.parametrize("format", downloads.FORMATS)
def test_a_download_comes_whole_and_leaves_no_file(file, tmp_path, monkeypatch, format):
    """Windows cannot delete a file that is still open."""
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    response = app_of(file).test_client().get(f"/page/download?q=bank&format={format}")
    assert response.status_code == 200 and len(response.data) == response.content_length > 0
    assert list(folder.iterdir()) == []
