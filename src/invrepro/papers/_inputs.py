"""A case's inputs as the chapters show them."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from invrepro._words import heading
from invrepro.models._instance import ItemInstance


@dataclass(frozen=True)
class Units:
    """Words for axis labels and prose. The defaults suit data whose units we are not told."""

    money: str = "money"
    period: str = "period"
    goods: str = "units"

    @property
    def rate(self) -> str:
        """The unit of a cost per period."""
        return f"{self.money} per {self.period}"


def items_table(case: ItemInstance[Any, Any]) -> pd.DataFrame:
    """Return the items under readable headings, less the optional columns that are empty."""
    return case.to_frame().dropna(axis="columns", how="all").rename(columns=heading)
