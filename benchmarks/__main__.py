"""Run groups of benchmarks, and update their rows in book/benchmarks.csv."""

from functools import partial
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from benchmarks import builds, faults, lot_sizing, scale, searches
from benchmarks.common import ROOT, Row
from invrepro._catalogue import PAPERS

RESULTS = ROOT / "book" / "benchmarks.csv"
COLUMNS = ["Work", "Target", "Measured", "Outcome"]
GROUPS = {
    "mealpy": searches.single_objective,
    "pymoo": searches.fronts,
    "pyvrp": searches.tours,
    "small": lot_sizing.small,
    "large": lot_sizing.large,
    "scale": scale.exact_solvers,
    "limits": scale.limits,
    "cold": builds.cold,
    "repeatable": builds.repeatable,
    "faults": faults.noticed,
    **{f"twists-{name}": partial(faults.turned, paper) for name, paper in PAPERS.items()},
}


def _store(row: Row) -> None:
    table = pd.read_csv(RESULTS) if RESULTS.exists() else pd.DataFrame(columns=COLUMNS)
    table = table.set_index("Work")
    table.loc[row.work] = [row.target, row.measured, "met" if row.met else "missed"]
    table.to_csv(RESULTS, lineterminator="\n")


def main(
    groups: Annotated[list[str] | None, typer.Argument(help=f"From: {', '.join(GROUPS)}.")] = None,
    trigeiro: Annotated[Path | None, typer.Option(help="A folder of those instances.")] = None,
) -> None:
    """Measure the named groups, or all of them if nothing is named."""
    if unknown := set(groups or []) - GROUPS.keys():
        raise typer.BadParameter(f"There is no group called {' or '.join(unknown)}.")
    chosen = [partial(lot_sizing.trigeiro, trigeiro)] if trigeiro else []
    chosen += [GROUPS[name] for name in groups or ([] if trigeiro else GROUPS)]
    for group in chosen:
        for row in group():
            print(f"{'met' if row.met else 'MISSED':7}{row.work}: {row.measured}", flush=True)
            _store(row)


typer.run(main)
