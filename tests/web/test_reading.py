"""In a real browser: hearing a hit, reading round it, and linking to it."""

import re

import pytest
from playwright.sync_api import expect

from tests.web.driving import playing, search


def test_a_hit_plays_from_a_second_before_it_and_opens_in_its_transcript(page, url):
    search(page, url, "snowfields", "auto")
    [hit] = page.request.get(f"{url}api/search?q=snowfields").json()["hits"]
    assert hit["start"] == pytest.approx(46.27, abs=0.2)  # by the example's reference
    assert playing(page, page.locator("#yes .hit").click) == ("antarctic", hit["start"] - 1)
    expect(page.locator("#title")).to_have_text("The Endurance")
    expect(page.locator("#text .selected")).to_have_text(["snow", "fields"])
    expect(page.locator("#text")).to_contain_text("Shackleton")
    expect(page.locator(".now")).to_have_text(re.compile("foot|and|climbed"))  # it follows the player
    expect(page.locator("#about dl")).to_contain_text("source")
    assert page.locator(".network").count() == 0  # there are no rivals


def test_a_click_on_a_word_plays_from_there_and_the_other_hits_are_marked(page, url):
    search(page, url, "Harvard")
    first, second = page.request.get(f"{url}api/search?q=Harvard&method=exact").json()["hits"]
    playing(page, page.locator("#yes .hit").first.click)
    expect(page.locator("#text mark")).to_have_count(2)
    expect(page.locator("#strip span")).to_have_count(2)
    other = page.locator("#text mark:not(.selected)")
    assert playing(page, other.click) == ("stars", second["start"] - 0.15)
    assert first["start"] != second["start"]


def test_a_hit_in_a_long_cue_plays_from_near_its_word(page, url):
    search(page, url, "lighthouse")
    expect(page.locator("#yes time")).to_contain_text("0:10")
    assert playing(page, page.locator("#yes .hit").click) == ("paragraph", 21.3)
    expect(page.locator("#text mark")).to_have_text(["lighthouse"])


def test_rivals_are_shown_where_there_are_some(page, url):
    page.goto(f"{url}?view=hits&q=harbour&method=exact&all=1")
    page.locator("#doubtful-label").click()
    page.locator("#maybe .hit").click()
    expect(page.locator(".inside .rival")).to_have_text(["arbour 80%", "harbour 20%, matched"])
    expect(page.locator(".why")).to_contain_text("not the recogniser’s first choice")
    page.get_by_text("Why it matched").click()
    expect(page.locator("#about dl div", has_text="posterior").locator("dd")).to_have_text("0.2")
    expect(page.get_by_role("alert")).to_contain_text("--media FOLDER")


def test_recordings_are_browsed_by_date_and_title_without_a_search(page, url):
    page.goto(url)
    titles = page.locator("#recordings .context")
    expect(titles.first).to_have_text("Measuring the stars")
    page.get_by_label("Order of recordings").select_option("title")
    expect(titles.nth(1)).to_have_text("arabic")
    page.get_by_label("Filter by title or date").fill("2023-11")
    expect(titles).to_have_text(["north"])
    titles.click()
    expect(page.locator(".paragraph")).to_have_text("0:00Annthe budget for the bridge and the tunnel")
    page.go_back()
    expect(page.locator("#reader")).to_be_hidden()


def test_a_long_list_and_a_long_transcript_load_in_parts(page, url):
    search(page, url, "echo")
    expect(page.locator("#status")).to_contain_text("2,700 hits")
    expect(page.locator("#yes .hit")).to_have_count(50)
    page.locator("#yes .hit").last.click()
    page.keyboard.press("j")
    expect(page.locator("#yes .hit")).to_have_count(100)
    expect(page.locator("#text .selected")).to_have_attribute("data-start", "200")
    expect(page.locator(".paragraph")).to_have_count(24)
    page.get_by_role("button", name="Later").click()
    expect(page.locator(".paragraph")).to_have_count(48)
    page.locator("#strip span").last.dispatch_event("click")
    expect(page.locator("#moment")).to_contain_text("2:59:")
    expect(page.get_by_role("button", name="Later")).to_be_hidden()


def test_a_link_leads_to_one_moment_and_to_the_recordings_own_site(page, url):
    search(page, url, "upload")
    page.locator("#yes .hit").click()
    expect(page.get_by_text("Open the original")).to_have_attribute("href", "https://youtu.be/abc?t=79")
    page.get_by_text("Copy a link to 1:20").click()
    expect(page.get_by_role("status")).to_have_text("The link is copied.")
    link = page.evaluate("navigator.clipboard.readText()")
    page.goto(url)
    page.goto(link)
    expect(page.locator("mark.now")).to_have_text("upload")
    expect(page.locator("mark.now")).to_be_in_viewport()


def test_media_at_a_url_plays_when_there_is_no_file(page, url):
    search(page, url, "signal")
    page.locator("#yes .hit").click()
    expect(page.locator("audio")).to_have_js_property("readyState", 4)
    assert page.locator("audio").evaluate("audio => audio.duration") > 40


def test_the_keyboard_steps_through_hits(page, url):
    search(page, url, "Harvard")
    first, second = page.request.get(f"{url}api/search?q=Harvard&method=exact").json()["hits"]
    assert playing(page, lambda: page.keyboard.press("ArrowDown")) == ("stars", first["start"] - 1)
    assert playing(page, lambda: page.keyboard.press("j")) == ("stars", second["start"] - 1)
    expect(page.locator("#yes .hit").nth(1)).to_be_focused()
    page.keyboard.press("k")
    expect(page.locator("#yes .hit").first).to_have_attribute("aria-current", "true")
    page.keyboard.press("Escape")
    expect(page.locator("#reader")).to_be_hidden()
    page.keyboard.press("/")
    expect(page.get_by_role("searchbox")).to_be_focused()


def test_more_like_this_searches_again_from_the_hit(page, url):
    search(page, url, "Harvard", "auto")
    page.locator("#yes .hit").first.click()
    page.get_by_role("button", name="More like this").click()
    expect(page).to_have_url(re.compile(r"like=stars%40[\d.]+-[\d.]+"))
    expect(page.locator("#status")).to_contain_text("for “Harvard”")
    page.get_by_role("button", name="Remove like stars").click()
    expect(page).not_to_have_url(re.compile("like"))
