"""A sweep as the command shows it: a printed table, and the files of `--out`."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from invrepro._errors import InputError
from invrepro._result import Row
from invrepro._sweep import FIELDS
from invrepro._sweep.grid import Point, place, spelt
from invrepro._tables.writer import check_destination, write_table
from invrepro.models._limits import setting

TABLE, PLOT = "sweep.csv", "sweep.png"


def as_text(points: Sequence[Point], rows: Sequence[Row]) -> str:
    """Return the table, the limits that hold the plans back, and why any point has no plan."""
    varied = list(points[0].values)
    cells = {name: [spelt(row[name]) for row in rows] for name in varied}
    for name in ["status", "cost", "bound", "gap", *_decisions(rows, varied)]:
        spell = "{:.4%}".format if name == "gap" else _speller([row[name] for row in rows])
        cells[name] = ["-" if row[name] is None else spell(row[name]) for row in rows]

    reached = [row["limits"].split(", ") if row["limits"] else [] for row in rows]
    counts = Counter(name for names in reached for name in names)
    plans = sum(row["cost"] is not None for row in rows)
    if any(count < plans for count in counts.values()):
        cells["limits"] = [", ".join(n for n in own if counts[n] < plans) or "-" for own in reached]
    notes, settings = [], points[0].case.settings
    for name, count in counts.items():
        is_fixed = name not in varied and getattr(settings, name, None) is not None
        if is_fixed or count == plans:
            share = "every plan" if count == plans else f"{count:,} of the {plans:,} plans"
            notes.append(
                f"Limit reached by {share}: {setting(settings, name) if is_fixed else name}."
            )

    reasons = defaultdict(list)
    for point, row in zip(points, rows, strict=True):
        if row["cost"] is None:
            reasons[row["message"]].append(place(point.values))
    for reason, (first, *others) in reasons.items():
        notes.append(f"No plan at {first}{f' and {len(others):,} more' * bool(others)}: {reason}")
    return "\n".join([pd.DataFrame(cells).to_string(index=False), "", *notes]).rstrip()


def _decisions(rows: Sequence[Row], varied: Sequence[str]) -> list[str]:
    return [name for name in rows[0] if name not in (*varied, *FIELDS, "limits", "message")]


def _speller(column: Sequence[Any]) -> Callable[[Any], str]:
    """Give all of a column the same decimals."""
    if not (amounts := [abs(cell) for cell in column if isinstance(cell, float)]):
        return str
    largest = max(amounts)
    return ("{:,.2f}" if largest >= 100 else "{:.4f}" if largest >= 0.01 else "{:.3g}").format


def writer_to(folder: Path) -> Callable[[Sequence[str], Sequence[Row]], None]:
    """Refuse a folder that cannot take the files, and return the function that writes them."""
    check_destination(folder / TABLE)
    if os.path.lexists(folder / PLOT):
        raise InputError(f"{folder / PLOT} exists already. Remove it, or choose another name.")
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{nearest} cannot be written to. Choose another place.")
    from invrepro._sweep.plot import draw  # slow, so not left until after a Ctrl-C

    return partial(_write, folder, draw)


def _write(
    folder: Path, draw: Callable[..., bytes], varied: Sequence[str], rows: Sequence[Row]
) -> None:
    # Counts go as text, since a blank beside them would turn them into floats.
    table = pd.DataFrame({n: str(v) if type(v) is int else v for n, v in r.items()} for r in rows)
    parts = pd.DataFrame(table.pop("cost_parts").tolist()).add_prefix("cost_parts.")
    write_table(pd.concat([table, parts], axis="columns"), folder / TABLE)
    picture = draw(rows, varied, _decisions(rows, varied))
    with (folder / PLOT).open("xb") as file:  # "x" spares a file that has appeared since the check
        file.write(picture)
