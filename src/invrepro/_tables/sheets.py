"""From a folder, a workbook or DataFrames to plain grids of cells."""

import io
import re
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import pandas as pd

from invrepro._errors import InputError, InputWarning
from invrepro._paths import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from invrepro._tables.delimited import read_delimited

Source = str | PathLike[str] | Mapping[str, pd.DataFrame]

_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
# Terminal colour codes, control characters other than white space, and zero-width spaces.
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")
HEADER_SEARCH_ROWS = 30
MOST_ROWS = 1_000_000
MOST_DEMANDS = 2_000_000  # items × periods, which may be a row each
_MOST_BYTES = 100_000_000  # of a text table, or of a workbook once it is unpacked


@dataclass(frozen=True)
class Sheet:
    """A grid of cells. Text is trimmed, and an empty cell is None."""

    label: str
    rows: list[list[Any]]
    # Semicolons and tabs come from spreadsheets in which 1.234 may mean a thousand and more.
    point_may_group: bool = False
    # Where commas separate cells, 6,800 without quotes falls into two of them.
    comma_separated: bool = False
    # Why the table could not be read. It waits here, to be reported with the others' problems.
    fault: str | None = None


def plain_name(text: object) -> str:
    """Spell a header or a setting's name as the package does: `Unit Cost` is `unit_cost`."""
    return re.sub(r"[\W_]+", "_", str(text).casefold()).strip("_")


