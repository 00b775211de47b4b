import numpy as np
import pytest
from scipy import integrate, stats

from invrepro import InputError
from invrepro.models import common_cycle
from invrepro.models.common_cycle import Policy
from invrepro.models.common_cycle._cost import normal_loss

CASE = common_cycle.load()


def test_the_printed_policy_part_by_part():
    appraisal = common_cycle.check(CASE, Policy(0.9006, 2.99))
    parts = [1370.20, 103_328_000, 63_244.95, 162_593.52, 23_772.54]
    assert list(appraisal.cost_parts.values()) == pytest.approx(parts, abs=0.005)
    assert appraisal.feasible


@pytest.mark.parametrize("factor", [0.0, 1.0, 2.99])
def test_normal_loss_is_the_expected_excess(factor):
    excess, _ = integrate.quad(lambda z: (z - factor) * stats.norm.pdf(z), factor, np.inf)
    assert normal_loss(np.array(factor)) == pytest.approx(excess)


def test_fuel_use_is_the_transport_cost_less_the_fee():
    assert common_cycle.fuel_use(CASE, 0.9006) == pytest.approx(23_244.95 / 6800)


@pytest.mark.parametrize(
    ("settings", "policy", "message"),
    [
        ({}, Policy(0.92, 2), "does not fit"),
        ({"vehicle_capacity": 9999}, Policy(1.01, 2), "longer than 1"),
        ({}, Policy(0.5, [2, 2, 3, 2, 2, 2]), "Product 3"),
        ({}, Policy(0.5, [-1, 2, 2, 2, 2, 2]), "Product 1"),
    ],
)
def test_each_broken_limit_is_named(settings, policy, message):
    (violation,) = common_cycle.check(CASE.with_settings(**settings), policy).violations
    assert message in violation


@pytest.mark.parametrize("policy", [Policy(0, 1), Policy(1, [1, 2]), Policy(1, np.nan)])
def test_a_policy_that_cannot_be_priced_is_refused(policy):
    with pytest.raises(InputError):
        common_cycle.check(CASE, policy)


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
