"""From grids of cells to checked records, with every problem reported at once."""

import math
import warnings
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from itertools import permutations
from typing import Any

from invrepro._errors import InputError, InputWarning, unknown_name
from invrepro._tables.numerals import Numerals
from invrepro._tables.schema import LARGEST, Record, RecordT, number_fields, read_record
from invrepro._tables.sheets import HEADER_SEARCH_ROWS, Sheet, Source, open_sheets, plain_name

_TOTALS = {"total", "totals", "grand_total", "sum"}
NumberedRows = list[tuple[int, dict[str, Any]]]


class Reader:
    """Reads the tables of one instance. Call `finish` before using what it returned."""

    def __init__(self, source: Source, tables: Collection[str]) -> None:
        self._sheets = open_sheets(source, tables)
        self._place = "The instance" if isinstance(source, Mapping) else str(source)
        self._problems: list[str] = []

    def has(self, table: str) -> bool:
        """Say whether the instance has this table."""
        return table in self._sheets

    def rows(self, table: str, kind: type[RecordT]) -> tuple[RecordT, ...]:
        """Read a table whose first field names each row."""
        fields = kind.model_fields
        if not self.has(table):
            self._problems.append(
                f"{self._place} has no {table} table. Add {table}.csv, or a sheet called {table}, "
                f"with the columns {', '.join(fields)}."
            )
            return ()
        sheet = self._sheets[table]
        required = [name for name, field in fields.items() if field.is_required()]
        rows = self._below_header(sheet, fields, required)
        if rows is None:
            return ()
        numeric = number_fields(kind)
        cells = (row.get(name) for _, row in rows for name in numeric)
        numerals = Numerals(cells, point_may_group=sheet.point_may_group)
        key = required[0]
        if _ends_with_totals(rows, required if required[1:] else list(fields)[:2], numerals):
            rows.pop()
        if not rows:
            self._problems.append(f"{sheet.label}: there are no rows under the header.")

        records = []
        first_seen: dict[str, int] = {}
        for number, row in rows:
            place = f"{sheet.label}, row {number}, column "
            name = row[key] = _as_text(row[key])
            if name is not None and first_seen.setdefault(name, number) != number:
                self._problems.append(
                    f"{place}{key}: {name!r} is also in row {first_seen[name]}. "
                    "Merge the two rows, or rename one."
                )
            try:
                records.append(
                    read_record(
                        kind,
                        row,
                        locate=place.__add__,
                        numerals=numerals,
                        if_missing="the cell is blank. Fill it in.",
                    )
                )
            except InputError as error:
                self._problems += error.problems
        return tuple(records)

    def settings(self, kind: type[RecordT], overrides: Mapping[str, Any]) -> RecordT | None:
        """Read the `settings` table. Overrides that are not None take precedence."""
        overrides = {
            name: value
            for name, value in overrides.items()
            if value is not None or name not in kind.model_fields
        }
        values, places = self._stored_settings(kind, overrides)
        try:
            return read_record(
                kind,
                values | overrides,
                locate=lambda name: places.get(name, f"Setting {name}"),
                if_missing="it is required. Add it to the settings table, or pass it with -p.",
            )
        except InputError as error:
            # A stored value that could not be read is already reported, and not missing.
            unread = tuple(f"{places[name]}:" for name in places.keys() - values.keys())
            self._problems += [line for line in error.problems if not line.startswith(unread)]
            return None

    def square(self, table: str, names: list[str]) -> list[list[float]]:
        """Read a table with a row and a column for each name. Its diagonal is ignored."""
        sheet, wanted = self._sheets[table], [name.casefold() for name in names]
        labels = [[(_as_text(cell) or "").casefold() for cell in row] for row in sheet.rows]
        start = max(range(len(labels)), key=lambda n: labels[n][:1] == ["site"], default=0)
        header = labels[start] if labels else []
        first_column = [row[0] if row and n > start else "" for n, row in enumerate(labels)]
        problems = [
            f"{sheet.label}: there must be exactly one {kind} for {name}."
            for kind, found in [("column", header), ("row", first_column)]
            for name in names
            if found.count(name.casefold()) != 1
        ]
        if problems:
            self._problems += problems
            return []
        columns, rows = ([found.index(name) for name in wanted] for found in (header, first_column))
        cells = [[(sheet.rows[r] + [None] * len(header))[c] for c in columns] for r in rows]
        numerals = Numerals(
            (c for row in cells for c in row), point_may_group=sheet.point_may_group
        )
        values = [[0.0] * len(names) for _ in names]
        for i, j in permutations(range(len(names)), 2):
            cell = cells[i][j]
            try:
                values[i][j] = numerals.read(cell) if isinstance(cell, str) else float(cell)
                if not 0 <= values[i][j] <= LARGEST:
                    raise ValueError(f"it must be at least 0, not {cell}.")
            except (TypeError, ValueError) as error:
                fault = "the cell is blank. Fill it in." if cell is None else error
                place = f"{sheet.label}, row {rows[i] + 1}, column {names[j]}"
                self._problems.append(f"{place}: {fault}")
        return values

    def finish(self) -> None:
        """Raise an InputError that lists every problem met so far, if there is any."""
        if self._problems:
            raise InputError(*self._problems)

    def _stored_settings(
        self, kind: type[Record], overridden: Collection[str]
    ) -> tuple[dict[str, Any], dict[str, str]]:
        """Return the stored settings, and where each of them stands."""
        values: dict[str, Any] = {}
        places: dict[str, str] = {}
        if not self.has("settings"):
            return values, places
        sheet = self._sheets["settings"]
        rows = self._below_header(sheet, ["name", "value"], ["name", "value"]) or []
        numerals = Numerals((r["value"] for _, r in rows), point_may_group=sheet.point_may_group)
        for number, row in rows:
            name, value = plain_name(row["name"] or ""), row["value"]
            place = f"{sheet.label}, row {number}"
            if name not in kind.model_fields:
                self._problems.append(
                    f"{place}: {unknown_name('setting', name, kind.model_fields)}"
                )
            elif name in places:
                self._problems.append(f"{place}: {name} is set twice. Keep one row.")
            elif name not in overridden:
                places[name] = f"{place} ({name})"
                try:
                    is_numeral = isinstance(value, str) and name in number_fields(kind)
                    values[name] = numerals.read(value) if is_numeral else value
                except ValueError as error:
                    self._problems.append(f"{places[name]}: {error}")
        return values, places

    def _below_header(
        self, sheet: Sheet, columns: Collection[str], required: list[str]
    ) -> NumberedRows | None:
        """Find the header, and return the rows under it. Return None if it is unusable."""
        candidates = [
            [plain_name(cell or "") for cell in row] for row in sheet.rows[:HEADER_SEARCH_ROWS]
        ]
        header = max(candidates, key=lambda names: len(set(names) & set(columns)), default=[])
        start = candidates.index(header) + 1 if candidates else 0
        if problems := _header_problems(sheet.label, header, columns, required):
            self._problems += problems
            return None

        positions = {name: header.index(name) for name in columns if name in header}
        rows: NumberedRows = []
        for number, cells in enumerate(sheet.rows[start:], start + 1):
            if any(cell is not None for cell in cells[len(header) :]):
                self._problems.append(
                    f"{sheet.label}, row {number}: it has more cells than the header. "
                    "Put quotes round any name or number that holds a comma."
                )
            row = {name: cells[i] if i < len(cells) else None for name, i in positions.items()}
            if any(cell is not None for cell in row.values()):
                rows.append((number, row))
        return rows


