from datetime import date

import pytest

from invrepro import InputError, InputWarning
from invrepro.models import common_cycle


@pytest.fixture
def load_workbook(workbook, tmp_path):
    def saved():
        workbook.save(tmp_path / "case.xlsx")
        return common_cycle.load(tmp_path / "case.xlsx")

    return saved


def test_a_workbook(workbook, load_workbook, clean):
    workbook["Items"].insert_rows(1, 2)
    workbook["Items"].insert_cols(1)
    workbook["Items"]["A1"] = "Stock list"
    workbook["Items"].append([None, "Total", "=SUM(C4:C9)"])
    assert load_workbook() == clean


def test_a_code_keeps_the_zeros_that_the_sheet_shows(workbook, load_workbook):
    workbook["Items"]["A2"], workbook["Items"]["A3"] = 7, 8.0
    workbook["Items"]["A2"].number_format = "000"
    assert load_workbook().names[:2] == ["007", "8"]


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=1/2", "has no saved result"), (date(2024, 1, 2), "is a date"), (True, "is not a number")],
)
def test_a_bad_cell_never_becomes_the_default(workbook, load_workbook, cell, message):
    workbook["Settings"].append(["max_cycle", cell])
    with pytest.raises(InputError, match=rf"sheet Settings, row 8 \(max_cycle\): .*{message}"):
        load_workbook()


def test_a_workbook_in_a_folder(workbook, load, clean, tmp_path):
    workbook.remove(workbook["Settings"])
    workbook["Items"].title = "March"
    workbook.save(tmp_path / "Items.XLSX")
    for ignored in ("~$items.xlsx", "items.ods", "notes.xlsx"):
        (tmp_path / ignored).touch()
    assert load(items=None) == clean


def test_two_files_for_one_table(refused, tmp_path, items):
    (tmp_path / "items.txt").write_text(items)
    assert refused() == ("items.csv and items.txt both hold the items table. Keep one.",)


def test_an_old_workbook_is_not_passed_over(refused, tmp_path):
    (tmp_path / "settings.xls").touch()
    assert "settings.xls: this is not a readable workbook" in refused(settings=None)[0]


@pytest.mark.parametrize("name", ["setting.csv", "settings.csv.txt"])
def test_a_misnamed_table_is_pointed_out(refused, tmp_path, settings, name):
    (tmp_path / name).write_text(settings)
    with pytest.warns(InputWarning, match=f"{name} was not read"):
        refused(settings=None)


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent", "no such folder"), ("items.csv", "give its folder"), ("a.xlsx", "not a readable")],
)
def test_paths_that_are_not_instances(tmp_path, name, message):
    for existing in ("items.csv", "a.xlsx"):
        (tmp_path / existing).touch()
    with pytest.raises(InputError, match=message):
        common_cycle.load(tmp_path / name)


def test_data_frames(frames, clean):
    assert common_cycle.load(frames) == clean
    frames["items"] = frames["items"].convert_dtypes().set_index("item")
    assert common_cycle.load(frames) == clean


def test_bad_data_frames(frames):
    frames["items"].loc[0, "weight"] = float("nan")
    with pytest.raises(InputError, match=r"(?s)row 2, column weight: .*blank.*not a dict"):
        common_cycle.load(frames | {"settings": {"distance": 8}})


def test_too_many_rows_are_refused_before_they_are_read(refused, items):
    (problem,) = refused(items + "x,not,even,numbers\n" * 1_100_000)
    assert problem == "items.csv has over 1,000,000 rows. Split the instance."
