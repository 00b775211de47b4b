"""One way in to every method, and one way out: through the checker."""

import math
from itertools import chain, islice

from invrepro._errors import InputError
from invrepro._result import Result, Row, certify
from invrepro.models._clock import report, share_of_time
from invrepro.models._options import solver, start
from invrepro.models._own import OwnMethod, solve_own
from invrepro.models._populations import NO_TIME, QUICK, follow
from invrepro.models.common_cycle._check import check
from invrepro.models.common_cycle._cost import AvoidableCost, unavoidable_cost
from invrepro.models.common_cycle._exact import best_cycle
from invrepro.models.common_cycle._heuristics import SEARCHES, eoq_policy, policy_at, search_problem
from invrepro.models.common_cycle._instance import Instance, Policy, factors_of
from invrepro.models.common_cycle._limits import limits_reached
from invrepro.search._run import Budget, outcomes

METHODS = ("exact", "heuristic", *SEARCHES)


@solver
def solve(
    instance: Instance,
    method: str | OwnMethod[Instance, Policy] = "exact",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    agents: int = 1000,
    iterations: int = 1000,
) -> Result[Policy]:
    """Minimise the expected total cost per period, ETC (Eqs. 11–14).

    Args:
        instance: From `load`.
        method: One of `METHODS`. Only `exact` reports `optimal`; the others borrow its bound.
            `aquila` is the paper's method, as printed.
            Or your own function, as `invrepro.compare` describes.
        seed: For the population methods.
        time_limit: Seconds after which to return the best plan so far.
        agents: The population's size, for the population methods.
        iterations: Their number of iterations.

    """
    deadline = start(method, METHODS, seed, time_limit)
    if not isinstance(method, str):
        return solve_own(
            method, instance, seed, time_limit, solve, check, _plan, limits_reached, Policy
        )
    cost = AvoidableCost(instance)
    if not cost.ordering and not cost.lost_sales(cost.best_factors(0)):
        raise InputError(
            "Orders and trips are free and no sale can be lost, so no cycle is too short. "
            "Give order_cost a positive value."
        )
    bounded_by = share_of_time(0.5, deadline) if method in SEARCHES else deadline
    cycle, bound = best_cycle(cost, instance.longest_cycle, bounded_by)
    unavoidable = unavoidable_cost(instance)
    report(bound=unavoidable + bound)
    if method == "exact":
        policy, message = Policy(cycle, tuple(cost.best_factors(cycle).tolist())), ""
    elif method == "heuristic":
        policy, message = eoq_policy(instance), "EOQ cycle. "
    else:
        budget = Budget.checked(agents=agents, iterations=iterations, seed=seed)
        problem, size = search_problem(instance), budget.agents * len(instance.items)
        steps = outcomes(problem, SEARCHES[method], budget)
        if size > QUICK:  # its first two agents give a plan, should there be no time for them all
            pair = outcomes(problem, SEARCHES[method], budget.model_copy(update={"agents": 2}))
            steps = chain(islice(pair, 1), steps)
        outcome = follow(steps, lambda found: unavoidable + found.value, deadline, size)
        if outcome is None:
            return Result(status="unknown", bound=unavoidable + bound, message=NO_TIME)
        policy = policy_at(instance, outcome.position)
        message = f"Best of {outcome.evaluations:,} evaluations. "

    avoidable = float(cost(policy.cycle, factors_of(instance, policy)))
    report(unavoidable + avoidable)
    message += _describe(instance, policy)
    return certify(
        policy,
        _plan(instance, policy),
        check(instance, policy),
        solver_cost=unavoidable + avoidable,
        bound=unavoidable + bound,
        proves=method == "exact",
        message=message + limits_reached(instance, policy),
    )


def _describe(instance: Instance, policy: Policy) -> str:
    share = policy.cycle * instance.demand.sum() / instance.settings.vehicle_capacity
    return f"Order every {policy.cycle:.6g} periods. On average the vehicle is {share:.0%} full."


def _plan(instance: Instance, policy: Policy) -> list[Row]:
    rows = []
    for item, factor in zip(instance.items, factors_of(instance, policy).tolist(), strict=True):
        quantity = item.demand * policy.cycle
        safety_stock = factor * item.demand_sd * math.sqrt(policy.cycle)
        rows.append(
            {
                "item": item.item,
                "cycle": policy.cycle,
                "safety_factor": factor,
                "order_quantity": quantity,
                "safety_stock": safety_stock,
                "order_up_to": quantity + safety_stock,
            }
        )
    return rows
