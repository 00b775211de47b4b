import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from invrepro._cli import app

ITEMS = (
    "item,demand,order_cost,holding_cost,shortage_cost,space,unit_cost\nBolt,1300,8,0.225,5,1,1\n"
)
SMALL = "iterations: 2\nreplicates: 2\nproblems: 2\nruns: 1\nsample_rows: 12\ncost_weight: 1\n"


def test_a_readers_own_instance(tmp_path):
    (tmp_path / "items.csv").write_text(ITEMS)
    (tmp_path / "small.yaml").write_text(SMALL)
    options = ["-p", "instance", tmp_path, "-f", tmp_path / "small.yaml", "--out", tmp_path / "out"]
    done = CliRunner().invoke(app, ["run", "sarwar", *map(str, options)])
    assert done.exit_code == 0, done.output
    plan = pd.read_csv(tmp_path / "out/tables/one-plan-raw-material.csv")
    assert plan["Quantity"].item() == pytest.approx(310.812555)  # the textbook value
    assert json.loads((tmp_path / "out/html/ledger.json").read_text()) == []
    assert not (tmp_path / "out/tables/table-14.csv").exists()
