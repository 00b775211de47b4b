import pytest

from invrepro.models import batch


def arrivals(case):
    return [(o.item, o.order_period + 1, o.batches) for o in batch.heuristic_policy(case).orders]


def test_silver_meal_by_hand(make):
    # Per period, an order in period 1 costs 500, 370, 353.3 and 370 for one to four periods.
    assert arrivals(make([[90, 120, 80, 70]], order_cost=500)) == [("A", 1, 290), ("A", 4, 70)]


def test_buying_ahead_stops_at_the_stock_limit(make):
    case = make([[90, 120, 80, 70]], order_cost=500, max_stock=199)
    assert arrivals(case) == [("A", 1, 210), ("A", 3, 150)]


def test_the_longer_time_between_orders_gets_the_spare_money(make):
    case = make([[10, 10], [10, 10]], [30, 30], order_cost=[50, 60], order_budget=0)
    assert arrivals(case) == [("A", 1, 10), ("B", 1, 20), ("A", 2, 10)]


@pytest.mark.parametrize(
    ("budgets", "lead_time", "broken"),
    [([3, 1], 1, "Period 2 is 1.00 over"), ([9, 9], 2, "ordered 2 times")],
)
def test_it_can_fail_where_a_plan_exists(make, budgets, lead_time, broken):
    case = make([[1, 1]], budgets, lead_time=lead_time)
    result = batch.solve(case, "heuristic")
    assert (result.status, result.plan) == ("unknown", [])
    assert broken in result.message
    assert batch.solve(case, "repaired").cost == 3


def test_the_repair_leaves_alone_what_is_not_at_fault(make):
    # A's plan costs 1560 where 1380 is possible. B may be ordered only once.
    case = make([[90, 120, 80, 70], [1, 1, 1, 1]], order_cost=[500, 1], lead_time=[1, 4])
    result = batch.solve(case, "repaired")
    assert [(row["item"], row["units"]) for row in result.plan] == [("B", 4), ("A", 290), ("A", 70)]
    assert result.status == "feasible"
