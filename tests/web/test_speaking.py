"""A term that is said into Chromium's fake microphone, and heard by the real PocketSphinx."""

import json
import re
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import numpy as np
import pytest
from playwright.sync_api import expect

from stdq.audio.media import RATE, decode
from tests.audio.listening import TALKS, indexed, said, write
from tests.web.driving import check_view, chromium, served

pytestmark = pytest.mark.model


@pytest.fixture(scope="module")
def talks(tmp_path_factory):
    indexed(location := tmp_path_factory.mktemp("speaking") / "talks.stdq").close()
    return location


@pytest.fixture(scope="module")
def url(talks):
    with served(talks) as address:
        yield address


@pytest.fixture
def browser(tmp_path, answer):
    """Its microphone hears "Shackleton", if the user's `answer` allows it."""
    word = said("shackleton")[0]
    speech = np.pad(decode(TALKS / f"{word.recording}.opus", word.start, word.end), (RATE, 3 * RATE))
    with chromium(
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={write(tmp_path / 'term.wav', speech)}",
        f"--use-fake-ui-for-media-stream={answer}",
    ) as opened:
        yield opened


@pytest.mark.parametrize("answer", ["allow"])
def test_a_spoken_term_is_searched_for_and_other_guesses_are_offered(page, url):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(url)
    page.get_by_role("button", name="Say the term").click()
    expect(page.locator("#status")).to_contain_text(re.compile("hits for “Shack(le|el)ton”"), timeout=60_000)
    check_view(page, 360)

    first = page.get_by_role("searchbox").input_value()
    [other] = {"Shackleton", "Shackelton"} - {first}  # the transcript has both
    page.locator("#guesses").get_by_role("button", name=other, exact=True).click()
    expect(page.get_by_role("searchbox")).to_have_value(other)
    expect(page.locator("#guesses")).to_contain_text(first)
    page.get_by_role("searchbox").fill("ice")
    page.keyboard.press("Enter")
    expect(page.locator("#guesses")).to_be_hidden()


@pytest.mark.parametrize("answer", ["deny"])
def test_a_microphone_that_is_not_allowed_is_explained(page, url):
    page.goto(url)
    page.get_by_role("button", name="Say the term").click()
    expect(page.locator("#said")).to_contain_text("Allow it for this page")


def refusal(url, body, kind):
    with pytest.raises(HTTPError) as refused:
        urlopen(Request(f"{url}page/spoken", body, {"Content-Type": kind}))
    return refused.value.code, json.load(refused.value)["error"]


def test_what_is_no_speech_is_refused_without_a_path(url, tmp_path):
    silence = write(tmp_path / "silence.wav", np.zeros(RATE)).read_bytes()
    status, error = refusal(url, silence, "audio/wav")
    assert status == 400 and "no word" in error and "/" not in error
    assert refusal(url, b"no audio", "audio/webm")[0] == 400
    assert refusal(url, silence, "text/plain")[0] == 415


def test_a_public_site_has_no_microphone(talks):
    with served(talks, "--public") as url:
        assert not json.load(urlopen(f"{url}page/archive"))["can_hear"]
        assert refusal(url, b"clip", "audio/webm")[0] == 403
