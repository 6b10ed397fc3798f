"""Windows of flat files, whatever the platform's positioned reads and writes do."""

import os

import numpy as np
import pytest

from tilephase.io._layout import Layout


@pytest.mark.parametrize("calls", ["whole", "short", "absent"])
def test_a_window_is_written_and_read_back(tmp_path, monkeypatch, calls):
    if calls == "absent":
        monkeypatch.delattr(os, "preadv", raising=False)
        monkeypatch.delattr(os, "pwrite", raising=False)
    elif calls == "short":
        monkeypatch.setattr(os, "preadv", lambda *_: 1, raising=False)
        monkeypatch.setattr(os, "pwrite", lambda *_: 1, raising=False)
    layout = Layout.packed(tmp_path / "flat", (5, 2000), np.dtype(">f4"), offset=12)
    layout.allocate()
    window, expected = np.s_[1:4, 7:30], np.zeros(layout.shape, ">f4")
    expected[window] = np.arange(1, 70).reshape(3, 23)
    layout.write(window, expected[window])
    assert layout.path.read_bytes() == bytes(12) + expected.tobytes()
    np.testing.assert_array_equal(layout.read(window), expected[window])


def test_a_file_that_ends_within_a_window_is_refused(tmp_path):
    layout = Layout.packed(tmp_path / "flat", (2, 2000), np.dtype("f4"))
    layout.path.write_bytes(bytes(8010))
    with pytest.raises(ValueError, match="truncated"):
        layout.read(np.s_[0:2, 0:10])
