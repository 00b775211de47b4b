"""`invrepro book`. Nothing is cached, so no page can be stale."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from joblib import Parallel, cpu_count, delayed
from nbformat import NotebookNode

from invrepro._catalogue import PAPERS, all_notebooks
from invrepro._paths import BOOK
from invrepro._publishing import pdf, summaries, verdicts
from invrepro._publishing.execute import execute
from invrepro._publishing.output import staged
from invrepro._publishing.render import render, write_page


def _execute(path: Path, source: Path, cores: int) -> NotebookNode:
    print(f"Running {path.name}", file=sys.stderr, flush=True)
    notebook = execute(path, source / path.name, {}, recompile=True, cores=cores)
    write_page(notebook, source / path.name)
    return notebook


def _execute_all(source: Path) -> dict[str, NotebookNode]:
    """Run two notebooks at a time, each on half of the cores: alone, one leaves a core idle."""
    paths, lanes = all_notebooks(), min(cpu_count(), 2)
    # The long chapters come last in the book. Starting with them lets the lanes end together.
    calls = (delayed(_execute)(path, source, cpu_count() // lanes) for path in reversed(paths))
    done = Parallel(n_jobs=lanes, batch_size=1)(calls)
    return {path.stem: notebook for path, notebook in zip(paths, reversed(done), strict=True)}


def build_book(out: Path, *, update_snapshot: bool = False, as_pdf: bool = False) -> Path:
    """Execute every notebook and render the book in `out`/html. Return its front page."""
    if as_pdf:
        pdf.require_tools()
    with staged(out, "html/index.html") as result, TemporaryDirectory() as scratch:
        source = Path(scratch, "book")
        shutil.copytree(BOOK, source, ignore=shutil.ignore_patterns("_build", ".*"))
        executed = _execute_all(source)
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
