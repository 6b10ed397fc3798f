import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tilephase import datasets, reference

pytest.importorskip("psutil")

SCRIPT = Path(__file__).parents[2] / "benchmarks" / "peers.py"

STALLING_PEER = """
import time

def unwrap(interferogram, coherence, looks, mask):
    if mask is not None:
        time.sleep(60)
    return coherence, None
"""


def test_a_missing_or_stalling_peer_does_not_stop_the_run(tmp_path):
    (tmp_path / "snaphu.py").write_text("raise ModuleNotFoundError(name='snaphu')")
    (tmp_path / "whirlwind.py").write_text(STALLING_PEER)
    options = [
        "--scenes",
        "masked",
        "--sides",
        "64",
        "--limit",
        "2",
        "--only",
        "snaphu",
        "whirlwind",
        "least squares",
    ]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    subprocess.run([sys.executable, SCRIPT, "-o", tmp_path, *options], env=environment, check=True)

    with (tmp_path / "peers.csv").open(newline="") as file:
        missing, stalled, finished = csv.DictReader(file)
    assert missing["status"] == "not installed: snaphu"
    assert stalled["status"] == "over 2 s"
    assert float(finished["seconds"]) > 0
    assert float(finished["success"]) > 0
    assert (tmp_path / "peers.png").stat().st_size
    assert "| masked | 64 | least squares |" in (tmp_path / "peers.md").read_text(encoding="utf-8")


def test_the_least_squares_peer_recovers_a_clean_surface(monkeypatch):
    monkeypatch.syspath_prepend(SCRIPT.parent)
    from unwrappers import UNWRAPPERS

    scene = datasets.surface((50, 37))
    assert reference.rmse(UNWRAPPERS["least squares"](scene)(), scene.truth) < 1e-4
