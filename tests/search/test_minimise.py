import numpy as np
import pytest
from scipy.optimize import rosen

from invrepro import InputError, search

LEARNERS = [search.Aquila(), search.GeneticAlgorithm(), search.ParticleSwarm(), search.WaterWhale()]
METHODS = [*LEARNERS, search.Aquila(rules="printed"), search.RandomSearch()]
CENTRE = np.array([1.5, -2.5])  # off the origin and the diagonal, which Aquila's moves favour


def sphere(points):
    return ((points - CENTRE) ** 2).sum(axis=1)


def rastrigin(points):
    shifted = points - CENTRE
    return (shifted**2 + 10 - 10 * np.cos(2 * np.pi * shifted)).sum(axis=1)


def rosenbrock(points):
    return rosen(points.T)


def run(function, method, seed=1, agents=20, iterations=10, **options):
    problem = search.Problem(function, [-5, -5], [5, 5])
    return search.minimise(
        problem, method, agents=agents, iterations=iterations, seed=seed, **options
    )


@pytest.mark.parametrize("method", LEARNERS, ids=lambda method: type(method).__name__)
@pytest.mark.parametrize(
    ("function", "minimum"), [(sphere, CENTRE), (rastrigin, CENTRE), (rosenbrock, [1, 1])]
)
def test_standard_functions(method, function, minimum):
    outcome = run(function, method, agents=200, iterations=500)
    assert outcome.position == pytest.approx(minimum, abs=0.02)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_spends_the_same_budget_inside_the_box(method):
    seen = []

    def watched(points):
        seen.append(points.copy())
        return sphere(points)

    outcome = run(watched, method)
    points = np.vstack(seen)
    assert len(points) == outcome.evaluations == 220
    assert abs(points).max() <= 5
    assert outcome.value == sphere(points).min() == sphere(outcome.position[None])[0]
    assert outcome.history.tolist() == [sphere(points[: 20 * n]).min() for n in range(1, 12)]


@pytest.mark.parametrize("method", METHODS)
def test_the_seed_decides_the_outcome(method):
    first, again, other = (run(sphere, method, seed).position.tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_no_time_leaves_only_the_first_population():
    assert run(sphere, search.Aquila(), time_limit=0).evaluations == 20


def test_bad_input():
    with pytest.raises(InputError, match="agents: it must be at least 2"):
        run(sphere, search.Aquila(), agents=0)
    with pytest.raises(InputError, match="one number for each row"):
        run(np.sum, search.Aquila())
    with pytest.raises(InputError, match="no lower bound may exceed"):
        search.Problem(sphere, [1], [0])
