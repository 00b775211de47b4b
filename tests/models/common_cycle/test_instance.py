from dataclasses import replace

import pytest

from invrepro import InputError
from invrepro.models import common_cycle

CASE = common_cycle.load()


def test_the_order_of_the_items_changes_nothing():
    case = CASE.scaled("lost_sale_cost", 0.01)
    best = common_cycle.solve(case)
    backwards = common_cycle.solve(replace(case, items=case.items[::-1]))
    assert len(set(best.policy.safety_factors)) == 6
    assert backwards.cost_parts == pytest.approx(best.cost_parts)
    assert backwards.plan[::-1] == [pytest.approx(row) for row in best.plan]


def test_changes_are_made_to_a_copy():
    changed = CASE.scaled("demand", 2).scaled("fuel_price", 1.5).with_settings(order_cost=7)
    assert changed.demand.tolist() == [384, 186, 234, 130, 188, 88]
    assert (changed.settings.fuel_price, changed.settings.order_cost) == (10_200, 7)
    assert changed.longest_cycle == pytest.approx(556 / 1210)
    assert common_cycle.load() == CASE


@pytest.mark.parametrize(
    ("name", "factor", "message"),
    [("demand", 0, "nothing to plan"), ("weight", -1, "at least 0"), ("colour", 2, "colour")],
)
def test_bad_scaling(name, factor, message):
    with pytest.raises(InputError, match=message):
        CASE.scaled(name, factor)


def test_changed_settings_are_checked():
    with pytest.raises(InputError, match="vehicle_capacity"):
        CASE.with_settings(vehicle_capacity=0)
