import joblib
import numpy as np
import pandas as pd
import pytest

from invrepro.analysis import taguchi
from invrepro.models.cost_space import raw_material, wip
from invrepro.papers import sarwar
from invrepro.papers.sarwar._generate import draw_case

SMALL = sarwar.Budget(seed=1, iterations=3, replicates=2, problems=2, runs=2, sample_rows=10)


def test_the_stand_ins_are_as_declared():
    assert raw_material.load() == draw_case("raw-material", 5, 2021)
    assert wip.load() == draw_case("wip", 5, 2021)


def test_main_effect_by_hand():
    effects = taguchi.main_effects(*sarwar.printed_runs("raw-material", "MOPSO"))
    assert effects["C1"][1] == pytest.approx(-20 * np.log10([10273, 10155, 10253]).mean())


@pytest.mark.parametrize("model", sarwar.MODEL_NAMES)
def test_every_printed_level_is_the_worst_for_a_cost(model):
    table = sarwar.tables.levels(model)
    assert table["Printed"].equals(table["Larger is better"])
    assert table["Printed"].equals(table["Worst for a cost"])


def test_all_twelve_p_values_reproduce():
    assert [row.verdict for row in sarwar.claims.p_values()] == ["reproduced"] * 12


def test_only_eq_37_misses_its_minimum():
    rows = sarwar.claims.formulas(sarwar.formulas_against_minima())
    assert [row.verdict for row in rows] == ["differs", "reproduced", "reproduced"]


def test_the_number_of_workers_changes_nothing():
    with joblib.parallel_config(backend="sequential"):
        alone = sarwar.benchmark(SMALL)
    for model, table in sarwar.benchmark(SMALL).items():
        assert table.drop(columns="Time").equals(alone[model].drop(columns="Time"))


def test_a_low_forecast_becomes_a_shortage_and_a_larger_order():
    item = (
        raw_material.load()
        .items[0]
        .model_copy(
            update={"demand": 5200, "order_cost": 50, "holding_cost": 13, "shortage_cost": 39}
        )
    )
    forecasts = pd.DataFrame({"actual": [100] * 9, "low": 85, "high": 120})
    orders = sarwar.order_from_forecast(item, forecasts)
    # The EOQ of 200 lasts two weeks, in which the low forecast misses 30 units.
    assert orders["Shortage I"].tolist() == [30, 0]
    assert orders["Order Q"].tolist() == pytest.approx([(200**2 + 4 * 30**2) ** 0.5, 200])


def test_the_swarms_get_a_part_of_a_large_case():
    small, large = draw_case("wip", 50, seed=1), draw_case("wip", 51, seed=1)
    assert sarwar.within_reach(small) == small
    part = sarwar.within_reach(large)
    assert (part.items, part.settings.budget) == (large.items[:50], None)
