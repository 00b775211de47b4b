"""A long demand table, which may be a raw export: its columns, and its sums by period."""

import re
from collections.abc import Collection
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from invrepro._arrays import Floats
from invrepro._errors import InputError, note, unknown_name
from invrepro._tables import labels
from invrepro._tables.labels import readings, shared_styles
from invrepro._tables.options import DemandReading
from invrepro._tables.periods import Timeline, refuse_if_many
from invrepro._tables.sheets import (
    HEADER_SEARCH_ROWS,
    MOST_DEMANDS,
    Sheet,
    as_text,
    columns_called,
    is_other_name,
    known_name,
    plain_name,
)

LONG = ["item", "period", "demand"]
_SETTINGS = {"item": "item_column", "period": "date_column", "demand": "quantity_column"}
# Demand arises when a customer orders, and Sales beside Quantity is money.
_LIKELIEST = {"period": "order|invoice|sale|transaction", "demand": "quantity|qty"}
_SAMPLE_ROWS = 5
_DAY = timedelta(days=1)


def long_header(sheet: Sheet) -> int | None:
    """Return the row number of a long table's header, or None if the table is wide."""
    top = sheet.rows[:HEADER_SEARCH_ROWS]
    ours = [len({known_name(cell, LONG) for cell in row} & {*LONG}) for row in top]
    if max(ours, default=0) > 1:
        return ours.index(max(ours)) + 1
    for number, row in enumerate(top, 1):
        names = [name for name in map(as_text, row) if name]
        if len(names) > 2 and not any(map(readings, names)):
            is_named = all(columns_called(name, row) for name in LONG[1:])
            if is_named or _dated_columns(sheet, number):
                return number
    return None


def _dated_columns(sheet: Sheet, start: int) -> list[int]:
    """Return the columns whose first cells are dates. A bare number may be an invoice's."""

    def is_date(cell: Any) -> bool:
        text = as_text(cell) or ""
        return not text.isdecimal() and not readings(text).keys().isdisjoint(labels.DATES)

    sample = [row for row in sheet.rows[start : start + _SAMPLE_ROWS] if any(row)]
    columns = enumerate(zip(*sample, strict=False))
    return [at for at, cells in columns if all(map(is_date, cells))]


def long_columns(
    sheet: Sheet, start: int, items: Collection[str], options: DemandReading
) -> dict[str, int]:
    """Say which columns hold the item, the period and the demand, and any year."""
    header, found = sheet.rows[start - 1], dict[str, int]()
    place, problems = f"{sheet.label}, row {start}", []
    for name in ("period", "demand", "item"):
        setting = _SETTINGS[name]
        exact = [at for at, cell in enumerate(header) if known_name(cell, LONG) == name]
        chosen = getattr(options, setting)
        if chosen and not (exact := columns_called(chosen, header)):
            known = [str(cell) for cell in header if cell]
            problems.append(f"{place}, {setting}: {unknown_name('column', chosen, known)}")
            continue
        ranks = dict.fromkeys(exact, (0.0,)) or _candidates(sheet, start, name, items)
        ranked = sorted(ranks.keys() - found.values(), key=lambda at: (ranks[at], -at))[::-1]
        kind, named = setting.partition("_")[0], " or ".join(repr(header[at]) for at in ranked)
        if not ranked:
            problems.append(f"{place}: there is no column called {name}. Set {setting} to one.")
        elif len(exact) > 1:
            problems.append(f"{place}: two columns are called {chosen or name}. Keep one.")
        elif len(ranked) > 1 and ranks[ranked[0]] == ranks[ranked[1]]:
            problems.append(f"{place}: the {kind} could be {named}. Set {setting} to one of them.")
        else:
            found[name] = ranked[0]
            if len(ranked) > 1:
                note(f"{place}: the {kind} could be {named}. The first was read: see {setting}.")
            elif not exact and plain_name(header[ranked[0]]) == "sales":
                note(f"{place}: {named} was read as units. If it is money, set {setting}.")
    if problems:
        raise InputError(*problems)
    return found | dict(zip(["year"], columns_called("year", header), strict=False))


def _candidates(
    sheet: Sheet, start: int, name: str, items: Collection[str]
) -> dict[int, tuple[float, ...]]:
    """Rank the columns that could be the named one. The higher, the likelier."""
    header = sheet.rows[start - 1]
    usual = {at for at, cell in enumerate(header) if is_other_name(cell, name)}
    usual |= {*columns_called(name, header)}
    if name != "item":
        dated = _dated_columns(sheet, start) if name == "period" else []
        return {
            at: (at in dated, at in usual, bool(re.search(_LIKELIEST[name], plain_name(cell))))
            for at, cell in enumerate(header)
            if at in usual or at in dated
        }
    matches = [
        {as_text(row[at]) or "" for row in sheet.rows[start:] if at < len(row)}.intersection(items)
        for at in range(len(header))
    ]
    if any(matches[at] for at in usual):  # then a price that equals an item's number is chance
        matches = [
            names if at in usual else {name for name in names if not name.isdecimal()}
            for at, names in enumerate(matches)
        ]
    most = max(map(len, matches))
    return {
        at: (bool(names), at in usual, len(names), -at)
        for at, names in enumerate(matches)
        if at in usual or 2 * len(names) > most
    }


