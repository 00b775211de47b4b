"""Names from the code, spelt for a reader or for an address."""

import re


def heading(name: str) -> str:
    """Return the label of a column or of a cost part: `Unit cost` for `unit_cost`."""
    return name.replace("_", " ").capitalize()


def anchor(name: str) -> str:
    """Return a name that is safe in a link or as a file's: `table-3` for Table 3."""
    return re.sub(r"\W+", "-", name.casefold()).strip("-")


def counted(count: int, noun: str) -> str:
    """Return `1 item` or `2,000 items`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
