import numpy as np
import pytest

from invrepro import example_path
from invrepro.models import batch
from invrepro.papers import macedo
from invrepro.papers.macedo import claims


def test_table_1_arrives_in_time():
    assert macedo.printed_timing()["Arrivals"].tolist() == [[4, 7, 8], [4, 5, 8], [4, 7]]
    assert {claim.verdict for claim in claims.timing() + claims.improvements()} == {"reproduced"}


def test_the_mean_is_of_the_rounded_improvements():
    mean, *others = claims.results()
    assert (mean.verdict, mean.computed) == ("amended", f"{133 / 12:.4f}")
    assert "11.1785" in mean.note
    assert (others[-1].verdict, others[-1].computed) == ("reproduced", "28.0479")


@pytest.mark.parametrize(("name", "items"), [("macedo", 10), ("macedo-season", 465)])
def test_the_stored_instances_are_the_generators(name, items):
    assert batch.load(example_path(name)) == macedo.draw_case(items, 1)


def test_a_tighter_budget_changes_nothing_else():
    loose, tight = macedo.draw_case(200, 3, 0.5), macedo.draw_case(200, 3, 0.8)
    assert (loose.items, loose.demand_rows) == (tight.items, tight.demand_rows)
    assert loose.budgets.sum() / tight.budgets.sum() == pytest.approx(0.8 / 0.5)
    spend = batch.calendar(tight, batch.solve(tight, "columns", time_limit=2).policy)["spend"]
    assert spend.sum() / tight.budgets.sum() == pytest.approx(0.8, abs=0.02)


def test_every_plan_that_never_overbuys_ends_with_the_same_stock():
    case = batch.load()
    remainders = np.mod(-case.demand.sum(axis=1), case.batch_size).sum()
    for policy in (batch.heuristic_policy, batch.as_needed_policy):
        assert batch.calendar(case, policy(case))["stock"].iloc[-1] == remainders
