"""In a real browser: narrowing, combining, counting, teaching and taking away."""

import csv
import wave
import zipfile

import pytest
from playwright.sync_api import expect

import stdq
from tests.support import ROOT, transcript
from tests.web.driving import MARKUP, check_view, playing, search, served


def places(page):
    return page.locator("#yes .place > :first-child")


@pytest.mark.parametrize(
    ("group", "choice", "left"),
    [
        ("Year", "2023 1", ["north"]),
        ("Speaker", "Ann 2", ["north", "west"]),
        ("Room", "B 2", ["south", "west"]),
        ("Source", "second 1", ["west"]),
        ("Recording", "south 1", ["south"]),
    ],
)
def test_a_filter_leaves_as_many_hits_as_it_says(page, url, group, choice, left):
    page.goto(f"{url}?view=hits&q=budget&method=exact&sort=time&threshold=0.1")
    page.get_by_role("group", name=group).get_by_role("button", name=choice).click()
    expect(places(page)).to_have_text(left)


def test_order_dates_switches_and_the_chart(page, url):
    search(page, url, "budget")
    page.get_by_label("Order of hits").select_option("date")
    expect(places(page)).to_have_text(["north", "south", "west"])
    expect(page.locator(".bars > *")).to_have_count(3)  # December has no hit, but its place
    page.get_by_role("button", name="2024-01: 2 hits").click()
    expect(places(page)).to_have_text(["south", "west"])
    page.get_by_label("From", exact=True).fill("21 January 2024")
    page.keyboard.press("Enter")
    expect(places(page)).to_have_text(["west"])
    page.get_by_role("button", name="Remove from").click()
    page.get_by_label("Other forms").check()
    expect(page.locator("#yes mark")).to_have_text(["budget", "budgets", "budget", "budget"])
    search(page, url, "code")
    page.get_by_label("Inside compounds").check()
    expect(page.locator("#yes mark")).to_have_text(["codebase"])


def test_maybe_is_folded_away_when_there_is_a_yes_and_methods_are_advanced(page, url):
    page.goto(f"{url}?view=hits&q=harbour&all=1")
    expect(page.get_by_label("Method")).to_be_hidden()
    page.get_by_text("Advanced").click()
    page.get_by_label("Method").select_option("exact")
    expect(page.locator("#status")).to_have_text("1 hit, 1 maybe, for “harbour”")
    expect(page.locator("#maybe .hit")).to_be_hidden()
    page.get_by_role("slider").fill("0.1")
    expect(page.locator("#yes .score")).to_contain_text(["70%", "20%"])
    page.goto(f"{url}?view=hits&q=an+harbour&method=exact&all=1")
    expect(page.locator("#status")).to_contain_text("No hits, 1 maybe")
    expect(page.locator("#maybe .hit")).to_be_visible()


def test_terms_are_combined_and_each_has_its_colour(page, url):
    def add(how, term):
        page.get_by_label("How to combine it").select_option(label=how)
        page.get_by_label("Add a term").fill(term)
        page.keyboard.press("Enter")

    page.goto(f"{url}?view=hits&q=budget&method=exact&sort=time")
    add("Only recordings with", "bridge")
    expect(places(page)).to_have_text(["north", "south"])
    add("Only near", "bridge")
    expect(places(page)).to_have_text(["north"])
    page.goto(f"{url}?view=hits&q=budget&method=exact&sort=time")
    add("Only recordings without", "bridge")
    add("Also find", "ferry")
    expect(page.locator("#yes mark")).to_have_text(["budget", "ferry"])
    colours = page.locator("#yes mark").evaluate_all(
        "marks => marks.map(m => getComputedStyle(m).background)"
    )
    assert len(set(colours)) == 2
    search(page, url, "budget AND bridge")
    expect(page.locator("#advice")).to_contain_text("Add a term")


def test_one_click_teaches_the_archive_on_either_store(page, location):
    with stdq.open(location, language="en") as archive:
        media = str(ROOT / "examples/talks/stars.opus")
        archive.add(transcript("then the firm Monroe said so " * 3 + "as did Munro", media=media))
    with served(location, "--marks") as url:
        page.goto(f"{url}?view=hits&q=Monro&all=1")
        expect(page.locator("#spellings")).to_contain_text("Monroe, 3 times: is this it?")
        assert playing(page, page.get_by_label("Hear Monroe").click)[0] == "talk"
        page.get_by_label("Yes: Monroe").click()
        expect(page.locator("#spellings")).to_contain_text("Marked so far: 1")
        page.get_by_label("No: Munro").click()
        expect(page.locator("#results .hit mark")).to_have_text(["Monroe"] * 3)
        expect(page.locator("#yes .score")).to_contain_text(["95%"] * 3)
        page.locator("#yes .hit").first.click()
        page.get_by_label("Wrong: this hit").click()
        expect(page.locator("#status")).to_have_text("2 hits for “Monro”")
        page.get_by_text("Marked so far: 3").click()
        page.locator("#spellings li", has_text="Munro").get_by_text("Undo").click()
        expect(page.locator("#spellings")).to_contain_text("Munro, once")
    with stdq.open(location) as archive:
        assert sorted((mark["heard"], mark["right"]) for mark in archive.marks()) == [
            ("Monroe", False),
            ("Monroe", True),
        ]


