"""The paper's heuristic (Algorithm 1), a repair for its plans, and plans that take no time."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from invrepro._arrays import Integers
from invrepro._result import ROUNDING
from invrepro.models._clock import require_time, unreported
from invrepro.models.batch._instance import Instance
from invrepro.models.batch._problem import Problem
from invrepro.models.batch._search import search

_NEAR_ENOUGH = 0.01  # of the plan's cost


def silver_meal(instance: Instance, problem: Problem, deadline: float = math.inf) -> Integers:
    """Buy what each period needs, then spend what is left on buying ahead.

    The paper leaves these choices open:

    - Eq. 10 is read as Silver and Meal's rule, on demand in units. An order grows by one period at
      a time while its cost per period does not rise, and is then rounded up to whole batches.
    - Items buy ahead in falling order of TBO (Eq. 9), with ties in the order of the table.
    - Only an item that must be ordered anyway buys ahead.
    - What a period needs is bought even if that overspends. Nothing looks at Eq. 7.
    """
    demand, least = instance.demand, problem.least
    horizon, batches = demand.shape[1], np.zeros_like(least)
    # TBO falls as h·ΣD / S rises. An item that costs nothing to order has the shortest.
    with np.errstate(divide="ignore", invalid="ignore"):
        haste = instance.holding_cost * demand.sum(axis=1) / instance.order_cost
    by_tbo = np.argsort(haste, kind="stable")

    need, arrived = problem.as_needed(), np.zeros_like(least[:, 0])
    for t in range(horizon):
        require_time(deadline)
        batches[:, t] = np.maximum(least[:, t] - arrived, 0)
        money = problem.budget[t] - problem.spend(batches[:, [t]]).sum()
        items = by_tbo[batches[by_tbo, t] > 0]
        last = _worth_covering(instance, problem, items, t)
        wanted = least[items, last] - least[items, t]
        if wanted @ problem.batch_spend[items] < money * (1 - ROUNDING):
            batches[items, t] += wanted
        else:
            for i, until in zip(items[last > t].tolist(), last[last > t].tolist(), strict=True):
                for extra in need[i, t + 1 : until + 1].tolist():
                    if (price := extra * problem.batch_spend[i]) > max(money, 0):
                        break
                    batches[i, t] += extra
                    money -= price
        arrived += batches[:, t]
    return batches


def _worth_covering(instance: Instance, problem: Problem, items: Integers, t: int) -> Integers:
    """Return the last period that each item's order in period t would cover, given the money."""
    last, growing = np.full(len(items), t), np.arange(len(items))
    cost = instance.order_cost[items]
    for r in range(1, problem.least.shape[1] - t):
        i = items[growing]
        longer = cost + instance.holding_cost[i] * r * instance.demand[i, t + r]
        pays = longer / (r + 1) <= cost / r  # Eq. 10
        goes_on = pays & (problem.least[i, t + r] <= problem.most[i, t])
        growing, cost = growing[goes_on], longer[goes_on]
        if not growing.size:
            break
        last[growing] = t + r
    return last


def quick_plans(problem: Problem) -> Iterator[Integers]:
    """Yield plans for when time has run out. They keep every limit except perhaps the budget.

    Each order covers an economic interval, and then as few periods as Eq. 7 allows.
    """
    horizon = problem.least.shape[1]
    shortest = np.ceil(horizon / np.maximum(problem.max_orders, 1))
    holding = np.maximum(problem.holding_cost * problem.least[:, -1] / horizon, 1e-200)
    economic = np.sqrt(2 * problem.order_cost[:, 0] / holding).round()
    fewest_orders = _covering(problem, np.full(len(shortest), horizon))
    for periods in (np.clip(economic, shortest, horizon), shortest):
        batches = _covering(problem, periods.astype(np.int64))
        allowed = (batches > 0).sum(axis=1) <= problem.max_orders
        yield np.where(allowed[:, None], batches, fewest_orders)


def _covering(problem: Problem, periods: Integers) -> Integers:
    """Whenever an item runs short, buy for so many periods, or for as many as its store holds."""
    count, horizon = problem.least.shape
    items, levels = np.arange(count), [np.zeros(count, dtype=np.int64)]
    for t in range(horizon):
        wanted = problem.least[items, np.minimum(t + periods, horizon) - 1]
        is_short = levels[-1] < problem.least[:, t]
        levels.append(np.where(is_short, np.minimum(wanted, problem.most[:, t]), levels[-1]))
    return np.diff(np.column_stack(levels), axis=1).astype(np.int64)


def repair(
    problem: Problem,
    batches: Integers,
    seed: int,
    deadline: float,
    nodes: int | None = None,
    first: Integers | None = None,
) -> Integers | None:
    """Return a feasible plan near to `batches`, if one is found.

    Nearness is all that counts, so the repair is no optimisation in disguise. Moving a batch by a
    period, either way, counts as its holding cost, and an order in a new period as its order cost.
    """
    nearest = replace(
        problem,
        target=batches.cumsum(axis=1),
        order_cost=problem.order_cost * (batches == 0),
        unavoidable=problem.costs(batches),  # a constant, against which the gap is measured
    )
    with unreported():
        return search(nearest, seed, deadline, _NEAR_ENOUGH, nodes=nodes, first=first).batches