def as_text(cell: Any) -> str | None:
    """Spell a name or a label. A spreadsheet stores the code 7 as the number 7.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return None if cell is None else str(cell)


def known_name(text: object, known: Iterable[str]) -> str:
    """Return the known name that `text` spells, even as `UnitCost`, or else its plain name."""
    name = "" if text is None else plain_name(text)
    return next((k for k in known if plain_name(k).replace("_", "") == name.replace("_", "")), name)


def open_sheets(source: Source, names: Collection[str]) -> dict[str, Sheet]:
    """Return those of the named tables that `source` has."""
    if isinstance(source, Mapping):
        frames = ((str(name), _from_frame(str(name), frame)) for name, frame in source.items())
        return _choose(frames, names)
    if not isinstance(source, str | PathLike):
        raise InputError("An instance is a folder, a workbook or a dictionary of DataFrames.")
    path = Path(source)
    try:
        path = path.expanduser()
        if path.is_dir():
            return _from_folder(path, names)
        if not path.exists():
            raise InputError(f"{path}: there is no such folder or workbook.")
        if path.suffix.lower() in WORKBOOK_SUFFIXES:
            return _choose(_from_workbook(path).items(), names)
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror}.") from error
    except RuntimeError as error:  # ~name, where there is no such user
        raise InputError(f"{path}: there is no such folder or workbook.") from error
    raise InputError(
        f"{path}: an instance is a folder of tables, or an .xlsx workbook with a sheet for each. "
        "If this file is one of the tables, give its folder."
    )


def _choose(found: Iterable[tuple[str, Sheet]], names: Collection[str]) -> dict[str, Sheet]:
    """Pick the named tables out of all that were found."""
    sheets: dict[str, Sheet] = {}
    others = {}
    for title, sheet in found:
        name = known_name(title, names)
        if name in sheets:
            fault = f"{sheets[name].label} and {sheet.label} both hold the {name} table. Keep one."
            sheets[name] = Sheet(sheet.label, [], fault=fault)
        elif name in names:
            sheets[name] = sheet
        else:
            others[name] = sheet.label
    # An optional table under a misspelt name would otherwise be left out unnoticed.
    for name in names:
        if name not in sheets and (near := nearest_name(name, others)):
            message = f"{others[near]} was not read. If it is the {name} table, call it {name}."
            warnings.warn(message, InputWarning, stacklevel=2)
    return sheets


def nearest_name(name: str, found: Collection[str]) -> str | None:
    """Return what looks like `name` misspelt, or with a word added, as in `weight_kg`."""
    longer = [other for other in found if other.startswith(f"{name}_")]
    return next(iter(get_close_matches(name, found, n=1, cutoff=0.8) + longer), None)


def _from_folder(folder: Path, names: Collection[str]) -> dict[str, Sheet]:
    # Excel and macOS leave companions such as ~$items.xlsx beside an open file.
    paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith(("~$", "."))]
    files = [path for path in paths if path.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES]
    # An items.ods matters only if no items.csv has been saved from it.
    readable = {known_name(path.stem, names) for path in files}
    files += [
        path
        for path in paths
        if path.suffix.lower() in _OTHER_SPREADSHEETS
        and known_name(path.stem, names) not in readable
    ]
    return _choose(((path.stem, _from_file(path, names)) for path in files), names)


def _from_file(path: Path, names: Collection[str]) -> Sheet:
    name = known_name(path.stem, names)
    if name not in names:
        return Sheet(path.name, [])  # none of ours, so it is not opened
    try:
        if path.suffix.lower() in TEXT_SUFFIXES:
            return _from_text(path, MOST_DEMANDS if name == "demand" else MOST_ROWS)
        filled = {
            known_name(title, names): sheet
            for title, sheet in _from_workbook(path).items()
            if any(cell is not None for row in sheet.rows for cell in row)
        }
    except InputError as error:
        return Sheet(path.name, [], fault=str(error))
    except OSError as error:
        fault = f"{path.name}: {error.strerror}. Check that it opens, and close it elsewhere."
        return Sheet(path.name, [], fault=fault)
    if name not in filled and len(filled) > 1:
        fault = f"{path.name} has several sheets. Call the one to be read {name}."
        return Sheet(path.name, [], fault=fault)
    return filled.get(name) or next(iter(filled.values()), Sheet(path.name, []))


def _from_frame(name: str, frame: object) -> Sheet:
    if not isinstance(frame, pd.DataFrame):
        fault = f"The {name} table must be a DataFrame, not a {type(frame).__name__}."
        return Sheet(name, [], fault=fault)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet(name, [[_tidy(cell) for cell in row] for row in [list(frame.columns), *body]])


def _from_workbook(path: Path) -> dict[str, Sheet]:
    import openpyxl  # slow to load, and most instances are CSV

    with suppress(BadZipFile), ZipFile(path) as archive:
        _refuse_if_huge(path, sum(part.file_size for part in archive.infolist()))
    data = path.read_bytes()
    try:
        results = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
        formulas = openpyxl.load_workbook(io.BytesIO(data))
    except Exception as error:  # a damaged file can fail anywhere in the zip and XML parsers
        raise InputError(
            f"{path}: this is not a readable workbook. Save it as .xlsx, with no password."
        ) from error
    return {
        sheet.title: Sheet(
            f"{path.name}, sheet {sheet.title}",
            [
                list(map(_cell_value, row, typed))
                for row, typed in zip(sheet.rows, formulas[sheet.title].values, strict=True)
            ],
            point_may_group=True,
        )
        for sheet in results.worksheets
    }


def _cell_value(cell: Any, typed: object) -> Any:
    """Return what a workbook's cell shows, given what was typed into it."""
    if cell.value is None:
        # Programs write formulas without results. Such a cell must not pass for a blank one.
        uncalculated = cell.data_type == "n" and typed is not None
        return getattr(typed, "text", str(typed)) if uncalculated else None
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))  # the code 007, stored as 7
    return _tidy(cell.value)


def _refuse_if_huge(path: Path, size: int) -> None:
    if size > _MOST_BYTES:
        raise InputError(
            f"{path.name} holds {size / 1e6:,.0f} MB, and the limit is {_MOST_BYTES / 1e6:.0f}. "
            "Remove what the model does not read, or split the instance."
        )


def _from_text(path: Path, most_rows: int) -> Sheet:
    _refuse_if_huge(path, path.stat().st_size)
    rows, delimiter = read_delimited(path, most_rows)
    cells = [[_tidy(cell) for cell in row] for row in rows]
    commas = delimiter == ","
    return Sheet(path.name, cells, point_may_group=not commas, comma_separated=commas)


def _tidy(cell: Any) -> Any:
    """Make text that looks the same compare the same."""
    if not isinstance(cell, str):
        return cell
    text = re.sub(r"\r\n|\s", " ", _INVISIBLE.sub("", cell))
    return unicodedata.normalize("NFC", text).strip() or None
