"""The checkpoint file: a line each for the format, a checksum and the settings, then a pickle.

So a wrong or damaged file is refused before any of it is unpickled.
"""

import hashlib
import json
import os
import pickle
import time
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

FORMAT = 1
_FIRST_LINE = b"deap-kpareto checkpoint, format "
_SHARE = 0.02
"""The most of a run's time that goes into writing."""


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], settings: dict[str, Any]) -> None:
        self.path = Path(path)
        self._settings = json.loads(json.dumps(settings))
        self._due = 0.0

    def read(self) -> dict[str, Any] | None:
        """The stored state, or None if there is no file."""
        try:
            content = self.path.read_bytes()
        except FileNotFoundError:
            return None
        first_line, _, content = content.partition(b"\n")
        if not first_line.startswith(_FIRST_LINE):
            raise self.refusal("is not a checkpoint of eaPOSearch, or is damaged")
        version = first_line.removeprefix(_FIRST_LINE).decode(errors="replace")
        if version.isdecimal() and int(version) > FORMAT:
            raise self.refusal(f"has format {version}, which needs a newer deap-kpareto")
        checksum, _, content = content.partition(b"\n")
        if version != str(FORMAT) or checksum != _checksum(content):
            raise self.refusal("is damaged")
        settings, _, pickled = content.partition(b"\n")
        stored = json.loads(settings)
        for name, value in self._settings.items():
            if stored.get(name) != value:
                raise self.refusal(
                    f"is from other settings: its {name} is {stored.get(name)}, not {value}"
                )
        try:
            state: dict[str, Any] = pickle.loads(pickled)
        except Exception as error:
            raise self.refusal(
                f"cannot be unpickled ({error}); create the same classes as the run that wrote it"
            ) from error
        return state

    def refusal(self, reason: str) -> ValueError:
        return ValueError(
            f"{self.path} {reason}. It was left as it is; to start afresh, move it away or give "
            "checkpoint another path."
        )

    def is_due(self) -> bool:
        return time.perf_counter() >= self._due

    def write(self, state: dict[str, Any]) -> None:
        """Replace the file, or leave it whole if that fails."""
        try:
            pickled = pickle.dumps(state, 5)
        except Exception as error:
            raise TypeError(
                f"a checkpoint needs individuals, statistics and a hall of fame that can be "
                f"pickled: {error}. In GP, give addEphemeralConstant a functools.partial, "
                "not a lambda."
            ) from error
        content = json.dumps(self._settings).encode() + b"\n" + pickled
        temporary = self.path.with_name(self.path.name + ".partial")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with temporary.open("wb") as file:
                file.write(b"%b%d\n%b\n" % (_FIRST_LINE, FORMAT, _checksum(content)))
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, self.path)
        finally:
            with suppress(OSError):
                temporary.unlink(missing_ok=True)

    def write_or_warn(self, state: dict[str, Any]) -> None:
        """A run that is under way is worth more than its checkpoint, so it goes on."""
        began = time.perf_counter()
        try:
            self.write(state)
        except (OSError, TypeError) as error:
            warnings.warn(
                f"the checkpoint {self.path} could not be written ({error}). The search goes on "
                "and will try again; the earlier checkpoint is intact.",
                stacklevel=4,
            )
        self._due = began + (time.perf_counter() - began) / _SHARE


def described(tool: Any) -> str:
    """A registered function's name, with those of its arguments that are plain values."""
    arguments: list[str] = []
    while isinstance(tool, partial):
        arguments += map(_plain, tool.args)
        arguments += [f"{name}={_plain(value)}" for name, value in sorted(tool.keywords.items())]
        tool = tool.func
    return f"{getattr(tool, '__name__', type(tool).__name__)}({', '.join(arguments)})"


def _plain(value: Any) -> str:
    """Other objects show as dots, since their text may differ from one process to the next."""
    if isinstance(value, np.ndarray | np.generic) and value.size <= 1000:
        value = value.tolist()
    if value is None or isinstance(value, bool | int | float | str):
        return repr(value)
    if isinstance(value, list | tuple) and len(value) <= 1000:
        text = f"[{', '.join(map(_plain, value))}]"
        return text if len(text) <= 60 else f"[#{_checksum(text.encode())[:8].decode()}]"
    return "..."


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
