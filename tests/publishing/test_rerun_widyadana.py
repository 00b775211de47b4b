import json

import pandas as pd
from typer.testing import CliRunner

from invrepro import example_path
from invrepro._cli import app

FILES = {
    "sites.csv": "site,demand\nDepot,\n007,0.5\nNorth,0.3\n",
    "distances.csv": "Road km\nsite;North;007;Depot\nDepot;90;40;\n007;60,5;-;40\nNorth;;60;95\n",
    "settings.csv": (example_path("widyadana") / "settings.csv").read_text(),
    "small.yaml": "trials: 2\niterations: 3\nmaps: 1\nseconds: 0.05\n",
}


def test_a_readers_own_distance_table(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    options = ["-p", "instance", tmp_path, "-f", tmp_path / "small.yaml", "--out", tmp_path / "out"]
    done = CliRunner().invoke(app, ["run", "widyadana", *map(str, options)])
    assert done.exit_code == 0, done.output
    routes = pd.read_csv(tmp_path / "out/tables/our-table-3.csv", dtype=str)["Route"]
    assert sorted(" – ".join(routes).split(" – ")) == ["007", "North"]
    assert json.loads((tmp_path / "out/html/ledger.json").read_text()) == []
