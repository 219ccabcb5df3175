"""`module:attribute`: the user's code, captured once so that every run executes the same text.

A capture (`config/capture.py`) holds the module and the user's own modules that it imports. It
names the stored runs, and travels to workers, which therefore need no shared file system.
"""

import csv
import importlib
import importlib.abc
import random
import re
import site
import sys
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from deap import creator

from . import syntax
from .errors import UserError, suggest

_OURS = ("deap_kpareto", "kpareto_experiments")
_PACKAGE_FOLDERS = {"site-packages", "dist-packages"}


class Source(NamedTuple):
    text: bytes
    origin: str | None
    search_path: tuple[str, ...] | None
    """Set for a package."""


@dataclass(frozen=True)
class UserCode:
    target: str
    sources: dict[str, Source]
    folder: str
    fingerprint: str = ""
    """A hash of what the code does: no comment, docstring or layout changes it."""
    text_fingerprint: str = ""
    """A hash of its very text."""

    @cached_property
    def names(self) -> set[str]:
        """The identifiers in the target and in the sources."""
        own = set(re.split("[:.]", self.target))
        return own.union(*(syntax.identifiers(x.text) for x in self.sources.values()))

    def load(self) -> Any:
        """The named object. Call this inside `imported`."""
        module_name, _, attribute = self.target.partition(":")
        module = importlib.import_module(module_name)
        first = attribute.partition(".")[0]
        if not hasattr(module, first):
            names = [name for name in dir(module) if not name.startswith("_")]
            raise UserError(f"{module_name} has no {first!r}; {suggest(first, names)}")
        return reduce(getattr, attribute.split("."), module)


@contextmanager
def imported(*codes: UserCode | None) -> Iterator[None]:
    """Serve the captured modules afresh, so that no state passes from one run to the next."""
    present = [code for code in codes if code]
    finder = _Finder({name: source for code in present for name, source in code.sources.items()})
    shadowed = {name: sys.modules.pop(name) for name in finder.sources if name in sys.modules}
    search_path, before = sys.path[:], set(sys.modules)
    sys.path += [code.folder for code in present]
    sys.meta_path.insert(0, finder)
    created = dict(vars(creator))
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        sys.path[:] = search_path
        for name in [*finder.sources, *(loaded_since(before) if present else [])]:
            sys.modules.pop(name, None)
        _forget_classes(created, set(sys.modules) - before)
        sys.modules.update(shadowed)


def _forget_classes(earlier: dict[str, Any], staying: set[str]) -> None:
    """Undo `creator.create`, unless an installed module that stays loaded may have called it."""
    if not any(getattr(sys.modules[x], "__dict__", {}).get("creator") is creator for x in staying):
        for name in vars(creator).keys() - earlier.keys():
            delattr(creator, name)
        vars(creator).update(earlier)


def loaded_since(before: set[str]) -> list[str]:
    """The user's own modules that are loaded now, and were not `before`."""
    specs = {
        name: getattr(sys.modules[name], "__spec__", None) for name in set(sys.modules) - before
    }
    return sorted(name for name, spec in specs.items() if spec and is_users(name, spec))


class _Finder(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def __init__(self, sources: dict[str, Source]) -> None:
        self.sources = sources

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if fullname not in self.sources:
            return None
        source = self.sources[fullname]
        spec = ModuleSpec(fullname, self, origin=source.origin)
        spec.has_location = source.origin is not None
        if source.search_path is not None:
            spec.submodule_search_locations = list(source.search_path)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        source = self.sources[module.__name__]
        exec(compile(source.text, source.origin or module.__name__, "exec"), module.__dict__)


def is_users(name: str, spec: ModuleSpec) -> bool:
    if (top := name.partition(".")[0]) in _OURS or top in sys.stdlib_module_names:
        return False
    if spec.origin is not None and not spec.origin.endswith(".py"):
        return False
    places = [spec.origin] if spec.origin else spec.submodule_search_locations or []
    return not all(_is_installed(Path(place), name) for place in places)


def _is_installed(path: Path, name: str) -> bool:
    """Whether the file or folder of the module `name` belongs to Python or to a distribution."""
    # On Windows the list begins with the environment's root, which may hold the user's project.
    packages = set(site.getsitepackages()) - {sys.prefix, sys.exec_prefix, sys.base_prefix}
    folders = [sysconfig.get_path("stdlib"), site.getusersitepackages(), *packages]
    if any(map(path.is_relative_to, folders)) or not _PACKAGE_FOLDERS.isdisjoint(path.parts):
        return True
    depth = name.count(".") + (path.name == "__init__.py")
    return any(path in _recorded(root) for root in path.parents[depth : depth + 1])


@cache
def _recorded(folder: Path) -> set[Path]:
    """The modules that `pip install --target` has put into `folder`."""
    records = folder.glob("*.dist-info/RECORD")
    lines = (x for record in records for x in record.read_text("utf-8", "replace").splitlines())
    return {folder / row[0] for row in csv.reader(lines) if row and row[0].endswith(".py")}


def seed_globals(seed: int) -> None:
    """Seed the generators that users' code draws from."""
    random.seed(seed)
    np.random.seed(seed)


@contextmanager
def sparing_generators() -> Iterator[None]:
    """Leave those generators as they were."""
    python_state, numpy_state = random.getstate(), np.random.get_state()
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


def described(error: BaseException, *codes: UserCode | None) -> str:
    """The type and message of `error`, and the last line of `codes` that it passed through.

    That is the line to look at, even if the exception came from deep inside a library.
    """
    text = f"{type(error).__name__}: {error}"
    present = [each for each in codes if each]
    modules = {name for each in present for name in each.sources}
    modules |= {each.target.partition(":")[0] for each in present}  # it may be installed
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if frame.f_globals.get("__name__") in modules:
            code = frame.f_code
            return f"{text.rstrip('.')}, at {code.co_filename}, line {line}, in {code.co_name}"
    return text
