"""Claims that the paper's printed numbers settle."""

import math
from dataclasses import replace

import pandas as pd

from invrepro import ledger
from invrepro.analysis import taguchi
from invrepro.ledger import Claim, Finding
from invrepro.papers.sarwar import _printed, tables
from invrepro.papers.sarwar._formulas import procurement_effect, space_brackets
from invrepro.papers.sarwar._generate import TARGETS, printed_rows
from invrepro.papers.sarwar._printed import MODEL_NAMES, PAIRS, exhibit, stated_winners

_RADICAL = Finding(
    "eoq-radical",
    "slip",
    "Does the root in Eq. 37 cover I²? In our copy it stops short, probably through our copy's "
    "fault. Eq. A.1, which the paper derives, has I² under the root and is right.",
    settled_by="Eq. 37 as it was typeset.",
)
_PROCUREMENT = Finding(
    "procurement-symbol",
    "slip",
    "Does m in Eq. 15 stand for the procurement cost t? Section 4.2 defines m as the machining "
    "time, and t then appears nowhere in the cost. Eqs. 17 and 38 carry the same m.",
    settled_by="The cost function in the code that was run.",
)
_SPACE_LIMIT = Finding(
    "space-limit-bracket",
    "slip",
    "Has Eq. 21 lost a divisor, such as the production capacity? In our copy its bracket is "
    "negative for any demand above 1, so no lot could break the limit on space.",
    settled_by="Eq. 21 as it was typeset, or the code that was run.",
)


def inputs() -> list[Claim]:
    """Account for the tables that hold no result, and check the L9 arrays."""
    claims = [ledger.shown("Table 1", "Related work", "Its yes-or-no columns.")]
    for model in MODEL_NAMES:
        matches = _printed.printed_runs(model, "MOPSO")[0].to_numpy() == taguchi.l9().to_numpy()
        claims += [
            ledger.shown(exhibit("Table 6", model), "The factors' levels"),
            ledger.statement(
                exhibit("Table 8", model),
                "The design is the L9 array (Section 7.1)",
                "L9",
                f"{matches.sum()} of {matches.size} entries match",
                holds=bool(matches.all()),
            ),
        ]
    return claims


def levels(model: str) -> list[Claim]:
    """Judge Table 10 or 11, and account for the plot from which its levels were read."""
    both = pd.concat(map(tables.levels, MODEL_NAMES))
    larger_picks = (both["Printed"] == both["Larger is better"]).sum()
    smaller_picks = (both["Printed"] == both["Best for a cost"]).sum()
    below = sum(
        _printed.printed_choice(*pair)[1] < _printed.printed_runs(*pair)[1].mean() for pair in PAIRS
    )
    inverted = Finding(
        "inverted-ratio",
        "conclusion",
        f"From Tables 8–9, the larger-is-better S/N ratio picks {larger_picks} of the {len(both)} "
        "tuned levels in Tables 10–11. The objective is to be minimised, and the smaller-is-better "
        f"ratio picks {smaller_picks or 'none'} of them. The tables do not show that this did "
        "harm: each run has one printed result, and that of the tuned levels is below the mean of "
        f"the nine runs in {below} of {len(PAIRS)} cases.",
    )
    chosen = tables.levels(model, text=True)
    claims = [
        ledger.statement(
            exhibit("Table 10", model),
            f"The level of {factor} for {method} that the S/N ratio favours (Section 7.1)",
            printed,
            best,
            holds=printed == best,
            finding=inverted,
            note="The larger-is-better ratio picks the printed level." * (printed == larger),
        )
        for method, factor, printed, larger, _, best in chosen.itertuples(index=False)
    ]
    redrawn = f"Redrawn from {exhibit('Table 8', model)}, since our copy lacks the plot."
    return [*claims, ledger.shown(exhibit("Figure 5", model), "The main effects", redrawn)]


def p_values() -> list[Claim]:
    """Judge Table 14. A printed 0 is held to three decimals, like its neighbours."""
    found = {m: tables.printed_tests(m).set_index("Metric") for m in MODEL_NAMES}
    claims = []
    for model, metric, printed, _ in _printed.table("Table 14").itertuples(index=False):
        claim = "Table 14", f"{MODEL_NAMES[model]}: p-value of {metric}"
        row = ledger.number(*claim, f"{float(printed):.3f}", found[model]["ANOVA p"][metric])
        claims.append(replace(row, printed=printed))
    return claims


