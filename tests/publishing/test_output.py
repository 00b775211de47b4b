import shutil
import tempfile
from pathlib import Path

import pytest

from invrepro import InputError
from invrepro._publishing.output import staged


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


def build(out, files, fail=False):
    with staged(out, "index.html") as scratch:
        fill(scratch, files)
        if fail:
            raise KeyboardInterrupt


def contents(folder):
    files = (path for path in folder.rglob("*.*") if not path.name.startswith("."))
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_a_rebuild_removes_stale_files_and_keeps_the_users(tmp_path):
    build(tmp_path, {"index.html": "old", "tables/gone.csv": "old"})
    (tmp_path / "tables" / "notes.txt").write_text("mine")
    build(tmp_path, {"index.html": "new"})
    assert contents(tmp_path) == {"index.html": "new", "tables/notes.txt": "mine"}


def test_an_interrupted_build_leaves_the_last_one_whole(tmp_path):
    build(tmp_path, {"index.html": "old"})
    with pytest.raises(KeyboardInterrupt):
        build(tmp_path, {"index.html": "new"}, fail=True)
    assert contents(tmp_path) == {"index.html": "old"}


@pytest.mark.parametrize("name", ["index.html", "plan.csv", "new.csv"])
def test_a_file_that_the_user_wrote_or_edited_is_not_replaced(tmp_path, name):
    build(tmp_path, {"index.html": "old", "plan.csv": "old"})
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=name):
        build(tmp_path, dict.fromkeys(["index.html", "plan.csv", "new.csv"], "new"))
    assert contents(tmp_path) == before


def test_a_full_disk_leaves_the_last_build_whole(tmp_path, monkeypatch):
    build(tmp_path, {"index.html": "old"})

    def no_room(*_, **__):
        raise OSError("No space left on device")

    monkeypatch.setattr(shutil, "copyfile", no_room)
    with pytest.raises(OSError, match="No space"):
        build(tmp_path, {"index.html": "new"})
    assert contents(tmp_path) == {"index.html": "old"}


def test_a_users_file_in_the_place_of_a_folder(tmp_path):
    (tmp_path / "tables").write_text("mine")
    with pytest.raises(InputError, match="tables was not written"):
        build(tmp_path, {"index.html": "new", "tables/plan.csv": "new"})
    assert [path.name for path in tmp_path.iterdir()] == ["tables"]


@pytest.mark.parametrize("damaged", ["{", "7", "[1]"])
def test_a_damaged_manifest_protects_every_file(tmp_path, damaged):
    build(tmp_path, {"index.html": "old"})
    (tmp_path / ".invrepro-files.json").write_text(damaged)
    with pytest.raises(InputError, match="was not written by invrepro"):
        build(tmp_path, {"index.html": "new"})
    assert contents(tmp_path) == {"index.html": "old"}


OLD = {"index.html": "old", "tables/plan.csv": "old", "tables/stale.csv": "old"}
NEW = {"index.html": "new", "tables/plan.csv": "new", "tables/added.csv": "new"}


def hold_open(patch, path):
    """Refuse to move or replace a file, as Windows does while Excel has it."""
    replace = Path.replace

    def refusing(source, target):
        if path in (source, target):
            raise PermissionError(13, "The file is being used by another process")
        return replace(source, target)

    patch.setattr(Path, "replace", refusing)


@pytest.mark.parametrize("name", OLD)
def test_an_open_file_is_named_before_the_work_starts(tmp_path, monkeypatch, name):
    build(tmp_path, OLD)
    hold_open(monkeypatch, tmp_path / name)
    with pytest.raises(InputError, match=f"{Path(name).name} is open"), staged(tmp_path):
        pytest.fail("The work started.")


@pytest.mark.parametrize("name", ["tables/plan.csv", "tables/added.csv", ".invrepro-files.json"])
def test_a_file_opened_during_the_work_costs_neither_run(tmp_path, monkeypatch, name):
    out = tmp_path / "out"
    build(out, OLD)
    before = sorted(out.rglob("*"))

    def rebuild():
        with staged(out) as scratch:
            fill(scratch, NEW)
            hold_open(monkeypatch, out / name)

    with pytest.raises(InputError) as refusal:
        rebuild()
    monkeypatch.undo()
    assert f"{out / name} is open" in str(refusal.value)
    assert f"new results are in {tmp_path / 'out-2'}" in str(refusal.value)
    assert (contents(out), sorted(out.rglob("*"))) == (OLD, before)
    assert contents(tmp_path / "out-2") == NEW
    build(out, NEW)  # the old files are still known to be ours
    assert contents(out) == NEW


def test_finished_work_survives_when_no_folder_will_take_it(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for folder in ("out", "out-2"):
        hold_open(monkeypatch, tmp_path / folder / "index.html")
    with pytest.raises(InputError) as refusal:
        build(tmp_path / "out", NEW)
    [kept] = tmp_path.glob("invrepro-*")
    assert str(kept) in str(refusal.value)
    assert contents(kept) == NEW
