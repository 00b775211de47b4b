"""From a folder, a workbook or DataFrames to plain grids of cells."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

import pandas as pd

from invrepro._errors import InputError, InputWarning

Source = str | PathLike[str] | Mapping[str, pd.DataFrame]

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_DELIMITERS = ",;\t|"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
HEADER_SEARCH_ROWS = 30


@dataclass(frozen=True)
class Sheet:
    """A grid of cells. Text is trimmed, and an empty cell is None."""

    label: str
    rows: list[list[Any]]
    # Semicolons and tabs come from spreadsheets in which 1.234 may mean a thousand and more.
    point_may_group: bool = False


def plain_name(text: object) -> str:
    """Spell a header or a setting's name as the package does: `Unit Cost` is `unit_cost`."""
    return re.sub(r"[\W_]+", "_", str(text).casefold()).strip("_")


def open_sheets(source: Source, names: Collection[str]) -> dict[str, Sheet]:
    """Return those of the named tables that `source` has."""
    if isinstance(source, Mapping):
        frames = {plain_name(name): frame for name, frame in source.items()}
        return {name: _from_frame(name, frames[name]) for name in names if name in frames}
    if not isinstance(source, str | PathLike):
        raise InputError("An instance is a folder, a workbook or a dictionary of DataFrames.")
    path = Path(source).expanduser()
    try:
        if path.is_dir():
            return _from_folder(path, names)
        if not path.exists():
            raise InputError(f"{path}: there is no such folder or workbook.")
        if path.suffix.lower() in _WORKBOOK_SUFFIXES:
            return {name: sheet for name, sheet in _from_workbook(path).items() if name in names}
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror}.") from error
    raise InputError(
        f"{path}: an instance is a folder of tables, or an .xlsx workbook with a sheet for each. "
        "If this file is one of the tables, give its folder."
    )


def _from_folder(folder: Path, names: Collection[str]) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {}
    for path in sorted(folder.iterdir()):
        name, suffix = plain_name(path.stem), path.suffix.lower()
        # Excel and macOS leave companions such as ~$items.xlsx beside an open file.
        if path.name.startswith(("~$", ".")) or name not in names:
            continue
        if suffix not in _TEXT_SUFFIXES + _WORKBOOK_SUFFIXES:
            continue
        if name in sheets:
            raise InputError(f"{folder}: two files hold the {name} table. Keep one of them.")
        if suffix in _TEXT_SUFFIXES:
            sheets[name] = _from_text(path)
        else:
            workbook = _from_workbook(path)
            sheets[name] = workbook.get(name) or next(iter(workbook.values()))
    return sheets


def _from_frame(name: str, frame: pd.DataFrame) -> Sheet:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The {name} table must be a DataFrame, not a {type(frame).__name__}.")
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet(name, [[_tidy(cell) for cell in row] for row in [list(frame.columns), *body]])


def _from_workbook(path: Path) -> dict[str, Sheet]:
    import openpyxl  # slow to load, and most instances are CSV

    try:
        workbook = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True)
    except (BadZipFile, KeyError, ParseError, ValueError) as error:
        raise InputError(f"{path}: this is not a readable workbook. Save it as .xlsx.") from error
    return {
        plain_name(sheet.title): Sheet(
            f"{path.name}, sheet {sheet.title}",
            [[_tidy(cell) for cell in row] for row in sheet.iter_rows(values_only=True)],
            point_may_group=True,
        )
        for sheet in workbook.worksheets
    }


def _from_text(path: Path) -> Sheet:
    text = _decode(path)
    # The header has more delimiters than any title above it, and no decimal commas.
    first_lines = text.splitlines()[:HEADER_SEARCH_ROWS]
    delimiter = max(_DELIMITERS, key=lambda mark: _delimiter_score(first_lines, mark))
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [[_tidy(cell) for cell in row] for row in lines]
    except csv.Error as error:
        raise InputError(f"{path.name}, row {lines.line_num}: {error}.") from error
    return Sheet(path.name, rows, point_may_group=delimiter != ",")


def _delimiter_score(lines: list[str], delimiter: str) -> int:
    """Count the most cells that look like column names in any one line."""
    name = re.compile(r'\s*"?\s*[^\W\d][\w \-]*"?\s*')
    return max(
        (sum(bool(name.fullmatch(cell)) for cell in line.split(delimiter)) for line in lines),
        default=0,
    )


def _decode(path: Path) -> str:
    data = path.read_bytes()
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        warnings.warn(
            f"{path.name} is not UTF-8, and was read as Windows-1252. "
            "If names look wrong, save it as CSV UTF-8.",
            InputWarning,
            stacklevel=2,
        )
    return text.rstrip("\x1a")  # the end-of-file mark of old Windows programs


def _tidy(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return unicodedata.normalize("NFC", cell).strip(" \t\r\n\xa0\u202f\u200b\ufeff") or None
