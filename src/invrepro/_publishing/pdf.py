"""The built pages as one PDF. A browser prints them, so they look as they do on screen."""

import io
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from invrepro._errors import BuildError
from invrepro._paths import BOOK

if TYPE_CHECKING:
    from playwright.sync_api import Browser

NAME = "invrepro.pdf"
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_FOR_PAPER = """async () => {
    await window.MathJax?.startup?.promise;
    document.querySelectorAll('details').forEach(fold => fold.open = true);
    // Links between pages would point into a scratch folder.
    document.querySelectorAll('a[href]:not([href^="http"]):not([href^="#"])')
        .forEach(link => link.removeAttribute('href'));
    await document.fonts.ready;
}"""


def find_browser() -> str | None:
    """Return the path of Chromium, or of a browser made from it."""
    return next(filter(None, map(shutil.which, _BROWSERS)), None)


def require_tools() -> None:
    """Fail at once, not after the chapters have run, if a PDF cannot be made."""
    if not (find_spec("playwright") and find_spec("pypdf")):
        raise BuildError('A PDF needs two more packages. Install invrepro with its "pdf" extra.')
    if not find_browser():
        raise BuildError(f"A PDF needs one of these on the PATH: {', '.join(_BROWSERS)}.")


@contextmanager
def browser() -> Iterator["Browser"]:
    """Start the browser, with no window."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=find_browser())


def page_names() -> list[str]:
    """Return the book's pages in reading order."""
    contents = yaml.safe_load((BOOK / "_toc.yml").read_bytes())
    return [contents["root"], *(c["file"] for part in contents["parts"] for c in part["chapters"])]


def print_book(html: Path, target: Path) -> None:
    """Print every page with its solutions unfolded, and bookmark each."""
    from pypdf import PdfWriter

    book = PdfWriter()
    with browser() as chromium:
        page = chromium.new_page()
        for name in page_names():
            page.goto((html / f"{name}.html").resolve().as_uri())
            page.evaluate(_FOR_PAPER)
            printed = page.pdf(
                format="A4",
                scale=0.8,
                print_background=True,
                margin={"top": "18mm", "bottom": "18mm", "left": "18mm", "right": "18mm"},
            )
            book.append(io.BytesIO(printed), outline_item=page.title().split(" — ")[0])
    book.write(target)
