"""What the text says of its equations, held against `_equations`."""

import math

from invrepro import ledger
from invrepro.ledger import Claim, Finding
from invrepro.papers.widyadana._equations import equation_trials, first_route
from invrepro.papers.widyadana._printed import table

_MARKS = Finding(
    "equation-marks",
    "slip",
    "Has our copy lost a mark in Eqs. 9, 15, 19 and 24? In turn, they lack the speed, the leg out "
    "of the depot, the decay before the last leg, and a bracket round the two penalties. Each is "
    "right elsewhere in the paper, and we follow that.",
    settled_by="These equations as they were typeset.",
)
_TIME_LEFT = Finding(
    "time-in-eq-2",
    "slip",
    "Is t in Eq. 2 the time left until the next delivery? Read so, it solves Eq. 1. Read as the "
    "time since the last, it has stock that grows. No later equation is affected.",
    settled_by="The meaning of t in Eq. 2.",
)
_ROUTE_WEIGHT = Finding(
    "route-weight",
    "slip",
    "Is W in Algorithm 3 divided by the number of routes? In our copy it is the total weight, so "
    "the first route takes every retailer.",
    settled_by="Step 2 as it was typeset, or the code that was run.",
)
_EQUATIONS = {
    "Eq. 2": ("The stock solves Eq. 1", _TIME_LEFT),
    "Eq. 7": ("The load covers the demand and decay of Eqs. 1 and 4", None),
    "Eq. 9": ("Travel costs δ a km", _MARKS),
    "Eq. 13": ("Holding is charged on the stock of Eq. 1", None),
    "Eq. 15": ("Travel is charged on every leg", _MARKS),
    "Eq. 19": ("The load covers all decay on the road", _MARKS),
    "Eq. 24": ("Lateness is charged per hour of the cycle, as in Eq. 14", _MARKS),
}


def equations() -> list[Claim]:
    """Judge the equations as our copy has them, on one tour, and Algorithm 3 on one sequence."""
    claims = []
    for exhibit, trial in equation_trials().items():
        claim, finding = _EQUATIONS[exhibit]
        judged = {
            name: (
                f"{value:.4f} against {trial.wanted:.4f}",
                math.isclose(value, trial.wanted, rel_tol=1e-6),
            )
            for name, value in {"": trial.copied, **trial.readings}.items()
        }
        computed, holds = judged.pop("")
        claims.append(
            ledger.statement(
                exhibit, claim, "equal", computed, holds=holds, readings=judged, finding=finding
            )
        )
    count = len(table("Table 2"))
    whole, half = ((f"{n} of {count} on the first", n < count) for n in map(first_route, (1, 2)))
    return [
        *claims,
        ledger.statement(
            "Algorithm 3",
            "The retailers are shared among routes (Section 3.3)",
            "balanced routes",
            whole[0],
            holds=whole[1],
            readings={"if W is divided, here between two routes": half},
            finding=_ROUTE_WEIGHT,
        ),
    ]
