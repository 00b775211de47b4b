"""The inventory models. Each has `load`, `check`, `solve` and a list of its `METHODS`."""
