import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from invrepro import InputError
from invrepro.models import common_cycle
from invrepro.models.common_cycle import Policy

CASE = common_cycle.load()
NO_TRANSPORT = {"transport_fee": 0, "distance": 0, "km_per_litre": 1, "fuel_price": 0}


def random_case(seed):
    """Three items with figures over several orders of magnitude, a tenth of them zero."""
    rng = np.random.default_rng(seed)
    columns = ["demand_sd", "holding_cost", "unit_cost", "lost_sale_cost", "weight"]
    figures = 10 ** rng.uniform(-1, 2, (3, 5)) * (rng.random((3, 5)) > 0.1)
    items = pd.DataFrame(figures, columns=columns)
    return common_cycle.load(
        {"items": items.assign(item=list("ABC"), demand=rng.uniform(1, 100, 3))},
        order_cost=10 ** rng.uniform(-1, 3),
        transport_fee=5,
        distance=rng.uniform(0, 20),
        km_per_litre=4,
        fuel_price=2,
        vehicle_capacity=10 ** rng.uniform(1, 3),
        max_cycle=rng.uniform(0.5, 5),
        fee_per_trip=seed % 2 == 0,
    )


def test_the_papers_case():
    best = common_cycle.solve(CASE)
    assert best.status == "optimal"
    assert best.cost == pytest.approx(103_545_416.86, abs=0.005)
    assert best.policy.cycle == pytest.approx(0.411549, abs=1e-6)
    assert best.policy.safety_factors == (2.99,) * 6


@pytest.mark.parametrize("seed", range(16))
def test_against_a_general_optimiser_on_the_checker(seed):
    case = random_case(seed)
    longest = min(case.settings.max_cycle, case.settings.vehicle_capacity / case.demand.sum())
    rival = min(
        minimize(
            lambda x: common_cycle.check(case, Policy(np.exp(x[0]), x[1:])).cost,
            [np.log(share * longest), 1, 1, 1],
            bounds=[(-15, np.log(longest))] + [(0, 2.99)] * 3,
            tol=1e-13,
        ).fun
        for share in (0.01, 0.3, 1)
    )
    best = common_cycle.solve(case)
    assert best.status == "optimal"
    assert best.bound <= best.cost <= rival * (1 + 1e-12)
    assert best.cost == pytest.approx(rival, rel=1e-6)


@pytest.mark.parametrize("method", ["exact", "heuristic"])
def test_certain_demand_gives_the_textbook_eoq(method):
    """Snyder and Shen, Example 3.1."""
    item = {"item": "A", "demand": 1300, "holding_cost": 0.225}
    items = pd.DataFrame([item]).assign(demand_sd=0, unit_cost=0, lost_sale_cost=9, weight=1)
    case = common_cycle.load({"items": items}, order_cost=8, vehicle_capacity=999, **NO_TRANSPORT)
    result = common_cycle.solve(case, method)
    assert result.plan[0]["order_quantity"] == pytest.approx(304.046780)
    assert result.cost == pytest.approx(68.410526)


@pytest.mark.parametrize("method", common_cycle.METHODS[1:])
def test_every_heuristic_fits_a_tiny_truck_and_is_not_called_optimal(method):
    case = CASE.with_settings(vehicle_capacity=0.5)
    result = common_cycle.solve(case, method, agents=10, iterations=10)
    assert result.to_frame()["order_quantity"].sum() <= 0.5 + 1e-12
    assert result.status == "feasible"
    assert result.cost >= common_cycle.solve(case).cost * (1 - 1e-12)


def test_out_of_time_the_bound_is_still_true():
    case = CASE.scaled("lost_sale_cost", 0.001).scaled("unit_cost", 0)
    hurried, best = common_cycle.solve(case, time_limit=1e-12), common_cycle.solve(case)
    assert hurried.status == "feasible"
    assert hurried.bound < best.cost <= hurried.cost * (1 + 1e-12)


def test_free_orders_have_an_optimum_only_if_sales_can_be_lost():
    free = CASE.with_settings(order_cost=0, **NO_TRANSPORT)
    assert common_cycle.solve(free).status == "optimal"
    with pytest.raises(InputError, match="no cycle is too short"):
        common_cycle.solve(free.scaled("demand_sd", 0))


def test_the_papers_case_with_a_fee_per_trip():
    best = common_cycle.solve(CASE.with_settings(fee_per_trip=True))
    assert best.cost == pytest.approx(103_577_733, abs=0.5)
    assert best.policy.cycle == pytest.approx(0.697, abs=0.0005)


def test_a_small_truck_leaves_full():
    plan = common_cycle.solve(CASE.with_settings(vehicle_capacity=151.25)).plan
    # T = 151.25/605 = 1/4, so the first item has Q = 192/4 and SS = 2.99 × 16.4/2.
    figures = [plan[0][name] for name in ("order_quantity", "safety_stock", "order_up_to")]
    assert figures == pytest.approx([48, 24.518, 72.518])


@pytest.mark.parametrize("method", common_cycle.METHODS)
def test_every_method_has_a_plan_when_time_runs_out(method):
    result = common_cycle.solve(CASE, method, time_limit=1e-12)
    assert common_cycle.check(CASE, result.policy).feasible
    assert result.bound <= 103_545_416.865 <= result.cost + 0.01


@pytest.mark.parametrize("method", ["aquila-original", "ga", "pso", "wcwoa"])
def test_the_searches_come_within_ten_rupiah_on_the_papers_case(method):
    result = common_cycle.solve(CASE, method, agents=100, iterations=200)
    assert result.cost == pytest.approx(103_545_416.86, abs=10)
