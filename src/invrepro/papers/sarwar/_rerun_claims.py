"""Claims whose data is unpublished, rerun on our stand-ins."""

from collections.abc import Mapping

import pandas as pd

from invrepro import ledger
from invrepro._arrays import Floats
from invrepro.analysis import svr
from invrepro.ledger import Claim
from invrepro.papers._reruns import experiment
from invrepro.papers._yardstick import DEPENDS_ON_SPEED
from invrepro.papers.sarwar import _printed, tables
from invrepro.papers.sarwar._contests import FACTORS
from invrepro.papers.sarwar._generate import TARGETS
from invrepro.papers.sarwar._learning import median_scores
from invrepro.papers.sarwar._printed import METHODS, MODEL_NAMES, PAIRS, exhibit, stated_winners
from invrepro.papers.sarwar._swarms import Cases, Pair, lowest_cost, reference_front

_NEAR = 0.01  # of the lowest cost
_ALMOST_ZERO = 0.05  # of the most space on the same front
_GOOD_FIT = 0.9
_EVEN_ARCHIVE = "How MOPSO fills and thins its archive is our choice, and favours it here."


def fronts(
    cases: Cases, found: Mapping[Pair, Floats], reruns: pd.Series | None = None
) -> list[Claim]:
    """Judge Tables 2–5: on `rerun_fronts`, or else on one run each. Account for Figures 1–4."""
    claims = []
    for number, pair in enumerate(PAIRS, 1):
        printed, exact = _printed.first_run(*pair), reference_front(cases[pair[0]])
        cost, space = exact[0]
        excess = (
            pd.Series([lowest_cost(found[pair]) / cost - 1]) if reruns is None else reruns[pair]
        )
        claims += [
            experiment(
                f"Table {number + 1}",
                f"{pair[1]}'s result is near optimal (Section 6)",
                f"Z1 {printed['z1']}, Z2 {printed['z2']}",
                f"at most {excess.max():.2%} above",
                excess < _NEAR,
                note="We ask our swarm, at the printed settings, to come within 1% of the lowest "
                f"cost. For the five items shown, that cost is {cost:,.2f}.",
                value=cost,
            ),
            ledger.stand_in(
                f"Figure {number}",
                f"{pair[1]}'s front",
                "a plot",
                f"{len(found[pair])} points",
                holds=None,
                note=f"The items are ours. Their exact front ends at a space of {space:,.2f}.",
                value=space,
            ),
        ]
    return claims


def behaviour(contests: pd.DataFrame) -> list[Claim]:
    """Judge what Section 7.2 says of the fronts and of convergence, contest by contest."""
    swarm, bats = (
        contests[contests["method"] == method].set_index(["model", *FACTORS, "problem", "run"])
        for method in METHODS
    )
    claims = [
        experiment(
            exhibit("Figure 7", model),
            "MOBA gives the better front (Section 7.2)",
            "MOBA",
            f"MOPSO {swarm['HV'][model].mean():.1%}, MOBA {bats['HV'][model].mean():.1%}",
            bats["HV"][model].fillna(0) > swarm["HV"][model].fillna(0),
            note="The paper compares two plots. We compare hypervolumes on equal terms, whereas "
            "the printed settings, as we read them, give MOBA more evaluations and more room.",
        )
        for model in MODEL_NAMES
    ]
    least = swarm["least space"]["raw-material"].dropna()
    share = (bats["least space"] / bats["most space"]).fillna(0)[bats["NOS"] > 0]["raw-material"]
    only_raw = "Raw material only: our limit on WIP runs keeps that space far from zero."
    return [
        *claims,
        experiment(
            "Figure 7",
            "At one end of MOBA's front, an objective is almost zero (Section 7.2)",
            "almost zero",
            f"its least space is {share.median():.0%} of its most, at the median",
            share < _ALMOST_ZERO,
            note=f"We take almost zero to mean under 5%. {only_raw}",
        ),
        experiment(
            "Figure 7",
            "MOPSO never shows zero for an objective (Section 7.2)",
            "never zero",
            f"its least space is {least.median():,.0f}, at the median",
            least > 0,
            note="Zero space is one end of the exact front, where all demand is backordered. "
            f"Our swarms may reach that bound. {only_raw}",
        ),
        experiment(
            "Section 7.2",
            "MOBA converges quickly at first, and then slows down",
            "slows down",
            f"{bats['early gain'].median():.0%} of its gain is in the first third, at the median",
            bats["slows"] == 1,
            note="We ask that its hypervolume gain most in the first third of a run.",
        ),
        experiment(
            "Section 7.2",
            "MOPSO converges faster",
            "faster than any other",
            f"MOPSO settles in {swarm['settles'].median():.0f} iterations and MOBA in "
            f"{bats['settles'].median():.0f}, at the median",
            swarm["settles"] < bats["settles"],
            note="We test it against MOBA alone. A run settles at 99% of its last hypervolume.",
        ),
    ]


def conclusions(model: str, metrics: pd.DataFrame) -> list[Claim]:
    """Judge the conclusions drawn from Table 12 or 13: on `contests`, or else on their means."""
    if "model" in metrics:
        metrics = metrics[metrics["model"] == model]
    winners, claims = tables.winners(metrics), []
    for metric, stated in stated_winners(model).items():
        row = exhibit("Table 12", model), f"The better method on {metric} (Section 7.2)", stated
        if metric == "Time":
            seconds = metrics.groupby("method")["Time"].mean()
            ours = ", ".join(f"{method} {seconds[method]:.2f} s" for method in METHODS)
            claims.append(ledger.stand_in(*row, ours, holds=None, note=DEPENDS_ON_SPEED))
        else:
            note = _EVEN_ARCHIVE if metric in ("SM", "NOS") else ""
            counts = winners[metric].value_counts()
            ours = ", ".join(f"{name} {count}" for name, count in counts.items())
            claims.append(experiment(*row, ours, winners[metric] == stated, note=note))
    return claims


def regression(
    learnt: Mapping[Pair, list[pd.DataFrame]], reruns: pd.DataFrame | None = None
) -> list[Claim]:
    """Judge Table 15 and Figures 13–16: on `rerun_learning`, or else on one sample each."""
    found = {target: median_scores(learnt[target, "sample"]) for target in TARGETS}
    claims = [
        ledger.stand_in(
            "Table 15",
            f"{target}: {measure} of the quadratic preset",
            printed,
            f"{found[target][measure]['Quadratic']:,.4f}",
            holds=None,
            note="The sample and the predictors are ours, and the units may differ.",
        )
        for target, measure, printed in _printed.table("Table 15").itertuples(index=False)
    ]
    for target, first in zip(TARGETS, (13, 15), strict=True):
        if reruns is None:
            best = pd.Series([found[target]["RMSE"][list(svr.PRESETS)].idxmin()])
            fit = found[target]["R-squared"][["Quadratic"]]
        else:
            best, fit = reruns["best"][target]["all"], reruns["R-squared"][target]
        claims += [
            experiment(
                f"Figure {first}",
                f"{target}: the preset with the lowest RMSE (Section 8)",
                "quadratic",
                ", ".join(f"{name!s} {n}".lower() for name, n in best.value_counts().items()),
                best == "Quadratic",
                note="With all the other columns as predictors.",
            ),
            experiment(
                f"Figure {first + 1}",
                f"{target}: the quadratic preset predicts well (Section 8)",
                "quite good",
                f"R² from {fit.min():.2f} to {fit.max():.2f}",
                fit > _GOOD_FIT,
                note="We ask for an R² above 0.9. The paper does not name its predictors.",
            ),
        ]
    return claims
