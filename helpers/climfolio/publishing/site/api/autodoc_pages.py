"""Finds the helpers behind the names that notebooks use, and writes autodoc's pages for them."""

import inspect
import json
import pkgutil
import re
import sys
import typing
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from sphinx.ext.autodoc.mock import mock

from climfolio.publishing.site.api.code_links import LINKS_FILE
from climfolio.publishing.site.api.contents import FOLDER, NAMES_FILE, PAGES, heading, page_of

# Reading the helpers' signatures runs none of these, and importing them takes seconds.
_NOT_NEEDED = [
    "linearmodels",
    "llvmlite",
    "matplotlib",
    "moocore",
    "numba",
    "scipy",
    "seaborn",
    "sklearn",
    "statsmodels",
]


def full_name(helper: Any) -> str:
    return f"{helper.__module__}.{helper.__qualname__}"


def find(name: str) -> Any:
    """The public function or class of the package that has this name, or None."""
    try:
        found = pkgutil.resolve_name(name)
    except (ImportError, AttributeError, ValueError):
        return None
    return found if _is_helper(found) else None


def helpers_behind(names: Iterable[str]) -> dict[str, Any]:
    """By full name: the helpers named, and the classes that they give, whose methods get called."""
    helpers, waiting = {}, [found for name in names if (found := find(name))]
    while waiting:
        helper = waiting.pop()
        if full_name(helper) not in helpers:
            helpers[full_name(helper)] = helper
            waiting += [kind for _, hint in _results(helper) for kind in _classes_in(hint)]
    return dict(sorted(helpers.items()))


def members(kind: type) -> dict[str, Any]:
    """The public methods and properties of a class, each as its plain function."""
    found = {}
    for name, member in vars(kind).items():
        function = member.func if isinstance(member, cached_property) else member
        function = getattr(function, "fget", getattr(function, "__func__", function))
        if not name.startswith(("_", "model_")) and inspect.isfunction(function):
            found[name] = function
    return found


def write_reference(source: Path, built: Path) -> None:
    """Fills the reference's pages, and writes the table by which shown code links to them."""
    if not (source / FOLDER).is_dir() or not (source / NAMES_FILE).exists():
        return
    names = (source / NAMES_FILE).read_text(encoding="utf-8").split()
    with mock(_NOT_NEEDED):
        helpers, by_module = helpers_behind(names), defaultdict(list)
    for helper in helpers.values():
        by_module[helper.__module__].append(helper)
    for page, (title, _) in PAGES.items():
        sections = [_section(x, by_module[x]) for x in by_module if page_of(x) == page]
        text = "\n".join([heading(title), *sections])
        (source / FOLDER / f"{page}.rst").write_text(text, encoding="utf-8")
    gives = {
        name + suffix: full_name(kind)
        for name, helper in helpers.items()
        for suffix, hint in _results(helper)
        if (kind := _without_none(hint)) in helpers.values()
    }
    aliases = {name: full_name(found) for name in names if (found := find(name))}
    (built / LINKS_FILE).write_text(json.dumps({"aliases": aliases, "gives": gives}))


def _section(module: str, helpers: list[Any]) -> str:
    lines = [heading(module.removeprefix("climfolio."), "-"), f".. automodule:: {module}\n"]
    order = list(vars(sys.modules[module]))
    for helper in sorted(helpers, key=lambda helper: order.index(helper.__name__)):
        if not inspect.isclass(helper):
            lines.append(f".. autofunction:: {helper.__name__}\n")
            continue
        # The settings have a page of their own, and would make a signature of fifty arguments.
        arguments = "(**values)" if hasattr(helper, "model_fields") else ""
        lines.append(f".. autoclass:: {helper.__name__}{arguments}")
        if listed := ", ".join(members(helper)):
            lines += [f"   :members: {listed}", "   :undoc-members:"]
        lines.append("")
    return "\n".join(lines)


def _is_helper(thing: Any) -> bool:
    return (
        callable(thing)
        and getattr(thing, "__module__", "").startswith("climfolio.")
        and getattr(thing, "__qualname__", "").isidentifier()
        and not thing.__name__.startswith("_")
        and thing.__name__ in vars(sys.modules[thing.__module__])
    )


def _results(helper: Any) -> Iterator[tuple[str, Any]]:
    """The type that each use of a helper gives, by what follows its name: "", or ".member"."""
    if not inspect.isclass(helper):
        yield "", _hint(helper, inspect.get_annotations(helper).get("return"))
        return
    yield "", helper
    for name, hint in inspect.get_annotations(helper).items():
        yield f".{name}", _hint(helper, hint)
    for name, function in members(helper).items():
        hint = _hint(function, inspect.get_annotations(function).get("return"))
        yield f".{name}", helper if hint is typing.Self else hint


def _hint(owner: Any, hint: Any) -> Any:
    """A quoted class is looked up in its module. One imported only for type checks is not ours."""
    if isinstance(hint, str):
        return vars(sys.modules[owner.__module__]).get(re.sub(r" \| None$", "", hint))
    return hint


def _without_none(hint: Any) -> Any:
    options = typing.get_args(hint)
    return options[0] if len(options) == 2 and options[1] is type(None) else hint


def _classes_in(hint: Any) -> Iterator[type]:
    if inspect.isclass(hint) and _is_helper(hint):
        yield hint
    for argument in typing.get_args(hint):
        yield from _classes_in(argument)
