"""A result names the limits that its plan has reached. Solving without them is the witness."""

import re

import numpy as np
import pandas as pd
import pytest

from invrepro.models import batch, common_cycle, cost_space, fleet, routing
from invrepro.models.cost_space import raw_material, wip

DEFAULT = "(only the default: change it in settings, or with -p "


def limits(result):
    assert result.policy is not None
    return result.message.partition("Limits reached")[2]


def assert_binds(model, case, words, name, looser):
    """The limit is named, to a reader's method too. Loosened, it is not, and the cost falls."""
    held, free = model.solve(case), model.solve(case.with_settings(**{name: looser}))
    assert free.cost < held.cost * (1 - 1e-7)
    assert words in limits(held)
    assert limits(model.solve(case, lambda case, rng: held.policy)) == limits(held)
    assert not re.search(rf"[:;] {name} ", limits(free))


def shop(count=1, **settings):
    """With one item and certain demand, the best cycle would be 2."""
    item = {"demand": 100, "demand_sd": 5, "holding_cost": 2, "lost_sale_cost": 50}
    items = pd.DataFrame({"item": list("ABCDE"[:count]), "unit_cost": 0, "weight": 0} | item)
    fixed = dict.fromkeys(["transport_fee", "distance", "fuel_price"], 0)
    fixed |= {"order_cost": 400, "km_per_litre": 1, "vehicle_capacity": 9999}
    return common_cycle.load({"items": items}, **fixed | settings)


@pytest.mark.parametrize(
    ("case", "words", "looser"),
    [
        (shop(), f"max_cycle = 1 {DEFAULT}max_cycle VALUE).", 9),
        (shop(max_cycle=1), f"max_cycle = 1 {DEFAULT}", 9),
        (shop(max_cycle=1.5), "max_cycle = 1.5.", 9),
        (shop(vehicle_capacity=60), "vehicle_capacity = 60.", 999),
        (shop(5, max_safety_factor=1), "max_safety_factor = 1 for items A, B, C and 2 more.", 9),
    ],
)
def test_common_cycle(case, words, looser):
    assert_binds(common_cycle, case, words, words.split()[0], looser)


@pytest.mark.parametrize("method", ["heuristic", "pso", "ga"])
def test_other_methods_name_the_same_limit(method):
    assert "max_cycle = 1 (" in limits(common_cycle.solve(shop(), method, agents=40, iterations=60))


def test_a_plan_inside_every_limit_names_none():
    assert not limits(common_cycle.solve(shop(max_cycle=9)))
    assert not limits(fleet.solve(fleet.load()))


def depot(order_cost=(1, 40), **settings):
    items = {"item": ["A", "B"], "demand": [1000, 10], "unit_cost": 1, "order_cost": order_cost}
    fixed = dict.fromkeys(["stage_cost", "trip_cost", "hire_cost", "vehicle_setup_cost"], 0)
    fixed |= {"trip_time": 0, "vehicle_capacity": 1e9, "joint_order_cost": 9, "interest_rate": 0.2}
    return fleet.load({"items": pd.DataFrame(items)}, **fixed | settings)


def test_fleet():
    assert_binds(fleet, fleet.load(max_vehicles=10), "max_vehicles = 10", "max_vehicles", 50)
    assert_binds(fleet, fleet.load(vehicles=10), "vehicles = 10 fixes", "vehicles", None)
    assert_binds(fleet, depot(max_multiple=2), "max_multiple = 2 for item B", "max_multiple", 99)
    assert_binds(fleet, depot(trip_time=1, max_multiple=99), "trip_time = 1", "trip_time", 0.01)


def test_the_cap_on_the_search_for_multiples_is_named():
    case = depot(order_cost=(1, 1e6))
    result = fleet.solve(case, time_limit=5)
    assert "a multiple of 720 for item B" in limits(result)
    beyond = fleet.Policy(1, 1, result.policy.cycle / 2, (1, 1440))
    assert fleet.check(case, beyond).cost < result.cost


def test_a_default_that_rules_out_every_plan_is_named():
    assert f"max_vehicles {DEFAULT}" in fleet.solve(depot(trip_time=1, vehicle_capacity=5)).message
    assert f"limit_orders = true {DEFAULT}" in batch.solve(season(lead_time=5)).message
    case = region(vehicles=1, max_cycle_days=1, speed=2)
    assert "max_cycle_days = 1" in routing.solve(case).message


def unlimited(model, **settings):
    absent = dict.fromkeys(["budget", "warehouse_space", "max_orders"])
    return model.load().with_settings(**absent | {"cost_weight": 1} | settings)


@pytest.mark.parametrize("model", [raw_material, wip])
@pytest.mark.parametrize(
    ("name", "value"), [("budget", 900), ("warehouse_space", 90), ("max_orders", 2)]
)
def test_cost_space(model, name, value):
    case = unlimited(model, **{name: value})
    assert_binds(cost_space, case, f"{name} = {value}", name, 1e9)
    assert f"{name} = {value}" in limits(cost_space.whole_numbers(case))


