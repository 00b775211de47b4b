"""What all chapters share: the papers' printed tables, names for units, and search budgets."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Any, ClassVar, Self, TypeVar

import pandas as pd

from invrepro._catalogue import PAPERS
from invrepro._parameters import declared
from invrepro._paths import PUBLISHED
from invrepro._result import Result
from invrepro._tables.schema import Record

ResultT = TypeVar("ResultT")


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


class Effort(Record):
    """A notebook's parameters that are not part of its model."""

    _paper: ClassVar[str]
    _large: ClassVar[int]  # items, above which the full effort would take too long

    quick: bool = False

    def _lower(self, size: int) -> dict[str, Any]:
        """Return the values for a quick run on `size` items."""
        raise NotImplementedError

    def suited_to(self, size: int) -> Self:
        """For a quick run or a large instance, lower the values that still have their default."""
        if not self.quick and size <= self._large:
            return self
        defaults = declared(PAPERS[self._paper].notebook)
        full = self.checked(**{name: defaults[name].default for name in type(self).model_fields})
        lower = {n: v for n, v in self._lower(size).items() if getattr(self, n) == getattr(full, n)}
        return self.checked(**self.model_dump() | lower | {"quick": True})

    @property
    def note(self) -> str:
        """A sentence that gives the values of a quick run. It is empty for a full one."""
        values = self.model_dump(include=set(self._lower(1)))
        listed = ", ".join(f"`{name}` = {value}" for name, value in values.items())
        return f"This is a quick run, with {listed}." if self.quick else ""


def timed(function: Callable[..., ResultT], *args: Any, **kwargs: Any) -> tuple[ResultT, float]:
    """Call a function, and return its result and the seconds that it took."""
    started = time.perf_counter()
    return function(*args, **kwargs), time.perf_counter() - started


def against_optimum(
    solve: Callable[..., Result[Any]],
    case: object,
    methods: Mapping[str, str],
    seeds: Sequence[int],
) -> tuple[dict[str, tuple[float, float]], float]:
    """Return each method's mean excess cost and median seconds, and the exact method's seconds."""
    best, exact_seconds = timed(solve, case, "exact")
    assert best.cost is not None
    means = {}
    for label, method in methods.items():
        runs = [timed(solve, case, method, seed=seed) for seed in seeds]
        excess = fmean(max((result.cost or math.inf) / best.cost - 1, 0) for result, _ in runs)
        means[label] = excess, median(seconds for _, seconds in runs)
    return means, exact_seconds
