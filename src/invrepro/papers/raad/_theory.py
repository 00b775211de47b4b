"""Verdicts on the paper's equations, theorems and algorithm."""

from typing import cast

import numpy as np
import pandas as pd

from invrepro import ledger
from invrepro._result import Result
from invrepro.ledger import Claim, Finding
from invrepro.models import fleet
from invrepro.models.fleet import Policy
from invrepro.papers.raad import _findings, _values
from invrepro.papers.raad._experiments import vehicle_table
from invrepro.papers.raad._printed import cardano, cheap_trips, eq_19, example

_SAME = 1e-6  # a smaller share of the cost is the solver's tolerance
_EXAMPLES = ("Example 2", "Example 3", "Table 3")


def theory(
    coefficients: tuple[float, float],
    stopping: tuple[Result[Policy], Result[Policy]],
    same_deliveries: tuple[float, float],
) -> list[Claim]:
    """Judge Sections 2–3, with the notebook's three checks."""
    return [
        _holding(same_deliveries),
        _signs(),
        _cubic(*coefficients),
        _theorem_1(),
        *_theorem_2(stopping),
        _examples_are_optimal(),
        _multiples_are_optimal(),
    ]


def _holding(same_deliveries: tuple[float, float]) -> Claim:
    # At equal prices the mean price, which the paper declares, makes no difference.
    case = example("Example 2")
    items = case.to_frame().assign(unit_cost=case.unit_cost.mean())
    policy = Policy(3, 5, cycle=8, multiples=(1, 2, 1))
    charged, held = (
        fleet.check(
            fleet.load({"items": items}, **case.settings.model_dump() | {"costing": rule}), policy
        ).cost_parts["holding"]
        for rule in ("paper", "physical")
    )
    return ledger.statement(
        "Eq. 1",
        "Its last term is the holding cost per day if item 2 skips every other order (Section 2)",
        "the holding cost",
        f"{charged:.4f}, where the stock costs {held:.4f}",
        holds=bool(np.isclose(charged, held, rtol=0.01)),  # a fair approximation would do
        finding=Finding(
            "skipped-orders",
            "number",
            "Eq. 1 overcharges an item that skips orders: Eq. 6 adds up its stock over mᵢ cycles, "
            "and Eq. 1 divides that by one cycle. No printed result moves, because no item in the "
            "examples skips an order.",
        ),
        note="Example 2 at equal prices, with T = 8. With the paper's own choice to charge every "
        "cycle for a full order, Eq. 1 also prices one schedule at "
        f"{same_deliveries[0]:.2f} or {same_deliveries[1]:.2f}, depending on how it is written.",
        value=charged,
    )


def _signs() -> Claim:
    case, vehicles, trips = example("Example 2"), 3, 5
    cycle = fleet.compound_step(case, vehicles, trips)["free_cycle"]
    # Eqs. 16–17 for the first item, shortened with Eq. 11.
    charge = case.settings.interest_rate * case.unit_cost.mean()
    a = trips // vehicles * case.settings.trip_time / cycle
    b = case.order_cost[0] / (case.demand[0] * charge * cycle**2)
    unsigned, signed = cardano(a, b), fleet.multiplier_root(a, b)
    return ledger.statement(
        "Eq. 18",
        "With a and b of Eqs. 16–17, it gives a positive multiple in Example 2",
        "a multiple",
        f"{unsigned:.4f}",
        holds=unsigned > 0,
        readings={"if a and b keep the minus signs of Eq. 15": (f"{signed:.4f}", signed > 0)},
        finding=_findings.TYPESET_FORMULAS,
    )


def _cubic(a: float, b: float) -> Claim:
    def put_back(root: float) -> tuple[str, bool]:
        residue = abs(root**3 + a * root**2 + b)
        return f"leaves {residue:.4f}", residue < 1e-9

    computed, holds = put_back(eq_19(a, b))
    return ledger.statement(
        "Eq. 19",
        f"It solves Eq. 18, at a = {a:g} and b = {b:g}",
        "leaves 0",
        computed,
        holds=holds,
        readings={"if our copy's a⁸ is a⁶": put_back(cardano(a, b))},
        finding=_findings.TYPESET_FORMULAS,
    )


def _theorem_1() -> Claim:
    case, agreeing = example("Example 2"), []
    capacity, demand = case.vehicle.vehicle_capacity, case.demand.sum()
    for trips in range(1, 21):
        cycles = np.linspace((trips - 1) * capacity + 1, trips * capacity, 21) / demand
        priced = [fleet.check(case, Policy(3, trips, cycle)) for cycle in cycles.tolist()]
        least = min((each.cost for each in priced if each.feasible), default=np.nan)
        agreeing.append(fleet.compound_step(case, 3, trips)["cost"] <= least * (1 + _SAME))
    return ledger.statement(
        "Theorem 1",
        "No cycle on a grid costs less than f(n), in Example 2 up to n = 20",
        "none",
        f"none for {sum(agreeing)} of {len(agreeing)} values of n",
        holds=all(agreeing),
    )


