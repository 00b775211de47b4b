"""The paper's claims, each held against a computed value."""

from collections.abc import Mapping
from typing import cast

import pandas as pd

from invrepro import ledger
from invrepro._result import Result
from invrepro.ledger import Claim
from invrepro.models import common_cycle
from invrepro.models.common_cycle import Instance, Policy
from invrepro.papers._published import published_table, published_values
from invrepro.papers.utama._printed import other_readings, printed_policy

__all__ = ["comparison", "inputs", "optimum", "trends"]

_COMPARABLE = 1e-4  # the paper states its one comparison to 0.01% of ETC
_QUANTITIES = {
    "etc": ("ETC", ",.0f"),
    "fuel": ("Fuel use", ".2f"),
    "cycle": ("T", ".4f"),
    "order_quantity": ("Q", ".1f"),
    "safety_factor": ("k", ".2f"),
}
_INPUTS = {"fuel_price": "the fuel price", "demand_sd": "σ", "vehicle_capacity": "capacity"}


def inputs(case: Instance) -> list[Claim]:
    """Account for Figure 1 and Tables 1–2."""
    settings = published_values("utama", "Table 2")
    dimensions = common_cycle.search_problem(case).lower.size
    return [
        ledger.shown("Figure 1", "The order cycle", "Redrawn from the caption and Section 2.1."),
        ledger.shown("Table 1", "The case data"),
        ledger.shown("Table 2", "The optimiser's settings"),
        ledger.number("Table 2", "Dimensions of the search", settings["Dimensions"], dimensions),
    ]


def optimum(case: Instance, best: Result[Policy]) -> list[Claim]:
    """Hold Table 3 against the proven optimum, and against the cost of its own policy."""
    printed, plan = published_values("utama", "Table 3"), best.to_frame()
    own = common_cycle.check(case, printed_policy())
    cost = cast(float, best.cost)
    unexplained = other_readings(case)["Unexplained"].min()
    share = printed_policy().cycle / case.longest_cycle
    return [
        ledger.number(
            "Table 3",
            "Optimal cycle T",
            printed["T"],
            plan["cycle"].iloc[0],
            note=f"The printed cycle costs Rp {own.cost - cost:,.0f} a month more than the best. "
            "The cause is unknown.",
        ),
        *(
            ledger.number("Table 3", f"Safety factor k{item}", printed[f"k_{item}"], factor)
            for item, factor in enumerate(plan["safety_factor"], 1)
        ),
        ledger.number("Table 3", "ETC at the optimum", printed["ETC"], cost),
        ledger.number(
            "Table 3",
            "ETC of the printed policy",
            printed["ETC"],
            own.cost,
            note="The cause is unknown. Other readings of Eq. 4 leave at least "
            f"Rp {unexplained:,.0f} unexplained.",
        ),
        ledger.statement(
            "Table 3",
            "The printed policy keeps Eqs. 12–14",
            "feasible",
            " ".join(own.violations) or f"feasible, at {share:.1%} of the longest cycle",
            holds=own.feasible,
            value=share,
        ),
    ]


def comparison(results: Mapping[str, Result[Policy]]) -> list[Claim]:
    """Judge what Section 3.2 says of Figure 2."""
    cost = {method: cast(float, result.cost) for method, result in results.items()}
    aquila = min(cost["aquila"], cost["aquila-original"])
    rivals = [cost[method] for method in ("ga", "pso", "wcwoa")]
    spread = max(abs(other / aquila - 1) for other in [*rivals, cost["exact"]])
    saving = 100 * (1 - aquila / cost["heuristic"])
    printed_saving = published_values("utama", "text")["saving_over_heuristic_percent"]
    ours = "Aquila is the better of its two versions; the other methods' settings are ours."
    return [
        ledger.statement(
            "Figure 2",
            "Aquila finds the optimum, to the rupiah",
            "optimal",
            f"Rp {cost['aquila'] - cost['exact']:,.0f} above",
            holds=cost["aquila"] - cost["exact"] < 1,
            amended=(
                f"Rp {abs(cost['aquila-original'] - cost['exact']):,.0f} above",
                cost["aquila-original"] - cost["exact"] < 1,
            ),
            note="With the inventors' rules in place of Eqs. 17–29.",
        ),
        ledger.stand_in(
            "Figure 2",
            "Exact, WCWOA, PSO and GA come within 0.01% of Aquila",
            "comparable",
            f"within {spread:.4%}",
            holds=spread < _COMPARABLE,
            note=ours,
        ),
        ledger.stand_in(
            "Figure 2",
            "Aquila beats the other metaheuristics, by a rupiah or more",
            "superior",
            f"by Rp {round(min(rivals) - aquila):,}",
            holds=min(rivals) - aquila >= 1,
            note=ours,
        ),
        ledger.stand_in(
            "Figure 2",
            "Aquila's saving over the heuristic, in % of ETC",
            printed_saving,
            f"{saving:.4f}",
            holds=ledger.agrees(printed_saving, saving),
            note="The paper does not describe its heuristic, so this one is ours.",
        ),
    ]


def trends(case: Instance, name: str, study: pd.DataFrame) -> list[Claim]:
    """Judge the five trends that Section 3.3 states for one input."""
    stated = published_table("utama", "trends").set_index("input").loc[name].to_dict()
    claims = []
    for column, (quantity, spec) in _QUANTITIES.items():
        values = study[column]
        found = ledger.trend(values)
        ends = [format(value, spec) for value in values.iloc[[0, -1]]]
        claims.append(
            ledger.statement(
                stated["exhibit"],
                f"{quantity} as {_INPUTS[name]} rises",
                stated[column],
                f"{found} at {ends[0]}" if found == "is flat" else f"{found}: {' to '.join(ends)}",
                holds=found == stated[column],
                note=_cause(case, name, column),
            )
        )
    return claims


def _cause(case: Instance, name: str, column: str) -> str:
    """Say why a trend can fail. The ledger drops this where the trend holds."""
    if column == "safety_factor":
        return "Every k is already at its cap (Eq. 13)."
    if name == "vehicle_capacity":
        load = common_cycle.solve(case).to_frame()["order_quantity"].sum()
        return f"Capacity matters only below the best order, {load:.0f} boxes."
    if name == "demand_sd":
        return "More uncertain demand makes safety stock dearer, and a shorter cycle needs less."
    return ""