def test_chosen_hits_leave_in_each_format(page, url):
    def saved(label):
        page.locator("#take-label").click()
        with page.expect_download() as download:
            page.get_by_role("button", name=label).click()
        assert download.value.suggested_filename.startswith("Harvard.")
        return download.value.path()

    search(page, url, "Harvard")
    assert len(zipfile.ZipFile(saved("Audio clips")).namelist()) == 2
    page.get_by_label("Choose Measuring the stars").last.check()
    expect(page.locator("#take-label")).to_have_text("Download 1 chosen")
    [row] = csv.DictReader(saved("CSV").read_text("utf-8-sig").splitlines())
    with wave.open(str(saved("One audio file"))) as sound:
        assert sound.getnframes() / sound.getframerate() == pytest.approx(
            2 + float(row["duration"]), abs=0.01
        )
    assert saved("Edit list").read_text().count("FROM CLIP NAME: stars.opus") == 1
    assert saved("ELAN file").read_text().count("<ANNOTATION>") == 1
    assert zipfile.is_zipfile(saved("Excel workbook"))
    page.goto(f"{url}?view=hits&q=Harvard&q=harbour&method=exact")
    saved("One audio file")
    expect(page.get_by_role("status")).to_contain_text("1 hit without audio")


def test_markup_stays_text_and_a_script_is_never_a_link(page, url):
    page.goto(f"{url}?view=hits&q=alert&q=budget&method=exact")
    expect(page.locator("#filters")).to_contain_text("<s>value</s>")
    page.locator("#yes .hit", has_text="alert").click()
    for text in ("<b>x</b>", MARKUP, "<u>name</u>", "<s>who</s>", "<i>it<"):
        expect(page.locator("#reader")).to_contain_text(text)
    expect(page.locator("#moment")).to_contain_text("Copy")
    assert page.locator("main :is(img, i, u, s), [href^=javascript]").count() == 0
    search(page, url, f'"><script>alert(2)</script>{MARKUP}')
    assert page.locator("body script, main img").count() == 0


def test_going_back_restores_a_search_and_failures_say_what_to_do(page, url):
    search(page, url, "Harvard")
    page.get_by_role("searchbox").fill("Amundsen")
    page.keyboard.press("Enter")
    expect(page.locator("#advice")).to_contain_text("Try another spelling")
    page.go_back()
    expect(page.locator("#status")).to_have_text("2 hits for “Harvard”")
    page.context.set_offline(True)
    page.get_by_role("button", name="Search").click()
    expect(page.locator("#advice")).to_contain_text("stdq serve is still running")
    page.context.set_offline(False)
    page.get_by_text("Try again").click()
    expect(page.locator("#yes .hit:visible")).to_have_count(2)


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (320, "dark")])
def test_each_view_fits_and_has_no_serious_fault_of_accessibility(page, url, width, scheme):
    page.set_viewport_size({"width": width, "height": 720})
    page.emulate_media(color_scheme=scheme)
    page.goto(url)
    expect(page.locator("#recordings .hit").first).to_be_visible()
    check_view(page, width)
    brightness = page.evaluate("Number(getComputedStyle(document.body).backgroundColor.match(/\\d+/))")
    assert (brightness < 50) == (scheme == "dark")
    page.goto(f"{url}?view=hits&q=harbour&q=budget&q=Jacquard&q=بغداد")
    expect(page.locator("#spellings")).to_contain_text("--marks")
    page.locator("details").evaluate_all("all => all.forEach(one => (one.open = one.id !== 'take'))")
    check_view(page, width)
    page.locator("#yes .hit", has_text="quiet").first.click()
    expect(page.locator(".matched")).to_be_in_viewport()
    check_view(page, width)
    page.get_by_role("button", name="Close").click()
    page.locator("#yes .hit", has_text="بغداد").click()
    expect(page.locator(".paragraph p")).to_have_css("direction", "rtl")
