"""Statistics for experiments. They know nothing of the papers, and work on any table."""

from invrepro.analysis import comparison, pareto, svr, taguchi

__all__ = ["comparison", "pareto", "svr", "taguchi"]
