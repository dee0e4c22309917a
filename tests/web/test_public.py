"""A public site: what visitors may do and see, and how the owner signs in."""

import json
import re
import select
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest
from lxml import html
from playwright.sync_api import expect

import stdq
from stdq.processes import budget
from stdq.web.serving.clock import WorkClock
from stdq.web.serving.shares import Shares, TooMany
from stdq.web.site import Site
from tests.support import ROOT, run, transcript
from tests.web.driving import MARKUP, check_view, playing, served, static_site
from tests.web.test_routes import app_of

KEY = "a key that nobody guesses"
HOSTILE = f'"><script>alert(1)</script>{MARKUP}'
WIDE = "w" * 200  # a name that is on each line of a CTM file
# Four common words, each near another, make millions of objects.
HEAVY = "api/search?q=so&q=and&q=then&q=well&near=so&near=and&near=then&near=well&seconds="

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def secret_archive(tmp_path_factory):
    with stdq.open(tmp_path_factory.mktemp("secret") / "secret.stdq", language="en") as archive:
        archive.index(ROOT / "examples/talks")
        about = {"title": HOSTILE, "description": HOSTILE + " notes" * 20_000, "image": "javascript:alert(2)"}
        archive.add(
            transcript(f"a harbour {MARKUP} and Zorblatt, Zorblatt and Zorblat", "fed", metadata=about)
        )
        archive.add(transcript("so and then well " * 60_000, "long"))
        archive.add(transcript("and so on " * 4000, WIDE))
        archive.mark("Jacquard", heard="Jack", right=False)
        yield archive


@pytest.fixture(scope="module")
def framer(tmp_path_factory):
    with static_site(folder := tmp_path_factory.mktemp("site")) as address:
        yield folder, address


@pytest.fixture(scope="module")
def public(secret_archive, framer):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STDQ_OWNER_KEY", KEY)
        with served(
            secret_archive.name, "--public", "--title", "Polar <Talks>", "--embed", framer[1]
        ) as address:
            yield address


def get(url, **headers):
    try:
        with urlopen(
            Request(url, headers={name.replace("_", "-"): own for name, own in headers.items()})
        ) as answer:
            return answer.status, answer.read().decode(errors="replace"), answer.headers
    except HTTPError as error:
        return error.code, error.read().decode(), error.headers


@pytest.mark.parametrize(
    ("route", "status"),
    [
        *[
            (route, 200)
            for route in ("", "page/archive", "page/search?q=Jacquard", "page/search?q=Zor*+AND+x")
        ],
        *[
            (route, 200)
            for route in ("api/search?q=harb*", "api/names", "page/names", "page/media?recording=stars")
        ],
        *[(route, 400) for route in ("api/search?q=a&method=syllables", "api/search?q=a&like=stars@1-2")],
        *[
            (route, 400)
            for route in ("api/search?q=a&seconds=3", "api/search?" + "&".join(f"q={n}" for n in range(9)))
        ],
        *[(route, 403) for route in ("api/marks", "api/corrections", "page/review", "page/ways?q=a")],
        *[(route, 403) for route in ("page/download?q=stars&format=edl", "api/search?q=a&show_query")],
        *[(route, 404) for route in ("api/search?q=a&recording=no", "api/show?recording=no", "?open=no")],
        *[(route, 404) for route in ("api/search?q=a&where=no=1", "page/media?recording=fed")],
    ],
)
def test_a_visitor_sees_no_path_no_option_and_no_unfinished_review(public, route, status):
    while "being made" in (answer := get(public + route))[1]:
        pass
    assert answer[0] == status
    shown = str(answer[2]) + answer[1] * ("media" not in route or status != 200)
    assert not re.search(r"secret|examples|stars\.opus|--[a-z]|`|stdq [a-z]|Zorblat\b|\"Jack\"", shown)


def test_an_answer_is_small_says_when_it_is_cut_and_can_be_cached(public):
    status, body, headers = get(f"{public}api/search?q=then&limit=99999")
    answer = json.loads(body)
    assert (status, len(answer["hits"]), answer["truncated"]) == (200, 500, True)
    assert answer["total"] >= 60_000
    assert "description" not in json.loads(get(f"{public}api/search?q=harbour")[1])["hits"][0]["metadata"]
    assert headers["Cache-Control"] == "public, max-age=60"
    assert get(f"{public}api/search?q=then&limit=99999", If_None_Match=headers["ETag"])[0] == 304
    status, body, _ = get(f"{public}api/show?recording={WIDE}&format=ctm")
    assert status == 200 and len(body) <= 2_000_000 and json.loads(body)["truncated"]
    _, body, headers = get(f"{public}page/download?q=then")
    assert body.count("\n") - 1 == int(headers["Stdq-Truncated"]) <= 2000


