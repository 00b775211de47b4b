"""The chapter's experiments."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from invrepro._result import Appraisal, Result
from invrepro._tables.schema import Count, Positive, Seed
from invrepro.models import batch
from invrepro.models.batch import Instance, Policy
from invrepro.models.batch._check import is_overspent
from invrepro.models.batch._instance import MOST_ITEMS
from invrepro.papers._effort import Effort
from invrepro.papers._yardstick import timed
from invrepro.papers.macedo._generate import LOOSE, draw_case
from invrepro.report import in_parallel

_SIZES = (10, 20, 30)
_FACTORS = (0.4, 0.5, 0.6, 0.8, 1, 1.5, 2)


class Budget(Effort):
    """The notebook's parameters that are not part of the model."""

    _paper = "macedo"
    _large = MOST_ITEMS  # the time limits already bound the work

    seed: Seed
    time_limit: Positive
    seconds: Positive
    replicates: Count
    tight: Annotated[tuple[Annotated[float, Field(gt=LOOSE, le=0.95)], ...], Field(min_length=1)]
    season_items: Annotated[int, Field(ge=1, le=MOST_ITEMS)]

    def _lower(self, size: int) -> dict[str, Any]:
        return {"time_limit": 5, "seconds": 0.5, "replicates": 1, "tight": (0.75,)}


@dataclass(frozen=True)
class Trial:
    """Every method's answer for one instance, and the seconds that each took."""

    case: Instance
    best: Result[Policy]
    milp: Result[Policy]
    repaired: Result[Policy]
    greedy: Policy
    greedy_appraisal: Appraisal
    seconds: dict[str, float]

    @property
    def lowest(self) -> float:
        """The cost of the cheapest feasible plan that any method found."""
        costs = [run.cost for run in (self.best, self.milp, self.repaired) if run.cost is not None]
        return min(costs, default=math.nan)

    def calendars(self) -> dict[str, pd.DataFrame]:
        """Return the calendars of our plan and of the paper's heuristic."""
        policies = {"Best plan": self.best.policy, "Heuristic": self.greedy}
        return {name: batch.calendar(self.case, own) for name, own in policies.items() if own}


def periods_overspent(trial: Trial) -> int:
    """Count the periods in which the paper's heuristic breaks the budget."""
    calendar = batch.calendar(trial.case, trial.greedy)
    return sum(map(is_overspent, calendar["spend"], calendar["budget"]))


def compare(case: Instance, budget: Budget, best: Result[Policy]) -> Trial:
    """Run the paper's two methods and the repair, for `budget.seconds` each, beside our plan."""
    return _trial(case, budget, best, math.nan)


def _trial(case: Instance, budget: Budget, best: Result[Policy], best_seconds: float) -> Trial:
    options: dict[str, Any] = {"seed": budget.seed, "time_limit": budget.seconds}
    seconds = {"Our method": best_seconds}
    milp, seconds["Printed MILP"] = timed(batch.solve, case, "milp", **options)
    repaired, seconds["Repaired"] = timed(batch.solve, case, "repaired", **options)
    greedy, seconds["Heuristic"] = timed(batch.heuristic_policy, case)
    return Trial(case, best, milp, repaired, greedy, batch.check(case, greedy), seconds)


def _drawn(
    items: int, replicate: int, use: float, method: str, limit: float, budget: Budget
) -> Trial:
    case = draw_case(items, replicate, use)
    return _trial(
        case, budget, *timed(batch.solve, case, method, seed=budget.seed, time_limit=limit)
    )


def small_trials(budget: Budget) -> dict[float, dict[str, Trial]]:
    """Rerun Table 2 at the paper's budget level, and half as many instances at each tight one."""
    replicates = range(1, budget.replicates + 1)
    calls = [
        (*each, LOOSE, "reformulation", budget.time_limit) for each in product(_SIZES, replicates)
    ]
    calls += [
        (size, replicate, use, "auto", budget.seconds)
        for use, size, replicate in product(
            budget.tight, _SIZES, replicates[: -(-len(replicates) // 2)]
        )
    ]
    trials: dict[float, dict[str, Trial]] = {}
    done = in_parallel(_drawn, [(*call, budget) for call in calls], "Small instances")
    for (size, replicate, use, *_), trial in zip(calls, done, strict=True):
        trials.setdefault(use, {})[f"{size}-{replicate}"] = trial
    return trials


def season_trials(budget: Budget) -> dict[float, Trial]:
    """Plan a whole season's range at each budget level, by column generation."""
    uses, limit = (LOOSE, *budget.tight), min(3 * budget.seconds, budget.time_limit)
    calls = [(budget.season_items, 1, use, "columns", limit, budget) for use in uses]
    return dict(zip(uses, in_parallel(_drawn, calls, "The season"), strict=True))


def whole_stock(budget: Budget) -> dict[str, Result[Policy]]:
    """Solve the first instance of each size by the printed MILP, with the stock an integer."""
    results = in_parallel(_whole, [(size, budget) for size in _SIZES], "Whole stock")
    return {f"{size}-1": result for size, result in zip(_SIZES, results, strict=True)}


def _whole(items: int, budget: Budget) -> Result[Policy]:
    options: dict[str, Any] = {"seed": budget.seed, "time_limit": budget.seconds}
    return batch.solve(draw_case(items, 1), "milp", whole_stock=True, **options)


def budget_sweep(
    case: Instance, best: Result[Policy], budget: Budget
) -> dict[float, tuple[Instance, Result[Policy]]]:
    """Solve with every budget multiplied. With no budget, start from the best plan's top spend."""
    if best.policy and case.budgets.max() == math.inf:
        case = case.with_settings(budget=batch.calendar(case, best.policy)["spend"].max())
    cases = [case.scaled("budget", factor) for factor in _FACTORS]
    results = in_parallel(_solve, [(each, budget) for each in cases], "Budgets")
    return dict(zip(_FACTORS, zip(cases, results, strict=True), strict=True))


def _solve(case: Instance, budget: Budget) -> Result[Policy]:
    return batch.solve(case, seed=budget.seed, time_limit=budget.seconds)
