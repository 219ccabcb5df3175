"""Blaming a key for what goes wrong while an entry of a config is resolved."""

import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..common.errors import Fault, UserError
from ..common.usercode import UserCode, described
from .capture import capture
from .schema import Named, Section


@contextmanager
def blaming(key: str, prefix: str = "", code: UserCode | None = None) -> Iterator[None]:
    """Whatever goes wrong in a data file, pymoo or the user's code is a fault of `key`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Fault:
        raise
    except UserError as error:
        raise Fault(key, str(error)) from error
    except (Exception, SystemExit) as error:
        raise Fault(key, prefix + described(error, code)) from error


def refuse(entry: Section, keys: tuple[str, ...], reason: str) -> None:
    for key in keys:
        if getattr(entry, key) not in (None, {}, []):
            raise Fault(key, f"{reason}; remove it")


def check_call(function: Callable[..., Any], entry: Named, form: str, *arguments: Any) -> None:
    """Check, without calling it, that `function` takes `arguments` and the entry's options."""
    try:
        inspect.signature(function).bind(*arguments, **entry.options)
    except TypeError as error:
        key = "options" if entry.options else "name"
        raise Fault(key, f"it cannot be called as {form}: {error}") from None
    except ValueError:  # compiled functions may have no signature to check
        pass


def code_of(entry: Named, folder: Path) -> UserCode:
    with blaming("name"):
        return capture(entry.name, folder, [path_of(folder, name) for name in entry.depends])


def path_of(folder: Path, name: str) -> Path:
    return folder / Path(name.replace("\\", "/")).expanduser()
