import openpyxl
import pandas as pd
import pytest

from invrepro import InputError, InputWarning
from invrepro._tables.writer import write_table

PLAN = pd.DataFrame({"item": ["Café"], "quantity": [-2.5]})


@pytest.mark.parametrize("text", ["=A1", "+A1", "-A1", "@A1", "\t=A1"])
def test_csv_text_is_never_a_formula(tmp_path, text):
    write_table(pd.DataFrame({text: [text], "n": [-2.5]}), tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_bytes() == f"\ufeff'{text},n\n'{text},-2.5\n".encode()


def test_workbook_text_stays_text(tmp_path):
    path = tmp_path / "new" / "plan.xlsx"
    write_table(pd.DataFrame({"=B1": ["=A1", "007", "#N/A", "a\0b", -2.5]}), path)
    cells = openpyxl.load_workbook(path).active["A"]
    assert [cell.value for cell in cells] == ["=B1", "=A1", "007", "#N/A", "ab", -2.5]
    assert [cell.data_type for cell in cells] == ["s"] * 5 + ["n"]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_file_is_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        write_table(PLAN, tmp_path / name)
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "message"), [("plan.pdf", "must end in"), ("file/plan.csv", "not a folder")]
)
def test_unusable_destinations(tmp_path, name, message):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=message):
        write_table(PLAN, tmp_path / name)


def test_rows_that_one_sheet_cannot_hold_go_on_to_the_next(monkeypatch, tmp_path):
    monkeypatch.setattr("invrepro._tables.writer._ROWS_IN_A_SHEET", 2)
    plan = pd.DataFrame({"item": list("ABCDE"), "quantity": [1.5, None, 3.5, 4.5, 5.5]})
    with pytest.warns(InputWarning, match="fills 3"):
        write_table(plan, tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="calamine")
    assert list(sheets) == ["plan", "plan 2", "plan 3"]
    assert pd.concat(sheets.values(), ignore_index=True).equals(plan)
