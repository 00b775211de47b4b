"""Our searches beside mealpy, pymoo and PyVRP."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.common import SEEDS, Row, peer
from invrepro import search
from invrepro._catalogue import find_model
from invrepro.analysis import pareto
from invrepro.models import common_cycle, cost_space, routing
from invrepro.papers._yardstick import timed
from invrepro.papers.utama._experiments import SOLVED


def single_objective() -> Iterator[Row]:
    """Race Aquila, PSO and GA on the paper's common-cycle case."""
    case, effort = common_cycle.load(), {"agents": 1000, "iterations": 100}
    problem = common_cycle.search_problem(case)
    optimum = common_cycle.solve(case).cost - common_cycle.unavoidable_cost(case)
    for name, method, wanted in [
        ("Aquila", search.Aquila(rules="original"), 300),
        ("PSO", search.ParticleSwarm(), 100),
        ("GA", search.GeneticAlgorithm(), 100),
    ]:
        ours = [timed(search.minimise, problem, method, seed=seed, **effort) for seed in SEEDS]
        theirs = pd.DataFrame(peer("mealpy", method=name, seed=seed, **effort) for seed in SEEDS)
        if not np.allclose(theirs["evaluations"], ours[0][0].evaluations, rtol=0.001):
            raise RuntimeError(f"mealpy's {name} made {theirs['evaluations'][0]} evaluations.")
        seconds = np.median([taken for _, taken in ours])
        ratio = theirs["seconds"].median() / seconds
        gap = max(np.median([outcome.value for outcome, _ in ours]) / optimum - 1, 0)
        their_gap = max(theirs["value"].median() / optimum - 1, 0)
        yield Row(
            f"{name} against mealpy",
            f"{wanted}× faster, gap no worse",
            f"{ratio:,.0f}× ({seconds:.3f} s). Gap {gap:.4%} against {their_gap:.4%}. "
            f"mealpy spends {theirs['in_objective'].median():.0%} of its time in the cost function",
            ratio >= wanted and gap <= max(their_gap, SOLVED),
        )


def _hypervolume(fronts: list[np.ndarray], exact: pd.DataFrame) -> float:
    return np.median([pareto.metrics(front, exact)["HV"] if len(front) else 0 for front in fronts])


def fronts() -> Iterator[Row]:
    """Race MOPSO and MOBA on both cost–space stand-ins."""
    size, iterations = 200, 200
    swarms = {
        "MOPSO": search.MultiObjectiveSwarm(particles=size, archive=size),
        "MOBA": search.MultiObjectiveBats(),
    }
    for model in ("raw-material", "wip"):
        case = find_model(model).load()
        problem = cost_space.search_problem(case)
        exact = cost_space.exact_front(case, 2000)[["z1", "z2"]]
        theirs, task = {}, {"model": model, "size": size, "evaluations": size * (iterations + 1)}
        for name in ("NSGA-II", "MOPSO-CD"):
            runs = pd.DataFrame(peer("pymoo", method=name, seed=seed, **task) for seed in SEEDS)
            theirs[name] = runs["seconds"].median(), _hypervolume(list(runs["front"]), exact)
        for name, swarm in swarms.items():
            ours = [
                timed(search.find_front, problem, swarm, iterations=iterations, seed=seed)
                for seed in SEEDS
            ]
            if ours[0][0].evaluations != task["evaluations"]:
                raise RuntimeError(f"{name} made {ours[0][0].evaluations} evaluations.")
            seconds = np.median([taken for _, taken in ours])
            share = _hypervolume([front.values for front, _ in ours], exact)
            beside = [f"{s / seconds:,.0f}× {n} ({hv:.1%})" for n, (s, hv) in theirs.items()]
            is_fast = min(s for s, _ in theirs.values()) >= 10 * seconds
            yield Row(
                f"{name} on {model} against pymoo",
                "10× faster" + ", hypervolume 99%" * (name == "MOPSO"),
                f"Hypervolume {share:.1%} in {seconds:.3f} s: {' and '.join(beside)}",
                is_fast and (name != "MOPSO" or share >= 0.99),
            )


def tours() -> Iterator[Row]:
    """Race the routing search on plain capacitated routing, for five seconds each."""
    seconds, capacity = 5, 100
    free = dict.fromkeys(routing.load().settings.model_dump(exclude={"max_cycle_days"}), 0)
    for count in (50, 150):
        gaps = []
        for seed in SEEDS:
            random, names = np.random.default_rng(seed), ["depot", *map(str, range(count))]
            points = np.vstack([[500, 500], random.uniform(0, 1000, (count, 2))])
            distances = np.linalg.norm(points[:, None] - points, axis=2).round().astype(int)
            loads = [0, *random.integers(1, 21, count).tolist()]
            tables = {
                "sites": pd.DataFrame({"site": names, "demand": loads}),
                "distances": pd.DataFrame(distances, pd.Index(names, name="site"), names),
            }
            # A day has 24 hours, so this prices a daily plan at its length, and carries the loads.
            settings = {"cost_per_km": 24, "vehicle_capacity": 24 * capacity, "cycle_days": 1}
            case = routing.load(tables, **free | settings | {"speed": 1e6, "vehicles": count})
            ours = routing.solve(case, "local", seed=seed, time_limit=seconds).cost
            task = {"distances": distances.tolist(), "loads": loads, "capacity": capacity}
            gaps.append(ours / peer("pyvrp", seconds=seconds, seed=seed, **task) - 1)
        yield Row(
            f"Routing {count} retailers against PyVRP",
            "Within 2%",
            f"{np.mean(gaps):+.2%} on average, {max(gaps):+.2%} at worst",
            np.mean(gaps) <= 0.02,
        )
