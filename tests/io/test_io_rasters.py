"""The flat rasters of InSAR. GDAL's drivers are the independent reader and writer."""

import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from tilephase import io

pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning", "ignore:.*geotransform")

PHASE = np.random.default_rng(0).uniform(-3, 3, (7, 10)).astype(np.float32)
AMPLITUDE = np.random.default_rng(1).uniform(1, 9, PHASE.shape).astype(np.float32)
FIELD = (AMPLITUDE * np.exp(1j * PHASE)).astype(np.complex64)
DEGREES = {"crs": rasterio.CRS.from_epsg(4326), "transform": rasterio.Affine(0.25, 0, 150, 0, -0.125, -34)}
METRES = rasterio.Affine(30, 0, 5e5, 0, -20, 4e6)


def save(path, driver, *bands, **options):
    profile = {"width": 10, "height": 7, "count": len(bands), "dtype": bands[0].dtype, **DEGREES, **options}
    with rasterio.Env(GDAL_PAM_ENABLED=False), rasterio.open(path, "w", driver, **profile) as raster:
        raster.write(np.stack(bands))
    return path


def only_header(path, suffix):
    for header in path.parent.glob(f"{path.name}.*"):
        if header.suffix != suffix:
            header.unlink()


@pytest.mark.parametrize("driver", ["ENVI", "ISCE", "ROI_PAC"])
def test_an_unw_opens_in_the_reader_of_its_inputs_tool(tmp_path, driver):
    source = io.open(save(tmp_path / "a.int", driver, FIELD))
    assert_array_equal(source[2:5, 3:], FIELD[2:5, 3:])
    result = PHASE.copy()
    result[0, :2] = np.nan, 0.0
    io.write(tmp_path / "a.unw", result, like=source)
    with rasterio.open(tmp_path / "a.unw", driver=driver) as raster:
        assert raster.transform == DEGREES["transform"]
        bands = raster.read()
    assert_array_equal(bands[-1, 1:], PHASE[1:])
    if driver != "ENVI":
        assert_allclose(bands[0, 1:], AMPLITUDE[1:], 1e-6)
        assert bands[:, 0, 0].tolist() == [0, 0]
        assert bands[1, 0, 1] != 0
    assert_allclose(io.read(tmp_path / "a.unw"), result, atol=1e-30)
    assert_array_equal(io.read(tmp_path / "a.int"), FIELD)


@pytest.mark.parametrize(("driver", "suffix"), [("ISCE", ".xml"), ("ROI_PAC", ".rsc"), ("VRT", ".vrt")])
def test_each_header_of_a_neutral_unw_describes_it(tmp_path, driver, suffix):
    path = tmp_path / "a.unw"
    io.write(path, PHASE, like=io.open(save(tmp_path / "a.tif", "GTiff", FIELD)))
    only_header(path, suffix)
    with rasterio.open(f"{path}.vrt" if driver == "VRT" else path, driver=driver) as raster:
        assert raster.transform == DEGREES["transform"]
        assert_array_equal(raster.read(2), PHASE)
    for name in path, f"{path}{suffix}":
        source = io.open(name)
        assert_array_equal(source[...], PHASE)
        assert source.transform == DEGREES["transform"].to_gdal()
        assert rasterio.CRS.from_user_input(source.crs) == DEGREES["crs"]
    assert_allclose(io.read(path, band=1), AMPLITUDE, 1e-6)


@pytest.mark.parametrize("interleave", ["bsq", "bil", "bip"])
@pytest.mark.parametrize(("driver", "option"), [("ENVI", "interleave"), ("ISCE", "scheme")])
def test_interleaved_bands(tmp_path, driver, option, interleave):
    path = save(tmp_path / "a.img", driver, PHASE, AMPLITUDE, -PHASE, **{option: interleave.upper()})
    assert_array_equal(io.open(path)[1:, 2:4], [AMPLITUDE[2:4], -PHASE[2:4]])
    assert_array_equal(io.open(path, band=2)[:, 3:6], AMPLITUDE[:, 3:6])


@pytest.mark.parametrize("epsg", [4326, 32611, 32755, 3031])
def test_georeferencing_passes_between_envi_and_geotiff(tmp_path, epsg):
    grid = DEGREES if epsg == 4326 else {"crs": rasterio.CRS.from_epsg(epsg), "transform": METRES}
    for driver, name, other in ("ENVI", "a.img", "b.tif"), ("GTiff", "c.tif", "d.img"):
        io.write(tmp_path / other, PHASE, like=io.open(save(tmp_path / name, driver, PHASE, **grid)))
        with rasterio.open(tmp_path / other) as raster:
            assert raster.transform == grid["transform"]
            assert raster.crs.to_dict() == grid["crs"].to_dict()


def test_envi_with_offset_byte_order_nodata_and_gain(tmp_path):
    stored = np.arange(6, dtype=">i2").reshape(2, 3)
    (tmp_path / "a.dat").write_bytes(b"skip!" + stored.tobytes())
    (tmp_path / "a.hdr").write_text(
        "ENVI\ndescription = {\n samples = 99\n}\n; lines = 99\nSamples = 3\nlines= 2\nbands =1\n"
        "header offset = 5\ndata type = 2\nbyte order = 1\ndata ignore value = 4\ndata gain values = {0.5}\n"
        "map info = {UTM, 1.5, 1.5, 1000, 2000, 10, 10, 33, South, WGS-84, units=Meters}\n"
    )
    source = io.open(tmp_path / "a.hdr")
    assert_array_equal(source[...], [[0, 0.5, 1], [1.5, np.nan, 2.5]])
    assert (source.crs, source.transform) == ("EPSG:32733", (995, 10, 0, 2005, 0, -10))


