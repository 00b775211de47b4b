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


@pytest.mark.parametrize("cycle", [0, -1, np.nan])
def test_fuel_use_needs_a_positive_cycle(cycle):
    with pytest.raises(InputError, match="positive number"):
        common_cycle.fuel_use(CASE, cycle)


def test_a_fee_per_trip_is_paid_once_a_cycle():
    parts = common_cycle.check(CASE.with_settings(fee_per_trip=True), Policy(0.9006, 2)).cost_parts
    assert parts["transport"] == pytest.approx(23_244.95 + 40_000 / 0.9006, abs=0.005)


def test_a_policy_on_its_limits_is_feasible():
    case = CASE.with_settings(vehicle_capacity=605)
    assert common_cycle.check(case, Policy(1, [0, 2.99] * 3)).feasible


def test_the_search_prices_an_overload_above_the_full_truck():
    case = CASE.with_settings(vehicle_capacity=121)  # full at T = 0.2
    problem = common_cycle.search_problem(case)
    assert (problem.lower.tolist(), problem.upper.tolist()) == ([0] * 7, [1] + [2.99] * 6)
    full = common_cycle.check(case, Policy(0.2, 2)).cost - common_cycle.unavoidable_cost(case)
    points = np.array([[0.2] + [2] * 6, [0.6] + [2] * 6])
    assert problem.objective(points) == pytest.approx([full, 3 * full])
