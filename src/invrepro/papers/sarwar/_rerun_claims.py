"""Claims whose data is unpublished, rerun on our stand-ins."""

from collections.abc import Mapping

import pandas as pd

from invrepro import ledger
from invrepro._arrays import Floats
from invrepro.analysis import svr
from invrepro.ledger import Claim
from invrepro.papers._yardstick import DEPENDS_ON_SPEED
from invrepro.papers.sarwar import _printed, tables
from invrepro.papers.sarwar._generate import TARGETS
from invrepro.papers.sarwar._learning import median_scores
from invrepro.papers.sarwar._printed import METHODS, MODEL_NAMES, PAIRS, exhibit
from invrepro.papers.sarwar._printed_claims import stated_winners
from invrepro.papers.sarwar._swarms import Cases, Pair, reference_front

_OUR_ITEMS = "The items are ours."


def fronts(cases: Cases, found: Mapping[Pair, Floats]) -> list[Claim]:
    """Judge Tables 2–5 and Figures 1–4 and 7–8."""
    runs = {pair: tables.first_run(cases[pair[0]], pair, found[pair]).iloc[0] for pair in PAIRS}
    claims = []
    for number, (pair, run) in enumerate(runs.items(), 1):
        printed, excess = _printed.first_run(*pair), run["Lowest Z1"] / run["Exact lowest Z1"] - 1
        cost, space = reference_front(cases[pair[0]])[0]
        claims += [
            ledger.stand_in(
                f"Table {number + 1}",
                f"{pair[1]} comes near the optimum: within 1% of the lowest cost",
                f"Z1 {printed['z1']}, Z2 {printed['z2']}",
                f"{excess:.2%} above",
                holds=excess < 0.01,
                note=f"{_OUR_ITEMS} Their lowest cost is {cost:,.2f}.",
                value=cost,
            ),
            ledger.stand_in(
                f"Figure {number}",
                f"{pair[1]} finds the front: 95% of its hypervolume",
                "a Pareto front",
                f"{run['HV']:.1%}",
                holds=run["HV"] >= 0.95,
                note=f"{_OUR_ITEMS} Their exact front ends at a space of {space:,.2f}.",
                value=space,
            ),
        ]
    for model in MODEL_NAMES:
        swarm, bats = (runs[model, method]["HV"] for method in METHODS)
        claims.append(
            ledger.stand_in(
                exhibit("Figure 7", model),
                "The better front, by hypervolume",
                "MOBA",
                f"MOPSO {swarm:.1%}, MOBA {bats:.1%}",
                holds=bats > swarm,
                note=f"{_OUR_ITEMS} The paper's settings give MOBA far more evaluations.",
            )
        )
    return claims


def conclusions(model: str, metrics: pd.DataFrame) -> list[Claim]:
    """Judge the conclusions drawn from Table 12 or 13, on our test problems."""
    ours = tables.tests(metrics).set_index("Metric")["Better"]
    return [
        ledger.stand_in(
            exhibit("Table 12", model),
            f"The better method on {metric}",
            winner,
            ours[metric],
            holds=ours[metric] == winner,
            note=DEPENDS_ON_SPEED if metric == "Time" else "The problems are ours.",
        )
        for metric, winner in stated_winners(model).items()
    ]


def regression(learnt: Mapping[Pair, list[pd.DataFrame]]) -> list[Claim]:
    """Judge Table 15 and Figures 13–16 on our larger samples."""
    found = {target: median_scores(learnt[target, "sample"]) for target in TARGETS}
    note, claims = "The sample is ours.", []
    for target, measure, printed in _printed.table("Table 15").itertuples(index=False):
        ours = found[target][measure]["Quadratic"]
        claim = "Table 15", f"{target}: {measure} of the quadratic preset", printed, f"{ours:,.4f}"
        claims.append(ledger.stand_in(*claim, holds=ledger.agrees(printed, ours), note=note))
    for target, first in zip(TARGETS, (13, 15), strict=True):
        winner = str(found[target]["RMSE"][list(svr.PRESETS)].idxmin())
        fit, honest = (
            median_scores(learnt[target, data])["R-squared"]["Quadratic"]
            for data in ("sample", "sample, no leak")
        )
        claim = f"Figure {first}", f"{target}: the preset with the lowest RMSE", "Quadratic", winner
        claims.append(ledger.stand_in(*claim, holds=winner == "Quadratic", note=note))
        claim = f"Figure {first + 1}", f"{target}: R² is above 0.9", "quite good", f"{fit:.3f}"
        without = f"{note} Without the leak it is {honest:.3f}."
        claims.append(ledger.stand_in(*claim, holds=fit > 0.9, note=without))
    return claims
