"""`invrepro init --instructor` lays out the course."""

import subprocess
import sys

from typer.testing import CliRunner

from invrepro._cli import app


def init(*arguments):
    return CliRunner().invoke(app, ["init", *map(str, arguments)])


def test_it_needs_no_nbgrader(tmp_path):
    script = "import sys; sys.modules['nbgrader'] = None; from invrepro._cli import app; app()"
    subprocess.run([sys.executable, "-c", script, "init", "--instructor", tmp_path], check=True)
    names = {path.name for path in tmp_path.iterdir()}
    assert names == {"nbgrader_config.py", "rubric.md", "source", "notebooks", "instances"}
    assert len(list(tmp_path.glob("source/lab?/*"))) == 5
    rubric = (tmp_path / "rubric.md").read_text("utf-8")
    for part in ("**Question", "**Model answer", "**Mark scheme"):
        assert rubric.count(part) == 10


def test_a_changed_seed_is_never_overwritten(tmp_path):
    config = tmp_path / "nbgrader_config.py"
    config.write_text("mine", "utf-8")
    result = init("--instructor", tmp_path)
    assert result.exit_code
    assert "exists" in result.output
    assert list(tmp_path.iterdir()) == [config]
    assert config.read_text("utf-8") == "mine"


def test_students_get_no_labs(tmp_path):
    result = init("--student", "--instructor", tmp_path)
    assert result.exit_code
    assert "Choose --student or --instructor" in result.output
    assert not list(tmp_path.iterdir())
    assert init("--student", tmp_path).exit_code == 0
    assert {path.name for path in tmp_path.iterdir()} == {"notebooks", "instances"}
