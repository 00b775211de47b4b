"""Our methods, put together from the reformulation and from column generation."""

from contextlib import suppress

import numpy as np

from invrepro.models._clock import OutOfTimeError, share_of_time
from invrepro.models.batch import _reformulation
from invrepro.models.batch._highs import FOR_A_PROOF, PROOF_GAP
from invrepro.models.batch._neighbourhoods import improve
from invrepro.models.batch._prices import ColumnGeneration
from invrepro.models.batch._problem import Problem, Progress

ANY_PLAN = 1.0  # a gap that every plan is within
_SMALL = 30_000  # variables z: about 130 items over 21 periods
_CLOSE_ENOUGH = 1e-4  # where column generation stops, since it can seldom prove more


def by_reformulation(progress: Progress, deadline: float, gap: float = PROOF_GAP) -> None:
    """Hand the whole problem to HiGHS."""
    model = _reformulation.Reformulation(progress.problem)
    answer = model.solve(deadline, progress.batches, mip_rel_gap=gap, **FOR_A_PROOF)
    progress.offer(answer.batches)
    progress.bounds.append(answer.bound)


def search(
    problem: Problem, seed: int, deadline: float, gap: float = PROOF_GAP, *, prove: bool = True
) -> Progress:
    """Find prices and plans. If asked to `prove`, give a small problem to the reformulation too."""
    progress, random = Progress(problem), np.random.default_rng(seed)
    prove = prove and _reformulation.size(problem) <= _SMALL
    if not prove:
        gap = max(gap, _CLOSE_ENOUGH)
    with suppress(OutOfTimeError):
        pricing = ColumnGeneration(progress, deadline)
        pricing.converge(share_of_time(0.2 if prove else 0.6, deadline))
        if not prove:
            pricing.round_off(share_of_time(0.7, deadline), gap, random)
        else:
            pricing.round_off(share_of_time(0.1, deadline), ANY_PLAN, random)
            if not progress.within(ANY_PLAN):
                # Presolve helps HiGHS to a first plan. The bound of that run is not used.
                model = _reformulation.Reformulation(problem)
                first = model.solve(share_of_time(0.7, deadline), None, mip_rel_gap=ANY_PLAN)
                progress.offer(first.batches)
            if not progress.within(gap):
                by_reformulation(progress, share_of_time(0.7, deadline), gap)
        improve(progress, pricing, deadline, gap, random)
    return progress
