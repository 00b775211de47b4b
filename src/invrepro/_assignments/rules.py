"""The rules of thumb of question 1. Each returns a plan, and its working."""

import math

import numpy as np

from invrepro.models import batch, common_cycle, cost_space, fleet, routing
from invrepro.models.cost_space import raw_material, wip


def textbook_cycle(case: common_cycle.Instance) -> tuple[common_cycle.Policy, str]:
    """Take the EOQ's cycle, and a 95% chance of no shortage."""
    settings = case.settings
    fixed = settings.order_cost + settings.distance / settings.km_per_litre * settings.fuel_price
    holding = float(case.holding_cost @ case.demand)
    policy = common_cycle.Policy(math.sqrt(2 * fixed / holding), (1.645,) * len(case.items))
    return policy, f"K = {fixed:,.2f} and H = {holding:,.2f}."


def smallest_fleet(case: fleet.Instance) -> tuple[fleet.Policy, str]:
    """Take the joint order's cycle as if delivery were free, and the fewest vehicles for it."""
    settings = case.settings
    fixed = settings.joint_order_cost + sum(item.order_cost for item in case.items)
    holding = settings.interest_rate * sum(item.unit_cost * item.demand for item in case.items)
    cycle = math.sqrt(2 * fixed / holding)
    units = cycle * sum(item.demand for item in case.items)
    trips, stages = math.ceil(units / case.vehicle.vehicle_capacity), cycle // settings.trip_time
    working = (
        f"K = {fixed:,.2f} and H = {holding:.4f}. An order is {units:,.1f} units, "
        f"and the cycle has time for {stages:.0f} stages."
    )
    return fleet.Policy(math.ceil(trips / stages), trips, cycle), working


def separate_lots(case: raw_material.RawMaterial) -> tuple[cost_space.Policy, str]:
    """Give each item its EOQ, with no shortage."""
    lots = np.sqrt(2 * case.demand * case.order_cost / case.holding_cost)
    working = f"The most frequent item is ordered {max(case.demand / lots):.1f} times a period."
    return cost_space.Policy(lots), working


def equal_runs(case: wip.WorkInProcess) -> tuple[cost_space.Policy, str]:
    """Share the runs that are allowed equally among the items."""
    runs = (case.settings.max_orders or 0) / len(case.items)
    lots = case.demand / (runs * (1 - case.scrap_rate))
    return cost_space.Policy(lots), f"Each item gets {runs:g} runs a period."


def swept_tours(case: routing.Instance) -> tuple[routing.Policy, str]:
    """Sweep round the depot, which is at the origin, and cut the order into tours of three."""
    swept = sorted(case.sites[1:], key=lambda site: math.atan2(site.y or 0, site.x or 0) % math.tau)
    tours = [[site.site for site in swept[at : at + 3]] for at in range(0, len(swept), 3)]
    policy = routing.Policy([routing.Schedule(len(own), own) for own in (tours[:3], tours[3:])])
    travel = routing.check(case, policy).cost_parts["travel"]
    return policy, f"Travel costs {travel:,.2f} an hour."


def lot_for_lot(case: batch.Instance) -> tuple[batch.Policy, str]:
    """Let each item's fewest batches arrive in the period in which it would first run short."""
    orders = []
    for item, demands in zip(case.items, case.demand, strict=True):
        stock = item.opening_stock
        for period, demand in enumerate(demands, 1):
            if (batches := math.ceil((demand - stock) / item.batch_size)) > 0:
                orders.append(batch.Order(item.item, period - item.lead_time, batches))
                stock += batches * item.batch_size
            stock -= demand
    return batch.Policy(orders), f"The rule places {len(orders)} orders."
