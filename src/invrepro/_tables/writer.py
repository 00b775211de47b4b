"""Tables written so that a spreadsheet shows text as text, never as a formula."""

import io
import re
from pathlib import Path

import pandas as pd

from invrepro._errors import InputError

_SUFFIXES = (".csv", ".xlsx")
# Some spreadsheets skip leading white space before they look for a formula. A period may be -1.
_FORMULA = re.compile(r"(?!-\d+$)\s*[=+\-@]")
_NOT_ALLOWED_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def to_csv(frame: pd.DataFrame) -> str:
    """Return the table as CSV, with an apostrophe before text that would be run as a formula."""
    safe = frame.map(_defused).rename(columns=_defused)
    return safe.to_csv(index=False, lineterminator="\n")


def _defused(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def check_destination(path: Path) -> None:
    """Refuse a file that cannot or must not be written, before any work is done for it."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: the file's name must end in {' or '.join(_SUFFIXES)}.")
    if path.exists() or path.is_symlink():
        raise InputError(f"{path} exists already. Remove it, or choose another name.")
    for folder in path.parents:
        if folder.is_file():
            raise InputError(f"{path}: {folder} is a file, not a folder. Choose another place.")


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """Write a new CSV file or workbook."""
    check_destination(path)
    # Without the byte-order mark, Excel takes UTF-8 for a Windows code page.
    is_csv = path.suffix.lower() == ".csv"
    data = to_csv(frame).encode("utf-8-sig") if is_csv else _to_workbook(frame)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:  # "x" spares a file that has appeared since the check
            file.write(data)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Choose another name or place.") from error


def _storable(cell: object) -> object:
    return _NOT_ALLOWED_IN_XML.sub("", cell) if isinstance(cell, str) else cell


def _to_workbook(frame: pd.DataFrame) -> bytes:
    frame = frame.map(_storable).rename(columns=_storable)
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="openpyxl") as workbook:
        frame.to_excel(workbook, sheet_name="plan", index=False)
        for row in workbook.sheets["plan"].iter_rows():
            for cell in row:
                if isinstance(cell.value, str):
                    cell.data_type = "s"
    return buffer.getvalue()
