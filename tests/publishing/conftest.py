"""Chapters executed in this process, with no kernel and no drawing, which is much quicker."""

from contextlib import nullcontext
from functools import cache, partial

import joblib
import pytest

from invrepro._catalogue import PAPERS
from invrepro._publishing.chapter import chapter_for
from invrepro.models import batch, common_cycle, cost_space, fleet, routing
from invrepro.report import _page

SMALL = {
    "utama": {"agents": 6, "iterations": 3, "harder_agents": 6, "simulated_cycles": 50},
    "raad": {"trials": 3, "points": 3, "fleets": 2, "seconds": 30},
    "sarwar": {"iterations": 2, "problems": 2, "runs": 1, "sample_rows": 12},
    "widyadana": {"particles": 4, "iterations": 2, "seconds": 0.01},
    "macedo": {"seconds": 0.05, "season_items": 5},
}


# Runs share most of their solves. Remembering those also stops the clock making runs differ.
SOLVERS = {model: cache(model.solve) for model in (batch, common_cycle, cost_space, fleet, routing)}


def watched(solve, seen, *arguments, **options):
    # A call with neither may be one that the package remembers, and so makes only once.
    if (given := [options.get("seed"), options.get("time_limit")]) != [None, None]:
        seen.append({"name": "", "options": given})
    return solve(*arguments, **options)


def plotted(figure):
    lines = (line.get_xydata().round(6).tolist() for axes in figure.axes for line in axes.lines)
    return str(list(lines))


def run_cells(paper, parameters, sliders=True, notebook=None, gaps=False):
    """Yield, after each cell, what it showed and the options that it gave to solvers.

    The chapter's teaching is left out: it takes no parameter, and the book's build runs it.
    Another `notebook` is run whole. A section that fails is an error, unless `gaps` are allowed.
    """
    parameters = {"quick": True} | SMALL[paper] | parameters
    cells = (notebook or chapter_for(PAPERS[paper], parameters)).cells
    left_out = set() if notebook else {"lesson", "exercise", "hide-cell"}
    names = {}
    for cell in cells:
        if cell.cell_type != "code" or left_out & set(cell.metadata.get("tags", [])):
            continue
        if not sliders and "page.slider(" in cell.source:
            continue
        seen = []

        def emit(bundle, metadata=None, seen=seen):
            seen.append({"name": ""} | bundle | (metadata or {}))

        with pytest.MonkeyPatch.context() as patch, joblib.parallel_config("sequential"):
            patch.setattr(_page, "_emit", emit)
            patch.setattr(_page, "_encoded", plotted)
            if not gaps:
                patch.setattr(_page.Page, "optional", lambda _: nullcontext())
            for model, solve in SOLVERS.items():
                patch.setattr(model, "solve", partial(watched, solve, seen))
            exec(cell.source, names)
        if "parameters" in cell.metadata.get("tags", []):
            names |= parameters
        yield seen


@pytest.fixture(scope="session")
def cells_of():
    return run_cells
