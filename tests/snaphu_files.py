"""SNAPHU's files and program, for the tests of the command that stands in for it."""

import shlex
import subprocess
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from tilephase._cli._snaphu import main

FLOATS = " ".join(f"-C '{name}FILEFORMAT FLOAT_DATA'" for name in ("OUT", "CORR", "EST", "UNWRAPPEDIN"))


def save(path, format, values, first=None):
    first = np.ones_like(values) if first is None else first
    if format.startswith("ALT"):
        values = np.stack([first, values], axis=1 if format == "ALT_LINE_DATA" else 2)
    values.astype(np.complex64 if format == "COMPLEX_DATA" else np.float32).tofile(path)


def load(path, format="FLOAT_DATA", width=60):
    """The values; or, of two bands, both."""
    values = np.fromfile(path, {"UCHAR": np.uint8, "UINT": np.uint32}.get(format, np.float32))
    if format == "ALT_LINE_DATA":
        return values.reshape(-1, 2, width).transpose(1, 0, 2)
    if format == "ALT_SAMPLE_DATA":
        return values.reshape(-1, width, 2).transpose(2, 0, 1)
    return values.reshape(-1, width)


def ours(arguments):
    assert main(shlex.split(arguments)) == 0


def theirs(arguments):
    package = find_spec("snaphu")
    if package is None or not (program := Path(package.origin).with_name("snaphu")).is_file():
        pytest.skip("the snaphu package, which carries the real program, is not installed")
    # In tile mode SNAPHU signals its whole process group if it fails.
    subprocess.run(
        [program, *shlex.split(arguments)], check=True, capture_output=True, start_new_session=True
    )


def from_both(arguments, read):
    """What `read` finds after the real program, and then after ours, each from the same files."""
    before = set(Path().iterdir())
    theirs(arguments)
    expected, written = read(), set(Path().iterdir()) - before
    for path in written:
        path.unlink()
    ours(arguments)
    assert set(Path().iterdir()) - before == written
    return read(), expected
