"""What the instances of all item-based models have in common."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar, get_args

import numpy as np
import pandas as pd

from invrepro._arrays import Floats
from invrepro._errors import InputError, note, unknown_name
from invrepro._result import Row
from invrepro._tables.reader import Reader
from invrepro._tables.schema import Record, RecordT, multiplied, number_fields, revised
from invrepro._tables.sources import Source
from invrepro._words import counted


class NamedItem(Record):
    """A row of an `items` table."""

    item: str


ItemT = TypeVar("ItemT", bound=NamedItem)
SettingsT = TypeVar("SettingsT", bound=Record)


@dataclass(frozen=True)
class Origin:
    """How an instance came to be, which its results repeat. It has no part in its identity."""

    given: Mapping[str, Any] = field(default_factory=dict)  # the overrides, as understood
    remark: str = ""

    def changed(self, settings: Record, names: Iterable[str]) -> Self:
        """Return a copy that knows of more overrides."""
        return replace(self, given={**self.given, **{n: getattr(settings, n) for n in names}})

    def as_text(self) -> str:
        """Return the sentences to follow the one on what was read."""
        spelt = (f"{name} = {_spelt(v)}" for name, v in self.given.items() if v is not None)
        given = ", ".join(spelt)
        return f" {self.remark}".rstrip() + f" Given: {given}." * bool(given)


def _spelt(value: Any) -> str:
    """Leave out separators, so that 200,300 is seen to have become one number."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def read_items(
    source: Source, item: type[ItemT], settings: type[SettingsT], overrides: dict[str, Any]
) -> dict[str, Any]:
    """Return the fields of an instance that has only the tables `items` and `settings`."""
    reader = Reader(source, ["items", "settings"], settings, overrides)
    items = reader.rows("items", item)
    return {"items": items, "settings": reader.settings(settings), "_origin": Origin(reader.given)}


class Column:
    """Offers a column of the items table as a read-only array, built on first use."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: "ItemInstance[Any, Any] | None", owner: type) -> Floats:
        if instance is None:
            raise AttributeError(self._name)
        values = np.array([getattr(item, self._name) for item in instance.items], dtype=float)
        values.flags.writeable = False
        instance.__dict__[self._name] = values
        return values


@dataclass(frozen=True)
class ItemInstance(Generic[ItemT, SettingsT]):
    """A table of items and a set of settings. It never changes: its methods return copies."""

    items: tuple[ItemT, ...]
    settings: SettingsT
    _origin: Origin = field(default_factory=Origin, kw_only=True, compare=False, repr=False)

    def _contents(self) -> str:
        return counted(len(self.items), "item")

    @property
    def names(self) -> list[str]:
        """The items' names, in the order of the table."""
        return [item.item for item in self.items]

    def to_frame(self) -> pd.DataFrame:
        """Return the items table."""
        return pd.DataFrame([item.model_dump() for item in self.items])

    def with_settings(self, **changes: Any) -> Self:
        """Return a copy with some settings changed. None restores a setting's default."""
        settings = revised(self.settings, **changes)
        changed = replace(self, settings=settings, _origin=self._origin.changed(settings, changes))
        # The items are the same, so the arrays already built from them still hold.
        changed.__dict__.update({n: v for n, v in vars(self).items() if isinstance(v, np.ndarray)})
        return changed

    def scaled(self, name: str, factor: float) -> Self:
        """Return a copy in which a column of the items table, or else a setting, is multiplied.

        A figure that must be whole is rounded to the nearest, with a note.
        """
        if name in number_fields(type(self.items[0])):
            return replace(self, items=scaled_rows(self.items, name, factor))
        return self.with_settings(**scaled_setting(self.settings, name, factor, self._scalable()))

    def _scalable(self) -> set[str]:
        """Return the names of the tables' columns that `scaled` takes."""
        return number_fields(type(self.items[0]))

    def _decisions(self, policy: Any) -> Row:
        """Return the few figures that sum a plan up in a sweep. None may have an input's name."""
        return {}


def scaled_rows(rows: Sequence[RecordT], name: str, factor: float) -> tuple[RecordT, ...]:
    """Multiply one field of each row. A blank stays blank, and a whole number whole."""
    if not (_is_whole(type(rows[0]).model_fields[name].annotation) and math.isfinite(factor)):
        return tuple(multiplied(row, name, factor) for row in rows)
    scaled = []
    for row in rows:
        if (value := getattr(row, name)) is not None:
            row = revised(row, **{name: (nearest := math.floor(value * factor + 0.5))})
            if not math.isclose(nearest, value * factor):
                note(f"{name} must be whole, so its multiples are rounded to the nearest.")
        scaled.append(row)
    return tuple(scaled)


def scaled_setting(settings: Record, name: str, factor: float, columns: set[str]) -> dict[str, Any]:
    """Return the change that multiplies a setting. `columns` are offered for a misspelt name."""
    kind = type(settings)
    if name not in kind.model_fields:
        known = sorted(columns | number_fields(kind))
        raise InputError(unknown_name("figure to scale", name, known))
    if name not in number_fields(kind) or getattr(settings, name) is None:
        raise InputError(f"Setting {name}: it holds no figure to scale. Give it a value.")
    return {name: getattr(scaled_rows([settings], name, factor)[0], name)}


def _is_whole(annotation: Any) -> bool:
    return annotation is int or any(map(_is_whole, get_args(annotation)))
