import numpy as np
import pytest

from invrepro.search._run import Problem, Run


class Script:
    """Stands in for a generator, and returns the given draws in turn."""

    def __init__(self, draws):
        self.draws = iter(draws)

    def random(self, size):
        return np.broadcast_to(next(self.draws), size).copy()

    standard_normal = random

    def integers(self, high, size):
        draws = self.random(size)
        assert (draws < high).all()
        return draws


@pytest.fixture
def replay():
    """Run a method on set draws and set objective values, and return the points that it tried.

    The box is [−20, 20] × [−10, 30]. `values` has a row for the start and for each step to take.
    """

    def points_tried(method, start, draws, values, iterations=2):
        tried = []

        def objective(points):
            tried.append(points.copy())
            return values[len(tried) - 1]

        run = Run(Problem(objective, [-20, -10], [20, 30]), len(start), iterations, seed=0)
        run.rng = Script([np.add(start, [20, 10]) / 40, *draws])
        steps = method._iterate(run)
        for _ in values:
            next(steps)
        return tried[1:]

    return points_tried
