"""Replacing an earlier build's files, and never anyone else's.

A build is made in a scratch folder and moved into place once it is whole. A manifest lists the
files that it wrote. A later build replaces those only, and only if nobody has changed them.
"""

import hashlib
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from invrepro._errors import InputError

MANIFEST = ".invrepro-files.json"


@contextmanager
def staged(destination: Path, main_file: str) -> Iterator[Path]:
    """Yield a scratch folder, whose contents move to `destination` if the block succeeds.

    `main_file` is one that will be written, so that a clash shows before the work starts.
    """
    if destination.exists() and not destination.is_dir():
        raise InputError(f"{destination} is a file. Give a folder for --out.")
    _refuse_clashes(destination, [main_file])
    with TemporaryDirectory(prefix="invrepro-") as scratch:
        yield Path(scratch)
        _publish(Path(scratch), destination)


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _ours(destination: Path) -> set[str]:
    """Return the files that an earlier build wrote and that are still as it left them."""
    try:
        manifest = json.loads((destination / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return set()
    inside = destination.resolve()
    return {
        name
        for name, digest in manifest.items()
        if (path := (destination / name).resolve()).is_relative_to(inside)
        and path.is_file()
        and _digest(path) == digest
    }


def _refuse_clashes(destination: Path, names: list[str]) -> None:
    ours = _ours(destination)
    if clashes := [name for name in names if name not in ours and (destination / name).exists()]:
        advice = "was not written by invrepro, or has been edited. Move it, or use another --out."
        raise InputError(*(f"{destination / name} {advice}" for name in clashes))


def _publish(scratch: Path, destination: Path) -> None:
    files = sorted(path for path in scratch.rglob("*") if path.is_file())
    manifest = {path.relative_to(scratch).as_posix(): _digest(path) for path in files}
    _refuse_clashes(destination, list(manifest))
    for name in _ours(destination):
        (destination / name).unlink()
        with suppress(OSError):  # the folder stays while anything is left in it
            if (destination / name).parent != destination:
                (destination / name).parent.rmdir()
    destination.mkdir(parents=True, exist_ok=True)
    # First, so that a build cut short here still owns what it has moved.
    (destination / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
    for name in manifest:
        (destination / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(scratch / name, destination / name)
