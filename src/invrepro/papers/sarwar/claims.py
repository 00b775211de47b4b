"""The paper's claims: those that its printed numbers settle, and those rerun on stand-in data."""

from invrepro.papers.sarwar._printed_claims import (
    equations,
    formulas,
    inputs,
    leaks,
    levels,
    p_values,
    winners,
)
from invrepro.papers.sarwar._rerun_claims import behaviour, conclusions, fronts, regression

__all__ = [
    "behaviour",
    "conclusions",
    "equations",
    "formulas",
    "fronts",
    "inputs",
    "leaks",
    "levels",
    "p_values",
    "regression",
    "winners",
]