def winners(model: str) -> list[Claim]:
    """Judge what the text reads from Figures 9–12, which also gives Table 14's decisions."""
    metrics, stated = _printed.printed_metrics(model), stated_winners(model)
    found, problems = tables.printed_tests(model).set_index("Metric"), metrics["problem"].nunique()
    claims = []
    for metric, winner in stated.items():
        ours, wins = found["Better"][metric], found["MOPSO wins"][metric]
        claim = exhibit("Figure 9", model), f"The better method on {metric} (Section 7.2)"
        claims.append(ledger.statement(*claim, winner, ours, holds=ours == winner))
        if winner != "neither":
            claims.append(
                ledger.statement(
                    exhibit("Figure 11", model),
                    f"The method ahead on {metric} in most problems (Section 7.2)",
                    winner,
                    f"MOPSO in {wins} of {problems}",
                    holds=(2 * wins > problems) == (winner == "MOPSO"),
                )
            )
    return claims


def formulas(results: pd.DataFrame) -> list[Claim]:
    """Judge the closed forms."""
    judged = {
        equation: (
            f"{formula:,.2f}, and the minimum is at {minimum:,.2f}",
            math.isclose(formula, minimum, rel_tol=1e-6),
        )
        for equation, formula, minimum in results.itertuples(index=False)
    }
    return [
        ledger.statement(
            equation,
            "It minimises the cost (Section 6)",
            "minimum",
            computed,
            holds=holds,
            readings={"if the root covers I²": judged["Eq. A.1"]} if equation == "Eq. 37" else {},
            finding=_RADICAL if equation == "Eq. 37" else None,
        )
        for equation, (computed, holds) in judged.items()
    ]


def equations() -> list[Claim]:
    """Judge whether Eqs. 15 and 21 do what Section 4.3 says that they are for."""

    def priced(as_printed: bool) -> tuple[str, bool]:
        effect = procurement_effect(as_printed)
        return f"doubling t adds {effect:,.0f} to Z1", effect > 0

    def limited(capacity: float | None) -> tuple[str, bool]:
        positive = space_brackets(capacity) > 0
        return f"positive in {positive.sum()} of Table C2's {len(positive)} rows", bool(
            positive.any()
        )

    return [
        ledger.statement(
            "Eq. 15",
            "It charges for procurement (Section 4.3)",
            "procurement cost",
            priced(True)[0],
            holds=priced(True)[1],
            readings={"if m stands for t": priced(False)},
            finding=_PROCUREMENT,
        ),
        ledger.statement(
            "Eq. 21",
            "It limits space, which needs a positive bracket (Section 4.3)",
            "a limit",
            limited(None)[0],
            holds=limited(None)[1],
            readings={"if d is divided by a capacity, say of twice the demand": limited(2)},
            finding=_SPACE_LIMIT,
        ),
    ]


def leaks() -> list[Claim]:
    """Account for Tables C1 and C2, with the identity in each. Judge Table 15 against itself."""
    first, second = map(printed_rows, TARGETS)
    shortage = first["Demand"] - first["Order Quantity"] - first["Shortage Level"]
    space = 3.6 * (1 - second["Scrap Production %"] / 100) - second["Space Occupied"]
    claims = [
        ledger.shown(
            name,
            "Rows of the data for regression",
            f"In {exact.sum()} of {len(exact)} rows, {identity}. The paper does not say which "
            "columns are its predictors.",
        )
        for name, identity, exact in [
            ("Table C1", "shortage = demand − order", shortage == 0),
            ("Table C2", "space = 3.6·(1 − scrap), to within 0.01", space.abs() < 0.01),
        ]
    ]
    for target, rows in _printed.table("Table 15").groupby("target", sort=False):
        score = dict(zip(rows["measure"], rows["value"], strict=True))
        claim = "Table 15", f"{target!s}: MSE is the square of the printed RMSE"
        span = ledger.carried(lambda error: error**2, score["RMSE"])
        claims.append(ledger.number(*claim, score["MSE"], float(score["RMSE"]) ** 2, span=span))
    return claims
