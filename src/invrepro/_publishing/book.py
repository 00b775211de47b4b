"""`invrepro book`. Nothing is cached, so no page can be stale."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from invrepro._catalogue import PAPERS
from invrepro._paths import BOOK
from invrepro._publishing import verdicts
from invrepro._publishing.execute import execute
from invrepro._publishing.output import staged
from invrepro._publishing.render import render, write_page


def build_book(out: Path, *, update_snapshot: bool = False) -> Path:
    """Execute every chapter and render the book in `out`/html. Return its front page."""
    with staged(out, "html/index.html") as result, TemporaryDirectory() as scratch:
        source = Path(scratch, "book")
        shutil.copytree(BOOK, source, ignore=shutil.ignore_patterns("_build", ".*"))
        ledgers = []
        for paper in PAPERS.values():
            page = source / paper.notebook.name
            notebook = execute(paper.notebook, page, {}, recompile=True)
            verdicts.require_every_exhibit(paper, notebook)
            ledgers.append(verdicts.ledger_of(notebook))
            write_page(notebook, page)

        ledger = pd.concat(ledgers, ignore_index=True)
        if update_snapshot:
            verdicts.write_snapshot(ledger, BOOK / "verdicts.csv")
        verdicts.require_snapshot(ledger, BOOK / "verdicts.csv")
        (source / "scorecard.html").write_text(verdicts.scorecard(ledger), encoding="utf-8")
        render(source, result / "html", strict=True)
        verdicts.write_ledger(ledger, result / "html")
    return out / "html" / "index.html"
