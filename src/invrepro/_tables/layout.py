"""Finding the data in a grid: under its title and header, and apart from its totals."""

import math
import re
import warnings
from collections.abc import Collection
from typing import Any

from invrepro._errors import InputError, InputWarning
from invrepro._tables.numerals import Numerals
from invrepro._tables.sheets import HEADER_SEARCH_ROWS, Sheet, known_name, nearest_name, plain_name

NumberedRows = list[tuple[int, dict[str, Any]]]

TOTALS = re.compile(r"(grand_?|sub_?)?totals?|sum")


def rows_below_header(
    sheet: Sheet, columns: Collection[str], required: list[str]
) -> tuple[NumberedRows, list[str]]:
    """Return the rows under the header, and what is wrong with their layout."""
    start, positions = _find_header(sheet, columns, required)
    return named_cells(sheet, start, positions), shifted_rows(sheet, start, max(positions.values()))


def named_cells(sheet: Sheet, header_row: int, positions: dict[str, int]) -> NumberedRows:
    """Pick the given columns out of each row below the header that has any of them filled."""
    rows: NumberedRows = []
    for number, cells in enumerate(sheet.rows[header_row:], header_row + 1):
        row = {name: cells[i] if i < len(cells) else None for name, i in positions.items()}
        if any(cell is not None for cell in row.values()):
            rows.append((number, row))
    return rows


def _find_header(
    sheet: Sheet, columns: Collection[str], required: list[str]
) -> tuple[int, dict[str, int]]:
    """Return the header's row number and each column's position, or raise InputError."""
    if sheet.fault:
        raise InputError(sheet.fault)
    if all(cell is None for row in sheet.rows for cell in row):
        raise InputError(f"{sheet.label} is empty. Give it the columns {', '.join(required)}.")
    top = [[known_name(cell, columns) for cell in row] for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    header = max(top, key=lambda names: len(set(names) & set(columns)))
    number = top.index(header) + 1
    place = f"{sheet.label}, row {number}"

    problems = []
    spare = [name for name in header if name not in columns]
    for name in columns:
        if header.count(name) > 1:
            problems.append(f"{place}: two columns are called {name}. Keep one.")
        if name in header:
            continue
        near = nearest_name(name, spare)
        advice = (
            f"If {near} is that column, rename it."
            if near
            else "Add it, or rename the one that holds it."
        )
        if name in required:
            problems.append(f"{place}: there is no column called {name}. {advice}")
        elif near:
            warnings.warn(f"{place}: no {name} was read. {advice}", InputWarning, stacklevel=2)
    if problems:
        raise InputError(*problems)
    return number, {name: header.index(name) for name in columns if name in header}


def shifted_rows(sheet: Sheet, header_row: int, last_column: int) -> list[str]:
    """Report the rows in which a stray separator seems to have pushed cells to the right."""
    width = len(sheet.rows[header_row - 1])
    body = list(enumerate(sheet.rows[header_row:], header_row + 1))
    shortest = min((len(cells) for _, cells in body if len(cells) > last_column), default=0)
    problems = []
    for number, cells in body:
        # A column of notes can hide the overflow. Digits there, in a longer row, give it away.
        beside = cells[last_column + 1] if len(cells) > max(shortest, last_column + 1) else None
        if any(cell is not None for cell in cells[width:]):
            fault = "it has more cells than the header"
        elif sheet.comma_separated and re.fullmatch(r"[\d.]+", beside or ""):
            fault = "it has more cells than other rows"
        else:
            continue
        problems.append(
            f"{sheet.label}, row {number}: {fault}. Put quotes round any name or number "
            "that holds a comma, and give each column a name and a cell in every row."
        )
    return problems


def without_totals(
    label: str, rows: NumberedRows, required: list[str], figures: list[str], numerals: Numerals
) -> NumberedRows:
    """Drop rows of totals. Unlike an item that is called Total, they have gaps or add up."""
    key = required[0]
    named = {number for number, row in rows if TOTALS.fullmatch(plain_name(row[key]))}
    parts = [row for number, row in rows if number not in named]
    kept = []
    for number, row in rows:
        doubtful = False
        if number in named and parts:
            sums = [_adds_up(row, parts, name, numerals) for name in figures]
            has_gaps = any(row.get(name) is None for name in [*required, *figures[:1]])
            if has_gaps or sums[0] or sum(sums) > len(sums) / 2:
                continue
            doubtful = True
        elif number == rows[-1][0] and len(parts) > 2 and len(figures) > 1:
            # Totals may go by any name, in any language.
            doubtful = all(_adds_up(row, parts[:-1], name, numerals) for name in figures)
        if doubtful:
            message = f"{label}, row {number}: {row[key]!r} was read as data. Delete it if a total."
            warnings.warn(message, InputWarning, stacklevel=2)
        kept.append((number, row))
    return kept


def _adds_up(
    total: dict[str, Any], parts: list[dict[str, Any]], column: str, numerals: Numerals
) -> bool:
    cells = (row[column] for row in [total, *parts] if row is total or row[column] is not None)
    try:
        whole, *values = (numerals.read(c) if isinstance(c, str) else float(c) for c in cells)
    except (TypeError, ValueError, OverflowError):
        return False
    return whole != 0 and math.isclose(sum(values), whole, rel_tol=1e-3)
