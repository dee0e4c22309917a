"""In a real browser: results by recording, questions of several words, and suggestions."""

import pytest
from playwright.sync_api import expect

import stdq
from tests.support import transcript
from tests.web.driving import MARKUP, check_view, playing, served


def ask(page, url, text):
    page.goto(url)
    page.get_by_role("searchbox").fill(text)
    page.keyboard.press("Enter")


def test_results_start_from_recordings_and_the_flat_list_is_a_click_away(page, url):
    ask(page, url, "echo")
    group = page.locator("#groups .group").first
    expect(group.locator("h3")).to_have_text("long")
    expect(group.locator(".count")).to_have_text("2,700 hits")
    expect(group.locator(".moment")).to_have_count(3)
    assert group.locator(".strip span").count() > 100
    ask(page, url, "budget")
    page.get_by_label("Order of hits").select_option("newest")
    expect(page.locator("#groups h3")).to_have_text(["west", "south", "north"])
    page.get_by_role("button", name="All hits", exact=True).click()
    expect(page.locator("#yes .place > :first-child")).to_contain_text(["west", "south", "north"])
    expect(page.locator("#groups")).to_be_hidden()
    page.go_back()
    expect(page.locator("#groups h3")).to_have_count(3)


def test_a_moment_plays_and_opens_and_the_keys_go_through_them(page, url):
    ask(page, url, "Harvard")
    moments = page.locator(".moment")
    assert playing(page, moments.first.click)[0] == "stars"
    expect(page.locator("#reader .selected")).to_contain_text("Harvard")
    page.get_by_text("Why it matched").click()
    expect(page.locator("#about dl")).to_contain_text("the term itself")
    ask(page, url, "budget")
    moments.first.click()
    page.keyboard.press("j")
    expect(moments.nth(1)).to_have_attribute("aria-current", "true")


def test_several_words_give_the_phrase_and_the_recordings_about_them(page, url):
    ask(page, url, "tunnel budget")
    expect(page.locator("#status")).to_have_text("Recordings about “tunnel budget”")
    expect(page.locator("#related .group").first.locator(".count")).to_have_text(["tunnel ×1", "budget ×1"])
    page.locator("#related .moment").first.click()
    expect(page.locator("#paragraphs mark")).to_have_text(["budget", "tunnel"])
    page.reload()
    expect(page.locator("#paragraphs mark")).to_have_text(["budget", "tunnel"])
    page.goto(f"{url}?q=budget+ferries&all=1")
    expect(page.locator("#related h3").first).to_have_text("west")
    expect(page.locator("#groups")).to_be_hidden()
    page.get_by_text("maybe for the phrase itself").click()
    expect(page.locator("#groups")).to_be_visible()
    ask(page, url, "the bridge")
    expect(page.locator("#groups h3").first).to_have_text("north")
    expect(page.locator("#related-label")).to_be_visible()
    expect(page.locator("#related h3")).to_contain_text(["south"])
    ask(page, url, '"the bridge"')
    expect(page.locator("#status")).to_contain_text("for “the bridge”")
    expect(page.locator("#related h3")).to_have_count(0)


def test_more_recordings_and_all_hits_of_one(page, location):
    with stdq.open(location, language="en") as archive:
        archive.add(transcript("fog and " * count, f"[day] {count}") for count in range(1, 13))
    with served(location) as url:
        ask(page, url, "fog")
        expect(page.locator("#groups h3")).to_have_count(10)
        page.get_by_role("button", name="More recordings with hits").click()
        expect(page.locator("#groups h3")).to_have_count(12)
        page.get_by_label("List all hits in [day] 7").click()
        expect(page.locator("#yes .hit")).to_have_count(7)


def test_a_star_ends_a_prefix_and_capitals_can_count(page, url):
    page.goto(f"{url}?q=budg*&q=ferr&method=exact&view=hits&sort=time")
    expect(page.locator("#yes mark")).to_have_text(["budget", "budgets", "budget", "budget"])
    ask(page, url, "harvard")
    page.get_by_label("Only with the same capitals").check()
    expect(page.locator("#status")).to_contain_text("No hits")


def test_completions_by_keys_and_by_the_mouse(page, url):
    page.goto(url)
    box, options = page.get_by_role("searchbox"), page.locator("#completions li")
    box.fill("bud")
    expect(options).to_have_text(["budget", "budgets"])
    page.keyboard.press("Escape")
    expect(options).to_have_count(0)
    page.keyboard.type("g")
    expect(options).to_have_count(2)
    for key in "ArrowDown", "ArrowDown", "Enter":
        page.keyboard.press(key)
    expect(page.locator("#status")).to_contain_text("for “budgets”")
    box.fill("lighth")
    options.first.click()
    expect(page.locator("#status")).to_contain_text("for “lighthouse”")


def test_suggestions_are_a_click_away(page, url):
    ask(page, url, "bugdet")
    expect(page.locator("#suggestions")).to_have_text("Did you mean budget (4 times)?")
    page.locator("#suggestions").get_by_role("button").click()
    expect(page.locator("#suggestions")).to_contain_text("Other forms were said once (budgets).")
    page.get_by_role("button", name="Find them too").click()
    expect(page.get_by_label("Other forms of the word")).to_be_checked()
    ask(page, url, "tunnel bugdet")
    page.locator("#suggestions").get_by_role("button", name="budget").click()
    expect(page.get_by_role("searchbox")).to_have_value("tunnel budget")


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (320, "dark")])
def test_it_fits_is_accessible_and_keeps_markup_as_text(page, url, width, scheme):
    page.set_viewport_size({"width": width, "height": 720})
    page.emulate_media(color_scheme=scheme)
    ask(page, url, "alert budget")
    expect(page.locator("#related")).to_contain_text("<u>name</u>")
    expect(page.locator("#related")).to_contain_text(MARKUP)
    assert page.locator("main :is(img, i, u, s)").count() == 0
    check_view(page, width)
    ask(page, url, "budget")
    expect(page.locator("#suggestions")).to_be_visible()
    page.get_by_role("searchbox").fill("bud")
    expect(page.locator("#completions")).to_be_visible()
    page.keyboard.press("ArrowDown")
    check_view(page, width)
