import numpy as np
import pytest
from commands import WRAPPED

from tilephase._cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line beside in.npy. Check its status, and that it says so many lines on stderr."""
    monkeypatch.chdir(tmp_path)
    np.save("in.npy", WRAPPED)

    def run(line, status=0, lines=None):
        try:
            found = main(line.split())
        except SystemExit as exit:
            found = exit.code
        printed = capsys.readouterr()
        assert found == status, printed.err
        remarks = [line for line in printed.err.splitlines() if line.startswith("tilephase: ")]
        assert len(remarks) == (bool(status) if lines is None else lines), printed.err
        assert not list(tmp_path.rglob(".tilephase*"))
        return printed

    return run