def test_a_cached_answer_gives_way_when_the_archive_changes(public, secret_archive):
    def count():
        return len(json.loads(get(f"{public}api/search?q=icebreaker&method=exact")[1])["hits"])

    assert count() == 0
    secret_archive.add(transcript("an icebreaker", "later"))
    assert count() == 1


def test_an_odd_request_is_refused_and_spoils_no_answer(public):
    urlopen(Request(f"{public}api/search?q=ship", method="OPTIONS"))
    assert json.loads(get(f"{public}api/search?q=ship")[1])["hits"]
    assert get(public, Host="xn--a")[0] == 400
    assert get(f"{public}page/download?q=ship&hit={'9' * 5000}@1")[0] == 409
    with pytest.raises(HTTPError, match="400"):
        urlopen(Request(f"{public}page/sign-in", b"[" * 5000, {"Content-Type": "application/json"}))


def test_a_request_that_takes_too_much_is_cut_short_and_the_server_goes_on(public):
    status, body, _ = get(f"{public}{HEAVY}1")
    assert status == 503 and json.loads(body)["truncated"] and "cut short" in body
    assert get(f"{public}api/search?q=stars")[0] == 200


def test_a_search_stops_at_its_next_step_once_it_is_unwanted(archive):
    def stop():
        raise budget.CutShort("gone")

    archive.add(transcript("der wald und die wiese"))
    expected = archive.search("wald")
    with budget.checked_by(stop), pytest.raises(budget.CutShort):
        archive.search("wiese")
    assert archive.search("wald") == expected


def test_too_many_requests_are_refused_and_those_of_a_visitor_who_has_gone_stop(public):
    def hold(number, client):
        connection = socket.create_connection(("127.0.0.1", int(public.split(":")[2].strip("/"))))
        connection.sendall(
            f"GET /{HEAVY}{number} HTTP/1.1\r\nHost: a\r\nX-Forwarded-For: {client}\r\n\r\n".encode()
        )
        return connection

    def first_status(connections):
        return int(select.select(connections, [], [], 60)[0][0].recv(12)[-3:])

    held = [hold(number, "one") for number in range(2, 14)]
    assert first_status(held) == 429
    held += (others := [hold(number, number) for number in range(20, 170)])
    assert first_status(others) == 503
    for connection in held:
        connection.close()
    # Had that work gone on, this would be refused for minutes, or wait for longer than a request may.
    statuses = (time.sleep(0.5) or get(f"{public}api/search?q=antarctic")[0] for _ in range(4))
    assert 200 in statuses


def test_one_who_has_used_much_time_waits_and_others_do_not():
    shares = Shares()
    with shares.taken("one") as charge:
        charge(31)
    with pytest.raises(TooMany), shares.taken("one"):
        pass
    for client in "other", "":
        with shares.taken(client) as charge:
            charge(1)


@pytest.mark.parametrize(
    ("clients", "used"), [(["a"], 12), (["a", "b"], 12), ([*"abcdefgh"], 3), ([""] * 8, 3), (["a"] * 8, 12)]
)
def test_a_request_loses_no_time_to_other_people_and_wins_none_by_its_own(clients, used, monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 0)
    clock = WorkClock(cores=2)
    with clock.timing(clients[0]) as seconds:
        with ExitStack() as others:
            for client in clients[1:]:
                others.enter_context(clock.timing(client))
            monkeypatch.setattr(time, "monotonic", lambda: 12)
            assert seconds() == used
        monkeypatch.setattr(time, "monotonic", lambda: 13)
        assert seconds() == used + 1


def test_only_the_key_lets_anybody_write(secret_archive, monkeypatch):
    mark = {"term": "stars", "heard": "scars", "right": False}
    keyless = app_of(secret_archive, public=True, marks=True).test_client()
    assert keyless.get("/page/archive").json["token"] == ""
    assert keyless.post("/page/sign-in", json={"key": ""}).status_code == 403

    client = app_of(secret_archive, public=True, key=KEY).test_client()
    token = client.post("/page/sign-in", json={"key": KEY}).json["token"]
    for wrong in "", KEY, token[:-1], "9" + token, Site(public=True, key=KEY).signed_in(KEY):
        assert client.post("/page/mark", json=mark, headers={"Stdq-Token": wrong}).status_code == 403
    assert client.post("/page/mark", json=mark, headers={"Stdq-Token": token}).status_code == 200
    guesses = [client.post("/page/sign-in", json={"key": key}).status_code for key in [*"abcde", KEY]]
    assert guesses == [403] * 5 + [429]
    later = time.time() + 13 * 3600
    monkeypatch.setattr(time, "time", lambda: later)
    assert client.post("/page/mark", json=mark, headers={"Stdq-Token": token}).status_code == 403


