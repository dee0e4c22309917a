"""Following a feed: nothing is lost, and nothing is fetched twice."""

import json
import re
import subprocess
import sys
import time
from threading import Event

import pytest

import stdq
from stdq.feeds import fetching
from stdq.feeds.addresses import Reach, reach_of
from stdq.feeds.fetching import Limits
from tests.feeds.podcast import dripping, feed, hosted, item, vtt
from tests.support import ROOT, run


@pytest.fixture
def host():
    with hosted() as server:
        yield server


@pytest.fixture
def show(tmp_path):
    with stdq.open(tmp_path / "show.stdq") as archive:
        yield archive


@pytest.fixture
def follow(host, show, tmp_path):
    return lambda **options: show.follow(f"{host.url}feed", tmp_path / "episodes", **options)


def texts(archive):
    """By title."""
    return {
        one.metadata["title"]: " ".join(slot[0].word for network in one.networks for slot in network.slots)
        for one in archive.transcripts()
    }


def fetched(host):
    return {name: count for name, count in host.sent.items() if name != "feed"}


@pytest.mark.parametrize("has_tags", [True, False])
def test_new_changed_and_removed_episodes_are_followed(host, location, tmp_path, has_tags):
    def follow():
        done = run("follow", location, f"{host.url}feed", "--folder", tmp_path / "episodes")
        with stdq.open(location) as archive:
            # Elasticsearch from Maven has no analyzers, and stdq says so.
            return re.sub(r".* lacks the module analysis-common.*\n", "", done.stderr), texts(archive)

    host.has_tags = has_tags
    host.files |= {"feed": feed(item(2, "2.vtt"), item(1, "1.vtt")), "1.vtt": vtt("one"), "2.vtt": vtt("two")}
    assert follow() == (
        "Of 2 episodes, fetched 2 transcripts. Indexed 2.\n",
        {"Episode 1": "one", "Episode 2": "two"},
    )
    assert follow()[0] == "Of 2 episodes, fetched 0 transcripts. Indexed 0.\n"

    host.files["feed"] = feed(item(4), item(3, "3.vtt"), item(2, "2b.srt", title="Second"))
    host.files |= {"3.vtt": vtt("three"), "2b.srt": "1\n00:00:01,000 --> 00:00:02,000\nquite other words\n"}
    said, now = follow()
    assert now == {"Episode 1": "one", "Second": "quite other words", "Episode 3": "three"}
    assert "Left out 1 without a transcript" in said and set(fetched(host).values()) == {1}
    assert sorted(file.name for file in (tmp_path / "episodes").glob("2*")) == [
        "2024-01-01-episode-1.vtt",
        "2024-01-02-episode-2.srt",
        "2024-01-03-episode-3.vtt",
    ]


def test_a_transcript_that_changes_at_its_address_is_fetched_again_and_keeps_its_corrections(
    host, show, follow
):
    host.files |= {"feed": feed(item(1, "1.vtt")), "1.vtt": vtt("we use Cort")}
    follow()
    show.correct("Quart", heard="Cort", at="2024-01-01-episode-1@3")
    host.files["1.vtt"] = vtt("we all use Cort")
    assert follow().fetched == 1 and host.sent["feed"] == 1
    assert "we all use Quart" in show.show("2024-01-01-episode-1")


def test_an_episode_gets_its_best_transcript_and_its_metadata(host, show, follow):
    more = (
        "<description>&lt;p&gt;All &lt;b&gt;about&lt;/b&gt; boats &amp;amp; ships&lt;/p&gt;</description>"
        '<podcast:person role="guest">Ada</podcast:person><podcast:person>Host</podcast:person>'
        '<podcast:transcript url="1.de.json" type="application/json" language="de"/>'
    )
    timed = json.dumps({"version": "1.0.0", "segments": [{"startTime": 1, "endTime": 2, "body": "best"}]})
    host.files |= {
        "feed": feed(item(1, "1.html", "1.vtt", "1.json", more=more), item(2, "gone.json", "2.vtt"))
    }
    host.files |= {"1.vtt": vtt("good"), "1.json": timed, "2.vtt": vtt("second best")}
    assert follow().failures == [] and texts(show) == {"Episode 1": "best", "Episode 2": "second best"}
    [hit] = show.search("best", recording="*1")
    assert (hit.date, hit.link) == ("2024-01-01", f"{host.url}audio/1.opus#t=0")
    assert hit.metadata == {
        "audio": hit.url,
        "description": "All about boats & ships",
        "guests": "Ada",
        "podcast": "Show",
    }


