"""The chapter, rerun through the command line at a small budget."""

import json

import nbformat
import pandas as pd
import pytest
from typer.testing import CliRunner

from invrepro._catalogue import PAPERS
from invrepro._cli import app
from invrepro._publishing.execute import shown_in

SMALL = "agents: 10\niterations: 5\nreplications: 2\nharder_agents: 10\nsimulated_cycles: 1e3\n"
ITEMS = """item,demand,demand_sd,holding_cost,unit_cost,lost_sale_cost,weight
<b>$5 pack,1300,0,0.225,1,3,0
"""


def run(folder, parameters, *arguments):
    (folder / "parameters.yaml").write_text(SMALL + parameters)
    options = ["-f", folder / "parameters.yaml", "--out", folder / "out", *arguments]
    return CliRunner().invoke(app, ["run", "utama", *map(str, options)])


def shown_text(folder):
    notebook = nbformat.read(folder / "out" / PAPERS["utama"].notebook.name, as_version=4)
    return "\n".join(data.get("text/plain", "") for _, data in shown_in(notebook))


def test_a_changed_parameter_changes_the_answer_and_ends_the_comparison(tmp_path):
    done = run(tmp_path, "vehicle_capacity: 300\n", "-p", "vehicle_capacity", "121")
    assert done.exit_code == 0, done.output
    plan = pd.read_csv(tmp_path / "out/tables/table-3.csv")
    assert plan["Cycle T"].tolist() == pytest.approx([121 / 605] * 6)
    assert json.loads((tmp_path / "out/html/ledger.json").read_text()) == []
    assert "104,990,833" not in shown_text(tmp_path)
    assert (tmp_path / "out/figures/figure-5.png").read_bytes().startswith(b"\x89PNG")


def test_a_readers_own_instance(tmp_path):
    (tmp_path / "items.csv").write_text(ITEMS)
    settings = "order_cost: 8\ntransport_fee: 0\ndistance: 0\nkm_per_litre: 1\nfuel_price: 0\n"
    done = run(tmp_path, settings + "vehicle_capacity: 999\n", "-p", "instance", tmp_path)
    assert done.exit_code == 0, done.output
    plan = pd.read_csv(tmp_path / "out/tables/table-3.csv")
    assert plan["Order Q"].item() == pytest.approx(304.046780)  # the textbook EOQ
    assert "Rp" not in shown_text(tmp_path)
    page = (tmp_path / "out/html/index.html").read_text("utf-8")
    assert "&lt;b&gt;<span>$</span>5 pack" in page
    assert "<b>$5" not in page


def test_a_bad_value_is_reported_without_a_traceback(tmp_path):
    done = run(tmp_path, "fuel_price: dear\n")
    assert done.exit_code == 2
    assert "fuel_price: 'dear' is not a number" in done.stderr
    assert "Traceback" not in done.output
    assert not (tmp_path / "out").exists()
