"""Verdicts on the trends that the paper states for Figures 3–8."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from invrepro import ledger
from invrepro.ledger import Claim
from invrepro.models import fleet
from invrepro.models.fleet import Instance, Policy
from invrepro.papers._published import published_table
from invrepro.papers.raad import _findings
from invrepro.papers.raad._experiments import QUANTITIES, STUDIES
from invrepro.papers.raad._printed import both


def trends(
    exhibit: str, as_printed: Mapping[str, pd.DataFrame], amended: Mapping[str, pd.DataFrame]
) -> list[Claim]:
    """Judge what Section 5 says of one of Figures 3–8, which are drawn from `amended`."""
    claims, label = [], STUDIES[exhibit].label
    for _, kind, quantity, trend in (
        published_table("raad", "trends").query("exhibit == @exhibit").to_numpy().tolist()
    ):
        plain, drawn = (s[exhibit][s[exhibit]["fleet"] == kind] for s in (as_printed, amended))
        if trend == "one optimal point":
            claims.append(_optimal_point(exhibit, trend, drawn))
        else:
            claim = f"{QUANTITIES[quantity]} as {label} rises, fleet {kind}"
            claims.append(_trend(exhibit, claim, trend, plain[quantity], drawn[quantity]))
    if exhibit in _AT_FIXED_TRIPS:
        claim, trend, series = _AT_FIXED_TRIPS[exhibit]
        claims.append(_trend(exhibit, claim, trend, *map(series, both("Table 3"))))
    return claims


def _describe(values: pd.Series) -> str:
    return f"{ledger.trend(values)}: {values.iloc[0]:,.4g} to {values.iloc[-1]:,.4g}"


def _trend(exhibit: str, claim: str, trend: str, plain: pd.Series, drawn: pd.Series) -> Claim:
    """Ask for the trend at every step, with either trip time. Our grid cannot refute it."""
    ends = drawn.iloc[[0, -1]]
    row = ledger.statement(
        exhibit,
        f"{claim} (Section 5)",
        trend,
        _describe(drawn),
        holds=ledger.trend(plain) == ledger.trend(drawn) == trend,
        readings={"from end to end": (_describe(ends), ledger.trend(ends) == trend)},
        finding=_findings.UNSEEN_FIGURES,
    )
    return replace(row, note=f"With the printed t = 0.5, it {_describe(plain)}. {row.note}".strip())


def _optimal_point(exhibit: str, printed: str, drawn: pd.DataFrame) -> Claim:
    def lowest(quantity: str) -> tuple[str, bool]:
        at = int(drawn[quantity].to_numpy().argmin())
        point, inside = drawn.iloc[at], 0 < at < len(drawn) - 1
        return f"lowest at a demand of {point['value']:.4g}, with {point[quantity]:.4g}", inside

    return ledger.statement(
        exhibit,
        "A curve has an optimal point as total demand rises (Section 5)",
        printed,
        f"TCU* {_describe(drawn['cost'])}",
        holds=lowest("cost")[1],
        readings={"if the curve is that of T*": lowest("cycle")},
        finding=_findings.UNSEEN_FIGURES,
    )


def _cycle_by_capacity(case: Instance) -> pd.Series:
    policy = cast(Policy, fleet.solve(case).policy)
    rows = pd.DataFrame(
        fleet.compound_step(case.scaled("vehicle_capacity", f), policy.vehicles, policy.trips)
        for f in np.linspace(0.4, 8, 20).tolist()
    )
    return rows["free_cycle"].clip(rows["shortest"], rows["longest"])


def _holding_by_trip_time(case: Instance) -> pd.Series:
    policy = cast(Policy, fleet.solve(case).policy)
    cases = (case.scaled("trip_time", factor) for factor in np.linspace(0.25, 4, 20).tolist())
    return pd.Series([fleet.check(each, policy).cost_parts["holding"] for each in cases])


_AT_FIXED_TRIPS = {
    "Figure 5": ("Cycle and order as capacity rises, n fixed", "rises", _cycle_by_capacity),
    "Figure 8": ("Holding cost as trip time rises, n and T fixed", "falls", _holding_by_trip_time),
}
