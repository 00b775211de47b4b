import json

import pandas as pd
from typer.testing import CliRunner

from invrepro._cli import app

TABLES = {
    "items": "item,demand,unit_cost,order_cost\nFlour,400,1.2,5\n_Saffron $,2,9,60\n",
    "settings": "name,value\njoint_order_cost,20\nstage_cost,2\ninterest_rate,1%\ntrip_time,0.3\n",
    "vehicle_types": "vehicle_type,vehicle_capacity,trip_cost,hire_cost,vehicle_setup_cost\n"
    "van,100,9,10,2\ntruck,700,20,30,5\n",
}


def test_a_readers_own_instance_with_vehicle_types(tmp_path):
    for name, text in TABLES.items():
        (tmp_path / f"{name}.csv").write_text(text)
    (tmp_path / "small.yaml").write_text("trials: 2\npoints: 3\nmax_vehicles: 4\n")
    options = ["-p", "instance", tmp_path, "-f", tmp_path / "small.yaml", "--out", tmp_path / "out"]
    done = CliRunner().invoke(app, ["run", "raad", *map(str, options)])
    assert done.exit_code == 0, done.output
    ranking = pd.read_csv(tmp_path / "out/tables/table-4.csv")
    assert ranking["Vehicle type"].tolist() == ["truck", "van"]
    assert json.loads((tmp_path / "out/html/ledger.json").read_text()) == []
    assert "332.88" not in (tmp_path / "out/html/index.html").read_text("utf-8")
