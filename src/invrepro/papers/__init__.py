"""Per paper: the experiments, claims and figures that its chapter's notebook calls."""
