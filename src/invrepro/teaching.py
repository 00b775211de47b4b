"""Checks for exercises, and a different seeded assignment for each student."""

from collections.abc import Callable, Iterable
from functools import wraps
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from invrepro._errors import InputError, unknown_name
from invrepro._labs import contest, hidden_seeds
from invrepro._publishing.output import write_new
from invrepro._tables.writer import to_csv
from invrepro._words import anchor

__all__ = ["contest", "hidden_seeds", "self_check", "write_assignments"]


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
    # Here, so that a notebook's checks do not wait for every model.
    from invrepro._assignments.answers import assign
    from invrepro._assignments.tasks import TASKS

    if model not in TASKS:
        raise InputError(unknown_name("model for assignments", model, TASKS))
    names = [students] if isinstance(students, str) else [str(name) for name in students]
    places = [anchor(name) for name in names]
    if not all(places) or len(set(places)) < len(places) or not names:
        raise InputError("Give each student a name whose letters and digits differ from the rest.")
    files: dict[str, bytes] = {}
    answers = []
    for student, place in zip(names, places, strict=True):
        handout, row = assign(model, student, seed)
        files |= {f"handouts/{place}/{name}": text.encode() for name, text in handout.items()}
        answers.append(row)
    key = pd.DataFrame(answers)
    write_new(Path(folder), files | {"answers.csv": to_csv(key).encode("utf-8-sig")})
    return key