def test_the_owners_metadata_stays_until_the_feed_changes_it(host, show, follow, tmp_path):
    host.files |= {"feed": feed(item(1, "1.vtt")), "1.vtt": vtt("one")}
    follow()
    (sheet := tmp_path / "own.csv").write_text("recording,title\n2024-01-01-episode-1,Mine\n")
    show.index(metadata=sheet)
    assert follow().updated == 0 and list(texts(show)) == ["Mine"]
    host.files["feed"] = feed(item(1, "1.vtt", title="Theirs"))
    assert follow().updated == 1 and list(texts(show)) == ["Theirs"]


def test_broken_oversized_and_slow_episodes_are_named_and_the_rest_are_done(host, show, follow, monkeypatch):
    monkeypatch.setattr("stdq.feeds.folder.TRANSCRIPT", Limits(0.1, 2))
    backup = json.dumps(
        {
            "recording": "x",
            "media": "/somebody/else.wav",
            "slots": [[{"word": "a", "start": 0, "duration": 1}]],
        }
    )
    bad = {
        "1.vtt": (None, "answers 404"),
        "2.vtt": ("<html>Not found</html>", "2.vtt"),
        "3.vtt": (vtt("large " * 20_000), "over 0.1 MB"),
        "4.vtt": (dripping, "over 2 seconds"),
        "5.vtt": (
            lambda own: own.send(200, vtt("cut").encode(), **{"Content-Length": 999}),
            "cannot be fetched",
        ),
        "6.vtt": (lambda own: own.send(302, Location="6.vtt"), "without end"),
        "7.vtt": (lambda own: own.send(302, Location=(ROOT / "README.md").as_uri()), "only http and https"),
        "8.json": (backup, "no transcript with times"),
    }
    items = [item(number, name) for number, name in enumerate(bad, 1)]
    host.files |= {name: content for name, (content, _) in bad.items()} | {"9.vtt": vtt("fine")}
    host.files["feed"] = feed(*items, item(9, "9.vtt", date="someday"))
    with pytest.warns(UserWarning, match='"Episode 9": "someday" is not a date'):
        failures = follow().failures
    assert texts(show) == {"Episode 9": "fine"} and len(failures) == len(bad)
    for number, (failure, (_, cause)) in enumerate(zip(sorted(failures), bad.values()), 1):
        assert failure.startswith(f'"Episode {number}": ') and cause in failure

    host.files |= {name: vtt("mended") for name in bad} | {"9.vtt": "broken now"}
    with pytest.warns(UserWarning):
        assert len(follow().failures) == 1
    assert sorted(texts(show).values()) == ["fine", *["mended"] * len(bad)]


def test_an_episode_is_known_again_and_never_taken_for_another(host, show, follow):
    def published(*items):
        host.files["feed"] = feed(*items)
        assert follow().failures == []
        return {row["recording"][11:]: row["title"] for row in show.contents()}

    def without_guid(number):
        own = item(number, "t.vtt", date="2024-01-09").replace(f"audio/{number}.opus", f"get?id={number}")
        return own.replace(f"<guid>id-{number}</guid>", "")

    host.files |= {name: vtt("word") for name in ("1.vtt", "2.vtt", "t.vtt")}
    first, reusing = item(1, "1.vtt"), item(2, "2.vtt").replace("id-2", "id-1")
    both = {"episode-1": "Episode 1", "episode-2": "Episode 2"}
    published(first)
    assert published(reusing) == published(reusing, first) == both
    assert published(first.replace("id-1", "new").replace("audio/", "moved/")) == both
    published(without_guid(3), without_guid(4))
    every = published(*map(without_guid, (5, 4, 3)))
    assert every == {f"episode-{number}": f"Episode {number}" for number in range(1, 6)}


