"""The names, headers, types and units of what the command writes."""

import json
import os
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from commands import MASK, TRUTH, WRAPPED
from numpy.testing import assert_allclose, assert_array_equal

from tilephase import io

pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")

FIELD = np.where(MASK, np.exp(1j * WRAPPED), 0).astype(np.complex64)


@pytest.mark.parametrize("format", ["unw", "isce", "roipac", "envi", "gamma"])
@pytest.mark.parametrize("source", ["a.int --width 90", "a.npy"])
@pytest.mark.parametrize("name", ["a.unw.conncomp", "labels.bin"])
def test_labels_get_a_header_when_the_phase_does(run, format, source, name):
    FIELD.tofile("a.int")
    np.save("a.npy", FIELD)
    run(f"unwrap {source} -o a.unw --output-format {format} --labels {name}")
    assert_array_equal(io.read(name), MASK)
    assert os.path.getsize(name) == MASK.size * (1 if format == "gamma" else 4)


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "uint32", "int16", "int32", "float32"])
@pytest.mark.parametrize("format", ["isce", "gamma"])
def test_labels_of_a_chosen_type(run, dtype, format):
    io.write("a.int", FIELD, format=format)
    run(f"unwrap a.int -o a.unw --labels a.unw.conncomp --labels-dtype {dtype}")
    assert_array_equal(io.read("a.unw.conncomp"), MASK)
    assert os.path.getsize("a.unw.conncomp") == MASK.size * np.dtype(dtype).itemsize


def test_labels_that_do_not_fit_in_a_byte_are_dropped_and_never_wrap(run):
    y, x = np.mgrid[:200, :200]
    np.save("a.npy", np.where((y % 10 > 0) & (x % 10 > 0), 0, np.nan))
    run("unwrap a.npy -o a1.npy --labels wide.npy --min-region 9")
    printed = run("unwrap a.npy -o a2.npy --labels bytes.npy --min-region 9 --labels-dtype uint8", lines=1)
    assert "holds 255 labels" in printed.err
    wide = np.load("wide.npy")
    assert wide.max() == 400
    assert_array_equal(np.load("bytes.npy"), np.where(wide < 256, wide, 0))


def test_labels_as_the_first_release_wrote_them_still_open(run):
    labels = MASK.astype("<u4")
    labels.tofile("bare.unw.conncomp")
    assert_array_equal(io.read("bare.unw.conncomp", width=90, height=70), labels, strict=True)
    for format, order in ("unw", "<u4"), ("gamma", ">u4"):
        io.write("bare.unw", TRUTH, format=format, overwrite=True)
        labels.astype(order).tofile("bare.unw.conncomp")
        assert_array_equal(io.read("bare.unw.conncomp"), labels, strict=True)
    io.write("a.unw", TRUTH, format="gamma")
    labels.tofile("a.unw.conncomp")
    Path("a.unw.conncomp.hdr").write_text("ENVI\nsamples = 90\nlines = 70\ndata type = 13\nbyte order = 0\n")
    assert_array_equal(io.read("a.unw.conncomp"), labels, strict=True)


@pytest.mark.parametrize(
    ("epsg", "field"),
    [(4326, "DEM_projection: EQA"), (32611, "center_longitude: -117.0"), (32755, "northing: 10000000.000")],
)
def test_gamma_parameters_have_a_title_and_a_projection(run, epsg, field):
    transform = rasterio.Affine(0.25, 0, 150, 0, -0.125, 34)
    with rasterio.open("a.tif", "w", "GTiff", 90, 70, 1, f"EPSG:{epsg}", transform, "float32") as raster:
        raster.write(WRAPPED, 1)
    run("unwrap a.tif -o a.unw --output-format gamma")
    text = Path("a.unw.par").read_text()
    assert text.startswith("Gamma DIFF&GEO DEM/MAP parameter file\ntitle: a.unw\n")
    assert field in text
    assert "width: 90" in text.splitlines()[3:]
    written = io.open("a.unw")
    assert (written.crs, written.transform) == (f"EPSG:{epsg}", transform.to_gdal())


