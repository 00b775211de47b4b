"""`invrepro run`: one chapter with the reader's parameters."""

import base64
import shutil
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml
from nbformat import NotebookNode

from invrepro._catalogue import Paper
from invrepro._errors import InputError
from invrepro._paths import BOOK
from invrepro._publishing import verdicts
from invrepro._publishing.execute import execute, shown_in
from invrepro._publishing.output import staged
from invrepro._publishing.render import render, write_page
from invrepro.report._html import anchor


def read_parameters(path: Path) -> dict[str, Any]:
    """Read a YAML file of parameters."""
    try:
        parameters = yaml.safe_load(path.read_bytes())
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from error
    if not isinstance(parameters, dict | None):
        raise InputError(f"{path} must hold lines of the form `name: value`.")
    return parameters or {}


def run_chapter(paper: Paper, parameters: Mapping[str, Any], out: Path) -> Path:
    """Write the executed notebook, its page, its tables and its figures. Return the page."""
    with staged(out, paper.notebook.name) as result, TemporaryDirectory() as scratch:
        notebook = execute(paper.notebook, result / paper.notebook.name, parameters)
        _export(notebook, result)
        source = Path(scratch)
        shutil.copy(BOOK / "_config.yml", source)
        (source / "_toc.yml").write_text("format: jb-book\nroot: index\n", encoding="utf-8")
        write_page(notebook, source / "index.ipynb")
        render(source, result / "html", strict=False)
        verdicts.write_ledger(verdicts.ledger_of(notebook), result / "html")
    return out / "html" / "index.html"


def _export(notebook: NotebookNode, folder: Path) -> None:
    for kind in ("tables", "figures"):
        (folder / kind).mkdir()
    for metadata, data in shown_in(notebook):
        name = anchor(metadata.get("name", ""))
        if "csv" in metadata:
            (folder / "tables" / f"{name}.csv").write_bytes(metadata["csv"].encode("utf-8-sig"))
        if "image/png" in data:
            (folder / "figures" / f"{name}.png").write_bytes(base64.b64decode(data["image/png"]))
