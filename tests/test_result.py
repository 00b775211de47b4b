import json

import pytest

from invrepro import Appraisal, Result
from invrepro._result import certify


def result(violations=(), solver_cost=100, bound=100, proves=True):
    appraisal = Appraisal({"order": 40, "holding": 60}, violations)
    options = {"solver_cost": solver_cost, "bound": bound, "proves": proves, "message": ""}
    return certify(None, [{"item": "<b>"}], appraisal, **options)


def test_optimal_needs_the_solvers_own_bound_within_a_millionth():
    assert result(bound=99.99995).status == "optimal"
    assert result(bound=99.9998).status == "feasible"
    assert result(proves=False).status == "feasible"
    assert result(bound=90).gap == pytest.approx(0.1)


@pytest.mark.parametrize(
    "fault", [{"violations": ("Too heavy.",)}, {"solver_cost": 99.99}, {"bound": 100.01}]
)
def test_a_plan_that_the_checker_disputes_is_never_returned(fault):
    with pytest.raises(RuntimeError):
        result(**fault)


def test_names_are_escaped_in_a_notebook():
    assert "&lt;b&gt;" in result()._repr_html_()


def test_rounding_noise_is_forgiven_only_as_far_as_the_solver_declares():
    appraisal, options = Appraisal({"space": 0.0}), {"proves": True, "message": "", "noise": 1e-9}
    settled = certify(None, [], appraisal, solver_cost=5e-10, bound=5e-10, **options)
    assert (settled.status, settled.bound) == ("optimal", 0)
    with pytest.raises(RuntimeError, match="priced"):
        certify(None, [], appraisal, solver_cost=2e-9, bound=0, **options)


def test_in_a_notebook_sentences_wrap_and_tables_scroll():
    shown = Result(status="feasible", message="Spent $5.", plan=[{"item": "A"}])._repr_html_()
    assert "<p>Spent <span>$</span>5.</p>" in shown
    assert shown.count("<pre ") == shown.count("overflow: auto") == 2


@pytest.mark.parametrize("rows", [0, 1, 61, 120, 500])
def test_a_long_plan_prints_as_pandas_and_json_would(rows):
    plan = [{"item": f'é}},\n      {{"{n}', "batches": n} for n in range(rows)]
    shown = Result(status="feasible", cost=1.5, cost_parts={"a": 1.5}, plan=plan)
    assert shown._json() == json.dumps(shown.to_dict(), indent=2)
    assert not rows or str(shown).endswith(shown.to_frame().to_string(index=False, max_rows=60))
