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
_GOOD_FIT = 0.9
_EVEN_ARCHIVE = "We fill MOPSO's archive and thin it evenly, which favours it on this metric."
# Metrics on which a choice of ours decides the winner, so that a rerun cannot test the paper.
_OURS = {
    "SM": _EVEN_ARCHIVE,
    "NOS": _EVEN_ARCHIVE,
    "MID": "Our MID is not the paper's: ours is at least the cost, and the paper's is far smaller.",
}


def fronts(
    cases: Cases,
    found: Mapping[Pair, Floats],
    reruns: pd.DataFrame | None = None,
    contests: pd.DataFrame | None = None,
) -> list[Claim]:
    """Judge Tables 2–5 and Figures 1–4: on one run each, or with 7–8 on `rerun_fronts`.

    With `contests`, the rows of Figures 7–8 also say how the fronts compare on equal terms.
    """
    claims = []
    for number, pair in enumerate(PAIRS, 1):
        printed, exact = _printed.first_run(*pair), reference_front(cases[pair[0]])
        cost, space = exact[0]
        shown = pd.Series([lowest_cost(found[pair]) / cost - 1])
        excess = shown if reruns is None else reruns["excess"][pair]
        claims += [
            experiment(
                f"Table {number + 1}",
                f"{pair[1]}'s result is near optimal (Section 6)",
                f"Z1 {printed['z1']}, Z2 {printed['z2']}",
                f"at most {excess.max():.2%} above",
                excess < _NEAR,
                note="The paper sets no margin. We ask our version of the swarm, at the printed "
                "settings, to come within 1% of the lowest cost. "
                f"For the five items shown, that cost is {cost:,.2f}.",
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
    return claims if reruns is None else claims + _shapes(reruns, contests)


def _shapes(reruns: pd.DataFrame, contests: pd.DataFrame | None) -> list[Claim]:
    """Judge what Section 7.2 reads from Figures 7–8, whose fronts are at the printed settings."""
    claims = []
    for model in MODEL_NAMES:
        swarm, bats = (reruns["HV"][model][method].fillna(0) for method in METHODS)
        on_equal_terms = ""
        if contests is not None:
            areas = tables.hypervolumes(contests, model)
            on_equal_terms = (
                " With equal evaluations and equal room, MOBA's is the larger in "
                f"{(areas['MOBA'] > areas['MOPSO']).sum()} of {len(areas)}; our even thinning of "
                "MOPSO's archive favours MOPSO there."
            )
        claims.append(
            experiment(
                exhibit("Figure 7", model),
                "MOBA gives the better front (Section 7.2)",
                "MOBA",
                f"MOPSO {swarm.mean():.1%}, MOBA {bats.mean():.1%}",
                bats > swarm,
                note="We compare hypervolumes at the printed settings. As we read them, they give "
                f"MOBA more evaluations and more room for points.{on_equal_terms}",
            )
        )
    medians = reruns.groupby(["model", "method"]).median()

    def both(measure: str, model: str) -> str:
        return ", ".join(f"{name} {medians[measure][model, name]:,.1f}" for name in METHODS)

    return [
        *claims,
        ledger.stand_in(
            "Figure 7",
            "An objective falls almost to zero for MOBA, and never for MOPSO (Section 7.2)",
            "only MOBA",
            f"least space: {both('least space', 'raw-material')}",
            holds=None,
            note="Medians, for raw material. Whether space can reach zero is set by the bounds of "
            "the search. Ours let all demand be backordered, and the paper's are not given.",
        ),
        ledger.stand_in(
            "Section 7.2",
            "A change in one objective moves the other more for MOBA",
            "more for MOBA",
            "; ".join(f"{name}: {both('slope', model)}" for model, name in MODEL_NAMES.items()),
            holds=None,
            note="Median cost per unit of space, from end to end of a front. The paper does not "
            "say which objective moves, and a front that is steeper one way is flatter the other.",
        ),
    ]


def behaviour(contests: pd.DataFrame) -> list[Claim]:
    """Judge what Section 7.2 says of convergence, contest by contest."""
    swarm, bats = (
        contests[contests["method"] == method].set_index(["model", *FACTORS, "problem", "run"])
        for method in METHODS
    )
    return [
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
            continue
        counts = winners[metric].value_counts()
        ours = ", ".join(f"{name} {count}" for name, count in counts.items())
        if metric in _OURS:
            claims.append(ledger.stand_in(*row, ours, holds=None, note=_OURS[metric]))
        else:
            note = "By the paper's ANOVA, with our formula and on equal terms."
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
            best, fit = reruns["best"][target], reruns["R-squared"][target]
        claims += [
            experiment(
                f"Figure {first}",
                f"{target}: the preset with the lowest RMSE (Section 8)",
                "quadratic",
                ", ".join(f"{name!s} {n}".lower() for name, n in best.value_counts().items()),
                best == "Quadratic",
                note="The paper gives neither its predictors nor its kernel scale. We use all the "
                "other columns.",
            ),
            experiment(
                f"Figure {first + 1}",
                f"{target}: the quadratic preset predicts well (Section 8)",
                "quite good",
                f"R² from {fit.min():.2f} to {fit.max():.2f}",
                fit > _GOOD_FIT,
                note="We ask for an R² above 0.9, with all the other columns as predictors.",
            ),
        ]
    return claims
