from collections import Counter

import pytest

from invrepro import InputError
from invrepro.models import fleet
from invrepro.papers import raad


def test_the_default_instance_is_table_3_as_amended():
    assert fleet.load() == raad.example("Table 3")
    printed = raad.example("Table 3", amended=False).settings
    assert (printed.interest_rate, printed.trip_time) == (0.077, 0.5)


def test_each_of_the_128_cells_has_a_row_and_one_differs():
    rows = raad.claims.cells("Table 1") + raad.claims.cells("Table 2")
    assert len({(row.exhibit, row.claim) for row in rows}) == 128
    assert [row.printed for row in rows if row.verdict == "differs"] == ["51.67"]
    assert Counter(row.verdict for row in rows)["amended"] > 0


def test_table_4_needs_its_lost_digits():
    amended = raad.vehicle_table()
    assert amended["vehicles"].tolist() == [12, 8, 6, 5, 4]
    printed = [307.23, 254.79, 446.57, 598.44, 593.01]
    assert amended["cost"].tolist() == pytest.approx(printed, abs=0.01)
    assert raad.vehicle_table(amended=False)["cost"][3] < 140


def test_knapsack():
    # 200 is 4×50, 50 + 2×75, 2×50 + 100 or 2×100: costs 12, 11, 13 and 14.
    assert raad.knapsack([3, 4, 7], [50, 75, 100], 200) == [1, 2, 0]
    with pytest.raises(InputError, match="exactly 60"):
        raad.knapsack([3, 4], [50, 75], 60)


def test_eq_19_is_cardanos_formula_only_where_its_extra_terms_cancel():
    assert raad.eq_19(1, 4) == pytest.approx(-2)  # (−2)³ + (−2)² + 4 = 0
    assert raad.eq_19(2, 1) == pytest.approx(-2.4077, abs=5e-5)  # the root is −2.2056


def test_the_studies_span_their_declared_ranges():
    studies = raad.sensitivity(fleet.load(), points=3)
    assert studies["Figure 3"]["value"].tolist() == pytest.approx([0, 50, 100])
    assert studies["Figure 3"]["vehicles"].iloc[[0, -1]].tolist() == [5, 41]
    assert studies["Figure 4"]["trips"].iloc[[0, -1]].tolist() == [17, 374]
    assert set(studies["Figure 8"]["vehicles"]) == {17}
