"""Lets `python -m invrepro` stand for the `invrepro` command."""

from invrepro._cli import app

app(prog_name="invrepro")