def test_the_latest_of_one_day_goes_by_its_time(host, show, follow):
    items = (item(hour, "t.vtt", date=f"1 Jan 2024 {hour:02}:00:00 GMT") for hour in (8, 20))
    host.files |= {"feed": feed(*items), "t.vtt": vtt("word")}
    follow(latest=1)
    assert list(texts(show)) == ["Episode 20"]


def test_a_feed_that_is_not_quite_xml_loses_only_what_cannot_be_mended(host, show, follow):
    flaws = "<description>a&nbsp;b\x0b</description><media:x/><y><![CDATA[<!ENTITY ]]></y>", "<p>open"
    content = feed(*(item(at, "t.vtt", title="TITLE", more=flaw) for at, flaw in enumerate(flaws, 1)))
    host.files["feed"] = content.replace("TITLE", "Café Q&A <![CDATA[it&#8217;s]]>", 1).encode("latin-1")
    host.files["t.vtt"] = vtt("déjà vu").encode("latin-1")
    [failure] = follow().failures
    assert failure.startswith('"TITLE": ') and texts(show) == {"Café Q&A it’s": "déjà vu"}
    assert follow().failures == [failure]


def test_prose_without_times_counts_as_no_transcript(host, follow):
    host.files |= {"feed": feed(item(1, "1.txt")), "1.txt": "Welcome to the show. It is about boats."}
    for report in follow(), follow():
        assert (report.failures, report.without_transcript) == ([], 1)
    assert host.asked["1.txt"] == 1


def test_a_run_that_is_killed_goes_on_and_no_second_one_runs_beside_it(host, show, tmp_path):
    reached = Event()
    host.files |= {f"{number}.vtt": vtt(f"word{number}") for number in range(1, 6)}
    host.files |= {"feed": feed(*(item(number, f"{number}.vtt") for number in range(1, 6)))}
    host.files["3.vtt"] = lambda own: (reached.set(), dripping(own))
    asked = "follow", show.name, f"{host.url}feed", "--folder", tmp_path / "episodes"
    with subprocess.Popen([sys.executable, "-m", "stdq", *asked]) as first:
        assert reached.wait(60)
        assert "Another `stdq follow`" in run(*asked, status=1).stderr
        first.kill()
    host.files["3.vtt"] = vtt("word3")
    assert "fetched 3 transcripts. Indexed 5." in run(*asked).stderr
    assert len(texts(show)) == 5 and set(fetched(host).values()) == {1}
    assert not list((tmp_path / "episodes").glob("*part*"))


def test_a_new_archive_is_filled_from_the_folder(host, follow, tmp_path):
    host.files |= {"feed": feed(item(1, "1.vtt")), "1.vtt": vtt("one")}
    follow()
    with stdq.open(tmp_path / "other.stdq") as other:
        other.follow(f"{host.url}feed", tmp_path / "episodes")
        assert texts(other) == {"Episode 1": "one"} and fetched(host) == {"1.vtt": 1}
        assert other.index(tmp_path / "episodes").indexed == 0


def test_pages_and_redirects_are_followed_as_far_as_needed(host, show, follow):
    host.files |= {f"at/{number}.vtt": vtt("word") for number in (1, 2, 3)}
    host.files["feed"] = lambda own: own.send(301, Location="at/first")
    host.files["at/first"] = feed(item(3, "3.vtt"), item(2, "2.vtt"), later="second")
    follow(latest=1)
    assert list(texts(show)) == ["Episode 3"] and not host.asked["at/second"]
    [failure] = follow().failures
    assert "at/second" in failure and len(texts(show)) == 2
    host.files["at/second"] = feed(item(2, "2.vtt"), item(1, "1.vtt"), later="first")
    assert follow().failures == [] and len(texts(show)) == 3


