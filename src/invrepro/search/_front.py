"""The interface of the methods that trade two objectives off under constraints."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import moocore
import numpy as np
from numpy.typing import ArrayLike

from invrepro._arrays import Floats, Integers
from invrepro._errors import InputError
from invrepro.search._run import BaseRun, Box, Budget


class FrontProblem(Box):
    """Two functions to minimise between bounds.

    `scores` takes one point per row and returns three columns: the two objectives, and by how much
    the point breaks the constraints, which is zero if it keeps them.
    """

    def __init__(
        self, scores: Callable[[Floats], Floats], lower: ArrayLike, upper: ArrayLike
    ) -> None:
        super().__init__(lower, upper)
        self.scores = scores


@dataclass(frozen=True, eq=False)
class Front:
    """The feasible points of a run that none of the others beats, by rising first objective."""

    positions: Floats
    values: Floats
    evaluations: int


class FrontRun(BaseRun[FrontProblem]):
    """A run with two objectives. All evaluations go through it."""

    def evaluate(self, points: Floats) -> Floats:
        """Pull the points back into the box, in place, and return their scores."""
        scores = np.asarray(self.problem.scores(self._admit(points)), dtype=float)
        if scores.shape != (len(points), 3) or not np.isfinite(scores).all():
            raise InputError("The scores must be three finite numbers for each row.")
        return scores


class FrontMethod(Protocol):
    """A search method for two objectives."""

    def _iterate(self, run: FrontRun) -> Iterator[tuple[Floats, Floats]]:
        """Yield the best points so far and their scores, at the start and after each iteration."""


def unbeaten(scores: Floats) -> Integers:
    """Return the rows on the front, in order. If none is feasible, return the least infeasible."""
    feasible = np.flatnonzero(scores[:, 2] <= 0)
    if not feasible.size:
        return scores[:, 2].argmin(axis=0, keepdims=True)
    rows = feasible[moocore.is_nondominated(scores[feasible, :2])]
    return rows[scores[rows, 0].argsort()]


def find_front(
    problem: FrontProblem,
    method: FrontMethod,
    *,
    iterations: int,
    seed: int,
    time_limit: float | None = None,
) -> Front:
    """Run `method` on `problem`. The front is empty if no feasible point was met."""
    budget = Budget.checked(iterations=iterations, seed=seed, time_limit=time_limit)
    run = FrontRun(problem, budget.iterations, budget.seed)
    positions, scores = deque(budget.spend(method._iterate(run)), maxlen=1).pop()
    rows = unbeaten(scores)
    rows = rows[scores[rows, 2] <= 0]
    return Front(positions[rows], scores[rows, :2], run.evaluations)
