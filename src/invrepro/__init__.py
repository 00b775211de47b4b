"""Inventory-optimisation papers reproduced claim by claim, with an exact solver for each model.

The models are in `invrepro.models` and the optimisers in `invrepro.search`.
"""

from invrepro._compare import compare
from invrepro._errors import InputError, InputWarning
from invrepro._paths import example_path
from invrepro._result import Appraisal, Result
from invrepro._sweep import sweep

__all__ = ["Appraisal", "InputError", "InputWarning", "Result", "compare", "example_path", "sweep"]
