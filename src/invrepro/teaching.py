"""Checks for exercises, and a different seeded assignment for each student."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from invrepro._catalogue import find_model
from invrepro._errors import InputError, unknown_name
from invrepro._paths import example_path
from invrepro._publishing.output import write_new
from invrepro._tables.writer import to_csv
from invrepro._words import anchor

__all__ = ["self_check", "write_assignments"]

Tables = dict[str, pd.DataFrame]
_RISE = 1.5


@dataclass(frozen=True)
class _Recipe:
    """An example, the columns that differ between students, and the input that the task raises.

    Lowering any of these columns leaves the example feasible.
    """

    example: str
    table: str
    varied: tuple[str, ...]
    raised: str


_RECIPES = {
    "common-cycle": _Recipe(
        "utama", "items", ("demand", "demand_sd", "holding_cost"), "fuel_price"
    ),
    "fleet": _Recipe("raad", "items", ("unit_cost", "order_cost"), "vehicle_setup_cost"),
    "raw-material": _Recipe(
        "sarwar-raw-material", "items", ("demand", "order_cost"), "holding_cost"
    ),
    "routing": _Recipe("widyadana", "sites", ("demand", "x", "y"), "holding_cost"),
    "batch": _Recipe("macedo", "items", ("holding_cost", "order_cost"), "holding_cost"),
}
_TASK = """# Assignment for {student}

The tables in this folder are an instance of the model `{model}`. They are yours alone.

1. Find the lowest cost. What shows that no plan is cheaper?
2. Predict how the plan changes if `{raised}` is multiplied by {rise}. Then solve that case.
3. Price your first plan at the new `{raised}`, with the model's `check`. How much is lost by not
   planning again? Explain the size of that loss.
"""


def self_check(check: Callable[..., None]) -> Callable[..., None]:
    """Make a function of assertions into an exercise's check, which says how the answer fared.

    A starter cell raises NotImplementedError. That is only reported, so that the rest of the
    notebook can run. A wrong answer fails its assertion, and the message gives a hint.
    """

    @wraps(check)
    def reported(*answers: Any) -> None:
        try:
            check(*answers)
        except NotImplementedError:
            print("Not attempted yet.")
        else:
            print("Correct.")

    return reported


def write_assignments(
    students: Iterable[str], model: str, folder: str | PathLike[str], *, seed: int
) -> pd.DataFrame:
    """Write an instance and a task for each student in `folder`/handouts, and `answers.csv`.

    A student's data depend only on their name and `seed`, so late arrivals change nobody else's.
    No file is overwritten. The answers are also returned.
    """
    if model not in _RECIPES:
        raise InputError(unknown_name("model for assignments", model, _RECIPES))
    names = [students] if isinstance(students, str) else [str(name) for name in students]
    places = [anchor(name) for name in names]
    if not all(places) or len(set(places)) < len(places) or not names:
        raise InputError("Give each student a name whose letters and digits differ from the rest.")
    recipe, files, answers = _RECIPES[model], {}, []
    for student, place in zip(names, places, strict=True):
        tables = _draw(recipe, f"{seed} {student}")
        task = _TASK.format(student=student, model=model, raised=recipe.raised, rise=_RISE)
        files[f"handouts/{place}/task.md"] = task.encode()
        files |= {f"handouts/{place}/{n}.csv": to_csv(t).encode() for n, t in tables.items()}
        answers.append({"student": student} | _answers(model, tables, recipe.raised))
    key = pd.DataFrame(answers)
    write_new(Path(folder), files | {"answers.csv": to_csv(key).encode("utf-8-sig")})
    return key


def _draw(recipe: _Recipe, seed: str) -> Tables:
    random = np.random.default_rng(list(hashlib.sha256(seed.encode()).digest()))
    tables = {path.stem: pd.read_csv(path) for path in example_path(recipe.example).glob("*.csv")}
    table = tables[recipe.table]
    for column in recipe.varied:
        table[column] = (table[column] * random.uniform(0.6, 1, len(table))).round(4)
    return tables


def _answers(model: str, tables: Tables, raised: str) -> dict[str, Any]:
    module = find_model(model)
    before = module.load(tables)
    if raised in type(before.settings).model_fields:
        after = before.with_settings(**{raised: _RISE * getattr(before.settings, raised)})
    else:
        after = before.scaled(raised, _RISE)
    first, second = module.solve(before), module.solve(after)
    return {
        "cost": first.cost,
        "cost_after": second.cost,
        "loss_from_keeping_the_plan": module.check(after, first.policy).cost - second.cost,
        "proven": first.status == second.status == "optimal",
    }
