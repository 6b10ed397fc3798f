import sys

import pytest

from tilephase import _progress
from tilephase._progress import progress


@pytest.mark.parametrize(("terminal", "expected"), [(False, "files 1/3\n"), (True, "0/3 [")])
def test_long_work_shows_progress(monkeypatch, capsys, terminal, expected):
    monkeypatch.setattr(_progress, "DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert list(progress("abc", label="files")) == ["a", "b", "c"]
    assert expected in capsys.readouterr().err


@pytest.mark.parametrize(("delay", "quiet"), [(0, True), (1000, False)])
def test_quiet_or_short_work_shows_none(monkeypatch, capsys, delay, quiet):
    monkeypatch.setattr(_progress, "DELAY", delay)
    assert list(progress(iter("abc"), quiet=quiet)) == ["a", "b", "c"]
    assert capsys.readouterr() == ("", "")
