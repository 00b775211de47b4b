"""From grids of cells to checked records, with every problem reported at once."""

from collections.abc import Callable, Collection, Mapping
from itertools import permutations
from typing import Any, TypeVar

from invrepro._errors import InputError, unknown_name
from invrepro._tables.layout import NumberedRows, rows_below_header, shifted_rows, without_totals
from invrepro._tables.numerals import Numerals
from invrepro._tables.schema import BLANK, Record, RecordT, number_fields, read_amount, read_record
from invrepro._tables.sheets import MOST_ROWS, Sheet, Source, as_text, known_name, open_sheets

ReadT = TypeVar("ReadT")


class Reader:
    """Reads the tables of one instance. Call `finish` before using what it returned."""

    def __init__(self, source: Source, tables: Collection[str]) -> None:
        self._sheets = open_sheets(source, tables)
        self._place = "The instance" if isinstance(source, Mapping) else str(source)
        self._problems: list[str] = []
        # For each table read by `rows`, where each name stands, even if its row is faulty.
        self.places: dict[str, dict[str, str]] = {}

    def has(self, table: str) -> bool:
        """Say whether the instance has this table."""
        return table in self._sheets

    def rows(self, table: str, kind: type[RecordT], most: int = MOST_ROWS) -> tuple[RecordT, ...]:
        """Read a table whose first field names each row."""
        fields = kind.model_fields
        if self._lacks(table, ", ".join(fields)):
            return ()
        sheet = self._sheets[table]
        required = [name for name, field in fields.items() if field.is_required()]
        rows = self._below_header(sheet, fields, required)
        if rows is None:
            return ()
        if len(rows) > most:
            self._problems.append(
                f"{sheet.label} has {len(rows):,} rows, and this model takes at most {most:,}. "
                "Split the instance."
            )
            return ()
        numeric = number_fields(kind)
        cells = (row.get(name) for _, row in rows for name in numeric)
        numerals = Numerals(cells, point_may_group=sheet.point_may_group)
        key = required[0]
        figures = [name for name in fields if name in numeric and rows and name in rows[0][1]]
        if figures:
            rows = without_totals(sheet.label, rows, required, figures, numerals)
        if not rows:
            self._problems.append(f"{sheet.label}: there are no rows under the header. Add some.")

        records = []
        first_seen: dict[str, int] = {}
        for number, row in rows:
            place = f"{sheet.label}, row {number}, column "
            name = row[key] = as_text(row[key])
            if required[1:] and all(row[n] is None for n in row if n != key):
                self._problems.append(
                    f"{sheet.label}, row {number}: {name!r} has no figures. "
                    "Fill them in, or delete the row if it is a note."
                )
                continue
            if name is not None and first_seen.setdefault(name, number) != number:
                self._problems.append(
                    f"{place}{key}: {name!r} is also in row {first_seen[name]}. "
                    "Merge the two rows, or rename one."
                )
            try:
                records.append(
                    read_record(
                        kind, row, locate=place.__add__, numerals=numerals, if_missing=BLANK
                    )
                )
            except InputError as error:
                self._problems += error.problems
        self.places[table] = {name: f"{sheet.label}, row {n}" for name, n in first_seen.items()}
        return tuple(records)

    def other(self, table: str, columns: str, read: Callable[[Sheet], ReadT]) -> ReadT | None:
        """Read a table of another shape with `read`, which raises InputError if it cannot."""
        try:
            return None if self._lacks(table, columns) else read(self._sheets[table])
        except InputError as error:
            self._problems += error.problems
            return None

    def settings(self, kind: type[RecordT], overrides: Mapping[str, Any]) -> RecordT | None:
        """Read the `settings` table. Overrides that are not None take precedence."""
        overrides = {
            name: value
            for name, value in overrides.items()
            if value is not None or name not in kind.model_fields
        }
        stored = self._stored_settings(kind, overrides)
        if stored is None:
            return None  # to call every setting missing would bury the cause
        values, places = stored
        table = self._sheets["settings"].label if self.has("settings") else "a settings table"
        try:
            return read_record(
                kind,
                values | overrides,
                locate=lambda name: places.get(name, f"Setting {name}"),
                if_missing=f"it is required. Give it a value in {table}, or pass it with -p.",
            )
        except InputError as error:
            # A stored value that could not be read is already reported, and not missing.
            unread = tuple(f"{places[name]}:" for name in places.keys() - values.keys())
            self._problems += [line for line in error.problems if not line.startswith(unread)]
            return None

    def square(self, table: str, names: list[str]) -> list[list[float]]:
        """Read a table with a row and a column for each name. Its diagonal is ignored."""
        sheet, wanted = self._sheets[table], [name.casefold() for name in names]
        if sheet.fault:
            self._problems.append(sheet.fault)
            return []
        labels = [[(as_text(cell) or "").casefold() for cell in row] for row in sheet.rows]
        # The header is the first of the rows that name the most sites after their first cell.
        named = [len(set(row[1:]) & set(wanted)) for row in labels]
        start = named.index(max(named)) if named else 0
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
        self._problems += shifted_rows(sheet, start + 1, max(columns))
        cells = [[(sheet.rows[r] + [None] * len(header))[c] for c in columns] for r in rows]
        numerals = Numerals(
            (c for row in cells for c in row), point_may_group=sheet.point_may_group
        )
        values = [[0.0] * len(names) for _ in names]
        for i, j in permutations(range(len(names)), 2):
            place = f"{sheet.label}, row {rows[i] + 1}, column {names[j]}"
            try:
                values[i][j] = read_amount(cells[i][j], place, numerals)
            except InputError as error:
                self._problems += error.problems
        return values

    def finish(self) -> None:
        """Raise an InputError that lists every problem met so far, if there is any."""
        if self._problems:
            raise InputError(*self._problems)

    def _lacks(self, table: str, columns: str) -> bool:
        if not self.has(table):
            self._problems.append(
                f"{self._place} has no {table} table. Add {table}.csv, or a sheet called {table}, "
                f"with the columns {columns}."
            )
        return not self.has(table)

    def _stored_settings(
        self, kind: type[Record], overridden: Collection[str]
    ) -> tuple[dict[str, Any], dict[str, str]] | None:
        """Return the stored settings and where each stands, or None if the table is unusable."""
        values: dict[str, Any] = {}
        places: dict[str, str] = {}
        if not self.has("settings"):
            return values, places
        sheet = self._sheets["settings"]
        rows = self._below_header(sheet, ["name", "value"], ["name", "value"])
        if rows is None:
            return None
        numerals = Numerals((r["value"] for _, r in rows), point_may_group=sheet.point_may_group)
        for number, row in rows:
            name, value = known_name(row["name"], kind.model_fields), row["value"]
            place = f"{sheet.label}, row {number}"
            if not name:
                self._problems.append(f"{place}, column name: name the setting, or delete the row.")
            elif name not in kind.model_fields:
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
        try:
            rows, problems = rows_below_header(sheet, columns, required)
        except InputError as error:
            self._problems += error.problems
            return None
        self._problems += problems
        return rows
