"""The whole ledger: gathered from the notebooks, held against its snapshot, and written out."""

import json
from pathlib import Path

import pandas as pd
from nbformat import NotebookNode

from invrepro._catalogue import Paper
from invrepro._errors import BuildError
from invrepro._publishing.execute import shown_in
from invrepro._tables.writer import write_table

_KEY = ["paper", "exhibit", "claim"]


def ledger_of(notebook: NotebookNode) -> pd.DataFrame:
    """Return the ledger that an executed notebook showed. It is empty if nothing was compared."""
    rows = [row for metadata, _ in shown_in(notebook) for row in metadata.get("ledger", [])]
    return pd.DataFrame(rows, columns=[*_KEY, "printed", "computed", "verdict", "note"])


def require_every_exhibit(paper: Paper, notebook: NotebookNode) -> None:
    """Fail unless each of the paper's tables and figures is rendered and has a ledger row."""
    found = {
        "is not rendered": {metadata.get("name") for metadata, _ in shown_in(notebook)},
        "has no ledger row": set(ledger_of(notebook)["exhibit"]),
    }
    if faults := [
        f"{paper.notebook.name}: {exhibit} {fault}."
        for fault, names in found.items()
        for exhibit in paper.exhibits
        if exhibit not in names
    ]:
        raise BuildError("\n".join(faults))


def write_snapshot(ledger: pd.DataFrame, path: Path) -> None:
    """Save the verdicts alone: computed values may differ in the last digit between machines."""
    ledger[[*_KEY, "verdict"]].to_csv(path, index=False, lineterminator="\n")


def require_snapshot(ledger: pd.DataFrame, path: Path) -> None:
    """Fail if any claim has come, gone or changed its verdict."""
    saved = pd.read_csv(path, dtype=str, keep_default_na=False)
    both = saved.merge(ledger, on=_KEY, how="outer", suffixes=("_saved", "")).fillna("absent")
    changes = [
        f"  {row.paper}, {row.exhibit}, {row.claim}: was {row.verdict_saved}, now {row.verdict}"
        for row in both[both["verdict_saved"] != both["verdict"]].itertuples()
    ]
    if changes:
        advice = "If the new verdicts are right, run `make snapshot` and commit the file."
        raise BuildError("\n".join([f"The verdicts differ from {path.name}:", *changes, advice]))


def write_ledger(ledger: pd.DataFrame, folder: Path) -> None:
    """Write ledger.json and ledger.csv."""
    rows = json.dumps(ledger.to_dict("records"), indent=1, ensure_ascii=False)
    (folder / "ledger.json").write_text(rows + "\n", encoding="utf-8")
    write_table(ledger, folder / "ledger.csv")
