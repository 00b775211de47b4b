"""What must hold for every model, on seeded variations of its example."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest

from invrepro import example_path
from invrepro._catalogue import MODELS, find_model


@dataclass
class Model:
    example: str
    money: str  # the columns and settings that are in money
    limits: dict  # a factor that loosens each
    settings: dict = field(default_factory=dict)
    effort: dict = field(default_factory=dict)
    rows: int = 4


SWARM = {"iterations": 10}
SHARED = {"budget": 1.3, "warehouse_space": 1.3, "max_orders": 1.3}
CASES = {
    "common-cycle": Model(
        "utama",
        "holding_cost unit_cost lost_sale_cost order_cost transport_fee fuel_price",
        {"vehicle_capacity": 1.5, "max_cycle": 1.5, "max_safety_factor": 1.5},
        {"vehicle_capacity": 150, "max_cycle": 0.4, "max_safety_factor": 2},
        {"agents": 10, "iterations": 10},
    ),
    "fleet": Model(
        "raad",
        "unit_cost order_cost joint_order_cost stage_cost trip_cost hire_cost vehicle_setup_cost",
        {"max_vehicles": 2, "max_multiple": 2},
        {"max_vehicles": 12, "max_multiple": 1, "trip_time": 0.7},
    ),
    "raw-material": Model(
        "sarwar-raw-material",
        "order_cost holding_cost shortage_cost unit_cost shipping_cost budget emission_tax",
        SHARED,
        {"cost_weight": 1},
        SWARM,
        5,
    ),
    "wip": Model(
        "sarwar-wip",
        "material_cost inspection_cost setup_cost procurement_cost budget",
        SHARED,
        {"cost_weight": 1, "max_orders": 200},
        SWARM,
        5,
    ),
    "routing": Model(
        "widyadana",
        "cost_per_km holding_cost handling_cost spoilage_cost early_penalty late_penalty",
        {"vehicles": 2, "vehicle_capacity": 1.5, "window_close": 1.5, "max_cycle_days": 2},
        {"max_cycle_days": 3},
        {"iterations": 10},
        8,
    ),
    "batch": Model(
        "macedo",
        "unit_cost holding_cost order_cost budget",
        {"budget": 1.3, "max_stock": 1.3},
        {"budget": 110_000},
    ),
}


def draw(name, seed):
    model, random = CASES[name], np.random.default_rng(seed)
    tables = {path.stem: pd.read_csv(path) for path in example_path(model.example).glob("*.csv")}
    stored = tables.pop("settings", pd.DataFrame(columns=["name", "value"]))
    settings = {n: v if v == "paper" else float(v) for n, v in stored.to_numpy()} | model.settings
    tables = {n: table.head(model.rows) for n, table in tables.items() if n != "budget"}
    main = tables["sites" if name == "routing" else "items"]
    for column in main.columns[1:].difference(["batch_size", "lead_time", "max_stock"]):
        main[column] = main[column] * random.uniform(0.75, 1.15, len(main))
    if name == "wip":  # the paper adds r·s/q to sums of money, so a currency would matter
        main["setup_time"] = 0
    return tables, settings


def multiplied(tables, settings, names, factor):
    changed = {
        title: table.assign(**{n: table[n] * factor for n in names if n in table})
        for title, table in tables.items()
    }
    return changed, {n: value * factor if n in names else value for n, value in settings.items()}


@pytest.fixture(
    params=[(name, seed) for name in CASES for seed in range(4)], ids=str, scope="module"
)
def drawn(request):
    name, seed = request.param
    module = find_model(name)

    def optimum(tables, settings):
        result = module.solve(module.load(tables, **settings))
        assert result.status == "optimal"
        return result.cost

    tables, settings = draw(name, seed)
    return CASES[name], module, tables, settings, optimum, optimum(tables, settings)


def test_every_model_is_covered():
    assert CASES.keys() == MODELS.keys()


def test_every_plan_passes_its_checker_and_none_beats_a_bound(drawn):
    model, module, tables, settings, _, best = drawn
    case = module.load(tables, **settings)
    for method in module.METHODS:
        limit = 0.1 if method in ("local", "milp", "columns") else None
        result = module.solve(case, method, seed=1, time_limit=limit, **model.effort)
        assert (result.bound or 0) <= best * (1 + 1e-9)
        if result.policy is not None:
            appraisal = module.check(case, result.policy)
            assert (appraisal.violations, appraisal.cost) == ((), pytest.approx(result.cost))
            assert result.cost >= best * (1 - 1e-6)


def test_loosening_a_limit_never_raises_the_optimum(drawn):
    model, module, tables, settings, _, best = drawn
    for name, factor in model.limits.items():
        looser, given = multiplied(tables, settings, [name], factor)
        assert module.solve(module.load(looser, **given)).cost <= best * (1 + 1e-6)


def test_the_order_of_the_rows_does_not_matter(drawn):
    _, _, tables, settings, optimum, best = drawn
    shuffled = {n: t.sample(frac=1, random_state=len(n)) for n, t in tables.items()}
    assert math.isclose(optimum(shuffled, settings), best, rel_tol=1e-6)


@pytest.mark.parametrize("rate", [1e-4, 17_000])
def test_the_currency_does_not_matter(drawn, rate):
    model, _, tables, settings, optimum, best = drawn
    converted = multiplied(tables, settings, model.money.split(), rate)
    assert math.isclose(optimum(*converted), rate * best, rel_tol=1e-6)
