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
from invrepro.papers.raad._experiments import QUANTITIES, STUDIES
from invrepro.papers.raad._printed import RATE_AND_TIME, both

_WHICH_CURVE = "The text does not say which curve it means. It may be that of T*."


def trends(
    exhibit: str, as_printed: Mapping[str, pd.DataFrame], amended: Mapping[str, pd.DataFrame]
) -> list[Claim]:
    """Judge the trends that the paper states for one of Figures 3–8."""
    claims, label = [], STUDIES[exhibit].label
    for _, kind, quantity, trend in (
        published_table("raad", "trends").query("exhibit == @exhibit").to_numpy().tolist()
    ):
        plain, ours = (
            s[exhibit].groupby("fleet")[quantity].get_group(kind) for s in (as_printed, amended)
        )
        if trend == "goes both ways":
            claim, note = (
                f"{QUANTITIES[quantity]} has an optimal point",
                _WHICH_CURVE,
            )
        else:
            claim = f"{QUANTITIES[quantity]} as {label} rises, fleet {kind}"
            overall = ledger.trend(ours.iloc[[0, -1]]) == trend != ledger.trend(ours)
            note = "It holds from end to end, but whole trips make it step back." if overall else ""
        claims.append(_trend(exhibit, claim, trend, plain, ours, f"{RATE_AND_TIME} {note}".strip()))
    if exhibit in _AT_FIXED_TRIPS:
        claim, trend, series = _AT_FIXED_TRIPS[exhibit]
        plain, ours = map(series, both("Table 3"))
        claims.append(_trend(exhibit, claim, trend, plain, ours, RATE_AND_TIME))
    return claims


def _trend(
    exhibit: str, claim: str, trend: str, plain: pd.Series, amended: pd.Series, note: str
) -> Claim:
    def judge(values: pd.Series) -> tuple[str, bool]:
        found = ledger.trend(values)
        return f"{found}: {values.iloc[0]:,.4g} to {values.iloc[-1]:,.4g}", found == trend

    computed, holds = judge(plain)
    row = ledger.statement(
        exhibit, claim, trend, computed, holds=holds, amended=judge(amended), note=note
    )
    # The figures use the amended inputs, so a row judged without them says what they give.
    return replace(row, note=f"Amended, it {judge(amended)[0]}.") if holds else row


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
