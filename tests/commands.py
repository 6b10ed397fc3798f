"""What the tests of the command share."""

import subprocess
import sys

import numpy as np

TRUTH = np.add.outer(0.4 * np.arange(70), 0.3 * np.arange(90)).astype(np.float32) + 0.1
WRAPPED = np.angle(np.exp(1j * TRUTH))
MASK = np.ones(TRUTH.shape, bool)
MASK[20:30, 40:60] = False


def run_process(line, prelude=""):
    code = f"import sys\n{prelude}\nfrom tilephase._cli import main\nsys.exit(main(sys.argv[1:]))"
    return subprocess.run(
        [sys.executable, "-c", code, *line.split()], capture_output=True, text=True, timeout=120
    )
