import pytest

from invrepro import InputError
from invrepro._catalogue import find_model
from invrepro.teaching import write_assignments


@pytest.mark.parametrize("model", ["common-cycle", "fleet", "raw-material", "routing", "batch"])
def test_the_key_is_what_each_student_will_find(tmp_path, model):
    key = write_assignments(["A 1", "../b"], model, tmp_path, seed=5)
    module = find_model(model)
    found = [module.solve(module.load(tmp_path / "handouts" / name)).cost for name in ("a-1", "b")]
    assert found == pytest.approx(key["cost"].tolist(), rel=1e-9)
    assert found[0] != found[1]
    assert (key["cost_after"] > key["cost"]).all()
    assert (key["loss_from_keeping_the_plan"] > -1e-6 * key["cost"]).all()


def test_an_assignment_depends_only_on_the_name_and_the_seed(tmp_path):
    def cost_of_b(folder, students, seed):
        return write_assignments(students, "common-cycle", tmp_path / folder, seed=seed)[
            "cost"
        ].iloc[-1]

    assert cost_of_b("1", ["a", "b"], 1) == cost_of_b("2", ["b"], 1) != cost_of_b("3", ["b"], 2)
    with pytest.raises(InputError, match="exists"):
        cost_of_b("2", ["b"], 2)
    with pytest.raises(InputError, match="differ"):
        cost_of_b("4", ["b", "B"], 1)