def test_a_weak_key_and_a_wrong_origin_are_refused(secret_archive, monkeypatch):
    assert (
        "not an origin"
        in run(
            "serve", secret_archive.name, "--port=0", "--embed", "https://a; script-src *", status=2
        ).stderr
    )
    monkeypatch.setenv("STDQ_OWNER_KEY", "short")
    assert "easy to guess" in run("serve", secret_archive.name, "--port=0", "--public", status=2).stderr


def test_a_moment_has_a_preview_and_a_recording_its_text_without_a_script(public):
    def document(query):
        tree = html.fromstring(get(public + query, X_Forwarded_Proto="https")[1])
        return tree, {one.get("property"): one.get("content") for one in tree.iter("meta")}

    tree, preview = document("?open=antarctic&t=10.92")
    assert (preview["og:site_name"], preview["og:title"]) == ("Polar <Talks>", "The Endurance at 0:00:10")
    assert "ice of the Weddle Sea" in preview["og:description"] and preview["og:url"].startswith("https://")
    assert "crossed the snow fields" in tree.get_element_by_id("plain").text_content()
    assert "?open=antarctic" in document("")[0].xpath("//article//@href")

    for query in "?open=fed", "":
        tree, _ = document(query)
        assert HOSTILE in tree.get_element_by_id("plain").text_content()
        assert len(tree.findall(".//script")) == 1 and not tree.xpath("//@onerror")
    _, preview = document("?open=fed")
    assert (
        preview["og:title"] == HOSTILE
        and preview["og:description"].startswith(HOSTILE)
        and "og:image" not in preview
    )


def test_an_embedded_page_plays_a_hit_and_no_other_site_may_frame_it(page, public, framer, url):
    folder, address = framer
    (folder / "home.html").write_text(
        f'<iframe src="{public}?q=Weddell+Sea" width="900" height="700"></iframe>'
    )
    page.goto(f"{address}home.html")
    frame = page.frames[1]
    assert playing(frame, frame.locator("#groups .moment", has_text="Weddle").click) == ("antarctic", 9.92)
    expect(frame.locator("#owner")).to_be_hidden()
    assert get(public)[2]["Content-Security-Policy"].endswith(f"frame-ancestors {address[:-1]}")
    assert get(url)[2]["Content-Security-Policy"].endswith("frame-ancestors 'none'")


@pytest.mark.parametrize("width", [1280, 390])
def test_a_visitor_cannot_mark_and_the_owner_can(page, public, secret_archive, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"{public}?q=Jacquard")
    expect(page.locator(".moment")).to_have_count(1)
    expect(page.get_by_role("heading", level=1)).to_have_text("Polar <Talks>")
    expect(page.locator("#spellings")).to_be_hidden()
    assert not re.search("secret|stdq|--", page.locator("body").inner_text() + page.title())
    check_view(page, width)

    page.get_by_text("Owner", exact=True).click()
    page.get_by_label("The owner’s key").fill(KEY)
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Yes: Jackard").click()
    expect(page.get_by_text("Marked so far: 2")).to_be_visible()
    assert {"term": "Jacquard", "heard": "Jackard", "right": True, "at": None} in secret_archive.marks()
    secret_archive.mark("Jacquard", heard="Jackard", right=None)
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_text("Owner", exact=True)).to_be_visible()
    expect(page.locator("#spellings")).to_be_hidden()


def test_a_feeds_text_stays_text_in_the_page(page, public):
    page.goto(f"{public}?q=harbour&open=fed")
    expect(page.locator("#title")).to_have_text(HOSTILE)
    expect(page.locator("#groups h3").first).to_have_text(HOSTILE)
    assert page.locator("main img").count() == 0


def test_people_are_answered_side_by_side_as_they_are_alone(url):
    routes = [f"{url}api/search?q={term}" for term in ("stars", "budget", "Jacquard", "harbour")] * 3
    with ThreadPoolExecutor(8) as pool:
        together = [body for _, body, _ in pool.map(get, routes)]
    assert together == [get(route)[1] for route in routes] and all('"hits":[{' in body for body in together)
