"""Run mypy on the source, laid out as it is installed. Kernels are typed by their export signatures."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
STAGE = ROOT / "build" / "types"

# Source folder: where it is imported from.
LAYOUT = {
    "src/tilephase": "tilephase",
    "definitions": "tilephase/_definitions",
    "reference": "tilephase/reference",
    "fast": "tilephase/fast",
    "fast/generator": "generator",
    "asv_benchmarks": "asv_benchmarks",
    "benchmarks": "benchmarks",
    "docs": "docs",
    ".ci": "ci",
}


def main() -> int:
    shutil.rmtree(STAGE, ignore_errors=True)
    left_out = shutil.ignore_patterns("kernels", "generator", "_avx2", "_baseline", "pictures", "__pycache__")
    for source, target in LAYOUT.items():
        shutil.copytree(ROOT / source, STAGE / target, ignore=left_out)
    options = ["--config-file", str(ROOT / "pyproject.toml"), "--cache-dir", str(ROOT / ".mypy_cache")]
    return subprocess.call([sys.executable, "-m", "mypy", *options, "."], cwd=STAGE)


if __name__ == "__main__":
    sys.exit(main())
