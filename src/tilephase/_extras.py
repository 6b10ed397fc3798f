"""Optional libraries, imported on first use."""

from importlib import import_module
from typing import Any

# Where a module's name is not that of the package that installs it.
PACKAGES = {"PIL": "pillow", "dask": '"dask[array]"'}


def require(module: str, extra: str) -> Any:
    """Import `module`, or say how to install it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        library = module.partition(".")[0]
        # The library is named, and not tilephase[extra], which pip finds only in a clone.
        command = f"pip install {PACKAGES.get(library, library)}"
        message = f"this needs {library}, of the extra {extra!r}; install it with: {command}"
        raise ModuleNotFoundError(message, name=library) from error
