"""What all chapters share: the papers' printed tables, and names for units."""

from dataclasses import dataclass

import pandas as pd

from invrepro._paths import PUBLISHED


def published_table(paper: str, name: str) -> pd.DataFrame:
    """Return a printed table as text, so that each number keeps its printed digits."""
    return pd.read_csv(PUBLISHED / paper / f"{name}.csv", dtype=str, keep_default_na=False)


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
