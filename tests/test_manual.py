"""The manual's examples run, and the notebooks are stored clean."""

import re

import nbformat
import pytest

from invrepro._catalogue import PAPERS
from invrepro._paths import BOOK

EXAMPLES = re.findall(r"```python\n(.*?)```", (BOOK / "rerun.md").read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_python_example_runs(example, capsys):
    exec(example, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("name", PAPERS)
def test_notebook_has_no_outputs(name):
    cells = nbformat.read(PAPERS[name].notebook, as_version=4).cells
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
