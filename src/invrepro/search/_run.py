"""The one interface that all methods share: a problem goes in, an outcome comes out."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Annotated, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from invrepro._arrays import Floats
from invrepro._errors import InputError
from invrepro._tables.schema import NonNegative, Record, Seed

Agents = Annotated[int, Field(ge=2, le=10**6)]
Iterations = Annotated[int, Field(ge=2, le=10**7)]
Probability = Annotated[float, Field(ge=0, le=1)]
StepT = TypeVar("StepT")
_MOST_COORDINATES = 5 * 10**7  # agents × dimensions; a method keeps about ten such arrays


class Box:
    """The bounds of a search."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        try:
            self.lower: Floats = np.array(lower, dtype=float)
            self.upper: Floats = np.array(upper, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError("The bounds must be two lists of numbers.") from error
        if self.lower.ndim != 1 or self.lower.shape != self.upper.shape or not self.lower.size:
            raise InputError("Give one lower and one upper bound for each dimension.")
        if not (np.isfinite([self.lower, self.upper]).all() and (self.lower <= self.upper).all()):
            raise InputError("Bounds must be finite, and no lower bound may exceed its upper one.")
        self.width: Floats = self.upper - self.lower

    def scatter(self, rng: np.random.Generator, count: int) -> Floats:
        """Draw points uniformly from the box."""
        return self.lower + rng.random((count, self.width.size)) * self.width


class Problem(Box):
    """A function to minimise between bounds.

    `objective` takes an array with one point per row, and returns one value per point.
    """

    def __init__(
        self, objective: Callable[[Floats], Floats], lower: ArrayLike, upper: ArrayLike
    ) -> None:
        super().__init__(lower, upper)
        self.objective = objective


@dataclass(frozen=True, eq=False)
class Outcome:
    """A run's best point. `history` is the best value at the start and after each iteration."""

    position: Floats
    value: float
    evaluations: int
    history: Floats


BoxT = TypeVar("BoxT", bound=Box)


class BaseRun(Generic[BoxT]):
    """One run's random numbers, and its count of evaluations."""

    def __init__(self, problem: BoxT, iterations: int, seed: int) -> None:
        self.problem, self.iterations = problem, iterations
        self.rng = np.random.default_rng(seed)
        self.evaluations = 0

    def scatter(self, count: int) -> Floats:
        """Draw a population, if it fits in memory."""
        dimensions = self.problem.width.size
        if count * dimensions > _MOST_COORDINATES:
            raise InputError(
                f"{count:,} agents in {dimensions:,} dimensions would not fit in memory. "
                f"Use at most {_MOST_COORDINATES // dimensions:,} agents."
            )
        return self.problem.scatter(self.rng, count)

    def _admit(self, points: Floats) -> Floats:
        """Count the points, and pull them back into the box, in place."""
        self.evaluations += len(points)
        return np.clip(points, self.problem.lower, self.problem.upper, out=points)


class Run(BaseRun[Problem]):
    """A run with one objective, and its best point so far. All evaluations go through it."""

    def __init__(self, problem: Problem, agents: int, iterations: int, seed: int) -> None:
        super().__init__(problem, iterations, seed)
        self.agents, self.best, self.best_value = agents, problem.lower, math.inf

    def evaluate(self, points: Floats) -> Floats:
        """Pull the points back into the box, in place, and return their values."""
        values = np.array(self.problem.objective(self._admit(points)), dtype=float)
        if values.shape != (len(points),) or np.isnan(values).any():
            raise InputError("The objective must return one number for each row, and no NaN.")
        winner = values.argmin()
        if values[winner] < self.best_value:
            self.best, self.best_value = points[winner].copy(), float(values[winner])
        return values


class Method(Protocol):
    """A search method."""

    def _iterate(self, run: Run) -> Iterator[None]:
        """Evaluate a first population and then one per iteration, and yield after each."""


def keep_better(points: Floats, values: Floats, tried: Floats, tried_values: Floats) -> None:
    """Replace each point, in place, by the one it tried if that is better."""
    better = tried_values < values
    points[better], values[better] = tried[better], tried_values[better]


class Budget(Record):
    """What any run may spend, and its seed."""

    iterations: Iterations
    seed: Seed
    time_limit: NonNegative | None = None

    def spend(self, steps: Iterator[StepT]) -> Iterator[StepT]:
        """Yield a method's steps, up to the one that passes the time limit."""
        deadline = math.inf if self.time_limit is None else time.monotonic() + self.time_limit
        for step in steps:
            yield step
            if time.monotonic() >= deadline:
                break


class _Budget(Budget):
    agents: Agents


def minimise(
    problem: Problem,
    method: Method,
    *,
    agents: int,
    iterations: int,
    seed: int,
    time_limit: float | None = None,
) -> Outcome:
    """Run `method` on `problem`. The same seed gives the same outcome.

    A `time_limit`, in seconds, ends the run after the iteration that passes it.
    """
    budget = _Budget.checked(agents=agents, iterations=iterations, seed=seed, time_limit=time_limit)
    run = Run(problem, budget.agents, budget.iterations, budget.seed)
    history = [run.best_value for _ in budget.spend(method._iterate(run))]
    return Outcome(run.best, run.best_value, run.evaluations, np.array(history))
