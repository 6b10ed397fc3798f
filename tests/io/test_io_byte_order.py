"""Byte order, and the headers that other programs put beside a raster. An unexpected warning fails a test."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from tilephase import io

PHASE = np.random.default_rng(0).uniform(-3, 3, (12, 20)).astype(np.float32)
FIELD = (1e9 * np.exp(1j * PHASE)).astype(np.complex64)
CODES = {"little": "<", "big": ">"}
OTHER = {"little": "big", "big": "little"}
FORMATS = ["envi", "isce", "vrt", "roipac", "gamma", "raw"]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, values, order):
    values.astype(values.dtype.newbyteorder(CODES[order])).tofile(name)


def misdescribed(format):
    """Save a.int in the order that its format does not expect. Return that, and the options to open it."""
    io.write("a.int", FIELD, format=format)
    order = "little" if format == "gamma" else "big"
    save("a.int", FIELD, order)
    return order, {"format": format} | ({"width": 20} if format == "raw" else {})


@pytest.mark.parametrize("format", FORMATS)
def test_the_order_asked_for_wins_and_the_output_follows(format):
    order, options = misdescribed(format)
    source = io.open("a.int", byte_order=order, **options)
    assert_array_equal(source[...], FIELD)
    io.write("a.unw", PHASE, like=source)
    assert_array_equal(np.fromfile("a.unw", f"{CODES[order]}f4").reshape(12, -1)[:, -20:], PHASE)
    assert_array_equal(io.read("a.unw"), PHASE)


@pytest.mark.parametrize("format", FORMATS)
def test_absurd_values_are_reported(format):
    order, options = misdescribed(format)
    with pytest.warns(UserWarning, match=f"a.int are absurd as {OTHER[order]}-endian.*byte_order={order}"):
        assert_array_equal(io.read("a.int", **options), FIELD)
    with pytest.warns(UserWarning, match="obeyed"):
        obeyed = io.read("a.int", byte_order=OTHER[order], **options)
    assert obeyed.tobytes() == FIELD.byteswap().tobytes()


@pytest.mark.parametrize(
    "values",
    [PHASE, PHASE.astype("f8"), PHASE.astype("f2").astype("f4"), np.float32(PHASE > 0), PHASE * (PHASE > 2)],
    ids=["single", "double", "rounded", "mask", "sparse"],
)
def test_swapped_bytes_show_in_any_kind_of_float(values):
    save("a", values, "big")
    with pytest.warns(UserWarning, match="absurd"):
        assert_array_equal(io.read("a", width=20, dtype=values.dtype.name), values)


@given(st.integers(-36, 36), st.sampled_from([0, np.nan, -3.4e38, 1e30, -9999]), st.floats(0, 0.9))
def test_sound_values_are_left_alone_whatever_their_scale_and_fill(power, fill, share):
    values = np.where(np.abs(PHASE) < 3 * share, fill, PHASE * 10.0**power).astype(np.float32)
    save("a", values, "little")
    assert_array_equal(io.read("a", width=20, dtype="float32"), values)


def test_snaps_export_is_little_endian_and_its_import_gets_a_band_name():
    save("Phase_ifg.snaphu.img", PHASE, "little")
    Path("Phase_ifg.snaphu.hdr").write_text("ENVI\nsamples = 20\nlines = 12\ndata type = 4\nbyte order = 1\n")
    source = io.open("Phase_ifg.snaphu.img")
    io.write("UnwPhase_ifg.snaphu.img", source[...], like=source)
    assert Path("UnwPhase_ifg.snaphu.img").read_bytes() == PHASE.astype("<f4").tobytes()
    lines = Path("UnwPhase_ifg.snaphu.hdr").read_text().splitlines()
    assert {"byte order = 0", "data ignore value = NaN", "band names = { UnwPhase_ifg }"} <= set(lines)


@pytest.mark.parametrize("name", ["a.int", "a.int.rsc"])
def test_mintpys_header_beside_a_gamma_file(name):
    save("a.int", FIELD, "big")
    # Its type is that of the image whose parameters MintPy copied.
    Path("a.int.rsc").write_text(
        "WIDTH 20\nLENGTH 12\nPROCESSOR gamma\nDATA_TYPE FLOAT\nDATE12 200101-200113\n"
    )
    source = io.open(name)
    assert_array_equal(source[...], FIELD)
    io.write("a.unw", PHASE, like=source)
    assert Path("a.unw").read_bytes() == PHASE.astype(">f4").tobytes()
    assert "200101-200113" in Path("a.unw.rsc").read_text()
    assert_array_equal(io.read("a.unw"), PHASE)
    Path("a.unw.par").unlink()
    assert_array_equal(io.read("a.unw"), PHASE)


def test_mintpys_header_beside_other_files():
    save("a.img", PHASE, "big")
    Path("a.hdr").write_text("ENVI\nsamples = 20\nlines = 12\ndata type = 4\nbyte order = 1\n")
    Path("a.img.rsc").write_text("WIDTH 20\nLENGTH 12\nPROCESSOR snap\n")
    save("b.cor", PHASE, "little")
    Path("b.cor.rsc").write_text("WIDTH 20\nLENGTH 12\nPROCESSOR isce\nDATA_TYPE float32\nBANDS 1\n")
    for name in "a.img", "b.cor":
        assert_array_equal(io.read(name), PHASE)


@pytest.mark.parametrize("values", [FIELD, PHASE, PHASE.astype("u1")])
def test_the_size_does_not_tell_the_layout_of_a_phase(values):
    values.tofile("a.flat")
    with pytest.raises(ValueError, match="needs dtype=TYPE"):
        io.open("a.flat", width=20, height=12)
