"""The paper's heuristic (Algorithm 1), and a repair for the plans in which it breaks a limit."""

from dataclasses import replace

import numpy as np

from invrepro._arrays import Integers
from invrepro.models.batch._instance import Instance
from invrepro.models.batch._problem import Problem
from invrepro.models.batch._search import search

_NEAR_ENOUGH = 0.01  # of the plan's cost


def silver_meal(instance: Instance, problem: Problem) -> Integers:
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

    for t in range(horizon):
        arrived = batches.sum(axis=1)
        batches[:, t] = np.maximum(least[:, t] - arrived, 0)
        money = problem.budget[t] - problem.spend(batches[:, [t]]).sum()
        for i in by_tbo[batches[by_tbo, t] > 0]:
            cost = instance.order_cost[i]
            for r in range(1, horizon - t):
                holding = instance.holding_cost[i] * r * demand[i, t + r]
                extra = least[i, t + r] - least[i, t + r - 1]
                price = extra * problem.batch_spend[i]
                pays = (cost + holding) / (r + 1) <= cost / r  # Eq. 10
                if not pays or least[i, t + r] > problem.most[i, t] or price > max(money, 0):
                    break
                batches[i, t] += extra
                cost, money = cost + holding, money - price
    return batches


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
    return search(nearest, seed, deadline, _NEAR_ENOUGH, nodes=nodes, first=first).batches
