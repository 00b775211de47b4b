"""The paper's claims, each held against a computed value."""

from typing import cast

import pandas as pd

from invrepro import ledger
from invrepro._result import Result
from invrepro.ledger import Claim
from invrepro.models import routing
from invrepro.models.routing import Policy
from invrepro.models.routing._instance import DAY
from invrepro.papers._published import published_values
from invrepro.papers.widyadana._printed import (
    EXHIBITS,
    decoding,
    printed_loads,
    printed_trials,
    table,
)
from invrepro.papers.widyadana._statistics import CHANGES, INPUTS, effects, headline

__all__ = ["averages", "findings", "plan", "rerun"]

_RANKING = ["holding_cost", "window_close", "store_decay", "transit_decay"]
_OURS = "The map and the missing rates are ours."


def _stated_trend(name: str) -> str:
    return "falls" if name == "window_close" else "rises"


def _ranked(sizes: dict[str, float]) -> str:
    return " > ".join(INPUTS[name].split()[-1] for name in sorted(sizes, key=lambda n: -sizes[n]))


_STATED_RANKING = _ranked({name: -place for place, name in enumerate(_RANKING)})


def plan() -> list[Claim]:
    """Judge Tables 1–3 and the cost that goes with Table 3."""
    decoded, loads, settings = decoding(), printed_loads(), routing.load().settings
    theirs, ours = (" ".join(map(str, decoded[column])) for column in decoded.columns[2:])
    text = published_values("widyadana", "text")
    cost, fixed = float(text["best_cost"]), float(text["fixed_cost_per_hour"])
    visits = (loads["Route"].str.count("-") + 1) / (DAY * loads["Cycle, days"].astype(int))
    least = settings.holding_cost * loads["Load"].sum() / 2 + settings.handling_cost * visits.sum()
    trials = printed_trials()
    lowest = trials["cost"][trials["change"] == 0].min()
    over = loads[loads["Fits"] == "no"]
    return [
        ledger.shown("Figure 1", "Stock on the road and in store", "Drawn from the model."),
        ledger.statement(
            "Table 1", "The keys give the sequence", theirs, ours, holds=theirs == ours
        ),
        ledger.shown("Table 2", "The retailers' demand"),
        ledger.statement(
            "Table 3",
            "Every load fits the vehicle",
            f"at most {settings.vehicle_capacity:g}",
            ", ".join(f"{load:.2f}" for load in over["Load"]) or "all fit",
            holds=over.empty,
            note="These loads allow for no decay, so no decay rate can mend them.",
        ),
        ledger.statement(
            "Table 3",
            "Its cost can include the fixed cost of a vehicle",
            text["best_cost"],
            f"at least {least + fixed:.2f}",
            holds=least + fixed <= cost,
            note=f"Holding and handling alone cost {least:.2f}. No equation has the fixed cost.",
        ),
        ledger.statement(
            "Table 3",
            "It is the best plan found",
            text["best_cost"],
            f"a baseline trial cost {lowest}",
            holds=cost <= lowest,
            note="Tables 4–7 print cheaper results for the same inputs.",
        ),
    ]


def averages() -> list[Claim]:
    """Judge the Average rows of Tables 4–7."""
    costs, claims = printed_trials().groupby(["input", "change"])["cost"], []
    for name, exhibit in EXHIBITS.items():
        for change, printed in zip(CHANGES, table(exhibit).iloc[-1, 1:], strict=True):
            own = costs.get_group((name, change))
            is_minimum = ledger.agrees(printed, own.min())
            note = "The printed value is the column's minimum." if is_minimum else ""
            label = f"Average at {change:+.0%}"
            claims.append(ledger.number(exhibit, label, printed, own.mean(), note=note))
    return claims


def findings() -> list[Claim]:
    """Judge what the paper reads from Figure 2, on its own trials."""
    trials, claims = printed_trials(), []
    for name, own in trials.groupby("input", sort=False):
        found, stated = ledger.trend(own.groupby("change")["cost"].mean()), _stated_trend(str(name))
        label = f"Mean cost with {INPUTS[str(name)]}"
        claims.append(ledger.statement("Figure 2", label, stated, found, holds=found == stated))
    order = _ranked(dict(zip(INPUTS, effects(trials)["Slope"].abs(), strict=True)))
    difference, margin, p = headline(trials)
    return [
        *claims,
        ledger.statement(
            "Figure 2",
            "The slopes, by size",
            _STATED_RANKING,
            order,
            holds=order == _STATED_RANKING,
        ),
        ledger.statement(
            "Figure 2",
            "The trials show that θ2 matters more than θ1",
            "greater",
            f"by {difference:.1f} ± {margin:.1f}, p = {p:.2f}",
            holds=difference > margin,
            note="The difference is within the noise of the trials.",
        ),
    ]


def rerun(swarm: Result[Policy], best: Result[Policy], exact: pd.DataFrame) -> list[Claim]:
    """Judge the paper's findings on our stand-in, from exact optima."""
    gap = (swarm.cost or float("inf")) / cast(float, best.cost) - 1
    near = "Table 3", "PSO comes within 1% of the optimum", "near-optimum", f"{gap:.1%} above"
    note = f"{_OURS} The optimum is {best.cost:,.4f}."
    claims, sizes = [ledger.stand_in(*near, holds=gap < 0.01, note=note, value=best.cost)], {}
    for name, exhibit in EXHIBITS.items():
        costs = exact["cost"][exact["input"] == name]
        found, stated = ledger.trend(costs), _stated_trend(name)
        sizes[name] = costs.max() - costs.min()
        claim = exhibit, f"Optimal cost with {INPUTS[name]}", stated, found
        note = f"{_OURS} The highest optimum is {costs.max():,.4f}."
        claims.append(ledger.stand_in(*claim, holds=found == stated, note=note, value=costs.max()))
    ranking = "Figure 2", "The exact effects, by size", _STATED_RANKING, _ranked(sizes)
    return [*claims, ledger.stand_in(*ranking, holds=_ranked(sizes) == _STATED_RANKING, note=_OURS)]
