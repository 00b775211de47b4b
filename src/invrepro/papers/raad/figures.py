"""The chapter's figures. The paper's are redrawn from its captions and prose."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from invrepro._result import Result
from invrepro.models import fleet
from invrepro.models.fleet import Instance, Policy
from invrepro.papers.raad._experiments import QUANTITIES, STUDIES
from invrepro.papers.raad._printed import units_of
from invrepro.report._plots import (
    GREY,
    MARKERS,
    cost_bars,
    legend_below,
    legend_beside,
    panels,
    plain_numbers,
)

__all__ = ["cost_by_fleet", "one_fleet", "sensitivity", "stock"]


def stock(case: Instance, cycle: float) -> Figure:
    """Figure 1: two cycles in which the second item is ordered once, and deliveries are staged."""
    units, settings = units_of(case), case.settings
    multiples = [2 if position == 1 else 1 for position in range(len(case.items))]
    trips = math.ceil(cycle * (case.demand @ multiples) / case.vehicle.vehicle_capacity)
    stages = np.clip(cycle // (2 * settings.trip_time), 1, 4) if settings.trip_time else 1
    vehicles = math.ceil(trips / stages)
    path = fleet.stock_path(case, Policy(vehicles, trips, cycle, multiples))
    path = path.set_index("time").iloc[:, :2]

    figure, (axes,) = panels(height=2.9)
    lines = axes.plot(path.index, path.to_numpy())
    shade = axes.axvspan(0, (math.ceil(trips / vehicles) - 1) * settings.trip_time, alpha=0.15)
    shade.set_color(GREY)
    figure.legend([*lines, shade], [*case.names[:2], "Stages arrive"], loc="outside right upper")
    axes.set(xlabel=f"Time ({units.period}s)", ylabel=f"Stock ({units.goods})")
    axes.set_ylim(bottom=0)
    return figure


def one_fleet(case: Instance, result: Result[Policy]) -> Figure:
    """Draw the stock of a full order as its stages arrive, and the costs that a fleet changes."""
    units, policy = units_of(case), result.policy
    assert policy is not None
    figure, (goods, money) = panels(columns=2, height=2.7)
    whole = sum(row["order_quantity"] for row in result.plan)
    stage_load = policy.vehicles * case.vehicle.vehicle_capacity
    stages = np.arange(math.ceil(policy.trips / policy.vehicles))
    times = np.append(np.repeat(stages * case.settings.trip_time, 2), policy.cycle)
    arrived = np.minimum(stage_load * ((np.arange(len(times)) + 1) // 2), whole)
    goods.plot(times, arrived - times * whole / policy.cycle)
    goods.set(xlabel=f"Time ({units.period}s)", ylabel=f"Stock ({units.goods})")
    cost_bars(money, {n: c for n, c in result.cost_parts.items() if n != "purchase"}, units.rate)
    return figure


def cost_by_fleet(case: Instance, costs: pd.DataFrame) -> Figure:
    """Figure 2: the cost for each fleet size, over the whole range and near the best."""
    figure, (whole, near) = panels(columns=2)
    best = int(costs["cost"].to_numpy().argmin())
    for axes, rows in [(whole, costs), (near, costs.iloc[max(best - 8, 0) : best + 14])]:
        axes.plot(rows["vehicles"], rows["cost"], label="Exact solver")
        axes.plot(rows["vehicles"], rows["compound"], label="Compound algorithm")
        axes.scatter(*costs[["vehicles", "cost"]].iloc[best], color="black", zorder=3, label="Best")
        axes.set(xlabel="Fleet m (vehicles)", ylabel=f"TCU ({units_of(case).rate})")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        plain_numbers(axes.yaxis)
    whole.set_title("(a) Every fleet")
    near.set_title("(b) Near the best")
    legend_below(figure)
    return figure


def sensitivity(case: Instance, exhibit: str, studies: Mapping[str, pd.DataFrame]) -> Figure:
    """Figures 3–8: the best policy against one input."""
    units, study = units_of(case), STUDIES[exhibit]
    input_unit = {
        "demand": f"{units.goods} per {units.period}",
        "vehicle_capacity": units.goods,
        "interest_rate": f"per {units.period}",
        "trip_time": f"{units.period}s",
    }.get(study.name, units.money)
    shown = {
        "vehicles": "vehicles",
        "trips": "trips",
        "cycle": f"{units.period}s",
        "cost": units.rate,
    }
    if study.name == "stage_cost":
        shown = {"trips_per_vehicle" if q == "trips" else q: unit for q, unit in shown.items()}
    figure, grid = panels(rows=2, columns=2, height=3.9)
    for axes, (quantity, unit) in zip(grid, shown.items(), strict=True):
        for (kind, rows), marker in zip(studies[exhibit].groupby("fleet"), MARKERS, strict=False):
            axes.plot(rows["value"], rows[quantity], marker=marker, label=f"Fleet {kind}")
        axes.set(title=QUANTITIES[quantity], ylabel=unit)
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        plain_numbers(axes.yaxis)
    figure.supxlabel(f"{study.label.capitalize()} ({input_unit})", fontsize="medium")
    if len(studies[exhibit]):
        legend_beside(figure)
    return figure
