"""Distances, from a table or from coordinates."""

import math

import pytest

from invrepro import InputError, InputWarning
from invrepro.models import routing

SETTINGS = routing.load().settings.model_dump()


@pytest.fixture
def distances(tmp_path):
    def read(text=None, sites="site,demand\ndepot,0\nA,1\n"):
        (tmp_path / "sites.csv").write_text(sites)
        if text:
            (tmp_path / "distances.csv").write_text(text)
        return [list(row) for row in routing.load(tmp_path, **SETTINGS).distances]

    return read


@pytest.mark.parametrize(
    "text", ["site,depot,A\ndepot,0,1.5\nA,2,0", "Road km\n\n;a;Depot\nDEPOT;1,5;-\nA;;2"]
)
def test_rows_and_columns_are_matched_by_name(distances, text):
    assert distances(text) == [[0, 1.5], [2, 0]]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("depot,0,1,5\nA,2,0", "row 2: it has more cells than the header"),
        ("depot,0,\nA,,0", "row 2, column A: the cell is blank"),
        ("depot,0,1\nA,-2,0", "row 3, column depot: it must be at least 0"),
        ("depot,0,1", "exactly one row for A"),
    ],
)
def test_faults(distances, body, message):
    with pytest.raises(InputError, match=message):
        distances(f"site,depot,A\n{body}")


THREE = "site,demand\nB,1\ndepot,0\nA,1\n"


@pytest.mark.parametrize("body", ["depot\nA,3\nB,4,5", "depot,0,3,4\nA,,0,5\nB,-,-,0"])
def test_a_blank_half_mirrors_the_other(distances, body):
    with pytest.warns(InputWarning, match="as long both ways"):
        assert distances(f"site,depot,A,B\n{body}", THREE) == [[0, 4, 3], [4, 0, 5], [3, 5, 0]]


def test_one_blank_in_a_full_table_is_not_guessed(distances):
    with pytest.raises(InputError, match="row 2, column A: the cell is blank"):
        distances("site,depot,A,B\ndepot,0,,4\nA,3,0,5\nB,4,6,0", THREE)


def test_a_half_of_zeros_is_pointed_out(distances):
    with pytest.warns(InputWarning, match="depot to A, are 0 km one way"):
        assert distances("site,depot,A\ndepot,0,0\nA,7,0") == [[0, 0], [7, 0]]


@pytest.mark.parametrize(
    ("depot", "other", "degrees"),
    [("0,179.5", "0,-179.5", 1), ("10,20", "55,20", 45), ("60,0", "60,180", 60)],
)
def test_great_circles(distances, depot, other, degrees):
    found = distances(sites=f"site,demand,Lat,Lng\ndepot,0,{depot}\nA,1,{other}\n")
    assert found[0][1] == found[1][0] == pytest.approx(6371 * math.radians(degrees))


def test_x_and_y_come_before_latitude(distances):
    assert distances(sites="site,demand,x,y,lat,lon\ndepot,0,0,0,N,E\nA,1,3,4,N,E\n")[0][1] == 5


def test_degrees_called_x_and_y_are_pointed_out(distances):
    with pytest.warns(InputWarning, match="If they are degrees"):
        distances(sites="site,demand,x,y\ndepot,0,4.83,45.76\nA,1,5.72,45.19\n")
