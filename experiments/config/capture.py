"""Finding the user's code that a config names, with the user's own modules that it imports."""

import hashlib
import importlib
import importlib.metadata
import importlib.util
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from ..common import syntax
from ..common.errors import UserError, suggest
from ..common.usercode import Source, UserCode, described, imported, is_users, loaded_since


def names_code(name: str) -> bool:
    """Whether `name` is meant as the user's code, if perhaps in the wrong form."""
    return ":" in name or name.lower().endswith((".py", ".m"))


def _check_form(target: str, folder: Path) -> None:
    module, _, attribute = target.rpartition(":") if ":" in target else (target, "", "")
    path = Path(module.replace("\\", "/"))
    if module == "__main__":
        raise UserError(
            "code in a notebook or the running script cannot be named; put it in a .py file"
        )
    has_python = any((folder / name).exists() for name in (module + ".py", path.stem))
    if not has_python and (path.suffix == ".m" or (folder / f"{module}.m").is_file()):
        raise UserError(
            f"{module.removesuffix('.m')}.m is a MATLAB file, and only Python code can be named; "
            "call it from a Python function, and name that"
        )
    if (
        path.suffix == ".py"
        and not (folder / module.replace(".", "/")).with_suffix(".py").is_file()
    ):
        place = "" if path.name == module else ", and put the file beside the config"
        raise UserError(f"drop the .py: write {path.stem}:{attribute or 'attribute'}{place}")
    if not all(part.isidentifier() for part in f"{module}.{attribute}".split(".")):
        raise UserError(f"{target!r} is not of the form module:attribute, as in my_code:select")


def capture(target: str, folder: Path, depends: Sequence[Path] = ()) -> UserCode:
    """Find `target`'s module in `folder`, the working directory or the Python path."""
    _check_form(target, folder)
    module = target.partition(":")[0]
    search = [str(folder.resolve()), str(Path.cwd()), *sys.path]
    importlib.invalidate_caches()
    top = module.partition(".")[0]
    if top in sys.stdlib_module_names and PathFinder.find_spec(top, search[:1]):
        raise UserError(f"Python has a module {top!r} of its own; give yours another name")
    sources = _sources(target, search)
    others = [] if module in sources else _installed_identity(module, search)
    for path in depends:
        try:
            others.append(path.read_bytes())
        except OSError as error:
            raise UserError(f"{path}: cannot read it: {error.strerror}") from error

    def fingerprint(form: Callable[[bytes], bytes]) -> str:
        own = [name.encode() + b"\0" + form(x.text) for name, x in sorted(sources.items())]
        hashes = b"".join(hashlib.sha256(part).digest() for part in own + others)
        return hashlib.sha256(hashes).hexdigest()

    return UserCode(target, sources, search[0], fingerprint(syntax.essence), fingerprint(bytes))


def _sources(target: str, search: list[str]) -> dict[str, Source]:
    module = target.partition(":")[0]
    named: dict[str, Source] = {}
    _collect(module, search, named)
    if module not in named:
        return named
    # Importing it shows the modules that it reaches by changing the path, or by name.
    code = UserCode(target, named, search[0])
    sources: dict[str, Source] = {}
    with imported(code):
        before = set(sys.modules)
        try:
            importlib.import_module(module)
        except (Exception, SystemExit) as error:
            raise UserError(described(error, code)) from error
        for name in [module, *loaded_since(before)]:
            _collect(name, [*search, *sys.path], sources)
    return sources


def _specs(name: str, search: list[str]) -> Iterator[tuple[str, ModuleSpec]]:
    """The packages above `name` and the module itself, as far as they exist. Runs no code."""
    parts = name.split(".")
    for depth, part in enumerate(parts, start=1):
        spec = PathFinder.find_spec(part, search)
        if depth == 1 and (spec is None or spec.origin is None) and part != "__main__":
            # A real module, perhaps from an editable install, goes before a bare folder.
            spec = importlib.util.find_spec(part) or spec
        if spec is None:
            return
        if spec.origin is None:
            search = [str(Path(folder, part)) for folder in search if Path(folder, part).is_dir()]
            spec = ModuleSpec(part, None)
            spec.submodule_search_locations = search
        search = list(spec.submodule_search_locations or [])
        yield ".".join(parts[:depth]), spec


def _collect(name: str, search: list[str], sources: dict[str, Source]) -> None:
    for full_name, spec in _specs(name, search):
        if full_name in sources:
            continue
        if not is_users(full_name, spec):
            return
        text = Path(spec.origin).read_bytes() if spec.origin else b""
        locations = spec.submodule_search_locations
        sources[full_name] = Source(text, spec.origin, tuple(locations) if locations else None)
        package = full_name if locations else full_name.rpartition(".")[0]
        for dependency in syntax.imports(text, package):
            _collect(dependency, search, sources)


def _installed_identity(module: str, search: list[str]) -> list[bytes]:
    """An installed module is known by its file and its distribution's version."""
    spec = dict(_specs(module, search)).get(module)
    if spec is None:
        nearby = [path.stem for path in Path(search[0]).glob("*.py")]
        hint = suggest(module, nearby) if nearby else "put its .py file beside the config"
        raise UserError(f"there is no module {module!r}; {hint}")
    parts = [importlib.metadata.version(x).encode() for x in _owners(module.partition(".")[0])]
    return [*parts, Path(spec.origin).read_bytes()] if spec.has_location and spec.origin else parts


@cache
def _owners(package: str) -> list[str]:
    """The distributions that install it. Finding them takes a second."""
    return sorted(set(importlib.metadata.packages_distributions().get(package, [])))
