"""Running a chapter's notebook through papermill, and reading what it showed."""

import importlib
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import papermill
from nbformat import NotebookNode

from invrepro._errors import BuildError, InputError

_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")


def execute(
    source: Path,
    target: Path,
    parameters: Mapping[str, Any],
    *,
    recompile: bool = False,
    cores: int | None = None,
) -> NotebookNode:
    """Run every cell of `source` in a new kernel, and save the result as `target`.

    `recompile` ignores Numba's cache, which misses a change to a function in another file. A
    notebook that shares the machine is given its `cores`, and shows no progress bar.
    """
    # On a new machine this builds the font cache, which would otherwise report itself in a cell.
    importlib.import_module("matplotlib.font_manager")
    try:
        with _own_kernel(recompile, cores):
            return papermill.execute_notebook(
                str(source),
                str(target),
                parameters=dict(parameters),
                kernel_name="python3",
                request_save_on_cell_execute=False,
                progress_bar=cores is None and {"desc": source.name, "mininterval": 1},
            )
    except papermill.PapermillExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(error.evalue) from error
        cell = error.cell_index + 1 - bool(parameters)  # papermill added one to hold them
        trace = _COLOUR_CODE.sub("", "\n".join(error.traceback))
        raise BuildError(
            f"{trace}\n\n{source.name} failed in cell {cell}:\n\n{error.source}\n\n"
            f"{error.ename}: {error.evalue}"
        ) from error


@contextmanager
def _own_kernel(recompile: bool, cores: int | None) -> Iterator[None]:
    """Make `python3` mean this interpreter, whatever kernels the user has registered."""
    launch = [sys.executable, "-m", "ipykernel_launcher", "--log-level=ERROR"]
    kernel = {"argv": [*launch, "-f", "{connection_file}"], "language": "python"}
    before = os.environ.get("JUPYTER_PATH")
    with TemporaryDirectory() as folder:
        spec = Path(folder, "kernels", "python3", "kernel.json")
        spec.parent.mkdir(parents=True)
        settings = {"NUMBA_CACHE_DIR": recompile and folder, "LOKY_MAX_CPU_COUNT": cores}
        environment = {name: str(value) for name, value in settings.items() if value}
        extras = {"display_name": "Python 3", "env": environment}
        spec.write_text(json.dumps(kernel | extras), encoding="utf-8")
        os.environ["JUPYTER_PATH"] = folder
        try:
            yield
        finally:
            del os.environ["JUPYTER_PATH"]
            if before is not None:
                os.environ["JUPYTER_PATH"] = before


def shown_in(notebook: NotebookNode) -> Iterator[tuple[dict[str, Any], dict[str, str]]]:
    """Yield the metadata and the data of everything that the notebook's `Page` showed."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "invrepro" in output.get("metadata", {}):
                yield output.metadata["invrepro"], output.data
