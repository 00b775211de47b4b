"""The settings that every call to HiGHS shares."""

import math

import highspy
import numpy as np

from invrepro._arrays import Floats
from invrepro._result import OPTIMALITY_GAP
from invrepro.models._clock import now

Status = highspy.HighsModelStatus
PROOF_GAP = OPTIMALITY_GAP / 2
# No cost here can fall without end, so "unbounded or infeasible" means infeasible.
NO_PLAN = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
# With its presolve on, HiGHS 1.16.1 proves wrong optima for the printed model, and calls feasible
# instances infeasible. So presolve is off wherever a proof is at stake.
FOR_A_PROOF = {"presolve": "off"}


def quiet_solver() -> highspy.Highs:
    """Return an empty model that prints nothing."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def within_nodes(nodes: int | None) -> dict[str, float]:
    """Return the options that stop a search after so many nodes, whatever the machine."""
    return {} if nodes is None else {"mip_max_nodes": min(nodes, 2**31 - 1), "threads": 1}


def run(highs: highspy.Highs, deadline: float, **options: float | str) -> Status:
    """Solve until the deadline at the latest."""
    seconds = max(deadline - now(), 0.0)
    defaults = {"time_limit": seconds, "mip_rel_gap": PROOF_GAP, "mip_abs_gap": 0.0}
    for name, value in (defaults | options).items():
        highs.setOptionValue(name, value)
    if "threads" in options:
        # HiGHS refuses to run if the pool of an earlier run has another size.
        highspy.Highs.resetGlobalScheduler(True)
    highs.run()
    return highs.getModelStatus()


def relaxation(highs: highspy.Highs) -> float:
    """Return the optimum of a MILP when its integers may be fractions."""
    if run(highs, math.inf, solve_relaxation=True) in NO_PLAN:
        return math.inf
    return highs.getObjectiveValue()


def point(highs: highspy.Highs) -> Floats | None:
    """Return the variables' values in the best solution of the last run, if it found one."""
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if found else None


def bound(highs: highspy.Highs) -> float:
    """Return the bound of a MILP that has not been declared infeasible."""
    claimed = highs.getInfo().mip_dual_bound
    return max(claimed, 0.0) if math.isfinite(claimed) else 0.0


def unit_near(amount: float) -> float:
    """Return a power of two to divide money by, so that tolerances suit any currency."""
    return 2.0 ** round(math.log2(amount)) if 0 < amount < math.inf else 1.0