def _header_problems(
    label: str, header: list[str], columns: Collection[str], required: list[str]
) -> list[str]:
    problems = []
    spare = [name for name in header if name not in columns]
    for name in columns:
        if header.count(name) > 1:
            problems.append(f"{label}: two columns are called {name}. Keep one.")
        if name in header:
            continue
        near = get_close_matches(name, spare, n=1, cutoff=0.8)
        advice = f"If {near[0]} is that column, rename it." if near else "Add it."
        if name in required:
            problems.append(f"{label}: there is no column called {name}. {advice}")
        elif near:
            warnings.warn(f"{label}: no {name} was read. {advice}", InputWarning, stacklevel=2)
    return problems


def _ends_with_totals(rows: NumberedRows, required: list[str], numerals: Numerals) -> bool:
    """Tell a totals row from an item that happens to be called Total: it has gaps, or adds up."""
    key, first_figure = required[:2]
    if len(rows) < 2 or plain_name(rows[-1][1][key]) not in _TOTALS:
        return False
    if any(rows[-1][1].get(name) is None for name in required):
        return True
    try:
        cells = (row[first_figure] for _, row in rows)
        *parts, total = (numerals.read(c) if isinstance(c, str) else float(c) for c in cells)
    except (TypeError, ValueError):
        return False
    return math.isclose(sum(parts), total, rel_tol=1e-3)


def _as_text(cell: Any) -> str | None:
    """Spell a row's name. A spreadsheet stores the code 7 as the number 7.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return None if cell is None else str(cell)
