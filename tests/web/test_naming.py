"""The index of names, their review, and correcting a transcript, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

import stdq
from tests.support import ROOT, subtitles, transcript
from tests.web.driving import MARKUP, check_view, playing, served
from tests.web.test_routes import app_of

CUES = (
    "Today we talk to Anika Vorlaufen about her boat.",
    "Thank you. Is it true that Anika Vorlaufen's boat is green?",
    "Ask Anica Vorlaufen herself, said the skipper of Reykjavik.",
)


@pytest.fixture
def talks(tmp_path):
    with stdq.open(tmp_path / "talks.stdq", language="en") as archive:
        [read] = stdq.read(subtitles(tmp_path / "boat.vtt", *CUES))
        archive.add(stdq.Transcript("boat", read.networks, media=str(ROOT / "examples/talks/stars.opus")))
        yield archive


@pytest.fixture
def owner(talks):
    with served(talks.name, "--marks") as address:
        yield address


def select(page, first, last):
    """Drag over some words of the transcript."""
    boxes = [
        page.locator("#paragraphs [data-start]", has_text=text).first.bounding_box() for text in (first, last)
    ]
    page.mouse.move(boxes[0]["x"] + 1, boxes[0]["y"] + 8)
    page.mouse.down()
    page.mouse.move(boxes[1]["x"] + boxes[1]["width"] - 6, boxes[1]["y"] + 8, steps=3)
    page.mouse.up()


@pytest.mark.parametrize("width", [1280, 390])
def test_a_name_is_reviewed_and_the_subtitles_have_it_right(page, talks, owner, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(owner)
    page.get_by_role("link", name="Review").click()
    box = page.get_by_label("How is it spelt?")
    expect(box).to_have_value("Anika Vorlaufen")
    expect(page.get_by_role("checkbox", checked=True)).to_have_count(2)
    assert playing(page, page.get_by_role("button", name="Hear Anica Vorlaufen").click) == ("boat", 9)
    check_view(page, width)

    with page.expect_response(re.compile("ways.q=Annika.Vorlauffen")):
        box.fill("Annika Vorlauffen")
    expect(page.locator("#review")).to_have_attribute("aria-busy", "false")
    page.get_by_role("button", name="Save and go on").click()
    expect(page.locator("#said")).to_have_text("“Annika Vorlauffen”: changed 3 places.")
    expect(box).to_have_value("Reykjavik")

    page.goto(f"{owner}?open=boat")
    with page.expect_download() as download:
        page.get_by_role("link", name="SRT").click()
    text = download.value.path().read_text()
    assert download.value.suggested_filename == "boat.srt" and "Vorlaufen" not in text
    assert (
        "00:00:05,000 --> 00:00:09,000\nThank you. Is it true that Annika Vorlauffen's boat is green?" in text
    )


def test_an_unticked_way_is_left_and_an_answer_can_be_taken_back(page, talks, owner):
    page.goto(f"{owner}?tab=review")
    page.get_by_role("checkbox", name="Anica Vorlaufen once").uncheck()
    page.get_by_role("button", name="Save and go on").click()
    expect(page.get_by_label("How is it spelt?")).to_have_value("Reykjavik")
    assert [one["heard"] for one in talks.corrections()] == ["Anika Vorlaufen"]
    page.get_by_role("button", name="Take the last answer back").click()
    expect(page.get_by_label("How is it spelt?")).to_have_value("Anika Vorlaufen")
    assert talks.corrections() == []


def test_words_are_selected_and_corrected_and_show_what_was_heard(page, talks, owner):
    page.goto(f"{owner}?open=boat&q=boat")
    select(page, "the", "skipper")
    expect(page.locator("#what-was-heard")).to_contain_text("the skipper")
    page.keyboard.type(f"a {MARKUP} captain")
    page.keyboard.press("Enter")
    corrected = page.locator("[data-heard]")
    expect(corrected).to_have_text(f"a {MARKUP} captain")
    assert "captain of Reykjavik" in talks.show("boat", format="srt")

    def tip():
        return corrected.evaluate("node => getComputedStyle(node, '::after').content")

    page.mouse.move(0, 0)
    assert tip() == "none"
    corrected.hover()
    assert tip() == '"heard: the skipper"'
    page.mouse.move(0, 0)
    corrected.focus()
    assert tip() == '"heard: the skipper"'
    page.keyboard.press("Enter")
    check_view(page, 1280)
    page.get_by_role("button", name="Take back").click()
    expect(corrected).to_have_count(0)

    select(page, "Anika", "Vorlaufen")
    page.keyboard.type("Annika Vorlauffen")
    page.get_by_role("button", name="Everywhere").click()
    expect(corrected).to_have_text(["Annika Vorlauffen", "Annika Vorlauffen's"])
    expect(page.locator("#groups")).to_contain_text("Annika Vorlauffen")


def test_a_visitor_browses_the_names_and_can_correct_nothing(page, talks):
    talks.correct("Reykjavík", heard="Reykjavik")
    with served(talks.name) as address:
        page.goto(f"{address}?tab=review")
        expect(page.locator("#status")).to_have_text("Recordings")
        page.get_by_role("link", name="Names").click()
        expect(page.locator("#names li").first).to_contain_text("3 mentions in 1 recording")
        expect(page.locator("#names li").first).to_contain_text("also as Anica Vorlaufen ×1")
        check_view(page, 1280)
        page.get_by_label("Filter the names").fill("reykjavik")
        expect(page.locator("#names b")).to_have_text(["Reykjavík"])
        page.get_by_role("link", name="Reykjavík").click()
        page.locator(".moment").click()
        expect(page.locator("#paragraphs .selected")).to_have_attribute("data-heard", "Reykjavik.")
        select(page, "the", "skipper")
        expect(page.locator("#correction")).to_be_hidden()
        assert page.request.post(f"{address}page/correct", data={"term": "a", "heard": "the"}).status == 403


def test_the_api_lists_names_and_corrections_and_shows_what_was_heard(archive):
    archive.add(transcript("wir fragen dann Zorblatt und Zorblatt"))
    archive.correct("Xaver", heard="Zorblatt", at="talk@1.2")
    client = app_of(archive).test_client()
    assert client.get("/api/names?limit=1&recording=talk").json["names"] == archive.names(limit=1)
    assert client.get("/api/corrections").json["corrections"] == archive.corrections()
    assert "Xaver und Zorblatt" in client.get("/api/show?recording=talk").json["text"]
    assert "Zorblatt und Zorblatt" in client.get("/api/show?recording=talk&as_heard=1").json["text"]
    assert client.get("/api/search?q=Xaver").json["hits"][0]["corrected"] == "Xaver"
