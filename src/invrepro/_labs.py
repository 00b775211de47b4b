"""What the labs' tests share: the seeds of the hidden instances, and the contest."""

import os
from collections.abc import Callable, Iterable, Mapping
from statistics import fmean
from typing import Any, NoReturn
from unittest.mock import patch

import numpy as np

from invrepro._catalogue import model_of
from invrepro._errors import InputError
from invrepro.models._own import OwnMethod, best_known

_SECRET = "INVREPRO_LAB_SEED"  # set by the course's nbgrader_config.py


def hidden_seeds(count: int) -> list[int]:
    """Return the seeds from which a lab's hidden tests draw their instances.

    They follow from the text in the environment variable `INVREPRO_LAB_SEED`, which the course's
    `nbgrader_config.py` sets. Without it they are public: a lab still runs, but cannot be graded.
    """
    secret = os.environ.get(_SECRET, "")
    if not secret and os.environ.get("NBGRADER_EXECUTION") == "autograde":
        raise InputError(f"{_SECRET} is not set. Set it in the course's nbgrader_config.py.")
    return np.random.SeedSequence(list(secret.encode())).generate_state(count).tolist()


def contest(entry: OwnMethod[Any, Any], cases: Iterable[object], tiers: Mapping[int, float]) -> int:
    """Hold a method against the proven optimum of each case, and return the marks that it earns.

    Args:
        entry: Your own method, as `invrepro.compare` describes. Every plan must keep the limits.
            It may not call the model's `solve`, or PuLP's. Only a plain call is noticed.
        cases: From a model's `load`, and small enough for `solve` to prove their optima.
        tiers: For each number of marks, the largest mean excess that earns it. The excess is
            cost / optimum − 1.

    """
    excesses = [_excess(entry, case, number) for number, case in enumerate(cases, start=1)]
    mean = fmean(excesses)
    print("Excess on each case:", ", ".join(f"{excess:.3%}" for excess in excesses))
    marks = max((marks for marks, most in tiers.items() if mean <= most), default=0)
    print(f"The mean is {mean:.3%}, which earns {marks} marks of {max(tiers)}.")
    return marks


def _excess(entry: OwnMethod[Any, Any], case: object, number: int) -> float:
    model = model_of(case)
    solve: Callable[..., Any] = model.solve
    best = best_known(solve, case, None)
    if best.status != "optimal" or not best.cost:
        raise InputError(f"Case {number} has no proven optimum above zero, so it cannot be scored.")

    def unaided(case: object, rng: np.random.Generator) -> Any:
        with patch.object(model, "solve", _refuse), patch("pulp.LpProblem.solve", _refuse):
            return entry(case, rng)

    result = solve(case, unaided, seed=number)
    if result.cost is None:
        raise AssertionError(f"Case {number}: {result.message}")
    return max(result.cost / best.cost - 1, 0)  # a proof is exact only to a millionth


def _refuse(*_: object, **__: object) -> NoReturn:
    raise AssertionError("Calling a solver is not a heuristic. The entry must find its own plan.")
