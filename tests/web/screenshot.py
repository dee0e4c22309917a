"""Takes docs/images/page.png, of the example: python -m tests.web.screenshot"""

import io
import tempfile
from pathlib import Path

from PIL import Image

from tests.support import ROOT, run
from tests.web.driving import chromium, served


def main():
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "example.stdq")
        run("index", archive, ROOT / "examples/talks")
        with served(archive, "--marks") as url, chromium() as browser:
            page = browser.new_page(viewport={"width": 1200, "height": 620}, device_scale_factor=1.5)
            page.goto(f"{url}?q=Jacquard&q=Lovelace&q=Harvard")
            page.locator(".moment", has_text="Jackard").first.click()
            page.locator(".selected.now").wait_for()
            page.mouse.move(0, 0)
            picture = Image.open(io.BytesIO(page.screenshot()))
    (ROOT / "docs/images").mkdir(parents=True, exist_ok=True)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        ROOT / "docs/images/page.png", optimize=True
    )


if __name__ == "__main__":
    main()
