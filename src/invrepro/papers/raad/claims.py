"""The paper's claims, each held against a computed value."""

from collections.abc import Mapping
from typing import cast

import numpy as np
import pandas as pd

from invrepro import ledger
from invrepro._result import Result
from invrepro.ledger import Claim
from invrepro.models import fleet
from invrepro.models.fleet import Policy
from invrepro.papers._published import published_table, published_values
from invrepro.papers.raad import _values, tables
from invrepro.papers.raad._experiments import QUANTITIES, vehicle_table
from invrepro.papers.raad._printed import RATE_AND_TIME, both, eq_19, example, stated
from invrepro.papers.raad._trends import trends

__all__ = [
    "cells",
    "diagram",
    "example_1",
    "fleet_size",
    "knapsack",
    "prose",
    "theory",
    "trends",
    "vehicles",
]

_RATE = "With r = 0.0769."
_CAUSES = {
    "Unrounded m1": "The printed value lacks the square root.",
    "Unrounded m2": "The printed value lacks the square root.",
    "Order y1 in the closing text": "Probably a typing slip: the line above prints 251.",
    "Ordering and holding cost": "The printed value is twice the rounded cycle, 8.36.",
    "Total cost": "It carries over the difference in the ordering and holding cost.",
    "f(17) in Example 3": f"{_RATE} The printed value would follow from r = 1/13.",
    "TCU(Tn*) at n = 1 in Table 2": f"{_RATE} Probably a typing slip in one digit.",
}


def _numbers(
    exhibit: str,
    printed: Mapping[str, str],
    as_printed: Mapping[str, float],
    amended: Mapping[str, float],
    note: str,
) -> list[Claim]:
    return [
        ledger.number(
            exhibit,
            label,
            value,
            as_printed[label],
            amended=amended[label],
            note=_CAUSES.get(f"{label} in {exhibit}", note),
        )
        for label, value in printed.items()
    ]


def diagram() -> list[Claim]:
    """Account for Figure 1."""
    return [ledger.shown("Figure 1", "Stock against time", "Redrawn from the caption and prose.")]


def example_1() -> list[Claim]:
    """Judge every number of Example 1."""
    printed = stated("Example 1")
    del printed["Freight per unit"]  # an input
    ours = _values.example_1(example("Example 1", amended=False))
    return [
        ledger.number("Example 1", label, value, ours[label], note=_CAUSES.get(label, ""))
        for label, value in printed.items()
    ]


def cells(exhibit: str) -> list[Claim]:
    """Judge every cell of Table 1 or Table 2."""

    def by_label(table: pd.DataFrame) -> dict[str, float]:
        rows = enumerate(table.to_dict("records"), 1)
        return {f"{column} at n = {n}": cell for n, row in rows for column, cell in row.items()}

    (plain, printed), (amended, _) = (
        tables.trace(exhibit, c) for c in both(tables.TRACES[exhibit])
    )
    filled = {label: str(cell) for label, cell in by_label(printed).items() if str(cell) != "-"}
    return _numbers(exhibit, filled, by_label(plain), by_label(amended), _RATE)


def prose(name: str) -> list[Claim]:
    """Judge what the text says of Example 2 or Example 3."""
    as_printed, amended = map(_values.compound, both(name))
    claims = _numbers(name, stated(name), as_printed, amended, _RATE)
    case = example(name, amended=False)
    vehicles, trips = cast(int, case.settings.vehicles), 15 if "f(15)" in stated(name) else 17
    steps = pd.DataFrame(fleet.compound_step(case, vehicles, n) for n in range(1, trips + 1))
    last = steps.iloc[-1]
    claims.append(
        ledger.statement(
            name,
            f"f({trips}) equals TCU(Tn*)",
            "equal",
            f"{last['cost']:.4f} and {last['free_cost']:.4f}",
            holds=abs(last["cost"] - last["free_cost"]) < 0.01,
            note=f"Tn* = {last['free_cycle']:.2f} is beyond T2 = {last['longest']:.2f}.",
        )
    )
    if name == "Example 2":
        first, one = steps.head(8), _values.example_1(example("Example 1", amended=False))
        found, above = ledger.trend(first["free_cost"]), (first["cost"] > first["free_cost"]).sum()
        claims += [
            ledger.statement(name, "TCU(Tn*) up to n = 8", "rises", found, holds=found == "rises"),
            ledger.number(name, "Values of n up to 8 with f(n) > TCU(Tn*)", "8", int(above)),
            ledger.statement(
                name,
                "Examples 1 and 2 have equal results",
                "equal",
                f"T = {one['Cycle T']:.2f} and {as_printed['Cycle T']:.2f}",
                holds=abs(one["Cycle T"] - as_printed["Cycle T"]) < 0.01,
                note="The paper's own numbers differ too.",
            ),
        ]
    return claims


