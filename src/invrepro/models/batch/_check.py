"""The checker: it keeps the stock book, period by period. It shares no logic with the solvers."""

import math
from collections import Counter, defaultdict
from itertools import accumulate
from numbers import Real
from operator import neg

import pandas as pd

from invrepro._errors import InputError, unknown_name
from invrepro._result import Appraisal, money
from invrepro.models.batch._instance import DUST, Instance, Item, Policy, order_spend

Arrivals = Counter[int]  # batches, by the period in which they arrive


def check(instance: Instance, policy: Policy) -> Appraisal:
    """Price a policy over the season (Eq. 1), and list the limits that it breaks."""
    horizon, arrivals, violations = len(instance.periods), _arrivals(instance, policy), []
    ordering, holding = [], []
    for item, demand in zip(instance.items, instance.demand_rows, strict=True):
        own, name = arrivals[item.item], f"Item {item.item}"
        stock = _closing_stock(item, demand, own)
        ordering.append(item.order_cost * len(own))
        holding += [item.holding_cost * units for units in stock if units > 0]
        if outside := [period for period in own if not 1 <= period <= horizon]:  # Eq. 4
            violations.append(f"{name} arrives in period {outside[0]}, outside the season.")
        if (lowest := min(stock)) < 0:  # Eq. 8
            violations.append(
                f"{name} is {-lowest:,.10g} short in {instance._period(stock.index(lowest) + 1)}."
            )
        room = math.inf if item.max_stock is None else item.max_stock
        if (peak := max(stock)) > room + _dust(item, demand):  # Eq. 3
            violations.append(
                f"{name} has {peak:,.10g} in stock in {instance._period(stock.index(peak) + 1)}, "
                f"and room for {room:,.10g}."
            )
        if instance.settings.limit_orders and len(own) * item.lead_time > horizon:  # Eq. 7
            allowed = horizon // item.lead_time
            violations.append(f"{name} is ordered {len(own)} times, and may be {allowed} times.")

    spend = _spend(instance, arrivals)
    violations += [
        f"P{instance._period(period)[1:]} is {money(spend[period] - budget)} over its budget of "
        f"{money(budget)}."
        for period, budget in enumerate(instance.budgets, 1)
        if is_overspent(spend[period], budget)  # Eq. 5
    ]
    parts = {"ordering": math.fsum(ordering), "holding": math.fsum(holding)}
    return Appraisal(parts, tuple(violations))


def is_overspent(spend: float, budget: float) -> bool:
    """Say whether Eq. 5 is broken by more than rounding error."""
    return spend > budget * (1 + 10 * DUST)


def calendar(instance: Instance, policy: Policy) -> pd.DataFrame:
    """Return a policy's totals for each period, from the first order to the end of the season.

    `orders_placed` and `value_ordered` count an order when it is placed. `units_arriving` and
    `spend`, which is held against `budget`, count it when it arrives. `stock` is at the close.
    """
    arrivals, season = _arrivals(instance, policy), range(1, len(instance.periods) + 1)
    totals: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(int))
    for item, demand in zip(instance.items, instance.demand_rows, strict=True):
        for period, batches in arrivals[item.item].items():
            units = batches * item.batch_size
            totals["orders_placed"][period - item.lead_time] += 1
            totals["value_ordered"][period - item.lead_time] += units * item.unit_cost
            totals["units_arriving"][period] += units
        for period, units in enumerate(_closing_stock(item, demand, arrivals[item.item]), 1):
            totals["stock"][period] += units
            totals["holding_cost"][period] += item.holding_cost * max(units, 0)
    totals["spend"] = _spend(instance, arrivals)
    periods = range(min([1, *totals["orders_placed"]]), season.stop)
    names = ("orders_placed", "value_ordered", "units_arriving", "spend", "stock", "holding_cost")
    frame = pd.DataFrame({name: [totals[name][p] for p in periods] for name in names}, periods)
    frame.insert(0, "label", instance.labels(periods))
    frame.insert(5, "budget", pd.Series(instance.budgets, season).replace(math.inf, math.nan))
    return frame.reset_index(names="period")


def _arrivals(instance: Instance, policy: Policy) -> dict[str, Arrivals]:
    """Group the orders by item. Two lines for one item and period are one order."""
    lead_times = {item.item: item.lead_time for item in instance.items}
    arrivals: dict[str, Arrivals] = {name: Counter() for name in lead_times}
    for order in policy.orders:
        if order.item not in arrivals:
            raise InputError(unknown_name("item", str(order.item), list(arrivals)[:50]))
        if not (_is_whole(order.order_period) and _is_whole(order.batches)) or order.batches < 0:
            raise InputError(f"{order} needs a whole period, and whole batches from 0.")
        if order.batches:
            period = int(order.order_period) + lead_times[order.item]
            own = arrivals[order.item]
            own[period] = own.get(period, 0) + int(order.batches)
    return arrivals


def _is_whole(number: object) -> bool:
    return type(number) is int or (isinstance(number, Real) and number % 1 == 0)


def _dust(item: Item, demand: tuple[float, ...]) -> float:
    return 2 * DUST * (sum(demand) + item.opening_stock)


def _closing_stock(item: Item, demand: tuple[float, ...], own: Arrivals) -> list[float]:
    """Return I for each period (Eq. 2)."""
    changes = [item.opening_stock, *map(neg, demand)]
    for period, batches in own.items():
        if 1 <= period <= len(demand):
            changes[period] += batches * item.batch_size
    dust = _dust(item, demand)
    return [stock if abs(stock) > dust else 0.0 for stock in accumulate(changes)][1:]


def _spend(instance: Instance, arrivals: dict[str, Arrivals]) -> dict[int, float]:
    """Return the left side of Eq. 5, which charges an order to the period in which it arrives."""
    spend: dict[int, float] = defaultdict(float)
    for item in instance.items:
        size, price, fee = item.batch_size, item.unit_cost, order_spend(item)
        for period, batches in arrivals[item.item].items():
            spend[period] += batches * size * price + fee
    return spend
