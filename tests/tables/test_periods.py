"""The order of periods that have no year, and their names in a plan."""

import warnings

import pandas as pd
import pytest

from invrepro import InputError, InputWarning
from invrepro.models import batch

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
FISCAL = MONTHS[6:] + MONTHS[:6]


def load(runs, lead_time=0, budget=None, **settings):
    """Each item sells one unit in each period of its run."""
    figures = dict.fromkeys(["batch_size", "unit_cost", "holding_cost"], 1)
    items = pd.DataFrame({"item": sorted(runs), "lead_time": lead_time, "order_cost": 0} | figures)
    rows = [(item, period, 1) for item, run in runs.items() for period in run]
    tables = {"items": items, "demand": pd.DataFrame(rows, columns=["item", "period", "demand"])}
    if budget:
        tables["budget"] = pd.DataFrame(budget.items(), columns=["period", "budget"])
    return batch.load(tables, limit_orders=False, **settings)


@pytest.mark.parametrize(
    ("runs", "expected", "is_assumed"),
    [
        ({"A": MONTHS[:2], "B": FISCAL}, FISCAL, False),
        ({"A": ["Jan"], "B": ["Nov", "Dec"]}, ["Nov", "Dec", "Jan"], False),
        ({"A": ["W1", "W2"], "B": ["W51", "W52"]}, ["W51", "W52", "W1", "W2"], False),
        ({"A": ["1"], "B": ["11", "12", "1", "2"]}, ["11", "12", "1", "2"], False),
        ({"A": MONTHS, "B": FISCAL}, MONTHS, True),
        ({"A": MONTHS[:6], "B": MONTHS[6:]}, MONTHS, True),
        ({"A": ["Jan", "Nov", "Dec"]}, ["Nov", "Dec", "Jan"], True),
        ({"A": sorted(MONTHS)}, MONTHS, True),
    ],
)
def test_the_order_of_the_items_never_counts(runs, expected, is_assumed):
    for ordered in (runs, dict(reversed(runs.items()))):
        with warnings.catch_warnings(record=True, action="always") as notes:
            assert load(ordered, blank_demand_is_zero=True).periods == tuple(expected)
        assert any("were put in the order" in str(each.message) for each in notes) == is_assumed


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("1|2", "-1|0|1|2"),
        ("7.0|8.0", "5|6|7|8"),
        ("W02|W03", "2 before W02|W01|W02|W03"),
        ("W52|W1", "W50|W51|W52|W1"),
        ("January|February", "November|December|January|February"),
        ("Jan-24|Feb-24", "Nov-23|Dec-23|Jan-24|Feb-24"),
        ("2024-01|2024-02", "2023-11|2023-12|2024-01|2024-02"),
        ("2021-W01|2021-W02", "2020-W52|2020-W53|2021-W01|2021-W02"),
        ("Q1 2024|Q2 2024", "Q3 2023|Q4 2023|Q1 2024|Q2 2024"),
        ("w/c 13/03/2024|w/c 20/03/2024", "2024-02-28|2024-03-06|2024-03-13|2024-03-20"),
        ("2024-03-01|2024-04-01", "2024-01-01|2024-02-01|2024-03-01|2024-04-01"),
        ("2024-03-31|2024-04-30", "2024-01-31|2024-02-29|2024-03-31|2024-04-30"),
        ("45306|45313", "2024-01-01|2024-01-08|2024-01-15|2024-01-22"),
        (
            "2024-01-08T00:00:00Z|2024-01-15 00:00:00.000",
            "2023-12-25|2024-01-01|2024-01-08|2024-01-15",
        ),
        ("01/01/2024|01/02/2024", "2 before 01/01/2024|1 before 01/01/2024|01/01/2024|01/02/2024"),
    ],
)
def test_a_plan_carries_its_owners_labels(labels, expected):
    plan = batch.solve(load({"A": labels.split("|")}, lead_time=2)).to_frame()
    assert [*plan["order_label"], *plan["arrival_label"]] == expected.split("|")
    assert plan["arrival_period"].tolist() == [1, 2]


def test_day_first_settles_the_labels():
    case = load({"A": ["01/01/2024", "01/02/2024"]}, day_first=True)
    assert case.labels([0, 1, 2]) == ["2023-12-01", "2024-01-01", "2024-02-01"]


def test_a_period_that_was_added_has_a_name():
    with pytest.warns(InputWarning, match="1 with no demand"):
        case = load({"A": ["Mar", "May"]}, blank_demand_is_zero=True)
    assert case.labels([2]) == ["Apr"]


def test_a_budget_whose_labels_clash_with_the_demands():
    with pytest.raises(InputError, match="'2' could be the demand's period '2', or count from 1"):
        load({"A": ["2", "3"]}, budget={1: 9, 2: 0})
    with pytest.warns(InputWarning, match="counted from 1"):
        assert load({"A": ["W2", "W3"]}, budget={1: 9, 2: 0}).budgets.tolist() == [9, 0]


def test_a_shortfall_is_in_the_owners_period():
    message = batch.solve(load({"A": ["5", "6"]}, budget={5: 0, 6: 9})).message
    assert message.startswith("Read 1 item over 2 periods, 5 to 6. Given: limit_orders = false.")
    assert "cannot be funded is period 5." in message


def test_a_budget_by_month_number_is_not_counted_from_1_in_silence():
    with pytest.warns(InputWarning, match="1 is the demand's 'Dec'"):
        load({"A": ["Dec", "Jan"]}, budget={1: 9, 2: 0})


def test_a_month_of_the_budget_may_be_its_first_day():
    run = {"A": ["2024-01", "2024-02"]}
    assert load(run, budget={"2024-02-01": 2, "2024-01-01": 1}).budgets.tolist() == [1, 2]
    with pytest.raises(InputError, match="no period '2024-02-15'"):
        load(run, budget={"2024-02-15": 2, "2024-01-01": 1})


def test_dates_that_contradict_day_first():
    with pytest.raises(InputError, match="contradict day_first"):
        load({"A": ["13/01/2024", "14/01/2024"]}, day_first=False)
