"""One way in to every method, and one way out: through the checker."""

import math
from contextlib import suppress

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from invrepro import search
from invrepro._arrays import Floats
from invrepro._errors import InputError
from invrepro._result import Result, Row, certify
from invrepro.models._clock import now, seconds_until, share_of_time
from invrepro.models._limits import reached, setting
from invrepro.models._options import solver, start
from invrepro.models._own import OwnMethod, solve_own
from invrepro.models._populations import follow
from invrepro.models.routing._check import check, stops
from invrepro.models.routing._exact import GaveUpError, best_routes
from invrepro.models.routing._instance import DAY, Instance, Policy, Schedule
from invrepro.models.routing._keys import PENALTY, key_problem, routes_of
from invrepro.models.routing._limits import limits_reached
from invrepro.models.routing._local import search_routes
from invrepro.models.routing._model import LONGEST_TOUR, Model, Routes, model_of, price
from invrepro.search._run import Budget, outcomes

METHODS = ("auto", "exact", "local", "pso", "random")
EXACT_LIMIT = 16  # retailers
_LOCAL_SECONDS, _LEAST_SECONDS = 5.0, 0.01


@solver
def solve(
    instance: Instance,
    method: str | OwnMethod[Instance, Policy] = "auto",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    particles: int = 30,
    iterations: int = 200,
) -> Result[Policy]:
    """Minimise the cost per hour (Eq. 15).

    Args:
        instance: From `load`.
        method: `auto` is `exact` up to `EXACT_LIMIT` retailers, and `local` above. `pso` is the
            paper's method, and `random` samples its particles blindly. Only `exact` has a bound,
            which your own function borrows.
            Or your own function, as `invrepro.compare` describes.
        seed: For all but `exact`.
        time_limit: In seconds. `local` takes all of it, or 5 by default. If `exact` has no proof
            after 70% of it, `local` gets the rest. Compiling, on the first run, is extra.
        particles: For `pso` and `random`.
        iterations: Likewise.

    """
    deadline = start(method, METHODS, seed, time_limit)
    if not isinstance(method, str):
        exact = solve if len(instance.sites) - 1 <= EXACT_LIMIT else None
        return solve_own(
            method, instance, seed, time_limit, exact, check, _plan, limits_reached, Policy
        )
    model, small = model_of(instance), len(instance.sites) - 1 <= EXACT_LIMIT
    if method == "exact" and not small:
        raise InputError(f"The exact method takes up to {EXACT_LIMIT} retailers. Use local.")
    outward, homeward = _quickest(model.hours), _quickest(model.hours.T)
    if reason := _why_infeasible(instance, model, outward, homeward):
        return Result(status="infeasible", message=reason)

    if method in ("pso", "random"):
        # The paper's best weights: 0.5 on a particle's own best, and 2 on the swarm's.
        swarm = search.ParticleSwarm(own_pull=0.5) if method == "pso" else search.RandomSearch()
        budget = Budget.checked(agents=particles, iterations=iterations, seed=seed)
        steps = outcomes(key_problem(model), swarm, budget)
        outcome = follow(steps, lambda at: at.value if at.value < PENALTY else math.inf, deadline)
        assert outcome is not None
        message = f"Best of {outcome.evaluations:,} particles."
        return _result(instance, model, routes_of(model, outcome.position), None, message)
    if method != "local" and small:
        with suppress(GaveUpError):
            routes, bound = best_routes(model, homeward, share_of_time(0.7, deadline))
            if bound == math.inf:
                return Result(status="infeasible", message=_too_few_vehicles(instance))
            return _result(instance, model, routes, bound, "Every plan was accounted for.")
    left = seconds_until(deadline)
    seconds = _LOCAL_SECONDS if left is None else max(left, _LEAST_SECONDS)
    started, routes = now(), search_routes(model, int(seed), seconds)
    seconds = min(seconds, now() - started)
    return _result(instance, model, routes, None, f"Local search for {seconds:.2g} s; no proof.")


def _quickest(hours: Floats) -> Floats:
    """Return the quickest time from the depot to each site. A detour may beat the direct road."""
    return dijkstra(csgraph_from_dense(hours, null_value=np.inf), indices=[0])[0]


def _why_infeasible(instance: Instance, model: Model, outward: Floats, homeward: Floats) -> str:
    reasons, heaviest = [], model.most_weight.max()
    for site, name in enumerate(instance.names):
        if (trip := outward[site] + homeward[site]) > LONGEST_TOUR:
            reasons.append(
                f"Retailer {name} cannot be reached in a day: it takes {trip:.4g} hours."
            )
        elif model.demand[site] * math.exp(model.decay * outward[site]) > heaviest:
            days = instance.settings.cycle_days or 1
            reasons.append(f"Retailer {name} needs more than a full vehicle every {days} day(s).")
    carried = instance.settings.vehicles * instance.settings.vehicle_capacity
    if not reasons and (daily := DAY * model.demand.sum()) > carried * (1 + 1e-9):
        reasons.append(f"Demand is {daily:g} a day, and the vehicles carry {carried:g}.")
    return " ".join(reasons)


def _too_few_vehicles(instance: Instance) -> str:
    settings = instance.settings
    # A vehicle makes one tour a day, so the cycle caps its tours.
    names = ["vehicles", "vehicle_capacity"]
    if settings.cycle_days or settings.max_cycle_days < len(instance.sites) - 1:
        names.append("cycle_days" if settings.cycle_days else "max_cycle_days")
    limits = reached([setting(settings, name) for name in names], "The limits")
    return f"Each retailer can be reached, but not all by this many vehicles.{limits}"


def _result(
    instance: Instance, model: Model, routes: Routes, bound: float | None, message: str
) -> Result[Policy]:
    if not routes:
        return Result(status="unknown", message="No plan was found. Try more time or vehicles.")
    names = instance.names
    schedules = tuple(
        Schedule(days, tuple(tuple(names[site] for site in tour) for tour in sorted(tours)))
        for days, tours in sorted(routes)
    )
    policy = Policy(schedules)
    # The solvers price spoilage as a difference, so their rounding error is relative to its terms.
    noise = 1e-12 * instance.settings.spoilage_cost * model.demand.sum()
    return certify(
        policy,
        _plan(instance, policy),
        check(instance, policy),
        solver_cost=price(model, routes),
        bound=bound,
        noise=noise,
        proves=True,
        message=message + limits_reached(instance, policy),
    )


def _plan(instance: Instance, policy: Policy) -> list[Row]:
    return [
        {"vehicle": vehicle, "cycle_days": schedule.cycle_days, "day": day, "stop": number} | stop
        for vehicle, schedule in enumerate(policy.schedules, 1)
        for day, tour in enumerate(schedule.tours, 1)
        for number, stop in enumerate(stops(instance, tour, schedule.cycle_days), 1)
    ]
