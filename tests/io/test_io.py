"""What every format shares: windows, limits, and outputs that appear whole or not at all."""

import errno
import os
import pickle
import shutil
import signal
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_array_equal

from tilephase import io

STREAMED = ["a.npy", "a.h5", "a.zarr", "a.tif", "a.tif:geotiff", "a.img", "a.unw", "a.unw:gamma"]
STREAMED += ["a.nc", "a.grd", "a.nii"]
WRITTEN = [*STREAMED, "a.npz", "a.mat", "a.nii.gz", "a.csv", "a.TSV", "a.unw:isce", "a.unw:roipac"]
PHASE = np.random.default_rng(0).uniform(-3, 3, (37, 53)).astype(np.float32)
PHASE[5, 7] = np.nan


def place(folder, spec):
    name, _, format = spec.partition(":")
    return folder / name, {"format": format or None}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("spec", WRITTEN)
def test_windows_written_by_threads_read_back_in_another_process(tmp_path, spec):
    path, options = place(tmp_path, spec)
    windows = [np.s_[y : y + 20, x : x + 30] for y in (0, 20) for x in (0, 30)]
    with io.create(path, PHASE.shape, np.float32, **options) as sink, ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda window: sink.__setitem__(window, PHASE[window]), windows))
        assert not path.exists()
    pickled = pickle.dumps(io.open(path))
    assert len(pickled) < PHASE.nbytes
    source = pickle.loads(pickled)
    assert source.shape == PHASE.shape
    with ThreadPoolExecutor(4) as pool:
        for window, values in zip(windows, pool.map(source.__getitem__, windows), strict=True):
            assert_array_equal(values.astype(np.float32), PHASE[window])


@pytest.mark.parametrize("spec", STREAMED)
def test_a_window_costs_no_more_memory_than_itself(tmp_path, spec):
    path, options = place(tmp_path, spec)
    io.write(path, np.ones((1500, 1500), np.float32), **options)
    tracemalloc.start()
    try:
        assert io.open(path)[700:800, 700:800].sum() == 100 * 100
        assert tracemalloc.get_traced_memory()[1] < 1500 * 1500 * 4 / 3
    finally:
        tracemalloc.stop()


@given(data=st.data(), order=st.sampled_from("CF"), dtype=st.sampled_from([">f4", "<c16", "u1"]))
def test_indexing_is_numpys(tmp_path_factory, data, order, dtype):
    shape = data.draw(st.sampled_from([(), (5,), (0, 3), (3, 1400), (2, 3, 1100), (4, 700, 2), (2, 1, 3, 4)]))
    array = np.arange(np.prod(shape)).reshape(shape).astype(dtype, order=order)
    path = tmp_path_factory.getbasetemp() / "indexed.npy"
    np.save(path, array)
    index = data.draw(arrays.basic_indices(shape, allow_newaxis=False))
    values = io.open(path)[index]
    assert values.dtype.isnative
    assert values.shape == np.shape(array[index])
    assert_array_equal(values, array[index])


@pytest.mark.parametrize("spec", [spec for spec in WRITTEN if spec not in ("a.zarr", "a.csv", "a.TSV")])
@pytest.mark.parametrize("share", [0.05, 0.5, 0.9])
def test_a_truncated_file_is_refused(tmp_path, spec, share):
    path, options = place(tmp_path, spec)
    io.write(path, PHASE, **options)
    os.truncate(path, int(share * path.stat().st_size))
    with pytest.raises(ValueError, match=f"cannot read .*{path.name}"):
        io.open(path)


def test_the_limit_on_pixels_can_be_set(tmp_path):
    np.save(tmp_path / "a.npy", PHASE)
    with pytest.raises(ValueError, match="37×53 pixels, more than the limit of 1000"):
        io.open(tmp_path / "a.npy", max_pixels=1000)


