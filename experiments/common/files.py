"""Reading the text files that people save, and writing files that are never half there."""

import codecs
import os
import re
import sys
import time
import uuid
from pathlib import Path

from .errors import UserError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SIGNATURES = {
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
    # Version 4 has no signature: a type code, rows, columns, a flag, and the matrix's name.
    rb"[\0-\x34]\0{3}.{3}\0.{3}\0[\0\1]\0{3}[\2-\x40]\0{3}[A-Za-z]\w*\0": "a MATLAB file",
    rb"\x93NUMPY|PK\x03\x04.{26}[^\0]{1,200}\.npy": "a NumPy file",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file",
    rb"PK\x03\x04.*xl/(workbook|worksheets|_rels|theme)": "an Excel workbook",
    rb"PK\x03\x04": "a zip archive",
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Office file, such as .xls",
    rb"\x89HDF\r\n": "an HDF5 file",
    rb"PAR1\x15": "a Parquet file",
    rb"ARROW1\0": "an Arrow or Feather file",
    rb"\x80[\2-\5]": "a Python pickle",
    rb"SQLite format 3\0": "an SQLite database",
    rb"\$FL[23]@": "an SPSS file",
    rb"<stata_dta>": "a Stata file",
    rb"RD[XA][23]\n|X\n\0\0\0": "an R data file",
    rb"\x1f\x8b\x08|BZh\d1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": "a compressed file",
    rb"%PDF-\d": "a PDF file",
    rb"\x89PNG|\xff\xd8\xff": "a picture",
}
_RETRY_SECONDS = (0.02, 0.08, 0.3, 0.6)
"""On Windows, a virus scanner or a sync client holds a new file for a moment."""


def binary_format(data: bytes) -> str | None:
    """What the first bytes show the file to be, as in "a MATLAB file"; None for text."""
    head = data[: 2**16]
    for signature, name in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return name
    if "\0" in head[:1024].decode(detect_encoding(head), errors="replace").rstrip("\0"):
        return "a binary file"
    return None


def detect_encoding(data: bytes) -> str:
    """The Unicode encoding that a byte-order mark or zero bytes show; else UTF-8."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def read_text(path: Path, max_bytes: int = 64 * 2**20) -> str:
    """The file's text with plain line ends. Bytes that are not Unicode become U+FFFD."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        raise UserError(f"{path}: cannot read it: {getattr(error, 'strerror', error)}") from error
    if kind := binary_format(data):
        raise UserError(f"{path}: it is {kind}, not text; save its content as plain text")
    if len(data) > max_bytes:
        raise UserError(f"{path}: larger than the limit of {max_bytes // 2**20} MiB")
    text = data.decode(detect_encoding(data), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def write_atomically(path: Path, data: bytes | str) -> None:
    """Replace `path` in one step, or leave it as it was."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data.encode() if isinstance(data, str) else data)
            file.flush()
            os.fsync(file.fileno())
        _replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def write_output(path: Path | None, data: bytes) -> None:
    """Write to a file, or else to standard output. A pipe or a device is not replaced."""
    if path is None:
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
    elif path.exists() and not path.is_file():
        path.write_bytes(data)
    else:
        write_atomically(path, data)


def check_replaceable(path: Path) -> None:
    """Raise PermissionError if the file is held open, as Excel holds it on Windows."""
    if path.is_file():
        _replace(path, path)  # Windows refuses this just when it would refuse to delete


def _replace(source: Path, target: Path) -> None:
    if sys.platform == "win32" and target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(f"cannot replace {target}: it is read-only")
    pauses = list(_RETRY_SECONDS)
    while True:
        try:
            os.replace(source, target)
            return
        except PermissionError as error:
            if not pauses:
                raise PermissionError(
                    f"cannot replace {target} ({error.strerror}); "
                    "if it is open in Excel or another program, close it and try again"
                ) from error
            time.sleep(pauses.pop(0))
