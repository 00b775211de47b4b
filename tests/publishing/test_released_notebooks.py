"""The notebooks that users copied from a release still run, solutions included."""

from pathlib import Path

import nbformat
import pytest

from invrepro._catalogue import PAPERS

RELEASED = Path(__file__).parents[1] / "released" / "notebooks"


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_a_released_chapter_shows_every_exhibit_and_its_ledger(cells_of, paper):
    notebook = nbformat.read(RELEASED / paper.notebook.name, as_version=4)
    shown = [output for cell in cells_of(paper.name, {}, notebook=notebook) for output in cell]
    assert set(paper.exhibits) <= {output["name"] for output in shown}
    assert shown[-1]["ledger"]


@pytest.mark.parametrize(
    ("name", "exhibit"), [("foundations", "The EOQ"), ("reading-results", "A front")]
)
def test_a_released_introduction_runs(cells_of, name, exhibit):
    notebook = nbformat.read(RELEASED / f"{name}.ipynb", as_version=4)
    cells = cells_of("utama", {}, notebook=notebook)
    assert exhibit in [output["name"] for cell in cells for output in cell]
