"""One way in to every method, and one way out: through the checker."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace

from invrepro._arrays import Integers
from invrepro._errors import InputError
from invrepro._result import OPTIMALITY_GAP, ROUNDING, Result, Row, certify, money
from invrepro.models._clock import OutOfTimeError, share_of_time
from invrepro.models._options import start
from invrepro.models.batch import _reformulation
from invrepro.models.batch._check import check
from invrepro.models.batch._explain import budget_fault, item_faults
from invrepro.models.batch._greedy import repair, silver_meal
from invrepro.models.batch._highs import PROOF_GAP
from invrepro.models.batch._instance import Instance, Policy
from invrepro.models.batch._prices import ColumnGeneration
from invrepro.models.batch._printed import solve_printed
from invrepro.models.batch._problem import Problem, Progress, policy_of, problem_of
from invrepro.models.batch._search import by_reformulation, search

METHODS = ("auto", "reformulation", "columns", "milp", "heuristic", "repaired")
_COLUMNS = ("item", "order_period", "arrival_period", "batches", "units")
_DEFAULT_SECONDS = 60.0
_SECONDS_TO_EXPLAIN = 20.0
_LARGEST_REFORMULATION = 120_000  # variables z; HiGHS cannot be stopped on time with many more
_NO_PLAN = "No plan was found in the time, and none was ruled out. Try a longer time limit."


@dataclass(frozen=True)
class _Outcome:
    batches: Integers | None
    bound: float
    message: str = ""


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    whole_stock: bool = False,
) -> Result[Policy]:
    """Minimise the season's ordering and holding cost (Eq. 1).

    Args:
        instance: From `load`.
        method: `reformulation` aims at a proof. `columns`, for many items, stops within 0.01% of
            its bound. `auto` uses both on a small instance, and `columns` on a large one. `milp`
            and `heuristic` are the paper's. `repaired` mends the limits that `heuristic` breaks.
        seed: For the choice of items to replan, and for HiGHS under `milp`.
        time_limit: In seconds, 60 by default. It covers building the model.
        whole_stock: For `milp`: declare the stock I an integer. That rules out no plan, but
            speeds HiGHS up.

    """
    deadline = start(method, METHODS, seed, _DEFAULT_SECONDS if time_limit is None else time_limit)
    problem, seed = problem_of(instance), int(seed)
    if faults := item_faults(instance, problem):
        return Result(status="infeasible", message=faults)

    if method == "milp":
        outcome = _printed_model(instance, problem, seed, deadline, whole_stock)
    elif method in ("heuristic", "repaired"):
        outcome = _heuristic(instance, problem, method, seed, deadline)
    elif method == "reformulation":
        outcome = _reformulated(problem, deadline)
    else:
        progress = search(problem, seed, deadline, prove=method == "auto")
        outcome = _Outcome(progress.batches, progress.bound)

    if outcome.bound == math.inf:
        deadline = min(deadline, time.monotonic() + _SECONDS_TO_EXPLAIN)
        return Result(status="infeasible", message=budget_fault(instance, problem, deadline))
    if outcome.batches is None:
        return Result(status="unknown", bound=outcome.bound, message=outcome.message or _NO_PLAN)
    policy = policy_of(instance, outcome.batches)
    plan = _plan(instance, policy)
    result = certify(
        policy,
        plan,
        check(instance, policy),
        solver_cost=problem.costs(outcome.batches).sum(),
        bound=outcome.bound,
        proves=method not in ("heuristic", "repaired"),
        message=f"Orders: {len(plan):,}. Demand starts in period 1. {outcome.message}".strip(),
    )
    return replace(result, _columns=_COLUMNS)  # a plan with no orders still has a header


def _plan(instance: Instance, policy: Policy) -> list[Row]:
    items, rows = {item.item: item for item in instance.items}, []
    for order in policy.orders:
        item, placed = items[order.item], order.order_period
        units = order.batches * item.batch_size
        tidy = int(units) if units % 1 == 0 else units
        cells = item.item, placed, placed + item.lead_time, order.batches, tidy
        rows.append(dict(zip(_COLUMNS, cells, strict=True)))
    return rows


def _reformulated(problem: Problem, deadline: float) -> _Outcome:
    if _reformulation.size(problem) > _LARGEST_REFORMULATION:
        raise InputError("This instance is too large for the reformulation. Use auto or columns.")
    progress = Progress(problem)
    by_reformulation(progress, deadline)
    return _Outcome(progress.batches, progress.bound)


def _printed_model(
    instance: Instance, problem: Problem, seed: int, deadline: float, whole_stock: bool
) -> _Outcome:
    """Solve the printed MILP, and get a second opinion: HiGHS has proved wrong optima on it."""
    answer = solve_printed(instance, seed, share_of_time(0.9, deadline), whole_stock)
    batches = answer.batches
    if batches is not None and not check(instance, policy_of(instance, batches)).feasible:
        batches = None
    cost = math.inf if batches is None else float(problem.costs(batches).sum())
    claims_proof = answer.bound >= cost * (1 - OPTIMALITY_GAP)
    second = search(problem, seed, deadline, PROOF_GAP if claims_proof else 0.01)
    second.offer(batches)

    if answer.bound > (known := min(cost, second.cost)) * (1 + ROUNDING):
        claim = (
            "no plan exists" if answer.bound == math.inf else f"none beats {money(answer.bound)}"
        )
        message = (
            f"HiGHS claimed that {claim}, but a checked plan costs {money(known)}. "
            "The bound is that of the default method."
        )
        return _Outcome(batches, min(second.bound, cost), message)
    if claims_proof or second.bound == math.inf:
        return _Outcome(batches, min(second.bound, cost))  # a proof stands only if it is confirmed
    return _Outcome(batches, answer.bound)


def _heuristic(
    instance: Instance, problem: Problem, method: str, seed: int, deadline: float
) -> _Outcome:
    """Run the paper's heuristic. Its bound comes from column generation."""
    greedy, progress = silver_meal(instance, problem), Progress(problem)
    with suppress(OutOfTimeError):
        ColumnGeneration(progress, deadline).converge(share_of_time(0.3, deadline))
    if not (violations := check(instance, policy_of(instance, greedy)).violations):
        progress.offer(greedy)
        return _Outcome(greedy, progress.bound)
    if method == "repaired" and progress.bound < math.inf:
        batches = repair(problem, greedy, seed, deadline)
        message = "" if batches is None else f"Broken limits repaired: {len(violations)}."
        return _Outcome(batches, progress.bound, message)
    message = (
        f"The heuristic's plan breaks {len(violations)} limit(s). {' '.join(violations[:3])} "
        "Use the method repaired, or the default."
    )
    return _Outcome(None, progress.bound, message)
