"""Solving the points of a sweep: in this process while that is quicker, and else on workers."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from typing import Any

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import LokyBackend, get_active_backend

from invrepro._errors import InputError
from invrepro._result import Result
from invrepro._sweep.grid import Point
from invrepro.models._clock import has_abandoned_work, watching
from invrepro.models._own import uninterrupted
from invrepro.models._status import StatusLine, in_foreground

Solve = Callable[[Any], Result[Any]]
Answer = Result[Any] | InputError
_WORKERS_START = 2.0  # seconds, roughly, since each must import SciPy


def solve_points(points: Sequence[Point], solve: Solve) -> None:
    """Give each point its result. After a KeyboardInterrupt, only the finished ones have one."""
    backend, jobs = get_active_backend()
    is_local, cores = isinstance(backend, LokyBackend), effective_n_jobs(jobs or -1)
    with _progress(points):
        if is_local and jobs is None:  # the caller has not configured joblib
            _begin_here(points, solve, alone=cores == 1)
        if not (left := [point for point in points if point.result is None]):
            return
        calls = [delayed(_numbered)(at, solve, point.case) for at, point in enumerate(left)]
        pool = Parallel(jobs or -1, return_as="generator_unordered", batch_size=1)
        with _deaf() if is_local and cores > 1 else nullcontext():
            answers = pool(calls)
        with closing(answers):
            for at, answer in answers:
                _record(left[at], answer)


def _begin_here(points: Sequence[Point], solve: Solve, *, alone: bool) -> None:
    """Solve one point after another, until workers would repay their start."""
    for done, point in enumerate(points):
        left, started = 0 if alone else len(points) - done - 1, time.monotonic()
        # A point that is given up starts afresh, so wait longer when there is less to share out.
        answer = _within(_WORKERS_START * (1 + 2 / left) if left else None, solve, point.case)
        if answer is None:
            while has_abandoned_work():  # it would compete with the workers, and outlive them
                time.sleep(0.05)
            return
        _record(point, answer)
        # The first solve may have loaded compiled code, so it is no guide.
        if done and left > 1 and (time.monotonic() - started) * left > 2 * _WORKERS_START:
            return


def _within(seconds: float | None, solve: Solve, case: Any) -> Answer | None:
    """Solve, or give up after so many seconds and return None."""
    gave_up = threading.Event()
    with watching(patience=math.inf) as watch:  # so that Ctrl-C raises at once

        def give_up() -> None:
            # A reader's method cannot be stopped, and a solve around this one must not be.
            if not watch.doing and watch.patience == math.inf:
                gave_up.set()
                watch.interrupted = True

        timer = threading.Timer(seconds or 0, give_up)
        try:
            if seconds:
                timer.start()
            return _answer(solve, case)
        except KeyboardInterrupt:
            if watch.aborted or not gave_up.is_set():
                raise
            return None
        finally:
            timer.cancel()


def _answer(solve: Solve, case: Any) -> Answer:
    try:
        return uninterrupted(solve(case))
    except InputError as refusal:
        return refusal


def _numbered(at: int, solve: Solve, case: Any) -> tuple[int, Answer]:
    return at, _answer(solve, case)


def _record(point: Point, answer: Answer) -> None:
    if isinstance(answer, InputError):
        point.refusal, answer = answer, Result(status="unknown", message=" ".join(answer.problems))
    point.result = answer


@contextmanager
def _deaf() -> Iterator[None]:
    """Ignore Ctrl-C for a moment. Workers inherit that, and so are stopped without tracebacks."""
    handler = signal.getsignal(signal.SIGINT) if in_foreground() else None
    try:
        if handler is not None:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
        yield
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)


class _BackgroundLine(StatusLine):
    """Drawn by a thread of its own, since the reader's is solving or waiting."""

    def is_due(self, seconds: float) -> bool:
        return seconds >= self._due


@contextmanager
def _progress(points: Sequence[Point]) -> Iterator[None]:
    started, ended = time.monotonic(), threading.Event()

    def draw() -> None:
        while not ended.wait(0.25):
            done = sum(point.result is not None for point in points)
            line.show(time.monotonic() - started, f"{done:,} of {len(points):,} points solved")

    with _BackgroundLine() as line:
        thread = threading.Thread(target=draw, daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()