def _theorem_2(stopping: tuple[Result[Policy], Result[Policy]]) -> list[Claim]:
    """Test the theorem as it is stated, and then the algorithm that rests on it."""
    case = cheap_trips()
    vehicles = cast(int, case.settings.vehicles)
    steps = pd.DataFrame(fleet.compound_step(case, vehicles, n) for n in range(1, 41))
    steps = steps.set_index("trips")
    meets = steps["free_cycle"].between(steps["shortest"], steps["longest"])  # condition 1
    first = cast(int, meets.idxmax())
    lowest = cast(int, steps["cost"].loc[first:].idxmin())
    claimed, found = steps["cost"][first], steps["cost"][lowest]
    costs = f"f({first}) = {claimed:.4f}, and f({lowest}) = {found:.4f}"
    finding = Finding(
        "stopping-rule",
        "conclusion",
        "Theorem 2 is false, so the algorithm can stop short of the optimum. Take Example 2 with "
        f"kᵥ = c = 0, p = 100, m = 4 and t = 3: n = {first} meets the first condition, yet "
        f"{costs}. The paper's own examples are unaffected.",
    )
    stopped, best = (cast(float, result.cost) for result in stopping)
    return [
        ledger.statement(
            "Theorem 2",
            "Once f(n) = TCU(Tn*), no larger n is cheaper",
            "none",
            costs,
            holds=not meets.any() or found >= claimed * (1 - _SAME),
            finding=finding,
            note="The proof takes Eq. 12 to rise with n, but its negative term grows with ⌊n/m⌋. "
            "The fleet meets Eqs. 8 and 20, and both policies keep Eqs. 2–4.",
            value=found,
        ),
        ledger.statement(
            "Section 3",
            "The algorithm gives the optimal solution, with cheap trips (also Section 6)",
            "optimal",
            f"{stopped:.4f}, against {best:.4f}",
            holds=stopped <= best * (1 + _SAME),
            finding=finding,
            note="It stops where Theorem 2 tells it to.",
            value=best,
        ),
    ]


def _examples_are_optimal() -> Claim:
    optima = {name: cast(float, fleet.solve(example(name)).cost) for name in _EXAMPLES}
    excess = max(_values.of(name)["Total cost"] / best - 1 for name, best in optima.items())
    return ledger.statement(
        "Section 4",
        "The algorithm gives the optimum of Examples 2 and 3 and of Table 3 (also the abstract)",
        "optimal",
        f"at most {abs(excess):.4%} above the proven optimum",
        holds=excess <= _SAME,
        value=sum(optima.values()),
    )


def _multiples_are_optimal() -> Claim:
    case = example("Example 2")
    items = case.to_frame().assign(
        order_cost=case.order_cost * [1, 100, 1], demand=case.demand / [1, 10, 1]
    )
    case = fleet.load({"items": items}, **case.settings.model_dump())
    results = fleet.solve(case, "compound"), fleet.solve(case)
    settled, best = (cast(float, result.cost) for result in results)
    reached, needed = (result.plan[1]["multiple"] for result in results)
    return ledger.statement(
        "Section 3",
        "The algorithm gives the optimal solution, with a slow item (also Sections 2 and 6)",
        "optimal",
        f"{settled:.4f}, against {best:.4f}",
        holds=settled <= best * (1 + _SAME),
        finding=Finding(
            "multiples-settle-early",
            "conclusion",
            "The iteration can settle on multiples that are not optimal, however they are rounded. "
            f"In Example 2 with β₂ = 2.5 and an order cost of 700 for item 2, the nearest whole "
            f"numbers give m₂ = {reached} and a cost of {settled:.2f}, but m₂ = {needed} costs "
            f"{best:.2f} by the same Eq. 1. The paper's own examples are unaffected.",
        ),
        note="The iteration does converge, as Section 2 says, but not to the optimum. We searched "
        "for this case, so it does not show how often that happens.",
        value=best,
    )


def smallest_fleet() -> list[Claim]:
    """Judge Eq. 20, and with it whether the fleets of Table 4 are the cheapest."""
    case = example("Example 4, p = 50")
    first = fleet.smallest_fleet(case)
    has_fewer = fleet.solve(case.with_settings(vehicles=first - 1)).policy is not None
    own, exact = vehicle_table(), vehicle_table(method="exact")
    savings = 1 - exact["cost"] / own["cost"]
    beaten = " and ".join(f"p = {p:g}" for p in own["vehicle_capacity"][savings > _SAME])
    finding = Finding(
        "fleet-that-never-rests",
        "number",
        "Where tΣβ/p is a whole number, Eq. 20 skips the smallest fleet that Eqs. 2–4 and 8 allow. "
        f"With a very long cycle, that fleet undercuts Table 4 for {beaten}, by up to "
        f"{savings.max():.1%}. It never rests, so skipping it is prudent, and the cheapest type "
        "of vehicle is the same.",
    )
    return [
        ledger.statement(
            "Eq. 20",
            "It gives the smallest feasible fleet, in Example 4 with p = 50",
            "the smallest",
            f"{first}, and {first - 1} is {'feasible' if has_fewer else 'not feasible'}",
            holds=not has_fewer,
            finding=finding,
            note="Eq. 8 and Step 1 allow mp = tΣβ. A floor and a ceiling give the same here.",
        ),
        ledger.statement(
            "Table 4",
            "Each m* is the optimal fleet (Example 4)",
            "optimal",
            f"{(savings <= _SAME).sum()} of {len(savings)} are",
            holds=not beaten,
            finding=finding,
            note=f"A fleet that never rests is cheaper for {beaten}.",
        ),
    ]
