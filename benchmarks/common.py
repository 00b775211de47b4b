"""What the benchmarks share."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
SEEDS = (1, 2, 3)


class Row(NamedTuple):
    """One measurement beside a peer's, or beside what limits it."""

    work: str
    ours: str
    beside: str = ""


def peer(name: str, **arguments: Any) -> Any:
    """Call a function of `peers.py` in the peers' environment, and return what it returns."""
    python = Path(sys.prefix, "peers", "bin", "python")
    done = subprocess.run(
        [python, ROOT / "benchmarks" / "peers.py", name],
        input=json.dumps(arguments),
        env=os.environ | {"PYTHONPATH": str(ROOT / "src")},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return json.loads(done.stdout.splitlines()[-1])
