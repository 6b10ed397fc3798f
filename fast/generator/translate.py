"""Build step: translate one kernel to C++, and tell the build which modules it imports.

Usage: translate.py PYTHRAN KERNEL OUTPUT DEPFILE.

A kernel imports ``FOLDER.MODULE``, where FOLDER is one of `fast/kernels`, `definitions`, or `generated`
for the modules that the build writes beside OUTPUT. The line ``# translate: as written`` in a kernel turns
off Pythran's own optimizations.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# By default Pythran widens a variable's type by whatever a callee stores into it, which doubles the C++
# type with each call. Our arrays have fixed types, and no kernel leaves a callee to fill an empty list.
SETTINGS = "[typing]\nmax_interprocedural_combiner = 0\n"
# Each of Pythran's optimizations analyses the whole module again. On thousands of lines of straight-line
# code that is most of the time, and leaves nothing that the C++ compiler would not do.
AS_WRITTEN = "[pythran]\noptimizations = pythran.optimizations.RemoveDeadFunctions\n"
IMPORT = re.compile(r"^from (\w+)\.(\w+) import ", re.MULTILINE)


def imported_modules(source: Path, folders: dict[str, Path]) -> dict[str, Path]:
    """Every module that the source imports, directly or not, under the name FOLDER_MODULE."""
    found: dict[str, Path] = {}
    for folder, name in IMPORT.findall(source.read_text(encoding="utf-8")):
        module = folders[folder] / f"{name}.py"
        found |= {f"{folder}_{name}": module} | imported_modules(module, folders)
    return found


def main(pythran: str, kernel: Path, output: Path, depfile: Path) -> None:
    folders = {folder.name: folder for folder in kernel.parents[1].iterdir()}
    folders |= {"generated": output.parent, "definitions": kernel.parents[3] / "definitions"}
    modules = {kernel.stem: kernel} | imported_modules(kernel, folders)
    names = (path.as_posix().replace(" ", r"\ ") for path in sorted(modules.values()))
    depfile.write_text(f"{output.as_posix()}: {' '.join(names)}\n", encoding="utf-8")
    # A fixed hash seed makes the translation reproducible.
    environment = os.environ | {"PYTHONHASHSEED": "0", "PYTHONUTF8": "1"}
    # Pythran looks for imported modules only in the kernel's own folder.
    with tempfile.TemporaryDirectory() as folder:
        for name, source in modules.items():
            text = IMPORT.sub(r"from \1_\2 import ", source.read_text(encoding="utf-8"))
            Path(folder, f"{name}.py").write_text(text, encoding="utf-8")
        settings = Path(folder, "pythranrc")
        as_written = "\n# translate: as written\n" in kernel.read_text(encoding="utf-8")
        settings.write_text(SETTINGS + AS_WRITTEN * as_written, encoding="utf-8")
        environment["PYTHRANRC"] = str(settings)
        subprocess.run([pythran, "-E", Path(folder, kernel.name), "-o", output], env=environment, check=True)


if __name__ == "__main__":
    main(sys.argv[1], *map(Path, sys.argv[2:5]))
