"""Replacing an earlier build's files, and never anyone else's.

A build is made in a scratch folder and moved into place once it is whole. A manifest lists the
files that it wrote. A later build replaces those only, and only if nobody has changed them.
"""

import hashlib
import json
import shutil
import signal
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from invrepro._errors import InputError

MANIFEST = ".invrepro-files.json"
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def staged(destination: Path, *main_files: str) -> Iterator[Path]:
    """Yield a scratch folder, whose contents move to `destination` if the block succeeds.

    `main_files` are some that will be written, so that a clash shows before the work starts.
    """
    if destination.exists() and not destination.is_dir():
        raise InputError(f"{destination} is a file. Give a folder for --out.")
    _refuse_clashes(destination, main_files)
    with TemporaryDirectory(prefix="invrepro-") as scratch:
        yield Path(scratch)
        _publish(Path(scratch), destination)


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _ours(destination: Path) -> set[str]:
    """Return the files that an earlier build wrote and that are still as it left them."""
    try:
        manifest = dict(json.loads((destination / MANIFEST).read_text(encoding="utf-8")))
    except (OSError, TypeError, ValueError):
        return set()
    inside = destination.resolve()
    return {
        name
        for name, digest in manifest.items()
        if (path := (destination / name).resolve()).is_relative_to(inside)
        and path.is_file()
        and _digest(path) == digest
    }


def _in_the_way(destination: Path, names: Iterable[str], replaceable: set[str]) -> list[Path]:
    """Return what stands where a file, or one of its folders, is to go."""
    paths = [destination / name for name in names if name not in replaceable]
    folders = {folder for path in paths for folder in path.parents}
    taken = [path for path in paths if path.exists() or path.is_symlink()]
    return [*taken, *sorted(folder for folder in folders if folder.is_file())]


def _refuse_clashes(destination: Path, names: Iterable[str]) -> None:
    if clashes := _in_the_way(destination, names, _ours(destination)):
        advice = "was not written by invrepro, or has been edited. Move it, or use another --out."
        raise InputError(*(f"{path} {advice}" for path in clashes))


def write_new(destination: Path, files: Mapping[str, bytes]) -> None:
    """Write all the files, or none if a different one is in the place of any."""
    same = {
        name
        for name, data in files.items()
        if (destination / name).is_file() and (destination / name).read_bytes() == data
    }
    if clashes := _in_the_way(destination, files, same):
        raise InputError(*(f"{path} exists. Move it, or use another folder." for path in clashes))
    for name in files.keys() - same:
        (destination / name).parent.mkdir(parents=True, exist_ok=True)
        (destination / name).write_bytes(files[name])


def _publish(scratch: Path, destination: Path) -> None:
    files = sorted(path for path in scratch.rglob("*") if path.is_file())
    manifest = {path.relative_to(scratch).as_posix(): _digest(path) for path in files}
    _refuse_clashes(destination, manifest)
    destination.mkdir(parents=True, exist_ok=True)
    # The slow copy, which can fill the disk, comes first. Only renames touch the old results.
    with TemporaryDirectory(prefix=".incoming-", dir=destination) as incoming:
        shutil.copytree(scratch, incoming, dirs_exist_ok=True)
        Path(incoming, MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
        stale = _ours(destination) - manifest.keys()
        with _uninterrupted():
            for name in stale:
                (destination / name).unlink()
                with suppress(OSError):  # the folder stays while anything is left in it
                    (destination / name).parent.rmdir()
            for name in [*manifest, MANIFEST]:
                (destination / name).parent.mkdir(parents=True, exist_ok=True)
                Path(incoming, name).replace(destination / name)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C and requests to stop, for the moment in which results are half old."""
    handlers = {}
    with suppress(ValueError):  # only the main thread gets signals
        handlers = {kind: signal.signal(kind, signal.SIG_IGN) for kind in _STOP_SIGNALS}
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)
