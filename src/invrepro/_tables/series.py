"""Figures by period: demand, laid out wide or long, and budgets."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from invrepro._arrays import Floats
from invrepro._errors import InputError, InputWarning
from invrepro._tables.layout import TOTALS, named_cells, rows_below_header, shifted_rows
from invrepro._tables.numerals import Numerals
from invrepro._tables.periods import Timeline, readings, same_kind, timeline
from invrepro._tables.schema import read_amount
from invrepro._tables.sheets import (
    HEADER_SEARCH_ROWS,
    MOST_DEMANDS,
    Sheet,
    as_text,
    known_name,
    plain_name,
)

DEMAND_COLUMNS = "item and one for each period, or else item, period, demand"
_LONG = ["item", "period", "demand"]
_FIGURE = re.compile(r"\W*\d[\d\W]*")
_NOT_MONTHS = ("min", "max", "avg", "qty", "sku", "ean", "ytd")
_OR_ZERO = "or set blank_demand_is_zero to true."
_PERIOD_EXAMPLES = "1, W01, Jan-24 or 2024-01-31"


class _Entry(NamedTuple):
    row: int
    column: str
    item: str
    period: str
    cell: Any


def read_demand(
    sheet: Sheet, items: Mapping[str, str] | None, *, blank_is_zero: bool
) -> tuple[Timeline, Floats]:
    """Return the periods, and a row of demand for each item.

    `items` says where each item is defined. It is None if that table could not be read.
    """
    if sheet.fault:
        raise InputError(sheet.fault)
    top = [{known_name(cell, _LONG) for cell in row} for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    is_long = any(len(names & set(_LONG)) > 1 for names in top)
    entries, problems = _long_entries(sheet) if is_long else _wide_entries(sheet, items or {})
    first_rows = {entry.item: entry.row for entry in reversed(entries)}
    known = items or dict.fromkeys(first_rows, sheet.label)
    problems += [
        f"{sheet.label}, row {row}: {name!r} is not in the items table. Add it, or delete the row."
        for name, row in reversed(first_rows.items())
        if name not in known and not _is_total(name)
    ]
    problems += [
        f"{place}: {name!r} is not in {sheet.label}. Add its demand, even if that is zero."
        for name, place in known.items()
        if name not in first_rows
    ]
    entries = [entry for entry in entries if entry.item in known]
    if not entries:
        raise InputError(*problems or [f"{sheet.label}: there are no rows under the header."])
    try:
        periods = timeline((e.period for e in entries), sheet.label, fill_gaps=blank_is_zero)
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    if len(known) * len(periods.periods) > MOST_DEMANDS:
        raise InputError(f"{sheet.label}: items × periods is over {MOST_DEMANDS:,}. Split it.")

    demand, faults = _fill(sheet, entries, list(known), periods, blank_is_zero)
    if problems + faults:
        raise InputError(*problems, *faults)
    return periods, demand


def _is_total(label: str | None) -> bool:
    """Recognise `Total`, and subtotals such as `Boots total`."""
    name = plain_name(label)
    return any(TOTALS.fullmatch(word) for word in [name, *name.split("_")])


def _fill(
    sheet: Sheet, entries: list[_Entry], names: list[str], periods: Timeline, blank_is_zero: bool
) -> tuple[Floats, list[str]]:
    texts = {entry.cell for entry in entries if isinstance(entry.cell, str)}
    numerals = Numerals(texts, point_may_group=sheet.point_may_group)
    # Most cells repeat, so each is read once. The type keeps True apart from 1.
    amounts: dict[tuple[type, str], float] = {(type(None), "None"): 0.0} if blank_is_zero else {}
    blank = f"the cell is blank. Fill it in, {_OR_ZERO}"
    index = {name: i for i, name in enumerate(names)}
    demand = np.zeros((len(names), len(periods.periods)))
    source = np.zeros(demand.shape, dtype=int)  # the row that gave each figure
    problems: dict[object, str] = {}
    for row, column, item, period, cell in entries:
        at, key = (index[item], periods.position[period]), (type(cell), str(cell))
        if source[at]:
            problems.setdefault(
                row,
                f"{sheet.label}, row {row}: the demand for {item!r} in {period!r} is also in row "
                f"{source[at]}. Add the two together, and keep one.",
            )
        source[at] = row
        try:
            if key not in amounts:
                place = f"{sheet.label}, row {row}, column {column}"
                amounts[key] = read_amount(cell, place, numerals, blank)
            demand[at] = amounts[key]
        except InputError as error:
            problems[row, column] = str(error)
    for name, rows in zip(names, source, strict=True):
        if rows.any() and not rows.all() and not blank_is_zero:
            period = periods.periods[rows.argmin()]
            problems[name] = (
                f"{sheet.label}: {name!r} has no row for {period!r}. Add one, {_OR_ZERO}"
            )
    return demand, list(problems.values())


def _long_entries(sheet: Sheet) -> tuple[list[_Entry], list[str]]:
    rows, problems = rows_below_header(sheet, [*_LONG, "year"], _LONG)
    if len({row.get("year") for _, row in rows} - {None}) > 1:
        for _, row in rows:
            dated = f"{as_text(row['year'])} {as_text(row['period'])}"
            is_dated = row["period"] is None or re.search(r"\d{4}", str(row["period"]))
            row["period"] = row["period"] if is_dated or not readings(dated) else dated
    labels = {as_text(row["period"]) for _, row in rows}
    periods = {label for label in labels if label and readings(label)}
    entries = []
    for number, row in rows:
        item, period = as_text(row["item"]), as_text(row["period"])
        place = f"{sheet.label}, row {number}, column"
        if item and period in periods:
            entries.append(_Entry(number, "demand", item, period, row["demand"]))
        elif _is_total(period or item):
            continue
        elif not item:
            problems.append(f"{place} item: the cell is blank. Fill it in.")
        else:
            shown = repr(period) if period else "the period"
            problems.append(f"{place} period: write {shown} like {_PERIOD_EXAMPLES}.")
    return entries, problems


def _wide_entries(sheet: Sheet, items: Mapping[str, str]) -> tuple[list[_Entry], list[str]]:
    start, header, key = _wide_header(sheet, items)
    periods = {name: i for i, name in enumerate(header) if i != key and name and readings(name)}
    place = f"{sheet.label}, row {start}"
    if not periods:
        raise InputError(
            f"{place}: no column is headed by a period, such as {_PERIOD_EXAMPLES}. "
            f"The table needs the columns {DEMAND_COLUMNS}."
        )
    problems = shifted_rows(sheet, start, max(key, *periods.values()))
    problems += [
        f"{place}: two columns are called {name}. Keep one, or add the year."
        for name, count in Counter(header).items()
        if name in periods and count > 1
    ]
    problems += _unread_figures(sheet, start, header, {key, *periods.values()})

    entries = []
    for number, row in named_cells(sheet, start, {"": key} | periods):
        if item := as_text(row.pop("")):
            entries += [_Entry(number, name, item, name, cell) for name, cell in row.items()]
        else:
            problems.append(f"{sheet.label}, row {number}: name the item, or delete the row.")
    return entries, problems


def _wide_header(sheet: Sheet, items: Mapping[str, str]) -> tuple[int, list[str | None], int]:
    """Return the header's row number and labels, and which column names the items."""
    top = [[as_text(cell) for cell in row] for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    width = max((sum(map(bool, labels)) for labels in top), default=0)
    found = None
    for number, labels in enumerate(top, 1):
        words = [i for i, label in enumerate(labels) if not readings(label or "")]
        if not words or sum(map(bool, labels)) < max(width // 2, 1):
            continue  # a title
        if labels[words[0]] in items and known_name(labels[words[0]], ["item"]) != "item":
            break  # the data have begun
        # A sales system has its own word for an item, so the column may be known by its contents.
        names = [known_name(label, ["item"]) for label in labels]
        below = [row + [None] * len(labels) for row in top[number:]]
        key = max(words, key=lambda i: (names[i] == "item", sum(r[i] in items for r in below)))
        if len(words) < len(labels):
            return number, labels, key
        found = number, labels, key
        if "item" in names and sum(map(bool, labels)) == width:
            break
    if found is None:
        raise InputError(f"{sheet.label} has no header. Give it the columns {DEMAND_COLUMNS}.")
    return found


def _unread_figures(
    sheet: Sheet, start: int, header: list[str | None], read: set[int]
) -> list[str]:
    """Refuse a column of figures that looks like a misspelt period, and warn of any other."""
    labels = [header[i] or "" for i in read if readings(header[i] or "")]
    has_months = any(label.isalpha() for label in labels)
    problems, passed_over = [], []
    for i, label in enumerate(header):
        cells = (str(row[i]) for row in sheet.rows[start:] if i < len(row))
        if i in read or _is_total(label) or not any(map(_FIGURE.fullmatch, cells)):
            continue
        if label is None:
            is_period = i > min(read)
        else:
            is_month = has_months and len(label) == 3 and label.casefold() not in _NOT_MONTHS
            is_period = is_month or label[0] == "=" or bool(readings(label.split()[0]))
        if is_period:
            problems.append(
                f"{sheet.label}, row {start}, column {label or i + 1}: this is not read as a "
                f"period. Head it like {labels[0]}, or delete it."
            )
        elif label:
            passed_over.append(label)
    if passed_over:
        more = f" and {len(passed_over) - 3} more" if len(passed_over) > 3 else ""
        message = f"{sheet.label}: not read as periods: {', '.join(passed_over[:3])}{more}."
        warnings.warn(message, InputWarning, stacklevel=2)
    return problems


def read_budgets(sheet: Sheet, periods: Timeline | None) -> dict[int, float]:
    """Return the budgets by position. Periods are named as in the demand, or counted from 1."""
    rows, problems = rows_below_header(sheet, ["period", "budget"], ["period", "budget"])
    rows = [(n, row) for n, row in rows if not _is_total(as_text(row["period"]))]
    labels = [as_text(row["period"]) or "" for _, row in rows]
    positions = _positions_among(labels, periods) if periods else list(range(len(rows)))
    numerals = Numerals((row["budget"] for _, row in rows), point_may_group=sheet.point_may_group)
    budgets: dict[int, float] = {}
    seen: dict[int, int] = {}
    for (number, row), label, at in zip(rows, labels, positions, strict=True):
        place = f"{sheet.label}, row {number}, column"
        if at is None:
            problems.append(
                f"{place} period: the demand table has no period {label!r}. "
                "Name it as that table does, or delete the row."
            )
        elif seen.setdefault(at, number) != number:
            problems.append(f"{place} period: {label!r} is also in row {seen[at]}. Keep one.")
        try:
            budgets[at or 0] = read_amount(row["budget"], f"{place} budget", numerals)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return budgets


def _positions_among(labels: list[str], periods: Timeline) -> list[int | None]:
    """Match labels to periods in whichever way matches the most, and by name if that is one."""
    read = {label: readings(label) for label in [*labels, *periods.position]}
    ways: list[list[int | None]] = [[periods.position.get(label) for label in labels]]
    for style in sorted(set.intersection(*(set(read[name]) for name in periods.position))):
        known = {read[name][style]: at for name, at in periods.position.items()}
        for theirs in same_kind(style):
            ways.append([known.get(read[label].get(theirs, -1)) for label in labels])
    counted = {str(at + 1): at for at in range(len(periods.periods))}
    ways.append([counted.get(label) for label in labels])
    return min(ways, key=lambda way: way.count(None))
