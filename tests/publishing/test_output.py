import shutil

import pytest

from invrepro import InputError
from invrepro._publishing.output import staged


def build(out, files, fail=False):
    with staged(out, "index.html") as scratch:
        for name, text in files.items():
            (scratch / name).parent.mkdir(exist_ok=True)
            (scratch / name).write_text(text)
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
