"""Each model's plan as the key gives it: in full, and in the figures that students predict."""

import math
from typing import Any

import numpy as np

from invrepro.models import batch, common_cycle, cost_space, fleet, routing
from invrepro.models.cost_space import wip


def _listed(numbers: Any) -> str:
    return ", ".join(f"{number:.6g}" for number in np.atleast_1d(numbers))


def spelt(policy: object) -> str:
    """Spell every decision of a plan. Figures for items are in the order of the items' table."""
    match policy:
        case common_cycle.Policy(cycle, factors):
            return f"cycle {cycle:.6g}; safety factors {_listed(factors)}"
        case fleet.Policy(vehicles, trips, cycle, multiples):
            every = _listed(multiples)
            return f"vehicles {vehicles}; trips {trips}; cycle {cycle:.6g}; multiples {every}"
        case cost_space.Policy(lots, shortages):
            short = f"; shortages {_listed(shortages)}" if np.any(shortages) else ""
            return f"lots {_listed(lots)}{short}"
        case routing.Policy(schedules):
            return "; ".join(
                f"{each.cycle_days}-day cycle: "
                + " ".join(f"({', '.join(map(str, tour))})" for tour in each.tours)
                for each in schedules
            )
        case batch.Policy(orders):
            lines: dict[str, list[str]] = {}
            for order in sorted(orders, key=lambda order: order.order_period):
                lines.setdefault(order.item, []).append(f"{order.batches} in {order.order_period}")
            items = sorted(lines, key=lambda name: (len(name), name))
            listed = "; ".join(f"{item}: {', '.join(lines[item])}" for item in items)
            return f"batches and their order periods; {listed}"
    raise TypeError(f"{policy!r} is not a model's plan.")


def figures(case: Any, policy: object) -> dict[str, Any]:
    """Return the figures that a change of price should move."""
    match policy:
        case common_cycle.Policy(cycle):
            return {"the cycle": cycle, "the size of an order": cycle * case.demand.sum()}
        case fleet.Policy(vehicles, trips, cycle):
            stages = math.ceil(trips / vehicles)
            return {
                "the fleet": vehicles,
                "the number of stages per order": stages,
                "the number of stages per period": stages / cycle,
            }
        case cost_space.Policy(lots, shortages):
            mean = {"the mean lot": np.asarray(lots).mean()}
            if isinstance(case, wip.WorkInProcess):
                runs = case.demand / (1 - case.scrap_rate) / np.asarray(lots)
                return mean | {"the number of runs per period": runs.sum()}
            return mean | {
                "the mean share of a lot that is short": np.divide(shortages, lots).mean()
            }
        case routing.Policy(schedules):
            sales = {site.site: site.demand for site in case.sites[1:]}
            days = {name: s.cycle_days for s in schedules for tour in s.tours for name in tour}
            mean_cycle = np.average([days[name] for name in sales], weights=list(sales.values()))
            travel = routing.check(case, policy).cost_parts["travel"]
            return {
                "the mean cycle in days, weighted by sales,": mean_cycle,
                "the distance in km per hour": travel / case.settings.cost_per_km,
            }
        case batch.Policy(orders):
            size = np.mean([order.batches for order in orders])
            return {"the number of orders": len(orders), "the mean order in batches": size}
    raise TypeError(f"{policy!r} is not a model's plan.")
