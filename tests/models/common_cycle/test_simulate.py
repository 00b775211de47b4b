from decimal import Decimal

import numpy as np
import pytest
from scipy import integrate, stats

from invrepro import InputError
from invrepro.models import common_cycle
from invrepro.models.common_cycle import Policy

CASE = common_cycle.load()


def test_simulation_of_certain_demand_is_the_formula():
    costs = common_cycle.simulate(CASE.scaled("demand_sd", 0), Policy(0.5, 1), cycles=5).costs
    assert costs["simulated"].tolist() == pytest.approx(costs["expected"].tolist())


def test_simulation_loses_the_expected_sales_and_does_not_buy_them():
    costs = common_cycle.simulate(CASE, Policy(0.8, 0), cycles=100_000).costs
    short = CASE.demand_sd / np.sqrt(2 * np.pi * 0.8)  # per period, since ψ(0) = 1/√2π
    exact = {
        "lost_sales": CASE.lost_sale_cost @ short,
        "purchase": CASE.unit_cost @ (CASE.demand - short),
    }
    for part, cost in exact.items():
        assert costs.loc[part, "simulated"] == pytest.approx(cost, rel=0.01)
    # Each item's shortfall has variance σ²T·(1/2 − 1/2π).
    variance = ((CASE.lost_sale_cost * CASE.demand_sd) ** 2).sum() / 0.8 * (1 - 1 / np.pi) / 2
    margin = costs.loc["lost_sales", "high"] - costs.loc["lost_sales", "simulated"]
    assert margin == pytest.approx(1.96 * np.sqrt(variance / 100_000), rel=0.02)


def test_stock_overloads_and_returns_of_one_item(one_item):
    case = one_item(demand=8, demand_sd=4, holding_cost=3).with_settings(vehicle_capacity=2.5)
    run = common_cycle.simulate(case, Policy(0.25, 0.5), cycles=100_000)
    demand = stats.norm(2, 2)  # in a cycle, which opens with 3 units
    lasting, _ = integrate.quad(lambda d: (3 - d / 2) * demand.pdf(d), -20, 3)
    running_out, _ = integrate.quad(lambda d: 9 / (2 * d) * demand.pdf(d), 3, 20)
    holding = run.costs.loc["holding", "simulated"]
    assert holding == pytest.approx(3 * (lasting + running_out), rel=0.01)
    assert run.overloaded == pytest.approx(demand.sf(2.5), abs=0.01)
    assert run.negative_demand == pytest.approx(demand.cdf(0), abs=0.01)


def test_the_seed_decides_the_costs():
    first, again, other = (
        common_cycle.simulate(CASE, Policy(0.5, 1), cycles=9, seed=seed).costs for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)


def test_any_cycle_that_the_checker_takes_can_be_simulated():
    case = CASE.with_settings(fee_per_trip=True).scaled("demand_sd", 0)
    costs = common_cycle.simulate(case, Policy(Decimal("0.5"), 1), cycles=2).costs
    assert costs["simulated"].tolist() == pytest.approx(costs["expected"].tolist())


@pytest.mark.parametrize(("factor", "cycles", "message"), [(-1, 9, "negative"), (1, 1, "cycles")])
def test_bad_input(factor, cycles, message):
    with pytest.raises(InputError, match=message):
        common_cycle.simulate(CASE, Policy(0.5, factor), cycles=cycles)
