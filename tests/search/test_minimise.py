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


@pytest.mark.parametrize(
    ("lower", "upper"), [([], []), ([0], [1, 2]), (0, 1), ([0], [np.inf]), (["low"], [1])]
)
def test_bad_bounds(lower, upper):
    with pytest.raises(InputError):
        search.Problem(sphere, lower, upper)


def test_an_objective_may_not_return_nan():
    with pytest.raises(InputError, match="no NaN"):
        run(lambda points: sphere(points) * np.nan, search.RandomSearch())


@pytest.mark.parametrize(
    ("method", "centred", "shifted"),
    [
        (search.GeneticAlgorithm(), (0, 1e-6), (0, 1e-6)),
        (search.ParticleSwarm(), (0, 1e-9), (0, 1e-9)),
        (search.WaterWhale(), (0, 1e-12), (0, 1e-5)),
        # Aquila is drawn to the origin. Away from it, the printed one is no better than chance.
        (search.Aquila(), (0, 1e-50), (1e-4, 0.1)),
        (search.Aquila(rules="printed"), (0, 1e-4), (0.3, 10)),
        (search.RandomSearch(), (0.3, 10), (0.3, 10)),
    ],
)
def test_what_each_method_reaches_on_a_sphere_in_five_dimensions(method, centred, shifted):
    for centre, (low, high) in [(0, centred), ([1.5, -2.5, 3, -1, 0.5], shifted)]:
        problem = search.Problem(lambda x, c=centre: ((x - c) ** 2).sum(axis=1), [-5] * 5, [5] * 5)
        outcomes = [
            search.minimise(problem, method, agents=40, iterations=200, seed=seed)
            for seed in range(3)
        ]
        assert low <= np.median([outcome.value for outcome in outcomes]) <= high
