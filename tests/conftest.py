"""The built book and a browser, for the tests of the pages and of the slides."""

import os

import pytest

from invrepro._paths import BOOK
from invrepro._publishing import pdf


def missing(reason):
    (pytest.fail if os.environ.get("INVREPRO_REQUIRE_SITE") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def site():
    html = BOOK / "_build" / "html"
    if not (html / "ledger.html").exists():
        missing("The tests of the built pages need `make book` first.")
    return html


@pytest.fixture(scope="module")
def chromium():
    if not pdf.find_browser():
        missing("The browser tests need Chromium or Chrome on the PATH.")
    with pdf.browser() as browser:
        yield browser