@pytest.mark.parametrize("spec", ["a.npy", "a.zarr", "a.unw", "a.h5", "a.tif:geotiff", "a.nii"])
@pytest.mark.parametrize(
    ("number", "raised"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, SystemExit)]
)
def test_an_interruption_leaves_the_folder_as_it_was(tmp_path, spec, number, raised):
    path, options = place(tmp_path, spec)
    io.write(path, PHASE, **options)
    before = contents(tmp_path)

    def interrupted():
        with io.create(path, (8, 8), np.float32, overwrite=True, **options) as sink:
            sink[:4] = 1
            signal.raise_signal(number)

    with pytest.raises(raised):
        interrupted()
    assert contents(tmp_path) == before
    assert not list(tmp_path.glob(".*"))
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_failed_rename_puts_the_old_files_back(tmp_path, monkeypatch):
    io.write(tmp_path / "a.unw", PHASE)
    before, replace = contents(tmp_path), os.replace

    def failing(origin, destination):
        if origin.parts[-2:] == ("new", "a.unw"):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(origin, destination)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises(OSError, match="No space"):
        io.write(tmp_path / "a.unw", PHASE[:9], overwrite=True)
    assert contents(tmp_path) == before


def test_a_full_disk_is_found_before_the_work(tmp_path):
    too_many = 2 * shutil.disk_usage(tmp_path).total
    with pytest.raises(OSError, match="No space"), io.create(tmp_path / "a.npy", [too_many], np.uint8):
        pytest.fail("the block was entered")
    assert not list(tmp_path.iterdir())


def test_replacing_needs_overwrite_and_removes_stale_headers(tmp_path):
    io.write(tmp_path / "a.unw", PHASE)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        io.write(tmp_path / "a.unw", PHASE[:9])
    io.write(tmp_path / "a.unw", PHASE[:9], format="gamma", overwrite=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.unw", "a.unw.par"]


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_the_input_is_never_overwritten(tmp_path, link):
    np.save(tmp_path / "in.npy", PHASE)
    link(tmp_path / "in.npy", tmp_path / "alias.npy")
    with pytest.raises(ValueError, match="would overwrite the input"):
        io.write(tmp_path / "alias.npy", PHASE, like=io.open(tmp_path / "in.npy"), overwrite=True)


def test_only_a_zarr_folder_is_ever_replaced(tmp_path):
    (tmp_path / "a.zarr").mkdir()
    (tmp_path / "a.zarr" / "thesis.tex").write_text("mine")
    with pytest.raises(ValueError, match="neither a file nor a Zarr store"):
        io.write(tmp_path / "a.zarr", PHASE, overwrite=True)
    io.write(tmp_path / "b.zarr", PHASE)
    io.write(tmp_path / "b.zarr", PHASE[:9], overwrite=True)
    assert io.open(tmp_path / "b.zarr").shape == (9, 53)
    with pytest.raises(ValueError, match="would overwrite the input"):
        io.write(tmp_path / "b.zarr" / "c.npy", PHASE, like=io.open(tmp_path / "b.zarr"))


@pytest.mark.parametrize(
    ("name", "shape", "cause"),
    [
        ("a.png", (4, 4), "not float32"),
        ("a.csv", (2, 4, 4), "1 to 2 dimensions"),
        ("a.unw", (2, 4, 4), "2 dimensions"),
        ("a.jpg", (4, 4), "unknown"),
        ("a.hdr", (4, 4), "name of a header"),
    ],
)
def test_a_format_that_cannot_hold_the_array_is_refused_at_once(tmp_path, name, shape, cause):
    with pytest.raises(ValueError, match=cause), io.create(tmp_path / name, shape, np.float32):
        pytest.fail("the block was entered")
    assert not list(tmp_path.iterdir())


def test_masked_integers_are_written_as_nan(tmp_path):
    io.write(tmp_path / "a.npy", np.ma.masked_equal([[1, 2]], 2))
    assert_array_equal(np.load(tmp_path / "a.npy"), [[1, np.nan]])


@pytest.mark.parametrize("name", ["a.npy", "a.zarr", "a.unw"])
def test_a_large_window_is_written_in_strips(tmp_path, monkeypatch, name):
    monkeypatch.setattr("tilephase.io._sink.STRIP_PIXELS", 100)
    monkeypatch.setattr("tilephase.io._sink.STRIP_ALIGNMENT", 8)
    with io.create(tmp_path / name, PHASE.shape, np.float32) as sink:
        sink[3:], sink[:3] = PHASE[3:], PHASE[:3]
    assert_array_equal(io.read(tmp_path / name), PHASE)
