"""A reader's own method: its plan is checked, priced, and given our solver's bound."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from invrepro._errors import InputError
from invrepro._result import OPTIMALITY_GAP, Appraisal, Result, Row, certify
from invrepro.models._clock import aside

InstanceT = TypeVar("InstanceT")
PolicyT = TypeVar("PolicyT")
OwnMethod = Callable[[InstanceT, np.random.Generator], PolicyT | None]


@lru_cache(maxsize=1)
def best_known(
    solve: Callable[..., Result[Any]], instance: object, time_limit: float | None
) -> Result[Any]:
    """Solve by the default method, and remember it: one method's seeds all need the same bound."""
    return uninterrupted(solve(instance, time_limit=time_limit))


def uninterrupted(result: Result[PolicyT]) -> Result[PolicyT]:
    """Pass Ctrl-C on, where a result that was cut short would be taken for a whole one."""
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def solve_own(
    method: OwnMethod[InstanceT, PolicyT],
    instance: InstanceT,
    seed: int,
    time_limit: float | None,
    solve: Callable[..., Result[PolicyT]] | None,
    check: Callable[[InstanceT, PolicyT], Appraisal],
    plan: Callable[[InstanceT, PolicyT], list[Row]],
    limits_reached: Callable[[InstanceT, PolicyT], str],
    policy_type: type[PolicyT],
) -> Result[PolicyT]:
    """Run `method`, and judge its policy with a model's functions. `solve` is None if no bound."""
    best = best_known(solve, instance, time_limit) if solve else Result(status="unknown")
    if best.status == "infeasible":
        return best
    with aside("running your method") as watch:
        watch.line.clear()
        policy = method(instance, np.random.default_rng(int(seed)))
    if policy is None:
        return Result(status="unknown", bound=best.bound, message="The method returned no plan.")
    if not isinstance(policy, policy_type):
        kind = type(policy).__name__
        raise InputError(f"A method must return this model's Policy, or None. This gave a {kind}.")
    try:
        appraisal = check(instance, policy)
    except InputError as fault:  # such as a cycle of zero, which has no price
        appraisal = Appraisal({}, fault.problems)
    if not appraisal.feasible:
        message = f"The method's plan breaks a limit. {' '.join(appraisal.violations)}"
        return Result(status="unknown", bound=best.bound, message=message)
    bound = best.bound
    if bound is not None and appraisal.cost < bound <= appraisal.cost * (1 + OPTIMALITY_GAP):
        bound = appraisal.cost  # the checker forgives rounding error in a limit
    return certify(
        policy,
        plan(instance, policy),
        appraisal,
        solver_cost=appraisal.cost,
        bound=bound,
        proves=False,
        message="Your method's plan, checked." + limits_reached(instance, policy),
    )