def are_order_lines(entries: pd.DataFrame) -> bool:
    """Recognise dated sales that are not yet one figure for each item and period."""
    if entries.empty or {*shared_styles({*entries["period"]})}.isdisjoint(labels.DATES):
        return False
    return bool(entries.duplicated(["item", "period"]).any())


def summed(
    entries: pd.DataFrame, amounts: Floats, names: list[str], options: DemandReading, place: str
) -> tuple[Timeline, Floats]:
    """Add up the lines by item and period. `amounts` has one for each line of a named item."""
    unit, is_ours = str(options.period), entries["item"].isin(names).to_numpy()
    days, is_by_day = _days(entries["period"], options, place)
    count_of = {day: _count(day, unit) for day in {*days}}
    first, last = count_of[min(count_of)], count_of[max(count_of)]
    refuse_if_many(last - first + 1, place)
    if len(names) * (last - first + 1) > MOST_DEMANDS:
        raise InputError(f"{place}: items × periods is over {MOST_DEMANDS:,}. Split it.")
    periods = [_label(count, unit) for count in range(first, last + 1)]
    demand = np.zeros((len(names), len(periods)))
    rows = pd.Index(names).get_indexer(pd.Index(entries["item"][is_ours]))
    np.add.at(demand, (rows, days[is_ours].map(count_of).to_numpy() - first), amounts)
    demand = demand.round(9)  # 0.3 − 0.1 − 0.2 is no demand, and no negative total

    outside = min(count_of) - _DAY, max(count_of) + _DAY
    beyond = {_count(day, unit) - first for day in outside if is_by_day}
    part_filled = beyond & {0, len(periods) - 1}
    kept = [at for at in range(len(periods)) if not (options.whole_periods and at in part_filled)]
    if not kept:
        raise InputError(f"{place}: the lines cover no whole {unit}. Use a shorter period.")
    strangers = entries["item"][~is_ours]
    fate = "left out" if options.whole_periods else "kept unless whole_periods is true"
    counts = {
        "Returns, netted in their own period": (amounts < 0).sum(),
        "Negative totals, taken as zero": (demand[:, kept] < 0).sum(),
        "Lines for items that are not in the items table, left out": len(strangers),
        "Items with no line": len(names) - len({*rows}),
        f"Part-filled {unit}s at either end, {fate}": len(part_filled),
    }
    note(
        f"{place}: {is_ours.sum():,} lines from {min(count_of)} to {max(count_of)} were summed by "
        f"{unit}." + "".join(f" {what}: {count:,}." for what, count in counts.items() if count)
    )
    position = {periods[at]: new for new, at in enumerate(kept)}
    return Timeline(tuple(position), position), demand[:, kept].clip(min=0)


def _days(periods: "pd.Series[str]", options: DemandReading, place: str) -> tuple[Any, bool]:
    """Return each line's date, and whether the labels name days and not months."""
    distinct = sorted({*periods})
    styles = {*shared_styles(distinct)} - {*unwanted_styles(options)}
    ways = {
        tuple(date.fromordinal(readings(label)[style]) for label in distinct)
        for style in styles.intersection(labels.DATES)
    }
    is_by_day = bool(ways)
    if not ways and options.period == "month":
        ways = {
            tuple(labels.first_of_month(readings(label)[style]) for label in distinct)
            for style in styles.intersection(labels.MONTHS).difference(labels.YEAR_LENGTHS)
        }
    if not ways:
        raise InputError(
            f"{place}: to be summed by {options.period}, the periods must be full dates, written "
            f"in one way that agrees with any day_first. They run from {distinct[0]!r} to "
            f"{distinct[-1]!r}. Write them as 2024-03-31."
        )
    if len(ways) > 1:
        raise InputError(
            f"{place}: dates such as {distinct[-1]!r} read in two ways. "
            "Set day_first to true or false."
        )
    return periods.map(dict(zip(distinct, ways.pop(), strict=True))), is_by_day


def unwanted_styles(options: DemandReading) -> tuple[str, ...]:
    """Return the styles of date that `day_first` rules out."""
    return {None: (), True: labels.MONTH_FIRST, False: labels.DAY_FIRST}[options.day_first]


def _count(day: date, unit: str) -> int:
    """Count the periods up to a day's. Day 1 of the calendar was a Monday."""
    if unit == "month":
        return labels.month_count(day)
    return (day.toordinal() - 1) // (7 if unit == "week" else 1)


def _label(count: int, unit: str) -> str:
    if unit == "month":
        return labels.first_of_month(count).isoformat()[:7]
    return date.fromordinal(count * (7 if unit == "week" else 1) + 1).isoformat()
