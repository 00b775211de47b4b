"""The one clock of a solve: its deadlines, Ctrl-C, and the status line.

A deadline is a reading of `now`. Solvers ask whether it has `passed`, and Ctrl-C makes every
deadline pass at once. So an interrupted solver leaves as it would at its time limit, with its best
plan and bound.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from typing import TypeVar

from invrepro._result import money
from invrepro.models._status import StatusLine, in_foreground

AnswerT = TypeVar("AnswerT")
_GRACE = 0.4  # seconds after a deadline, for work in the background to end by itself
_ABANDONED = "invrepro: abandoned"


class OutOfTimeError(Exception):
    """The deadline passed before there was an answer."""


@dataclass
class Watch:
    """What is known of the solve that is running."""

    patience: float  # until it has run for so many seconds, Ctrl-C raises as usual
    started: float
    line: StatusLine = field(default_factory=StatusLine)
    cost: float = math.inf
    bound: float = 0.0
    interrupted: bool = False
    aborted: bool = False  # KeyboardInterrupt has been raised
    doing: str = ""  # what is running in place of the solver
    compiling: float = 0.0  # seconds, which no deadline counts

    def on_ctrl_c(self, *_: object) -> None:
        """Ask the solver to stop, or raise if no answer is worth waiting for."""
        is_young = time.monotonic() - self.started < self.patience
        self.aborted = self.interrupted or is_young or bool(self.doing)
        self.interrupted = True
        if self.aborted:
            raise KeyboardInterrupt

    def tick(self) -> None:
        """Bring the status line up to date."""
        if self.line.is_due(seconds := time.monotonic() - self.started):
            self.line.show(seconds, self.doing or self._standing())

    def _standing(self) -> str:
        if self.cost == math.inf:
            return "no plan yet" + f", bound {money(self.bound)}" * (self.bound > 0)
        if not 0 < self.bound <= self.cost:
            return f"best cost {money(self.cost)}, no bound"
        return f"best cost {money(self.cost)}, gap {1 - self.bound / self.cost:.4%}"


_watch: ContextVar[Watch | None] = ContextVar("watch", default=None)
_reporting: ContextVar[bool] = ContextVar("reporting", default=True)


@contextmanager
def watching(patience: float = 1.0) -> Iterator[Watch]:
    """Time a solve, show its progress and catch Ctrl-C. Inside another, share that one's watch."""
    if outer := _watch.get():
        yield outer
        return
    watch = Watch(patience, time.monotonic())
    # A program that has its own handler, or ignores Ctrl-C, keeps its way.
    listens = in_foreground() and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    token = _watch.set(watch)
    try:
        if listens:
            signal.signal(signal.SIGINT, watch.on_ctrl_c)
        with watch.line:
            yield watch
    except Exception:
        if not watch.aborted:
            raise
    finally:
        _watch.reset(token)
        if listens:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if watch.aborted:  # a library swallowed it, or made another error of it
        raise KeyboardInterrupt


def now() -> float:
    """Return the time in seconds. It stands still while Numba compiles."""
    watch = _watch.get()
    return time.monotonic() - (watch.compiling if watch else 0)


def interrupted() -> bool:
    """Say whether Ctrl-C has asked this solve to stop."""
    watch = _watch.get()
    return watch is not None and watch.interrupted


def passed(deadline: float) -> bool:
    """Say whether it is time to stop. Ask often, since this also moves the status line."""
    if watch := _watch.get():
        watch.tick()
    return interrupted() or now() >= deadline


def require_time(deadline: float) -> None:
    """Raise OutOfTimeError if it is time to stop."""
    if passed(deadline):
        raise OutOfTimeError


def share_of_time(share: float, deadline: float) -> float:
    """Return the moment at which `share` of the time that is left will have passed."""
    moment = now()
    return moment + share * (deadline - moment)


def seconds_until(deadline: float) -> float | None:
    """Return the time that is left, as a `time_limit`: None if there is no deadline."""
    if interrupted():
        return 0.0
    return None if deadline == math.inf else max(deadline - now(), 0)


def report(cost: float = math.inf, bound: float = 0.0) -> None:
    """Tell the status line of a plan's cost, or of a bound. It keeps the best of each."""
    if (watch := _watch.get()) and _reporting.get():
        watch.cost = min(watch.cost, cost)
        if bound < math.inf:
            watch.bound = max(watch.bound, bound)


@contextmanager
def unreported() -> Iterator[None]:
    """Ignore `report`, while solving a side problem whose costs are not the reader's."""
    token = _reporting.set(False)
    try:
        yield
    finally:
        _reporting.reset(token)


@contextmanager
def aside(doing: str) -> Iterator[Watch]:
    """Run code that knows nothing of deadlines, so that Ctrl-C must raise."""
    watch = _watch.get() or Watch(0, time.monotonic())
    before, watch.doing = watch.doing, doing
    try:
        with unreported():
            yield watch
    finally:
        watch.doing = before


@contextmanager
def compiling() -> Iterator[None]:
    """Stop the clock while Numba compiles, which it does once after installing."""
    with aside("compiling, on the first run only") as watch:
        if watch.interrupted:
            raise KeyboardInterrupt
        watch.tick()
        moment = now()
        try:
            yield
        finally:
            watch.compiling += now() - moment


def abandonable(work: Callable[[], AnswerT], deadline: float) -> AnswerT:
    """Do work that may be slow to notice the deadline, and raise OutOfTimeError if it is.

    The work runs in a thread, which is then left to end by itself. Whatever it was changing must
    not be used again.
    """
    answer: Future[AnswerT] = Future()

    def attempt() -> None:
        try:
            answer.set_result(work())
        except BaseException as error:
            answer.set_exception(error)

    # No daemon, since HiGHS can crash if Python shuts down under it.
    thread = threading.Thread(target=copy_context().run, args=[attempt], name=_ABANDONED)
    thread.start()
    while not passed(deadline) and not wait([answer], 0.05).done:
        pass
    if not wait([answer], _GRACE).done:
        raise OutOfTimeError
    thread.join()
    return answer.result()


def has_abandoned_work() -> bool:
    """Say whether Python would have to wait for a thread before it could exit."""
    return any(thread.name == _ABANDONED for thread in threading.enumerate())
