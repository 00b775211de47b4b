"""From continuous lots to whole numbers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from invrepro.models._clock import passed
from invrepro.models.cost_space._exact import optimum, why_infeasible
from invrepro.models.cost_space._form import Form
from invrepro.models.cost_space._instance import Policy


def roundings(form: Form, weight: float, deadline: float) -> Iterator[Policy]:
    """Yield whole-number policies near the optimum. The checker decides which of them fit.

    Rounding down keeps the budget and the warehouse, and rounding up keeps the number of orders.
    To have both, we also solve with the first two tightened by what rounding up can add.
    """
    smallest = np.maximum(np.ceil(form.smallest_lots), 1)
    for margin in (0, 0.25, 0.5, 1):
        limits = tuple(
            limit
            if limit.counts_orders
            else replace(limit, cap=limit.cap - margin * limit.use.sum())
            for limit in form.limits
        )
        tighter = replace(form, smallest_lots=smallest, limits=limits)
        if any(limit.cap <= 0 for limit in limits) or why_infeasible(tighter, deadline):
            return
        best = optimum(tighter, weight, deadline)
        for threshold in np.linspace(0, 1 - 1e-9, 11):
            if passed(deadline):
                return
            lots = np.floor(best.lots + threshold)
            yield Policy(lots, form.given_shortage + np.round((1 - best.stocked) * lots))