def test_gamma_finds_the_parameters_that_fit(tmp_path):
    FIELD.astype(">c8").tofile(tmp_path / "pair.diff")
    (tmp_path / "scene.slc.par").write_text("range_samples: 8630\nazimuth_lines: 8571\n")
    with pytest.raises(ValueError, match="fits none"):
        io.open(tmp_path / "pair.diff")
    (tmp_path / "pair.off").write_text("interferogram_width: 10\ninterferogram_azimuth_lines: 7\n")
    source = io.open(tmp_path / "pair.diff")
    assert_array_equal(source[...], FIELD)
    io.write(tmp_path / "pair.unw", np.where(PHASE > 2, np.nan, PHASE), like=source)
    assert_array_equal(np.fromfile(tmp_path / "pair.unw", ">f4"), np.where(PHASE > 2, 0, PHASE).ravel())

    (tmp_path / "dem_par").write_text("width: 7\nnlines: 10\n")
    (tmp_path / "pair.diff").rename(tmp_path / "other.diff")
    with pytest.raises(ValueError, match="fits several"):
        io.open(tmp_path / "other.diff")
    assert io.open(tmp_path / "other.diff", header=tmp_path / "dem_par").shape == (10, 7)


def test_gamma_short_complex(tmp_path):
    np.array([1, 2, -3, 4], ">i2").tofile(tmp_path / "a.slc")
    (tmp_path / "a.slc.par").write_text("range_samples: 2\nazimuth_lines: 1\nimage_format: SCOMPLEX\n")
    assert_array_equal(io.read(tmp_path / "a.slc"), [[1 + 2j, -3 + 4j]])


@pytest.mark.parametrize("byte_order", ["little", "big"])
@pytest.mark.parametrize(
    ("dtype", "stored", "expected"),
    [
        ("COMPLEX_DATA", FIELD, FIELD),
        ("float", PHASE, PHASE),
        ("alt-line", np.stack([AMPLITUDE, PHASE], 1), PHASE),
        ("alt-sample", np.stack([AMPLITUDE, PHASE], 2), PHASE),
    ],
)
def test_snaphus_layouts(tmp_path, dtype, stored, expected, byte_order):
    stored.astype(stored.dtype.newbyteorder(byte_order)).tofile(tmp_path / "a")
    assert_array_equal(io.read(tmp_path / "a", width=10, dtype=dtype, byte_order=byte_order), expected)
    for wrong in {"width": 9}, {"width": 10, "height": 6}, {"width": 10, "height": 8}:
        with pytest.raises(ValueError, match="size"):
            io.open(tmp_path / "a", dtype=dtype, **wrong)


HEADERS = [("envi", ".hdr"), ("isce", ".xml"), ("isce", ".vrt"), ("roipac", ".rsc"), ("gamma", ".par")]


@pytest.mark.parametrize(("format", "suffix"), HEADERS)
def test_a_file_longer_than_its_header_says_is_refused(tmp_path, format, suffix):
    io.write(tmp_path / "a.unw", PHASE, format=format)
    only_header(tmp_path / "a.unw", suffix)
    with (tmp_path / "a.unw").open("ab") as file:
        file.write(bytes(80))
    with pytest.raises(ValueError, match=r"shape .*7×10"):
        io.open(tmp_path / "a.unw")


@pytest.mark.parametrize(("format", "suffix"), HEADERS)
@settings(max_examples=12)
@given(
    shape=st.tuples(st.integers(1, 9), st.integers(1, 9)),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", " \n\n"]),
)
def test_a_header_means_the_same_however_it_was_saved(
    tmp_path_factory, format, suffix, shape, encoding, newline
):
    path = tmp_path_factory.mktemp("saved") / "a.unw"
    phase = np.resize(PHASE, shape)
    io.write(path, phase, format=format)
    only_header(path, suffix)
    header = path.with_name(path.name + suffix)
    header.write_bytes(header.read_text().replace("\n", newline).encode(encoding))
    assert_array_equal(io.read(path), phase, strict=True)


@pytest.mark.parametrize(("format", "suffix"), HEADERS)
def test_a_damaged_header_is_refused_or_describes_the_file(tmp_path, format, suffix):
    path = tmp_path / "a.unw"
    io.write(path, PHASE, format=format, like=io.open(save(tmp_path / "a.tif", "GTiff", PHASE)))
    only_header(path, suffix)
    header = path.with_name(path.name + suffix)
    text = header.read_text()
    junk = st.sampled_from(["", "-1", "0", "nan", "1e999", "9" * 30, "{", "<", "\n"]) | st.text(max_size=4)

    @settings(max_examples=100)
    @given(st.integers(0, len(text)), st.integers(0, 12), junk)
    def damage(start, length, replacement):
        header.write_text(text[:start] + replacement + text[start + length :], "utf-8")
        try:
            assert 0 < io.read(path).size <= path.stat().st_size
        except ValueError as error:
            # Any other cause is a fault of the parser's, passed off as the file's.
            assert isinstance(error.__cause__, ValueError)  # noqa: PT017

    damage()


def test_real_roipac_and_gamma_files_hold_the_same_interferogram(real_data):
    folder = real_data / "files/pyrate"
    roipac, gamma = io.open(folder / "geo_060619-061002.unw"), io.open(folder / "20060619-20061002_utm.unw")
    assert (roipac.format, gamma.format) == ("roipac", "gamma")
    assert np.isnan(gamma[...]).sum() == (np.fromfile(gamma.path, ">f4") == 0).sum() > 0
    assert_array_equal(roipac[...], gamma[...])
    assert_allclose(roipac.transform, gamma.transform, atol=0.51 * gamma.transform[1])
    assert 0 < np.nanmax(io.read(folder / "20060619-20061002_utm.unw.cc")) <= 1
