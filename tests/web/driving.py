"""A real `stdq serve` and a real browser."""

import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest
from axe_playwright_python.sync_playwright import Axe
from flask import Flask
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

from tests.support import lacking

MARKUP = "<img/src=x/onerror=alert(1)>"


@contextmanager
def served(*arguments):
    """The URL of a server on a free port."""
    command = [sys.executable, "-m", "stdq", "serve", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = server.stderr.readline()
            address = re.search(r"http://\S+", said)
            assert address, said + server.stderr.read()
            yield address[0]
        finally:
            server.terminate()


@contextmanager
def chromium(*arguments):
    names = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"  # the lightest first
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        lacking("Chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--disable-quic", *arguments]
        )
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def static_site(folder):
    """The URL of another site, on loopback, that serves a folder."""
    server = make_server(
        "127.0.0.1", 0, Flask("site", static_folder=folder, static_url_path=""), threaded=True
    )
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}/"
    finally:
        server.shutdown()


def search(page, url, term, method="exact"):
    page.goto(f"{url}?view=hits&method={method}")
    expect(page.locator("#status")).to_have_text("Recordings")
    page.get_by_role("searchbox").fill(term)
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_contain_text(f"for “{term}”")


def check_view(page, width):
    """It fits the window, and has no serious fault of accessibility."""
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    faults = Axe().run(page).response["violations"]
    serious = (one for one in faults if one["impact"] in ("serious", "critical"))
    assert not [(one["id"], one["nodes"][0]["html"]) for one in serious]


def playing(page, action):
    """The recording and the time at which the sound begins after an action."""
    begun = page.locator("audio").evaluate_handle(
        """audio => ({at: new Promise((resolve, reject) => {
            const tell = () => audio.paused || resolve([audio.currentSrc, audio.currentTime]);
            for (const event of ["playing", "seeking"]) audio.addEventListener(event, tell);
            setTimeout(() => reject(new Error("nothing played")), 20000);
        })})"""
    )
    action()
    source, seconds = begun.evaluate("begun => begun.at")
    # Once the sound moves on, no late event of this action can be taken for the next one's.
    page.locator("audio").evaluate(
        """async (audio, from) => {
            while (audio.currentTime < from + 0.2 && !audio.paused) await new Promise(requestAnimationFrame);
        }""",
        seconds,
    )
    return re.search(r"recording=(\w+)", source)[1], pytest.approx(seconds, abs=0.25)
