"""What Windows does differently, simulated. Files that are open are in test_output.py."""

import json
import os
import subprocess
import sys

import pytest

from invrepro._catalogue import PAPERS
from invrepro._publishing import pdf
from invrepro._publishing.record import describe
from invrepro._publishing.stopping import run_python


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--help"], b"Usage"),
        (["run", "raad", "--help"], b"Meaning and unit"),
        (["init", "Łódź"], rb"Copied to \u0141"),
    ],
)
def test_a_console_that_lacks_letters(tmp_path, arguments, expected):
    # Any file that is opened in the local code page is an error too.
    strict = ["-X", "warn_default_encoding", "-W", "error::EncodingWarning"]
    done = subprocess.run(
        [sys.executable, *strict, "-m", "invrepro", *arguments],
        env=os.environ | {"PYTHONIOENCODING": "cp437", "COLUMNS": "60"},
        cwd=tmp_path,
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert expected in done.stdout


def test_the_renderer_works_in_utf_8_whatever_the_code_page(monkeypatch, tmp_path):
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONIOENCODING": "cp437"}.items():
        monkeypatch.setenv(name, value)
    (tmp_path / "page.md").write_text("Łódź", encoding="utf-8")
    code = "import sys; sys.exit(open(sys.argv[1]).read())"
    assert run_python(code, tmp_path / "page.md") == (1, "Łódź")


def test_a_record_passes_over_excels_lock_file(tmp_path):
    for name in ("items.xlsx", "~$items.xlsx"):
        (tmp_path / name).write_bytes(b"figures")
    record = json.loads(describe(PAPERS["raad"], {"instance": str(tmp_path), "seed": 1}))
    assert [name for name in record["inputs"] if "xlsx" in name] == ["instance/items.xlsx"]


def test_a_browser_is_found_off_the_path(tmp_path, monkeypatch):
    edge = tmp_path / "Microsoft/Edge/Application/msedge.exe"
    edge.parent.mkdir(parents=True)
    edge.touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    assert pdf.find_browser() == str(edge)
