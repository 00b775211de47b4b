"""What the instances of all item-based models have in common."""

from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

import numpy as np
import pandas as pd

from invrepro._arrays import Floats
from invrepro._errors import InputError, unknown_name
from invrepro._tables.reader import Reader
from invrepro._tables.schema import Record, multiplied, number_fields, revised
from invrepro._tables.sheets import Source


class NamedItem(Record):
    """A row of an `items` table."""

    item: str


ItemT = TypeVar("ItemT", bound=NamedItem)
SettingsT = TypeVar("SettingsT", bound=Record)


def read_items(
    source: Source, item: type[ItemT], settings: type[SettingsT], overrides: dict[str, Any]
) -> tuple[tuple[ItemT, ...], SettingsT]:
    """Read an instance that has only the tables `items` and `settings`."""
    reader = Reader(source, ["items", "settings"])
    items, checked_settings = reader.rows("items", item), reader.settings(settings, overrides)
    reader.finish()
    assert checked_settings is not None
    return items, checked_settings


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

    @property
    def names(self) -> list[str]:
        """The items' names, in the order of the table."""
        return [item.item for item in self.items]

    def to_frame(self) -> pd.DataFrame:
        """Return the items table."""
        return pd.DataFrame([item.model_dump() for item in self.items])

    def with_settings(self, **changes: Any) -> Self:
        """Return a copy with some settings changed. None restores a setting's default."""
        changed = replace(self, settings=revised(self.settings, **changes))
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
