"""Whatever has been released keeps working, as far as names, arguments and defaults can show.

interface.txt has a line for each public name, and another whenever that gains arguments. Run this
file with Python to add the new ones.
"""

import importlib
import inspect
import pkgutil
from pathlib import Path

import pytest
import typer
from pydantic import BaseModel

import invrepro
from invrepro._catalogue import PAPERS
from invrepro._cli import app
from invrepro._parameters import declared

LISTING = Path(__file__).with_name("interface.txt")


def spelt(default):
    plain = isinstance(default, bool | int | float | str | tuple | list | None)
    return "=" + (repr(default).replace(" ", "") if plain else "…")


def arguments(function):
    """Spell each argument as [position:]name[=default]."""
    return [
        f"{position}:" * (each.kind <= each.POSITIONAL_OR_KEYWORD)
        + each.name
        + ("" if each.default is each.empty else spelt(each.default))
        for position, each in enumerate(inspect.signature(function).parameters.values())
        if not each.name.startswith("_")
    ]


def entries(name, value):
    is_warning = inspect.isclass(value) and issubclass(value, Warning)  # which has no signature
    yield name, arguments(value) if callable(value) and not is_warning else []
    if inspect.isclass(value):
        inherited = {*dir(BaseModel), *dir(Exception)}
        for member in sorted(set(dir(value)) - inherited):
            if not member.startswith("_"):
                yield from entries(f"{name}.{member}", getattr(value, member, None))


def interface():
    found = {}
    modules = [each.name for each in pkgutil.walk_packages(invrepro.__path__, "invrepro.")]
    for module in map(
        importlib.import_module, ["invrepro", *(m for m in modules if "._" not in m)]
    ):
        for name in getattr(module, "__all__", []):
            found.update(entries(f"{module.__name__}.{name}", getattr(module, name)))
    for name, command in typer.main.get_command(app).commands.items():
        flags = ((flag, each) for each in command.params for flag in each.opts)
        found[f"command:{name}"] = [flag + "=…" * (not each.required) for flag, each in flags]
    for name, paper in PAPERS.items():
        parameters = declared(paper.notebook).items()
        found[f"notebook:{name}"] = [each + spelt(about.default) for each, about in parameters]
    return {name: sorted(rest) for name, rest in found.items()}


def listed():
    found = {}
    for name, *rest in map(str.split, LISTING.read_text("utf-8").splitlines()):
        found[name] = sorted({*found.get(name, []), *rest})
    return found


def breaks(before, now):
    """Name what has gone or changed, and any new argument that old callers would have to give."""
    gone = [name for name in before if name not in now]
    return gone + [
        f"{name} {argument}"
        for name in before.keys() & now.keys()
        for argument in sorted(set(before[name]) ^ set(now[name]))
        if argument in before[name] or "=" not in argument
    ]


def test_nothing_released_has_gone_or_changed():
    assert breaks(listed(), interface()) == []


def test_nothing_is_public_by_accident():
    assert interface() == listed()


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda a, b=1, c=2: 0, []),
        (lambda a, b=2: 0, ["f 1:b=1"]),
        (lambda a, c=2, b=1: 0, ["f 1:b=1"]),
        (lambda a, b=1, *, c: 0, ["f c"]),
    ],
)
def test_what_counts_as_a_break(function, expected):
    assert breaks({"f": arguments(lambda a, b=1: 0)}, {"f": arguments(function)}) == expected


if __name__ == "__main__":
    before, current = listed(), interface()
    if broken := breaks(before, current):
        raise SystemExit("\n".join(["These would break released programs:", *broken]))
    with LISTING.open("a", encoding="utf-8") as listing:
        for name, rest in current.items():
            if rest != before.get(name):
                print(name, *rest, file=listing)