def test_a_busy_server_is_waited_for_or_left_alone(host, follow):
    times = []

    def busy_once(own):
        times.append(time.time())
        return own.send_file(vtt("two").encode()) if times[1:] else own.send(429, **{"Retry-After": 1})

    host.files |= {"feed": feed(item(2, "2.vtt"), item(1, "1.vtt")), "2.vtt": busy_once}
    host.files["1.vtt"] = lambda own: own.send(503, **{"Retry-After": 3600})
    report = follow()
    assert report.indexed == 1 and times[1] - times[0] >= 1 and "left alone for 60" in report.failures[0]
    with pytest.raises(stdq.StdqError, match="left alone"):
        follow()
    assert (host.asked["feed"], host.asked["1.vtt"]) == (1, 1)


def test_no_name_in_a_feed_chooses_a_path(host, show, follow, tmp_path):
    titles = "../../escape", "/abs\\olute.en.vtt", "..", "CON", "日本語", "x" * 999, "CON"
    host.files |= {
        "feed": feed(
            *(item(at, "a/../t.vtt?x=../y", title=one, date="2024") for at, one in enumerate(titles))
        )
    }
    host.files["t.vtt?x=../y"] = vtt("word")
    assert follow().indexed == len(titles) == len(list((tmp_path / "episodes").glob("2024*.vtt")))
    assert {file.name.partition("-")[0] for file in tmp_path.iterdir()} == {"episodes", "show.stdq"}


def test_an_episode_without_a_transcript_is_recognised_once(host, show, follow):
    start = (ROOT / "examples/talks/computing.opus").read_bytes()[:15_000]  # a cut Ogg file is a shorter one
    host.files |= {"feed": feed(item(1), item(2)), "audio/1.opus": start}
    report = follow(transcribe=True, recogniser="pocketsphinx")
    assert (report.transcribed, len(report.failures)) == (1, 1)
    assert show.search("calculation")[0].title == "Episode 1" and show.contents()[0]["media"].endswith(
        "episode-1.opus"
    )
    assert follow(transcribe=True, recogniser="pocketsphinx").transcribed == 0 and fetched(host) == {
        "audio/1.opus": 1
    }


@pytest.mark.parametrize(
    ("reach", "addresses"),
    [
        (Reach.PUBLIC, "93.184.216.34 2606:2800:220:1::1 ::ffff:93.184.216.34 64:ff9b::5db8:d822"),
        (
            Reach.PRIVATE,
            "127.0.0.1 10.1.2.3 172.16.0.1 192.168.1.1 100.64.0.1 0.0.0.0 224.0.0.1 255.255.255.255",
        ),
        (
            Reach.PRIVATE,
            ":: ::1 fd00::1 fec0::1 ff02::1 ::ffff:127.0.0.1 ::10.0.0.1 64:ff9b::a00:1 2002:a00:1::",
        ),
        (Reach.LINK_LOCAL, "169.254.1.1 fe80::1%eth0 ::ffff:169.254.1.1"),
    ],
)
def test_an_address_is_public_or_not_however_it_is_written(reach, addresses):
    assert {one: reach_of(one) for one in addresses.split()} == dict.fromkeys(addresses.split(), reach)


def test_a_public_feed_leads_to_no_private_address(host, follow, monkeypatch):
    """The feed's own connection is taken for a public one, and every later one for private."""
    monkeypatch.setattr(fetching, "reach_of", lambda _: Reach.PRIVATE if host.asked else Reach.PUBLIC)
    host.files |= {"feed": feed(item(1, "1.vtt"), later="second"), "1.vtt": vtt("one"), "second": feed()}
    assert ["private address" in failure for failure in follow().failures] == [True, True]
    assert list(host.asked) == ["feed"]


def test_a_wrong_address_says_why_and_shows_no_password(host, show, tmp_path):
    host.files["page?key=secret"] = "<html></html>"
    address = host.url.replace("//", "//me:secret@") + "page?key=secret"
    said = run("follow", show.name, address, "--folder", tmp_path, status=1).stderr
    assert said.startswith(f"{host.url}page: this is not an RSS feed.") and "secret" not in said
    assert "http://" in run("follow", show.name, "feed.xml", "--folder", tmp_path, status=2).stderr
    assert "stdq follow" in run("index", show.name, f"{host.url}feed", status=2).stderr
    assert not show.exists()
