import warnings

import pytest
from playwright.sync_api import expect

import stdq
from tests.support import ROOT, transcript
from tests.web.driving import MARKUP, chromium, served, static_site

expect.set_options(timeout=20_000)
TALKS = ROOT / "examples/talks"


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="session")
def url(tmp_path_factory):
    """A read-only server of the example, and of a recording for each thing that the example lacks."""
    location = tmp_path_factory.mktemp("web") / "talks.stdq"
    with stdq.open(location, language="en") as archive, static_site(TALKS) as site:
        warnings.filterwarnings("ignore", '"arabic" is in the language')
        archive.index(TALKS)
        hostile = {"title": "<u>name</u>", "url": "javascript:alert(3)", "<i>key</i>": "<s>value</s>"}
        cue = [
            [stdq.Hypothesis(word, 1, 10, 30)] for word in ("so " * 40 + "lighthouse " + "so " * 40).split()
        ]
        meetings = [
            ("north", "Ann", "2023-11-02", "A", "the budget for the bridge and the tunnel"),
            ("south", "Bo", "2024-01-20", "B", "no budgets and a budget " + "um " * 100 + "bridge"),
            ("west", "Ann", "2024-01-25", "B", "a budget for the ferry"),
        ]
        archive.add(
            [
                transcript("a quiet harbour:0.7|arbour:0.2|:0.1 and an arbour:0.8|harbour:0.2", "rivals"),
                transcript(
                    f"<b>x</b> alert|<i>it</i>:0.1 {MARKUP}", "markup", "<s>who</s>", metadata=hostile
                ),
                stdq.Transcript("paragraph", [stdq.Network(cue)], media=str(TALKS / "stars.opus")),
                transcript(("echo " + "then " * 9) * 2_700, "long"),  # three hours
                transcript("a distant signal", "remote", metadata={"url": f"{site}stars.opus"}),
                transcript("um " * 200 + "upload", "video", metadata={"url": "https://youtu.be/abc"}),
                transcript("ذهبنا إلى بغداد أمس", "arabic", language="ar"),
                *(
                    transcript(text, name, speaker, metadata={"date": date, "room": room})
                    for name, speaker, date, room, text in meetings
                ),
                transcript("a budget for the ferry", "west", "Ann", source="second"),
            ]
        )
        with served(location) as address:
            yield address


@pytest.fixture
def page(browser):
    """A page that must get by without a script error, a breach of its policy or another host."""
    page = browser.new_page(permissions=["clipboard-read", "clipboard-write"])
    page.set_default_timeout(20_000)
    faults = []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("console", lambda message: "Policy" in message.text and faults.append(message.text))
    own = "http://127.0.0.1:", "data:", "blob:"
    page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
    yield page
    page.close()
    assert not faults
