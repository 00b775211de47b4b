"""Whether the tests and the ledger notice an equation that is broken on purpose."""

import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import nbformat
import pandas as pd

from benchmarks.common import ROOT, Row
from invrepro._catalogue import MODELS, PAPERS, Paper
from invrepro._publishing import verdicts
from invrepro._publishing.execute import execute


@contextmanager
def _planted(folder: Path, places: dict[str, list[str]]) -> Iterator[None]:
    originals = {name: (folder / f"{name}.py").read_text("utf-8") for name in places}
    for name, source in originals.items():
        for place in places[name]:
            if source.count(place.replace("^", "")) != 1:
                raise RuntimeError(f"{folder.name}/{name}.py must hold {place!r} exactly once.")
            source = source.replace(place.replace("^", ""), place.replace("^", "1.1 * "))
        (folder / f"{name}.py").write_text(source, "utf-8")
    yield
    for name, source in originals.items():
        (folder / f"{name}.py").write_text(source, "utf-8")


def _examine(copy: Path, model: str, paper: Paper) -> tuple[bool, pd.DataFrame]:
    """Say whether a model's own tests pass, and return the ledger of a quick run."""
    notebook = nbformat.read(paper.notebook, as_version=4)
    # The solutions hold assertions, which would notice a fault before the ledger could.
    notebook.cells = [c for c in notebook.cells if "hide-cell" not in c.metadata.get("tags", [])]
    nbformat.write(notebook, copy / "chapter.ipynb")
    command = [sys.executable, "-m", "pytest", "--exitfirst", f"tests/models/{model}"]
    with (
        mock.patch.dict(os.environ, PYTHONPATH=str(copy / "src")),
        subprocess.Popen(command, cwd=copy, stdout=subprocess.DEVNULL) as tests,
    ):
        done = execute(copy / "chapter.ipynb", copy / "done.ipynb", {"quick": True})
    return tests.returncode == 0, verdicts.ledger_of(done)


def noticed() -> Iterator[Row]:
    """Plant each fault of faults.toml in a copy of the source, one at a time."""
    faults = tomllib.loads((ROOT / "benchmarks" / "faults.toml").read_text("utf-8"))
    with TemporaryDirectory() as scratch:
        copy = Path(scratch)
        for part in ("src", "tests", "data", "notebooks"):
            shutil.copytree(ROOT / part, copy / part)
        shutil.copy(ROOT / "pyproject.toml", copy)
        for paper in PAPERS.values():
            model = MODELS[paper.models[0]].split(".")[2]  # its folder under invrepro.models
            passes, sound = _examine(copy, model, paper)
            if not passes or verdicts.changes(sound, _examine(copy, model, paper)[1]):
                raise RuntimeError(f"With no fault, {model}'s tests fail or its ledger changes.")
            missed: dict[str, list[str]] = {"Tests": [], "Ledger": []}
            for fault, places in faults[model].items():
                with _planted(copy / "src" / "invrepro" / "models" / model, places):
                    passes, ledger = _examine(copy, model, paper)
                missed["Tests"] += [fault] * passes
                missed["Ledger"] += [fault] * (not verdicts.changes(sound, ledger))
            yield _row(model, len(faults[model]), missed)


def _row(model: str, count: int, missed: dict[str, list[str]]) -> Row:
    tallies = (
        f"{guard}: {count - len(own)}" + f" (not {', '.join(own)})" * bool(own)
        for guard, own in missed.items()
    )
    return Row(
        f"{count} faults in {model.replace('_', '-')}",
        "The tests and the ledger notice each",
        ". ".join(tallies),
        not any(missed.values()),
    )
