import pytest

from invrepro import InputError
from invrepro._tables.reader import Reader


@pytest.fixture
def square(tmp_path):
    def read(text):
        (tmp_path / "distances.csv").write_text(text)
        reader = Reader(tmp_path, ["distances"])
        values = reader.square("distances", ["depot", "A"])
        reader.finish()
        return values

    return read


@pytest.mark.parametrize(
    "text", ["site,depot,A\ndepot,0,1.5\nA,2,0", "Road km\n\n;a;Depot\nDEPOT;1,5;-\nA;;2"]
)
def test_rows_and_columns_are_matched_by_name(square, text):
    assert square(text) == [[0, 1.5], [2, 0]]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("depot,0,1,5\nA,2,0", "row 2: it has more cells than the header"),
        ("depot,0,\nA,2,0", "row 2, column A: the cell is blank"),
        ("depot,0,1\nA,-2,0", "row 3, column depot: it must be at least 0"),
        ("depot,0,1", "exactly one row for A"),
    ],
)
def test_faults(square, body, message):
    with pytest.raises(InputError, match=message):
        square(f"site,depot,A\n{body}")
