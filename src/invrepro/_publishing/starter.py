"""`invrepro init`: copies of the notebooks and the example instances, to edit."""

from pathlib import Path

import nbformat

from invrepro._catalogue import all_notebooks
from invrepro._paths import INSTANCES
from invrepro._publishing.output import write_new


def copy_starter(folder: Path, *, student: bool) -> None:
    """Fill `folder`. For a `student`, an empty cell stands in for each solution."""
    files = {
        f"instances/{path.relative_to(INSTANCES).as_posix()}": path.read_bytes()
        for path in sorted(INSTANCES.glob("*/*.csv"))
    }
    for path in all_notebooks():
        files[f"notebooks/{path.name}"] = _without_solutions(path) if student else path.read_bytes()
    write_new(folder, files)


def _without_solutions(path: Path) -> bytes:
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if "hide-cell" in cell.metadata.get("tags", []):
            cell.source, cell.metadata = "# Your answer", {}
    return f"{nbformat.writes(notebook)}\n".encode()
