"""Demand by period, laid out wide or long."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd

from invrepro._arrays import Floats
from invrepro._errors import InputError, note
from invrepro._tables import lines
from invrepro._tables.columns import long_columns, long_header, no_such_column
from invrepro._tables.labels import DATES, readings, without_time
from invrepro._tables.layout import is_total, named_cells, note_units, shifted_rows
from invrepro._tables.numerals import Numerals
from invrepro._tables.options import DemandReading
from invrepro._tables.periods import Timeline, refuse_if_many, timeline
from invrepro._tables.schema import read_amounts
from invrepro._tables.sheets import (
    HEADER_SEARCH_ROWS,
    Sheet,
    as_text,
    columns_called,
    known_name,
    loose_name,
    unit_of,
)

DEMAND_COLUMNS = "item and one for each period, or else item, period, demand"
_ENTRY = ["row", "column", "item", "period", "cell"]
_FIGURE = re.compile(r"\W*\d[\d\W]*")
_NOT_MONTHS = ("min", "max", "avg", "qty", "sku", "ean", "ytd")
_OR_ZERO = "or set blank_demand_is_zero to true."
_PERIOD_EXAMPLES = "1, W01, Jan-24 or 2024-01-31"
_SET_PERIOD = "set period to day, week or month to have them summed, as in -p period week."
Entries = list[tuple[int, str, str, str, object]]


def read_demand(
    sheet: Sheet, items: Mapping[str, str] | None, options: DemandReading
) -> tuple[Timeline, Floats]:
    """Return the periods, and a row of demand for each item.

    `items` says where each item is defined. It is None if that table could not be read.
    """
    if sheet.fault:
        raise InputError(sheet.fault)
    if start := long_header(sheet, options.date_column):
        listed, problems = _long_entries(sheet, start, items or {}, options)
    else:
        listed, problems = _wide_entries(sheet, items or {}, options.item_column)
    entries = pd.DataFrame(listed, columns=_ENTRY, dtype=object)
    first_rows = {item: row for row, _, item, _, _ in reversed(listed)}
    known = items or {name: sheet.label for name in first_rows if name}
    if options.period:
        entries["item"] = lines.respelt(entries["item"], known, sheet.label)
    elif options.whole_periods:
        note("Setting whole_periods: it has no effect unless period is set.")
    dated = entries[entries["period"] != ""]  # the others are reported, or are not needed
    ours = dated[dated["item"].isin(list(known))]
    if not options.period:
        if start and lines.are_order_lines(ours):
            raise InputError(f"{sheet.label} has several lines for an item and day: {_SET_PERIOD}")
        problems += _unmatched(sheet, first_rows, known)
    if ours.empty:
        empty = "there are no rows. Add some."
        if listed:
            empty = (
                f"no row is for an item of the items table. The first is for {listed[0][2]!r}. "
                "If that is from the wrong column, set item_column."
            )
        raise InputError(*problems or [f"{sheet.label}: {empty}"])

    def place(at: int) -> str:
        return f"{sheet.label}, row {ours['row'].iloc[at]}, column {ours['column'].iloc[at]}"

    cells = ours["cell"].tolist()
    blank = None if options.blank_demand_is_zero else f"the cell is blank. Fill it in, {_OR_ZERO}"
    numerals = Numerals(cells, point_may_group=sheet.point_may_group)
    amounts, faults = read_amounts(cells, place, numerals, blank, signed=bool(options.period))
    problems += faults
    if options.period and not problems:
        return lines.summed(dated, amounts, list(known), options, sheet.label)
    try:
        if not options.period:
            found = _filled(sheet, ours, amounts, list(known), options)
    except InputError as error:
        problems += error.problems
    if not problems:
        return found
    if start and not options.period and readings(ours["period"].iloc[0]).keys() & {*DATES}:
        problems.insert(0, f"{sheet.label}: if its rows are order lines, {_SET_PERIOD}")
    raise InputError(*problems)


def _unmatched(sheet: Sheet, first_rows: Mapping[str, int], known: Mapping[str, str]) -> list[str]:
    strangers = [
        f"{sheet.label}, row {row}: {name!r} is not in the items table. Add it, or delete the row."
        for name, row in sorted(first_rows.items(), key=lambda pair: pair[1])
        if name and name not in known and not is_total(name)
    ]
    return strangers + [
        f"{place}: {name!r} is not in {sheet.label}. Add its demand, even if that is zero."
        for name, place in known.items()
        if name not in first_rows
    ]


def _filled(
    sheet: Sheet, entries: pd.DataFrame, amounts: Floats, names: list[str], options: DemandReading
) -> tuple[Timeline, Floats]:
    """Lay out entries of which there should be one for each item and period."""
    runs = entries.groupby("item", sort=False)["period"].agg(tuple)
    fill_gaps, unwanted = options.blank_demand_is_zero, lines.unwanted_styles(options)
    periods = timeline(runs, sheet.label, fill_gaps=fill_gaps, unwanted=unwanted)
    shape = len(names), len(periods.periods)
    refuse_if_many(shape[1], shape[0], sheet.label)
    items = pd.Index(names).get_indexer(pd.Index(entries["item"]))
    at = items * shape[1] + entries["period"].map(periods.position).to_numpy(int)
    firsts = entries["row"].groupby(at).transform("first")
    again = entries.assign(first=firsts)[pd.Index(at).duplicated()].drop_duplicates("row")
    problems = [
        f"{sheet.label}, row {row}: the demand for {item!r} in {period!r} is also in row {first}. "
        "Add the two together, and keep one."
        for row, item, period, first in again[["row", "item", "period", "first"]].to_numpy()
    ]
    demand, is_given = np.zeros(shape), np.zeros(shape, dtype=bool)
    demand.flat[at], is_given.flat[at] = amounts, True
    problems += [
        f"{sheet.label}: {name!r} has no row for {periods.periods[given.argmin()]!r}. "
        f"Add one, {_OR_ZERO}"
        for name, given in zip(names, is_given, strict=True)
        if given.any() and not given.all() and not fill_gaps
    ]
    if problems:
        raise InputError(*problems)
    return periods, demand


def _long_entries(
    sheet: Sheet, start: int, items: Mapping[str, str], options: DemandReading
) -> tuple[Entries, list[str]]:
    """List the rows. One whose period cannot be read has the period ''."""
    columns = long_columns(sheet, start, items, options)
    headers = {name: sheet.rows[start - 1][at] for name, at in columns.items()}
    if unit_of(headers["demand"]):
        note_units(f"{sheet.label}, row {start}", {"demand": headers["demand"]})
    rows = named_cells(sheet, start, columns)
    problems = shifted_rows(sheet, start, max(columns.values()))
    needed = {*map(loose_name, items)}
    has_years = len({row.get("year") for _, row in rows} - {None}) > 1

    @cache
    def period_of(label: str, year: str | None) -> str:
        dated = f"{year} {label}"
        if has_years and label and not re.search(r"\d{4}", label) and readings(dated):
            return dated
        return label if readings(label) else ""

    entries: Entries = []
    for number, row in rows:
        item, label = as_text(row["item"]) or "", as_text(row["period"]) or ""
        period = period_of(without_time(label), as_text(row.get("year")))
        if not (item and period) and is_total(label or item):
            continue
        entries.append((number, headers["demand"], item, period, row["demand"]))
        if (item and period) or (options.period and loose_name(item) not in needed):
            continue
        place = f"{sheet.label}, row {number}, column {headers['period' if item else 'item']}"
        advice = f"write {repr(label) if label else 'the period'} like {_PERIOD_EXAMPLES}."
        problems.append(f"{place}: {advice if item else 'the cell is blank. Fill it in.'}")
    return entries, problems


def _wide_entries(
    sheet: Sheet, items: Mapping[str, str], chosen: str | None
) -> tuple[Entries, list[str]]:
    start, header, key = _wide_header(sheet, items)
    place = f"{sheet.label}, row {start}"
    if chosen and not columns_called(chosen, header):
        raise InputError(no_such_column(place, "item_column", chosen, header))
    key = columns_called(chosen, header)[0] if chosen else key
    periods = {name: i for i, name in enumerate(header) if i != key and name and readings(name)}
    if not periods:
        raise InputError(
            f"{place}: no column is headed by a period, such as {_PERIOD_EXAMPLES}. "
            f"The table needs the columns {DEMAND_COLUMNS}. For order lines, set date_column."
        )
    problems = shifted_rows(sheet, start, max(key, *periods.values()))
    problems += [
        f"{place}: two columns are called {name}. Keep one, or add the year."
        for name, count in Counter(header).items()
        if name in periods and count > 1
    ]
    problems += _unread_figures(sheet, start, header, {key, *periods.values()})

    entries: Entries = []
    for number, row in named_cells(sheet, start, {"": key} | periods):
        if item := as_text(row.pop("")):
            entries += [(number, name, item, name, cell) for name, cell in row.items()]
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
        if i in read or is_total(label) or not any(map(_FIGURE.fullmatch, cells)):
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
        note(f"{sheet.label}: not read as periods: {', '.join(passed_over[:3])}{more}.")
    return problems
