"""The two swarms on the test problems: on equal terms, and at the paper's own settings.

In a contest, MOPSO's archive is as large as MOBA's number of weights, so both have the same room
for points. MOPSO has a particle for each of MOBA's bats, so both make the same evaluations.
"""

import time
from functools import lru_cache
from itertools import product
from typing import Any

import moocore
import numpy as np
import pandas as pd

from invrepro._arrays import Floats
from invrepro.analysis import pareto
from invrepro.models import cost_space
from invrepro.models.cost_space._instance import Instance
from invrepro.papers.sarwar import _printed
from invrepro.papers.sarwar._generate import draw_case
from invrepro.papers.sarwar._printed import METRICS, MODEL_NAMES, PAIRS, Settings
from invrepro.papers.sarwar._swarms import (
    Budget,
    reference_front,
    run_swarm,
    swarm_of,
)
from invrepro.report import in_parallel
from invrepro.search._front import FrontRun

FACTORS = ["room", "bats per weight", "iterations", "problem set"]
_ROOMS = (10, 40)  # the archives of Tables 10 and 11
_BATS = (10, 2, 50)
_LENGTHS = (1, 0.15, 0.25, 0.5, 0.75)  # shares of `iterations`; Section 7.2 says "at least thirty"
_PROBLEM_SETS = 3
_SETTLED = 0.99  # of a run's last hypervolume


@lru_cache(maxsize=_PROBLEM_SETS)
def _problem(model: str, number: int, problem_set: int = 1) -> Instance:
    return draw_case(model, number + 2, seed=number + 100 * (problem_set - 1))


def terms_of(run: int, iterations: int) -> dict[str, int]:
    """Return a contest's levels of `FACTORS`. Thirty runs meet every mix of the first three."""
    shape = len(_LENGTHS), len(_ROOMS), len(_BATS)
    length, room, bats = (int(level) for level in np.unravel_index(run % np.prod(shape), shape))
    steps = max(round(_LENGTHS[length] * iterations), 2)
    levels = _ROOMS[room], _BATS[bats], steps, (length + room + bats) % _PROBLEM_SETS + 1
    return dict(zip(FACTORS, levels, strict=True))


def _measure(
    case: Instance, method: str, settings: Settings, agents: int, steps: int, seed: int
) -> dict[str, float]:
    """Run a swarm, and measure its last front and how its hypervolume grew."""
    run = FrontRun(cost_space.search_problem(case), agents, steps, seed)
    exact = reference_front(case)
    started = time.process_time()
    fronts = [own[own[:, 2] <= 0, :2] for _, own in swarm_of(method, settings)._iterate(run)]
    spent = {"Time": time.process_time() - started, "evaluations": run.evaluations}
    spent["exact DM"] = float(np.linalg.norm(np.ptp(exact, axis=0)))
    if not len(last := fronts[-1]):
        return spent
    corner = exact.max(axis=0) + 0.1 * np.ptp(exact, axis=0)
    areas = np.array([moocore.hypervolume(own, ref=corner) if len(own) else 0 for own in fronts])
    return pareto.metrics(last, exact) | spent | convergence(areas)


def convergence(areas: Floats) -> dict[str, float]:
    """Say when a run's hypervolume settles, and how much of its gain comes in the first third."""
    first, second, third = np.diff(
        np.interp(np.linspace(0, len(areas) - 1, 4), np.arange(len(areas)), areas)
    )
    return {
        "settles": int(np.argmax(areas >= _SETTLED * areas[-1])),
        "early gain": first / (first + second + third) if areas[-1] > areas[0] else np.nan,
        "slows": float(first > max(second, third)),
    }


def _contests_on(model: str, problem: int, budget: Budget) -> list[dict[str, Any]]:
    rows = []
    for run in range(budget.runs):
        terms = terms_of(run, budget.iterations)
        room, bats, steps, problem_set = terms.values()
        case = _problem(model, problem, problem_set)
        entrants: dict[str, Settings] = {
            "MOPSO": {"Pop": room * bats, "Rep": room},
            "MOBA": {"Pop": room, "n": bats},
        }
        for method, settings in entrants.items():
            labels = {"model": model, "method": method, "problem": problem, "run": run}
            seed = budget.seed + 100 * run + problem
            rows.append(labels | terms | _measure(case, method, settings, room * bats, steps, seed))
    return rows


def contests(budget: Budget) -> pd.DataFrame:
    """Return a row for each model, method, problem and run. Problem k has k + 2 items."""
    calls = product(MODEL_NAMES, range(1, budget.problems + 1), [budget])
    parts = in_parallel(_contests_on, calls, "Test problems")
    return pd.DataFrame(row for part in parts for row in part)


def averages(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Average the `contests` on each problem, in the form of Tables 12–13."""
    means = runs.groupby(["model", "method", "problem"])[[*METRICS, "HV", "IGD"]].mean()
    ordered = means.sort_index(ascending=[True, False, True]).reset_index(["method", "problem"])
    return {model: ordered.loc[[model]].reset_index(drop=True) for model in MODEL_NAMES}


def benchmark(budget: Budget) -> dict[str, pd.DataFrame]:
    """Average each metric over the runs on each test problem."""
    return averages(contests(budget))


def _as_printed(model: str, method: str, problem: int, budget: Budget) -> dict[str, float]:
    case, settings = _problem(model, problem), _printed.printed_choice(model, method)[0]
    front = run_swarm(case, method, settings, budget.iterations, budget.seed + problem)
    return describe(front, reference_front(case))


def describe(front: Floats, exact: Floats) -> dict[str, float]:
    """Measure what Sections 6 and 7.2 remark on. Both fronts are in order of rising cost."""
    if not len(front):
        return dict.fromkeys(["excess", "HV", "least space", "slope"], np.nan)
    costs, spaces = np.ptp(front, axis=0)
    return {
        "excess": front[0, 0] / exact[0, 0] - 1,
        "HV": pareto.metrics(front, exact)["HV"],
        "least space": front[-1, 1],
        "slope": costs / spaces if spaces else np.nan,
    }


def rerun_fronts(budget: Budget) -> pd.DataFrame:
    """Run Tables 2–5's settings on each test problem, and `describe` each front."""
    entries = [(*pair, problem) for pair in PAIRS for problem in range(1, budget.problems + 1)]
    calls = [(*entry, budget) for entry in entries]
    found = in_parallel(_as_printed, calls, "The paper's settings")
    index = pd.MultiIndex.from_tuples(entries, names=["model", "method", "problem"])
    return pd.DataFrame(found, index).sort_index()
