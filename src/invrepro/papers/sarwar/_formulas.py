"""The paper's equations as our copy has them, evaluated so that they can be judged."""

import math
from dataclasses import replace

import pandas as pd
from scipy.optimize import minimize_scalar

from invrepro.models import cost_space
from invrepro.models.cost_space import Policy, raw_material, wip
from invrepro.models.cost_space._instance import Instance, RawItem
from invrepro.papers.sarwar._generate import printed_rows


def eq_a1(item: RawItem, shortage: float) -> float:
    """Return the economic order quantity for a given shortage level, by Eq. A.1."""
    ordering = 2 * item.demand * item.order_cost + item.shortage_cost * shortage**2
    return math.sqrt(ordering / item.holding_cost + shortage**2)


def _numerical_minimum(case: Instance, shortage: float) -> float:
    def cost(lot: float) -> float:
        return cost_space.objectives(case, Policy(lot, shortage))[0]

    return float(minimize_scalar(cost, bounds=(1, 1e5), options={"xatol": 1e-8}).x)


def formulas_against_minima(shortage: float = 50) -> pd.DataFrame:
    """Evaluate Eqs. 37, A.1 and 38 on the first item of each stand-in, with no limits."""
    bought, made = raw_material.load(), wip.load(procurement_as_printed=True)
    raw, item = bought.items[0], made.items[0]
    eoq = _numerical_minimum(replace(bought, items=(raw,)), shortage)
    epq = _numerical_minimum(replace(made, items=(item,)), 0)
    per_run = 2 * (item.setup_cost + item.machining_time + item.inspection_cost)
    per_run += item.holding_cost * item.production_rate * item.setup_time**2
    per_unit = item.holding_cost * item.material_cost * item.machining_time
    rows = [
        ("Eq. 37", math.sqrt(eq_a1(raw, shortage) ** 2 - shortage**2) + shortage**2, eoq),
        ("Eq. A.1", eq_a1(raw, shortage), eoq),
        ("Eqs. 38 and B.1", math.sqrt(per_run / (per_unit * (item.production_rate + 2))), epq),
    ]
    return pd.DataFrame(rows, columns=["Equation", "Formula", "Numerical minimum"])


def procurement_effect(as_printed: bool) -> float:
    """Return how much the WIP stand-in's Z1 rises, for lots of 100, if every t is doubled."""
    case, lots = wip.load(procurement_as_printed=as_printed), Policy(100)
    dearer = case.scaled("procurement_cost", 2)
    return cost_space.objectives(dearer, lots)[0] - cost_space.objectives(case, lots)[0]


def space_brackets(capacity: float | None) -> pd.Series:
    """Return 1 − d/(1 − p) of Eq. 21 for Table C2. `capacity`, a multiple of d, divides d."""
    rows = printed_rows("Scrap")
    demand = rows["Demand"] if capacity is None else 1 / capacity
    return 1 - demand / (1 - rows["Scrap Production %"] / 100)