def test_isce_finds_the_raster_from_any_folder(run):
    os.mkdir("merged")
    run("unwrap in.npy -o merged/a.unw")
    name = ElementTree.parse("merged/a.unw.xml").findtext("property[@name='file_name']/value")
    assert Path(name) == Path("merged/a.unw").absolute()


@pytest.mark.parametrize(
    ("flag", "truth", "period"),
    [
        ("", TRUTH, 2 * np.pi),
        ("--units deg", np.degrees(TRUTH), 360),
        ("--period 0.028", TRUTH * 0.014 / np.pi, 0.028),
        ("--units siemens", np.int32((TRUTH / np.pi + 1) * 2048), 4096),
        ("--units siemens --block 64", np.int32((TRUTH / np.pi + 1) * 2048), 4096),
        ("", np.int32(TRUTH * 128 / np.pi), 256),
    ],
)
def test_the_result_in_the_inputs_unit(run, flag, truth, period):
    np.save("a.npy", (truth % period).astype(np.uint8 if period == 256 else truth.dtype))
    run(f"unwrap a.npy -o out.npy --keep-units {flag}")
    assert_allclose(np.load("out.npy"), truth, atol=1e-5 * period)


def test_milliradians_are_advised_their_own_period(run):
    np.save("a.npy", np.rint(1000 * WRAPPED).astype("i2"))
    assert "--period 6283" in run("unwrap a.npy -o out.npy", 1).err


@pytest.fixture
def pairs(run):
    """Two folders with files of one name, and a different mask in each."""
    masks = {"stack/ab": MASK, "stack/bc": MASK[::-1]}
    for folder, mask in masks.items():
        os.makedirs(folder)
        np.save(f"{folder}/filt.npy", WRAPPED)
        np.save(f"{folder}/filt_mask.npy", mask)
    return masks


@pytest.mark.parametrize("pattern", ["{dir}/{stem}_mask.npy", "{path/.npy/_mask.npy}", "{dir}/filt_mask.npy"])
def test_a_batch_keeps_folders_and_takes_each_inputs_own_mask(run, pairs, pattern):
    run(f"unwrap stack/ab/filt.npy stack/bc/filt.npy --mask {pattern} -o out --labels out")
    for folder, mask in pairs.items():
        assert_array_equal(np.isfinite(np.load(f"out/{folder[-2:]}/filt.npy")), mask)
        assert_array_equal(np.load(f"out/{folder[-2:]}/filt_labels.npy"), mask)


def test_outputs_by_a_pattern(run, pairs):
    line = "unwrap stack/ab/filt.npy stack/bc/filt.npy --overwrite --json"
    printed = run(line + " -o {dir}/{stem}.unw")
    assert [json.loads(line)["output"] for line in printed.out.splitlines()] == [
        f"{f}/filt.unw" for f in pairs
    ]
    assert "already the output of stack/ab" in run(line + " -o {stem}.unw", 1, 2).err
    assert "which is not in filt.npy" in run(line + " -o out --weights {name/phase/mag}", 1, 3).err
    run(line + " --mask {dir}/filt_mask.npy -o {dir}/../bc/filt_mask.npy", 1, 3)
    assert_array_equal(np.load("stack/bc/filt_mask.npy"), MASK[::-1])


@pytest.mark.parametrize(
    ("flags", "warnings"),
    [("", 1), ("--labels out", 1), ("--block 64", 1), ("--plot out", 0), ("--no-repair", 0)],
)
def test_idle_tile_flags_are_pointed_out_once(run, flags, warnings):
    np.save("other.npy", np.stack([WRAPPED] * 2))
    printed = run(f"unwrap in.npy other.npy -o out --tile 16 {flags}", lines=warnings)
    assert ("--tile cannot affect the result" in printed.err) == bool(warnings)
    assert ("--no-repair" in printed.err) == bool(warnings)
