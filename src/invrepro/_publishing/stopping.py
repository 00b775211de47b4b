"""Stopping a build: hearing the request, and ending every process that the build started."""

import atexit
import gc
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile

import psutil

# Windows has no SIGHUP, and only Windows has SIGBREAK.
_REQUESTS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]
_GRACE = 0.5  # seconds, for a process to end
GLANCE = 0.25  # seconds between looks. On Windows, Ctrl-C cannot break a wait that has no limit.


@contextmanager
def _handling(handler: Callable[..., None]) -> Iterator[None]:
    before = {}
    with suppress(ValueError):  # only the main thread gets signals
        heard = (kind for kind in _REQUESTS if signal.getsignal(kind) != signal.SIG_IGN)
        before = {kind: signal.signal(kind, handler) for kind in heard}
    try:
        yield
    finally:
        for kind, earlier in before.items():
            signal.signal(kind, earlier)


@contextmanager
def stoppable() -> Iterator[None]:
    """Raise KeyboardInterrupt on any request to stop, so that all tidy up as Ctrl-C does."""
    atexit.register(gc.freeze)  # Python's last collection of garbage would be most of the wait
    asked = False

    def stop(*_: object) -> None:
        nonlocal asked
        asked = True
        raise KeyboardInterrupt

    try:
        with _handling(stop):
            yield
    except Exception:
        if asked:  # a library that was being imported made another error of it
            raise KeyboardInterrupt from None
        raise


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ignore requests to stop, during a short step that must not be left half done."""
    with _handling(lambda *_: None):
        yield


class Family:
    """A process that leads a session of its own, and all that it starts, which may outlive it."""

    def __init__(self, pid: int) -> None:
        self._leader = psutil.Process(pid)
        self._members = {self._leader}

    def look(self) -> None:
        """Remember the descendants. Windows cannot find them once their parent has died."""
        with suppress(psutil.Error):
            self._members.update(self._leader.children(recursive=True))

    def _living(self) -> list[psutil.Process]:
        self.look()
        for pid in psutil.pids() if hasattr(os, "getpgid") else []:
            with suppress(OSError, psutil.Error):
                if os.getpgid(pid) == self._leader.pid:
                    self._members.add(psutil.Process(pid))
        return [member for member in list(self._members) if _is_alive(member)]

    def end(self) -> None:
        """Terminate them, and kill any that remain.

        joblib's resource trackers ignore the first, free the others' shared memory, and then exit.
        """
        for send in (psutil.Process.terminate, psutil.Process.kill):
            members, deadline = self._living(), time.monotonic() + _GRACE
            for member in members:
                with suppress(psutil.Error):
                    send(member)
            while any(map(_is_alive, members)) and time.monotonic() < deadline:
                time.sleep(0.01)


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def run_python(code: str, *arguments: object) -> tuple[int, str]:
    """Run `code` in a process that can be stopped. Return its exit code and its standard error."""
    # Without UTF-8 mode, Windows reads and writes text in a local code page.
    command = [sys.executable, "-P", "-X", "utf8", "-c", code, *map(str, arguments)]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8", "NO_COLOR": "1"}
    with TemporaryFile() as errors:
        child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            env=environment,
            start_new_session=True,
        )
        family = Family(child.pid)
        try:
            while child.poll() is None:
                family.look()
                time.sleep(GLANCE)
        finally:
            with uninterrupted():
                family.end()
                child.wait()
        errors.seek(0)
        return child.returncode, errors.read().decode(errors="replace").strip()
