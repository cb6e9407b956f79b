"""Takes the manual's pictures of the demo's report: `python scripts/picture_the_report.py`.

Needs Chromium and the test extra.
"""

import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from abundia_nodes.main import main

DOCS = Path(__file__).resolve().parents[1] / "docs"
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


def take(page: Page, first: str, last: str, path: Path) -> None:
    """The page from the top of one element to the bottom of another."""
    top, bottom = (page.locator(name).first.bounding_box() for name in (first, last))
    assert top and bottom
    height = bottom["y"] + bottom["height"] - top["y"]
    page.screenshot(path=path, clip={**top, "height": height})
    Image.open(path).convert("RGB").quantize(128).save(path, optimize=True)


def picture(report: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1100, "height": 2600})
        page.goto(report.as_uri())
        page.wait_for_selector("#volcano .point")
        page.wait_for_selector("#correlations image")
        take(page, "#samples .controls", "#correlations", DOCS / "pictures" / "samples.png")
        take(page, "#results .controls", "#rows tr:nth-child(3)", DOCS / "report.png")
        page.click("#rows tr")
        page.wait_for_selector("dialog[data-shows]")
        page.mouse.move(0, 0)
        take(page, "dialog", "dialog", DOCS / "pictures" / "protein.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(["demo", "-out_dir", folder])
        picture(Path(folder) / "report.html")
