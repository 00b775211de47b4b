import pytest
from statsmodels.formula.api import ols

from invrepro.models import routing
from invrepro.papers import widyadana


def test_the_stand_in_is_as_declared():
    assert routing.load() == widyadana.draw_case(15, 2019)
    assert routing.load().demand[1:].tolist() == list(
        map(float, widyadana.table("Table 2")["demand"])
    )


def test_three_printed_tours_are_overloaded():
    loads = widyadana.printed_loads()
    by_hand = [(0.441 + 0.638) * 120, (0.478 + 0.953) * 120, (0.134 + 0.429) * 192]
    assert loads["Load"][loads["Fits"] == "no"].tolist() == pytest.approx(by_hand)


def test_table_7_prints_minima():
    rows = [row for row in widyadana.claims.averages() if row.verdict == "differs"]
    assert [row.exhibit for row in rows if "minimum" in row.note] == ["Table 7"] * 5


def test_the_headline_is_within_the_noise():
    trials = widyadana.printed_trials()
    both = trials[trials["input"].str.contains("decay")]
    fit = ols(
        "cost ~ change * store", both.assign(store=1.0 * (both["input"] == "store_decay"))
    ).fit()
    slope, high = fit.params["change:store"], fit.conf_int().loc["change:store", 1]
    expected = slope, high - slope, fit.pvalues["change:store"]
    assert widyadana.headline(trials) == pytest.approx(expected)
    assert expected[2] > 0.05


def test_above_the_exact_limit_the_default_is_a_checked_plan_without_a_proof():
    case = widyadana.draw_case(40, 1)
    result = routing.solve(case, time_limit=0.3)
    assert (result.status, result.bound) == ("feasible", None)
    assert sorted(stop["site"] for stop in result.plan) == sorted(case.names[1:])
