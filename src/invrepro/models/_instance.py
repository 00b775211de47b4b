"""What the instances of all item-based models have in common."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

import numpy as np
import pandas as pd

from invrepro._arrays import Floats
from invrepro._errors import InputError, unknown_name
from invrepro._tables.reader import Reader
from invrepro._tables.schema import Record, multiplied, number_fields, revised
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
        """Return a copy in which a column of the items table, or else a setting, is multiplied."""
        columns = number_fields(type(self.items[0]))
        if name in columns:
            return replace(self, items=tuple(multiplied(item, name, factor) for item in self.items))
        settings = {
            n for n in number_fields(type(self.settings)) if getattr(self.settings, n) is not None
        }
        if name not in settings:
            raise InputError(unknown_name("figure to scale", name, sorted(columns | settings)))
        return self.with_settings(**{name: getattr(self.settings, name) * factor})
