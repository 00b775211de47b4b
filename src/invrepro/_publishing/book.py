"""`invrepro book`. Nothing is cached, so no page can be stale."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from invrepro._catalogue import PAPERS, all_notebooks
from invrepro._paths import BOOK
from invrepro._publishing import pdf, summaries, verdicts
from invrepro._publishing.execute import execute
from invrepro._publishing.output import staged
from invrepro._publishing.render import render, write_page


def build_book(out: Path, *, update_snapshot: bool = False, as_pdf: bool = False) -> Path:
    """Execute every notebook and render the book in `out`/html. Return its front page."""
    if as_pdf:
        pdf.require_tools()
    with staged(out, "html/index.html") as result, TemporaryDirectory() as scratch:
        source = Path(scratch, "book")
        shutil.copytree(BOOK, source, ignore=shutil.ignore_patterns("_build", ".*"))
        executed = {}
        for path in all_notebooks():
            executed[path.stem] = execute(path, source / path.name, {}, recompile=True)
            write_page(executed[path.stem], source / path.name)
        for paper in PAPERS.values():
            verdicts.require_every_exhibit(paper, executed[paper.chapter])

        ledgers = (verdicts.ledger_of(executed[paper.chapter]) for paper in PAPERS.values())
        ledger = pd.concat(ledgers, ignore_index=True)
        verdicts.require_findings(ledger)
        if update_snapshot:
            verdicts.write_snapshot(ledger, BOOK / "verdicts.csv")
        verdicts.require_snapshot(ledger, BOOK / "verdicts.csv")
        summaries.write_all(executed, ledger, source / "_generated")
        render(source, result / "html", strict=True)
        verdicts.write_ledger(ledger, result / "html")
        if as_pdf:
            pdf.print_book(result / "html", result / pdf.NAME)
    return out / pdf.NAME if as_pdf else out / "html" / "index.html"
