"""Claims that the paper's printed numbers settle."""

import math

import pandas as pd

from invrepro import ledger
from invrepro.analysis import taguchi
from invrepro.ledger import Claim
from invrepro.papers._published import published_table
from invrepro.papers.sarwar import _printed, tables
from invrepro.papers.sarwar._generate import TARGETS, printed_rows
from invrepro.papers.sarwar._printed import METHODS, MODEL_NAMES, exhibit

_WRONG_RATIO = "The printed level is what the larger-is-better ratio picks."


def stated_winners(model: str) -> dict[str, str]:
    """Return the method that Section 7.2 finds better on each metric, or `neither`."""
    text = published_table("sarwar", "text").groupby("model").get_group(model)
    return dict(zip(text["metric"], text["better"], strict=True))


def inputs() -> list[Claim]:
    """Account for the tables that hold no result, and check the L9 arrays."""
    claims = [ledger.shown("Table 1", "Related work", "Its yes-or-no columns.")]
    for model in MODEL_NAMES:
        matches = _printed.printed_runs(model, "MOPSO")[0].to_numpy() == taguchi.l9().to_numpy()
        claims += [
            ledger.shown(exhibit("Table 6", model), "The factors' levels"),
            ledger.statement(
                exhibit("Table 8", model),
                "The design is the L9 array",
                "L9",
                f"{matches.sum()} of {matches.size} entries match",
                holds=bool(matches.all()),
            ),
        ]
    return claims


def levels(model: str) -> list[Claim]:
    """Judge Table 10 or 11, and the main-effect plot from which its levels were read."""
    chosen, name = tables.levels(model), exhibit("Table 10", model)
    claims = [
        ledger.statement(
            name,
            f"Best {factor} for {method}",
            f"{printed:g}",
            f"{best:g}",
            holds=printed == best,
            note=_WRONG_RATIO if printed == larger else "",
        )
        for method, factor, printed, larger, _, best in chosen.itertuples(index=False)
    ]
    for method in METHODS:
        tuned = _printed.printed_choice(model, method)[1]
        lowest = _printed.printed_runs(model, method)[1].min()
        claims.append(
            ledger.statement(
                name,
                f"{method}'s optimal value is the lowest cost seen",
                f"{tuned:,.0f}",
                f"the best L9 run is {lowest:,}",
                holds=tuned <= lowest,
                note="The levels behind it are the worst for a cost.",
            )
        )
    right = int((chosen["Printed"] == chosen["Best for a cost"]).sum())
    plot = exhibit("Figure 5", model), "Levels read from the plot that minimise cost"
    return [*claims, ledger.number(*plot, str(len(chosen)), right, note=_WRONG_RATIO)]


def p_values() -> list[Claim]:
    """Judge Table 14. A printed 0 is read as 0.000, like its neighbours."""
    found = {m: tables.tests(_printed.printed_metrics(m)).set_index("Metric") for m in MODEL_NAMES}
    return [
        ledger.number(
            "Table 14",
            f"{MODEL_NAMES[model]}: p-value of {metric}",
            f"{float(printed):.3f}",
            found[model]["ANOVA p"][metric],
        )
        for model, metric, printed, _ in _printed.table("Table 14").itertuples(index=False)
    ]


def winners(model: str) -> list[Claim]:
    """Judge what the text reads from Figures 9–12, which also gives Table 14's decisions."""
    metrics, stated = _printed.printed_metrics(model), stated_winners(model)
    found, problems = tables.tests(metrics).set_index("Metric"), metrics["problem"].nunique()
    claims = []
    for metric, winner in stated.items():
        ours, wins = found["Better"][metric], found["MOPSO wins"][metric]
        claim = exhibit("Figure 9", model), f"The better method on {metric}"
        claims.append(ledger.statement(*claim, winner, ours, holds=ours == winner))
        if winner != "neither":
            claims.append(
                ledger.statement(
                    exhibit("Figure 11", model),
                    f"The method ahead on {metric} in most problems",
                    winner,
                    f"MOPSO in {wins} of {problems}",
                    holds=(2 * wins > problems) == (winner == "MOPSO"),
                )
            )
    return claims


def formulas(results: pd.DataFrame) -> list[Claim]:
    """Judge the closed forms."""
    return [
        ledger.statement(
            equation,
            "It minimises the cost",
            "minimum",
            f"{formula:,.2f}, and the minimum is at {minimum:,.2f}",
            holds=math.isclose(formula, minimum, rel_tol=1e-6),
            note="I² belongs under the root, as in Eq. A.1." if equation == "Eq. 37" else "",
        )
        for equation, formula, minimum in results.itertuples(index=False)
    ]


def leaks() -> list[Claim]:
    """Judge Tables C1 and C2 as data for a forecast, and Table 15 against itself."""
    first, second = map(printed_rows, TARGETS)
    shortage = first["Demand"] - first["Order Quantity"] - first["Shortage Level"]
    space = 3.6 * (1 - second["Scrap Production %"] / 100) - second["Space Occupied"]
    claims = [
        ledger.statement(
            name,
            "The predictors do not already hold the answer",
            "implied",
            f"{identity} in {exact.sum()} of {len(exact)} rows",
            holds=not exact.all(),
            note="A model fitted to this learns arithmetic, not a forecast.",
        )
        for name, identity, exact in [
            ("Table C1", "shortage = demand − order", shortage == 0),
            ("Table C2", "space = 3.6·(1 − scrap)", space.abs() < 0.01),
        ]
    ]
    for target, rows in _printed.table("Table 15").groupby("target", sort=False):
        score = dict(zip(rows["measure"], rows["value"], strict=True))
        claim = "Table 15", f"{target!s}: MSE is the square of the printed RMSE"
        claims.append(ledger.number(*claim, score["MSE"], float(score["RMSE"]) ** 2))
    return claims
