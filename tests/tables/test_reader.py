import shutil

import openpyxl
import pandas as pd
import pytest

from invrepro import InputError, InputWarning, example_path
from invrepro._tables.numerals import Numerals
from invrepro._tables.writer import write_table
from invrepro.models import common_cycle

CLEAN = (example_path("utama") / "items.csv").read_text()
HEADER, BODY = CLEAN.split("\n", 1)


@pytest.fixture
def load(tmp_path):
    def with_items(text, encoding="utf-8"):
        shutil.copy(example_path("utama") / "settings.csv", tmp_path)
        (tmp_path / "items.csv").write_bytes(text.encode(encoding))
        return common_cycle.load(tmp_path)

    return with_items


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN.replace(",", ";").replace(".", ",").replace("168000", "Rp 168.000"), "utf-8"),
        (CLEAN.replace("168000", '"$168,000"'), "utf-8"),
        (f"Stock list, March\n\n{HEADER.replace('_', ' ').title()}\n\n{BODY},,,\n", "utf-8"),
        (CLEAN.replace("\n", ",note\n"), "utf-8"),
        (CLEAN + "Total,605,,,,,\n", "utf-8"),
        (CLEAN + "TOTAL,605,1,1,1,1,1\n", "utf-8"),
    ],
)
def test_files_as_people_save_them(load, text, encoding):
    assert load(text, encoding) == common_cycle.load()


def test_a_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "case.xlsx") as workbook:
        for name in ("items", "settings"):
            table = pd.read_csv(example_path("utama") / f"{name}.csv").iloc[:, ::-1]
            table.to_excel(workbook, sheet_name=name.title(), index=False, startrow=2)
    assert common_cycle.load(tmp_path / "case.xlsx") == common_cycle.load()


def test_names_stay_text(load):
    text = CLEAN.replace("Product 1", "007").replace("Product 2", "NA")
    names = load(text.replace("Product 6", "Total")).names
    assert [names[0], names[1], names[5]] == ["007", "NA", "Total"]


def test_a_code_page_is_read_with_a_warning(load):
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert load(CLEAN.replace("Product 1", "Café"), "cp1252").names[0] == "Café"


def test_all_problems_are_reported_at_once(load):
    text = CLEAN.replace(",192,", ",,").replace(",93,", ",-93,").replace("Product 4", "Product 3")
    with pytest.raises(InputError) as failure:
        load(text.replace(",0.9\n", ",0,9\n"))
    for problem in [
        "items.csv, row 2, column demand: the cell is blank",
        "items.csv, row 3, column demand: it must be at least 0",
        "items.csv, row 5, column item: 'Product 3' is also in row 4",
        "items.csv, row 6: it has more cells than the header",
    ]:
        assert problem in str(failure.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no column called item"),
        (HEADER, "no rows"),
        (CLEAN.replace("weight", "wieght"), "If wieght"),
    ],
)
def test_an_unusable_table(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_number_that_reads_two_ways_follows_its_table_or_is_refused():
    assert Numerals(["0,5"]).read("1,234") == 1.234
    assert Numerals(["0.5"]).read("1,234") == 1234
    assert Numerals([]).read("1.234") == 1.234
    assert Numerals([]).read("2%") == 0.02
    for numerals, text in [(Numerals([]), "1,234"), (Numerals([], point_may_group=True), "1.234")]:
        with pytest.raises(ValueError, match=r"could be 1234 or 1\.234"):
            numerals.read(text)


def test_written_text_is_never_a_formula(tmp_path):
    table = pd.DataFrame({"item": ["=A1"], "quantity": [-2.5]})
    for name in ("plan.csv", "plan.xlsx"):
        write_table(table, tmp_path / name)
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=A1", "s")
    assert (tmp_path / "plan.csv").read_text("utf-8-sig") == "item,quantity\n'=A1,-2.5\n"
