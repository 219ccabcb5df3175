"""The pages that exist only in the site: the gallery, and the API reference."""

import ast
import importlib
import os
import pkgutil
import subprocess
import sys
import tempfile
from pathlib import Path

import deap_kpareto

LANGUAGES = {".cff": "yaml", ".py": "python", ".pyx": "cython", ".toml": "toml", ".yaml": "yaml"}


def fenced(text: str, language: str = "text") -> str:
    return f"````{language}\n{text.rstrip()}\n````\n"


def source_page(name: str, text: str) -> str:
    return f"# {name}\n\n" + fenced(text, LANGUAGES.get(Path(name).suffix, "text"))


def run_example(script: Path) -> tuple[str, dict[str, bytes]]:
    """What it prints, and the pictures that it saves."""
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.check_output(
            [sys.executable, script], cwd=folder, env=os.environ | {"MPLBACKEND": "agg"}, text=True
        )
        return printed, {path.name: path.read_bytes() for path in Path(folder).glob("*.png")}


def gallery_pages(examples: Path) -> dict[str, str | bytes]:
    """A page for each example, with what it printed and drew, and an index of them.

    An example's docstring is its title, an empty line, and a description.
    """
    files: dict[str, str | bytes] = {}
    drawing, printing = [], []
    for script in sorted(examples.glob("*.py")):
        code = script.read_text("utf-8")
        docstring = ast.get_docstring(ast.parse(code)).replace("*", r"\*")
        title, description = docstring.split("\n\n", 1)
        printed, pictures = run_example(script)
        shown = "".join(f"![{title}]({name})\n\n" for name in pictures)
        files |= {f"examples/{name}": content for name, content in pictures.items()}
        files[f"examples/{script.name}.md"] = (
            f"# {title}\n\n{description}\n\n{shown}This is `examples/{script.name}`:\n\n"
            f"{fenced(code, 'python')}\nIt prints:\n\n{fenced(printed)}"
        )
        link = f"[{title}]({script.name}.md)"
        if pictures:
            drawing.append(f"## {link}\n\n{description}\n\n{shown}")
        else:
            printing.append(f"- {link}. {description}\n")
    files["examples/index.md"] = (
        "# Gallery\n\nThese programs are in `examples/`. Each ran when this site was built.\n\n"
        f"{''.join(drawing)}## More programs\n\n{''.join(printing)}"
    )
    return files


def api_pages() -> dict[str, str]:
    """A page for each public module, with the names in its `__all__`, and an index of them."""
    public = [each.name for each in pkgutil.iter_modules(deap_kpareto.__path__)]
    modules = [f"deap_kpareto.{name}" for name in public if name[0] != "_"]
    files = {}
    index = "# API reference\n\n| Import from | Names |\n| --- | --- |\n"
    by_origin: dict[str, list[str]] = {"deap_kpareto": []}
    for name in [*modules, "kpareto_experiments"]:
        module = importlib.import_module(name)
        page = f"{name.removeprefix('deap_kpareto.')}.md"
        origin = "deap_kpareto" if set(module.__all__) <= set(deap_kpareto.__all__) else name
        by_origin.setdefault(origin, []).extend(
            f"[`{each}`]({page}#{name}.{each})" for each in module.__all__
        )
        files[f"api/{page}"] = (
            f"# {name}\n\n{module.__doc__}\n\nImport these names from `{origin}`.\n\n"
            + "".join(f"::: {name}.{each}\n\n" for each in module.__all__)
        )
    by_origin["deap_kpareto"].append("[`backend`](#deap_kpareto.backend)")
    for origin, links in by_origin.items():
        index += f"| `{origin}` | {', '.join(links)} |\n"
    return files | {"api/index.md": f"{index}\n::: deap_kpareto.backend\n"}
