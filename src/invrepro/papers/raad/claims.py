"""The paper's claims, each held against a computed value."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from invrepro import ledger
from invrepro.ledger import Claim, Finding
from invrepro.models import fleet
from invrepro.papers._published import published_table, published_values
from invrepro.papers.raad import _findings, _values, tables
from invrepro.papers.raad._experiments import QUANTITIES
from invrepro.papers.raad._printed import example, stated
from invrepro.papers.raad._theory import smallest_fleet, theory
from invrepro.papers.raad._trends import trends

__all__ = [
    "cells",
    "diagram",
    "example_1",
    "fleet_size",
    "knapsack",
    "prose",
    "smallest_fleet",
    "theory",
    "trends",
    "vehicles",
]

_PRINTED_RATE = published_table("raad", "examples")["interest_rate"][0]
_ONE_RATE = "At r = 0.0769, which rounds to the printed 0.077."


def _at_one_rate(exhibit: str, label: str, printed: str, ours: float, **cause: Any) -> Claim:
    """Judge a number at the rate that all tables share. No cell may pick a rate of its own."""
    row = ledger.number(exhibit, label, printed, ours, **cause)
    return replace(row, note=row.note or _ONE_RATE)


def _in_text(exhibit: str, label: str, printed: str, name: str, quantity: str) -> Claim:
    """Judge a number in the prose, which may come from any rate that rounds to the printed one."""
    plain, shared = (_values.of(name, rate)[quantity] for rate in (float(_PRINTED_RATE), None))
    if ledger.agrees(printed, plain):
        return ledger.number(exhibit, label, printed, plain)
    if ledger.agrees(printed, shared):
        return _at_one_rate(exhibit, label, printed, shared)
    span = ledger.carried(lambda rate: _values.of(name, rate)[quantity], _PRINTED_RATE)
    row = ledger.number(exhibit, label, printed, plain, span=span)
    return replace(row, note=f"{row.note} The tables' r = 0.0769 gives {shared:.4f}.")


def diagram() -> list[Claim]:
    """Account for Figure 1."""
    return [ledger.shown("Figure 1", "Stock against time", "Redrawn from the caption and prose.")]


def example_1() -> list[Claim]:
    """Judge every number of Example 1."""
    name, claims = "Example 1", []
    printed, ours = stated(name), _values.of(name, float(_PRINTED_RATE))
    del printed["Freight per unit"]  # an input
    for label, value in printed.items():
        if label.startswith("Unrounded"):
            cause: dict[str, Any] = {
                "readings": {"as the value under a root that our copy lost": ours[label] ** 2},
                "finding": _findings.TYPESET_FORMULAS,
            }
        elif label.endswith("closing text"):
            cause = {"finding": _findings.MISTYPED_DIGITS, "note": "The line above prints 251."}
        else:
            claims.append(_in_text(name, label, value, name, label))
            continue
        claims.append(ledger.number(name, label, value, ours[label], **cause))
    return claims


def cells(exhibit: str) -> list[Claim]:
    """Judge every cell of Table 1 or Table 2."""
    ours, printed = tables.trace(exhibit, example(tables.TRACES[exhibit]))
    return [
        _at_one_rate(
            exhibit,
            f"{column} at n = {n}",
            cell,
            computed[column],
            finding=_findings.MISTYPED_DIGITS,
            note="At r = 0.0769, which the other cells fit, one digit is wrong.",
        )
        for n, (theirs, computed) in enumerate(
            zip(printed.to_dict("records"), ours.to_dict("records"), strict=True), 1
        )
        for column, cell in theirs.items()
        if cell != "-"
    ]


def prose(name: str) -> list[Claim]:
    """Judge what the text says of Example 2 or Example 3."""
    claims = [_in_text(name, label, value, name, label) for label, value in stated(name).items()]
    case = example(name)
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
            finding=_findings.CYCLE_OUT_OF_REACH,
            note=f"Tn* = {last['free_cycle']:.2f} is beyond T2 = {last['longest']:.2f}.",
        )
    )
    if name == "Example 2":
        first = steps.head(8)
        found, above = ledger.trend(first["free_cost"]), (first["cost"] > first["free_cost"]).sum()
        claims += [
            ledger.statement(name, "TCU(Tn*) up to n = 8", "rises", found, holds=found == "rises"),
            ledger.number(name, "Values of n up to 8 with f(n) > TCU(Tn*)", "8", int(above)),
            _equal_results(),
        ]
    return claims


def _equal_results() -> Claim:
    def compare(first: float, second: float) -> tuple[str, bool]:
        return f"{first:.2f} and {second:.2f}", abs(first - second) < 0.01

    one, two = (_values.of(name, float(_PRINTED_RATE)) for name in ("Example 1", "Example 2"))
    cycles, holds = compare(one["Cycle T"], two["Cycle T"])
    freight = compare(one["Freight per cycle"] / one["Cycle T"], two["Trip cost"])
    return ledger.statement(
        "Example 2",
        "Examples 1 and 2 have equal results",
        "equal",
        f"T = {cycles}",
        holds=holds,
        readings={"if it means the transport cost per day": freight},
        finding=_findings.EQUAL_RESULTS,
    )


def fleet_size(costs_by_fleet: pd.DataFrame) -> tuple[list[Claim], list[Claim]]:
    """Judge Figure 2 and Table 3."""
    plain, amended = _values.of("Table 3", amended=False), _values.of("Table 3")
    cause: dict[str, Any] = {"finding": _findings.TRIP_TIME, "note": "With t = 1, at r = 0.0769."}

    def numbers(exhibit: str, printed: dict[str, str]) -> list[Claim]:
        return [
            ledger.number(exhibit, label, value, plain[label], amended=amended[label], **cause)
            for label, value in printed.items()
        ]

    def dips(curve: np.ndarray) -> tuple[str, bool]:
        at = sizes[1:-1][(curve[1:-1] < curve[:-2]) & (curve[1:-1] < curve[2:])]
        return f"at m = {', '.join(map(str, at))}", len(at) > 1

    sizes, case = costs_by_fleet["vehicles"].to_numpy(), example("Table 3", amended=False)
    where, several = dips(np.array([fleet.compound_trace(case, int(m)).cost for m in sizes]))
    drawn = dips(costs_by_fleet["compound"].to_numpy())
    claim = "The curve has local minima"
    local = ledger.statement(
        "Figure 2", claim, "several", where, holds=several, amended=drawn, **cause
    )
    if several:  # show the curve that is drawn
        local = replace(local, computed=drawn[0], note=f"With the printed t = 0.5, {where}.")
    return (
        [*numbers("Figure 2", stated("Figure 2")), local],
        numbers("Table 3", published_values("raad", "Table 3")),
    )


def vehicles() -> list[Claim]:
    """Judge Table 4."""
    claims = []
    for theirs in published_table("raad", "Table 4").to_dict("records"):
        size = f"p = {theirs['vehicle_capacity']}"
        name = f"Example 4, {size}"
        plain, whole = _values.of(name, amended=False), example(name).vehicle
        reading = f"if the cells were clipped from c = {whole.trip_cost:g}, f = {whole.hire_cost:g}"
        for column, quantity in [("vehicles", "Vehicles m"), ("cost", "Total cost")]:
            claims.append(
                _at_one_rate(
                    "Table 4",
                    f"{QUANTITIES[column]} for {size}",
                    theirs[column],
                    plain[quantity],
                    readings={reading: _values.of(name)[quantity]},
                    finding=_findings.CLIPPED_CELLS,
                )
            )
    return claims


def knapsack(solutions: pd.DataFrame) -> list[Claim]:
    """Judge the knapsack of Example 4."""
    name, solved = "Example 4", solutions.iloc[0]
    printed, first = stated(name), "Cost of type 1 in Eq. 21"
    values = {f"X{kind}": count for kind, count in enumerate(solved["X"], 1)}
    for count, capacity in zip(solved["X"], (50, 75), strict=False):
        own = _values.of(f"{name}, p = {capacity}")
        values[f"Vehicles of capacity {capacity}"] = int(count * own["Vehicles m"])
    table = published_table("raad", "Table 4").astype(float)
    loads = table["vehicle_capacity"] * list(solved["X"])
    shared = float(np.average(table["cost"], weights=loads))
    mix, single = solved["Knapsack cost"], solved["Best single type"]
    return [
        *(ledger.number(name, label, printed[label], ours) for label, ours in values.items()),
        _in_text(name, first, printed[first], f"{name}, p = 50", "Total cost"),
        ledger.statement(
            name,
            "The knapsack selects an optimal combination of vehicles",
            "optimal",
            f"{mix:.2f}, against {single:.2f} for one type",
            holds=mix <= single,
            readings={"if each type pays for its share": (f"{shared:.2f}", shared <= single)},
            finding=Finding(
                "knapsack-mix",
                "conclusion",
                "Example 4's mix of vehicles solves Eqs. 21–23, but is not the cheapest way to "
                "ship the orders. Each cost in Eq. 21 already serves the whole demand, so one type "
                f"does it for {single:.2f} a day. The mix costs {mix:.2f} by Eq. 21, or "
                f"{shared:.2f} if each type pays only for its share of the capacity.",
            ),
            note=f"Paying for each type by its share of Eq. 22's capacity gives {shared:.2f}.",
        ),
    ]
