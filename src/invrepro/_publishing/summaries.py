"""The parts of the book that draw on every chapter. Its Markdown pages include them."""

import os
import platform
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from nbformat import NotebookNode

from invrepro._catalogue import PAPERS, Paper
from invrepro._parameters import declared
from invrepro._publishing.execute import shown_in
from invrepro._publishing.record import versions
from invrepro._words import anchor
from invrepro.ledger import VERDICTS
from invrepro.report import _html

Executed = Mapping[str, NotebookNode]


def write_all(executed: Executed, ledger: pd.DataFrame, folder: Path) -> None:
    """Write each part to `folder`. `executed` holds the notebooks by the names of their pages."""
    linked = ledger.assign(address=_addresses(executed, ledger))
    parts = {
        "scorecard.html": _scorecard(ledger),
        "findings.html": _findings(executed),
        "yardstick.html": _yardstick(executed),
        "ledger.html": _filtered_ledger(linked),
        "build.html": _build(executed),
    }
    for name, paper in PAPERS.items():
        parts[f"errata-{name}.txt"] = _errata(paper, executed, linked[linked["paper"] == name])
        parts[f"parameters-{name}.html"] = _parameters(paper)
    folder.mkdir()
    for name, text in parts.items():
        (folder / name).write_text(text, encoding="utf-8")


def _passed_on(notebook: NotebookNode, key: str) -> list[Any]:
    return [metadata[key] for metadata, _ in shown_in(notebook) if key in metadata]


def _link(paper: Paper) -> str:
    return f'<a href="{paper.chapter}.html">{_html.text(paper.citation)}</a>'


def _addresses(executed: Executed, ledger: pd.DataFrame) -> list[str]:
    """Link each row to its exhibit. A claim from the prose links to its chapter's ledger."""
    shown = {name: _passed_on(executed[paper.chapter], "name") for name, paper in PAPERS.items()}
    return [
        f"{PAPERS[name].chapter}.html#{anchor(place) if place in shown[name] else 'ledger'}"
        for name, place in zip(ledger["paper"], ledger["exhibit"], strict=True)
    ]


def _scorecard(ledger: pd.DataFrame) -> str:
    """Draw a bar for each paper, split by verdict."""
    bars = []
    for name, paper in PAPERS.items():
        counts = ledger["verdict"][ledger["paper"] == name].value_counts()
        segments = "".join(
            f'<a class="ir-badge ir-{verdict}" style="flex-grow: {counts[verdict]}" '
            f'href="ledger.html?paper={name}&amp;verdict={verdict}" '
            f'aria-label="{counts[verdict]} {verdict}">{counts[verdict]}</a>'
            for verdict in VERDICTS
            if verdict in counts
        )
        bars.append(f'<div>{_link(paper)}</div><div class="ir-bar">{segments}</div>')
    return (
        f'<figure class="ir-exhibit" id="scorecard"><figcaption><strong>Scorecard.</strong> '
        f"{len(ledger)} claims, by paper and verdict. Choose a block to see its rows.</figcaption>"
        f'<div class="ir-score">{"".join(bars)}</div>'
        f'<p class="ir-key">{" ".join(map(_html.badge, VERDICTS))}</p></figure>'
    )


def _findings(executed: Executed) -> str:
    lines = (
        f"<li><p><strong>{_link(paper)}:</strong> {_html.text(sentence)}</p></li>"
        for paper in PAPERS.values()
        for sentence in _passed_on(executed[paper.chapter], "finding")
    )
    return f"<ul>{''.join(lines)}</ul>"


def _yardstick(executed: Executed) -> str:
    tables, timed = [], ["Above the optimum", "Seconds", "Times the exact method's"]
    for paper in PAPERS.values():
        for rows in _passed_on(executed[paper.chapter], "yardstick"):
            case, exact = rows[0][0], rows[0][-1]
            frame = pd.DataFrame(
                [(*row[1:4], row[3] / exact) for row in rows], columns=["Method", *timed]
            )
            caption = f"<strong>{_link(paper)}:</strong> {_html.text(case)}. Exact: {exact:.2g} s."
            formats = dict(zip(timed, [".3%", ".3f", ",.1f"], strict=True))
            tables.append(_html.table(frame, caption, case, formats=formats, timed=timed[1:]))
    return "".join(tables)


def _claims(rows: pd.DataFrame, caption: str, name: str, first: Mapping[str, Any]) -> str:
    addresses = rows["address"].tolist()
    return _html.claims_table(rows, caption, name, addresses, first=first)


def _filtered_ledger(ledger: pd.DataFrame) -> str:
    def menu(name: str, choices: Mapping[str, str]) -> str:
        options = "".join(
            f'<option value="{v}">{_html.text(t)}</option>' for v, t in choices.items()
        )
        return (
            f'<label>{name.capitalize()} <select name="{name}">'
            f'<option value="">All</option>{options}</select></label>'
        )

    papers = menu("paper", {name: paper.citation for name, paper in PAPERS.items()})
    verdicts = menu("verdict", {verdict: verdict for verdict in VERDICTS})
    table = _claims(ledger, "", "Every claim", {"Paper": ledger["paper"].str.capitalize()})
    count = '<output aria-live="polite"></output>'
    return f'<form class="ir-filter">{papers}{verdicts}{count}</form>{table}'


def _errata(paper: Paper, executed: Executed, ledger: pd.DataFrame) -> str:
    """Return Markdown: the chapter's table of equations, then the claims that do not reproduce."""
    cells = executed[paper.chapter].cells
    text = "\n\n".join(cell.source for cell in cells if "errata" in cell.metadata.get("tags", []))
    blocks = re.findall(r"^\| Where .*?(?=\n\n|\Z)", text, re.MULTILINE | re.DOTALL)
    for verdict, caption in [
        ("differs", "These do not agree with what we compute."),
        ("amended", "These agree only after the change in the note."),
    ]:
        if len(rows := ledger[ledger["verdict"] == verdict]):
            numbers = {"No.": [f"{verdict[0].upper()}{n}" for n in range(1, len(rows) + 1)]}
            table = _claims(rows, caption, f"{paper.name} {verdict}", numbers)
            blocks.append(f"```{{raw}} html\n{table}\n```")
    return "\n\n".join(blocks) + "\n"


def _parameters(paper: Paper) -> str:
    rows = [(name, str(p.default), p.about) for name, p in declared(paper.notebook).items()]
    frame = pd.DataFrame(rows, columns=["Parameter", "Default", "Meaning and unit"])
    return _html.table(frame, f"<strong>{_link(paper)}</strong>", f"Parameters of {paper.name}")


def _build(executed: Executed) -> str:
    seconds = [(name, round(done.metadata.papermill.duration)) for name, done in executed.items()]
    machine = f"{platform.system()} on {platform.machine()}, with {os.cpu_count()} cores."
    times = pd.DataFrame(seconds, columns=["Notebook", "Seconds"])
    packages = pd.DataFrame(versions().items(), columns=["Package", "Version"])
    return _html.table(
        times, f"<strong>Run times.</strong> {machine}", "Run times", timed=["Seconds"]
    ) + _html.table(packages, "<strong>Versions.</strong>", "Versions")