def test_a_front_counts_the_points_at_a_limit():
    case = raw_material.load().with_settings(cost_weight=None)
    front, dearer = cost_space.solve(case, points=12), 0
    for point in front.plan:
        one = case.with_settings(cost_weight=point["cost_weight"])
        free = cost_space.solve(one.with_settings(budget=None))
        dearer += cost_space.solve(one).cost > free.cost * (1 + 1e-9)
    assert 0 < dearer < 12
    assert f"budget = {case.settings.budget:g} at {dearer} of the 12 points" in limits(front)
    assert "max_orders" in limits(cost_space.solve(case, "mopso"))


def test_a_given_shortage_that_props_up_a_lot_is_named():
    items = raw_material.load().to_frame().head(1).assign(item="A", shortage=40)
    case = raw_material.load({"items": items}, cost_weight=1e-6)
    result = cost_space.solve(case)
    assert result.plan[0]["quantity"] == pytest.approx(40, rel=1e-4)
    assert "shortage is the whole lot for item A (40)" in limits(result)
    assert not limits(cost_space.solve(case.with_settings(cost_weight=1)))


def region(**settings):
    """Three retailers 10 km from the depot. Only travel and holding cost anything."""
    sites = {"site": ["depot", *"ABC"], "demand": [None, 1, 1, 1]}
    sites |= {"x": [0, 10, -10, 0], "y": [0, 0, 0, 10]}
    fixed = dict.fromkeys(routing.load().settings.model_dump(), 0)
    fixed |= {"vehicles": 3, "vehicle_capacity": 1e6, "speed": 50, "cost_per_km": 10}
    fixed |= {"holding_cost": 0.01, "cycle_days": None, "max_cycle_days": None}
    return routing.load({"sites": pd.DataFrame(sites)}, **fixed | settings)


@pytest.mark.parametrize(
    ("case", "words", "looser"),
    [
        (region(holding_cost=1e-6), f"max_cycle_days = 365 for vehicle 1 {DEFAULT}", 3000),
        (region(cycle_days=2), "cycle_days = 2 fixes", None),
        (region(vehicle_capacity=100), "vehicle_capacity = 100 allows no longer cycle", 1e6),
        (region(vehicle_capacity=60, cycle_days=2), "vehicle_capacity = 60 leaves no room", 1e6),
        (region(speed=1), "speed = 1 leaves no time in 24 hours", 50),
        (region(vehicles=1, speed=1, holding_cost=1), "vehicles = 1 with none to spare", 5),
    ],
)
def test_routing(case, words, looser):
    assert_binds(routing, case, words, words.split()[0], looser)


def season(demand=(10, 10, 10, 10), budgets=None, **columns):
    item = {"item": ["A"], "batch_size": 1, "lead_time": 0, "unit_cost": 1, "order_budget": 0}
    item |= {"holding_cost": 1, "order_cost": 100}
    months = ["Jan", "Feb", "Mar", "Apr"]
    tables = {
        "items": pd.DataFrame(item | columns),
        "demand": pd.DataFrame([demand], pd.Index(["A"], name="item"), months),
    }
    if budgets:
        tables["budget"] = pd.DataFrame({"period": months, "budget": budgets})
    return batch.load(tables)


@pytest.mark.parametrize(
    ("case", "words", "looser"),
    [
        (season(budgets=[20, 99, 99, 99], demand=(10, 10, 0, 10)), "order in period Jan.", 999),
        (season(budgets=[12] * 4), "budget = 12 leaves too little", 999),  # never met exactly
        (season(budgets=[11, 12, 13, 99]), "periods Jan (11), Feb (12) and Mar (13).", 999),
        (season(budgets=[99, 99, 99, 5], demand=(0, 0, 0, 10)), "in period Apr.", 999),
    ],
)
def test_batch_budget(case, words, looser):
    assert_binds(batch, case, words, "budget", looser)


def test_batch_orders_and_stock():
    case = season(lead_time=2, order_cost=1)
    words = f"limit_orders = true allows no more orders of item A {DEFAULT}limit_orders false)"
    assert_binds(batch, case, words, "limit_orders", False)
    held, free = batch.solve(season(max_stock=3)), batch.solve(season(max_stock=30))
    assert free.cost < held.cost
    assert "max_stock leaves no room for some further batch or order of item A (3)" in limits(held)
    assert not limits(free)


def test_batch_room_is_not_called_a_limit():
    case = season(budgets=[12] * 4, max_stock=3, order_cost=1)
    result = batch.solve(case)
    assert np.isclose(result.cost, 4)  # an order a period, and no stock
    assert not limits(result)