def fleet_size(costs_by_fleet: pd.DataFrame) -> tuple[list[Claim], list[Claim]]:
    """Judge Figure 2 and Table 3."""
    as_printed, amended = map(_values.compound, both("Table 3"))
    table = published_values("raad", "Table 3")
    case = example("Table 3", amended=False)
    sizes = costs_by_fleet["vehicles"].to_numpy()
    costs = np.array([fleet.compound_trace(case, int(size)).cost for size in sizes])

    def dips(curve: np.ndarray) -> tuple[str, bool]:
        at = sizes[1:-1][(curve[1:-1] < curve[:-2]) & (curve[1:-1] < curve[2:])]
        return f"at m = {', '.join(map(str, at))}", len(at) > 1

    where, several = dips(costs)
    local = ledger.statement(
        "Figure 2",
        "The curve has local minima",
        "several",
        where,
        holds=several,
        amended=dips(costs_by_fleet["compound"].to_numpy()),
        note=RATE_AND_TIME,
    )
    return (
        [*_numbers("Figure 2", stated("Figure 2"), as_printed, amended, RATE_AND_TIME), local],
        _numbers("Table 3", table, as_printed, amended, RATE_AND_TIME),
    )


def vehicles() -> list[Claim]:
    """Judge Table 4."""
    printed, claims = published_table("raad", "Table 4"), []
    as_printed, amended = (vehicle_table(amended=a).to_dict("records") for a in (False, True))
    for theirs, plain, ours in zip(printed.to_dict("records"), as_printed, amended, strict=True):
        note = f"With r = 0.0769, c = {ours['trip_cost']:g} and f = {ours['hire_cost']:g}."
        for column in ("vehicles", "cost"):
            label = f"{QUANTITIES[column]} for p = {theirs['vehicle_capacity']}"
            claims.append(
                ledger.number(
                    "Table 4", label, theirs[column], plain[column], amended=ours[column], note=note
                )
            )
    return claims


def knapsack(solutions: pd.DataFrame) -> list[Claim]:
    """Judge the knapsack of Example 4."""
    printed, solved = stated("Example 4"), solutions.iloc[0]
    plain, amended = (vehicle_table(amended=a) for a in (False, True))
    values = {f"X{kind}": count for kind, count in enumerate(solved["X"], 1)}
    for kind, capacity in enumerate((50, 75)):
        values[f"Vehicles of capacity {capacity}"] = int(
            solved["X"][kind] * plain["vehicles"][kind]
        )
    first = "Cost of type 1 in Eq. 21"
    return [
        *(ledger.number("Example 4", name, printed[name], ours) for name, ours in values.items()),
        ledger.number(
            "Example 4",
            first,
            printed[first],
            plain["cost"][0],
            amended=amended["cost"][0],
            note=f"{_RATE} Table 4 prints 307.23.",
        ),
        ledger.statement(
            "Example 4",
            "The knapsack gives the cheapest fleet",
            "cheapest",
            f"{solved['Knapsack cost']:.2f}, against {solved['Best single type']:.2f} for one type",
            holds=solved["Knapsack cost"] <= solved["Best single type"],
            note="Each cost in Eq. 21 already serves the whole demand.",
        ),
    ]


def theory(
    coefficients: tuple[float, float],
    stopping: tuple[Result[Policy], Result[Policy]],
    same_deliveries: tuple[float, float],
) -> list[Claim]:
    """Judge Eq. 19, Theorem 2 and Eq. 1 on the notebook's three counterexamples."""
    a, b = coefficients
    root = eq_19(a, b)
    residue = root**3 + a * root**2 + b
    stopped, best = (cast(float, result.cost) for result in stopping)
    return [
        ledger.statement(
            "Eq. 19",
            f"It solves Eq. 18, at a = {a:g} and b = {b:g}",
            "leaves 0",
            f"leaves {residue:.4f}",
            holds=abs(residue) < 1e-9,
            note="The term under the square root should be a³b/27 + b²/4.",
        ),
        ledger.statement(
            "Theorem 2",
            "No n beyond the stop is cheaper",
            "none",
            f"{best:.4f}, against {stopped:.4f} at the stop",
            holds=stopped <= best * (1 + 1e-9),
            note="TCU(Tn*) can fall when ⌊n/m⌋ rises.",
        ),
        ledger.statement(
            "Eq. 1",
            "The same deliveries have the same cost",
            "implied",
            " and ".join(f"{cost:.4f}" for cost in same_deliveries),
            holds=bool(np.isclose(*same_deliveries)),
            note="Every cycle pays for every item's trips and holding, even if it orders none.",
        ),
    ]
