"""GeoTIFF, TIFF, PNG and BMP."""

import socket
import struct
import zlib

import numpy as np
import pytest
import rasterio
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from rasterio.control import GroundControlPoint

from tilephase import io

pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning", "ignore:.*geotransform")

PHASE = np.random.default_rng(0).uniform(-3, 3, (12, 17)).astype(np.float32)
LEVELS = np.random.default_rng(0).integers(0, 256, PHASE.shape, np.uint8)
DEEP = np.random.default_rng(0).integers(0, 65536, PHASE.shape, np.uint16)
GRID = {"crs": rasterio.CRS.from_epsg(32611), "transform": rasterio.Affine(30, 1, 5e5, 2, -30, 4e6)}


def save_geotiff(path, array, **options):
    bands = array.reshape(-1, *PHASE.shape)
    profile = {"width": 17, "height": 12, "count": len(bands), "dtype": array.dtype, **GRID, **options}
    with rasterio.open(path, "w", "GTiff", **profile) as raster:
        raster.write(bands)
    return path


def save_png(path, width, height, colour_type, rows):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 16, colour_type, 0, 0, 0))
    data = zlib.compress(b"".join(b"\0" + row.astype(">u2").tobytes() for row in rows))
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", data) + chunk(b"IEND", b""))
    return path


@pytest.mark.parametrize("nodata", [0.0, -9999.0, 3.0, float(np.finfo("f4").min), np.nan])
def test_geotiff_keeps_its_grid_and_nodata_and_loses_no_valid_pixel(tmp_path, nodata):
    stored = PHASE.copy()
    stored[2, 3] = nodata
    source = io.open(save_geotiff(tmp_path / "in.tif", stored, nodata=nodata, compress="lzw"))
    result = source[...]
    assert np.argwhere(np.isnan(result)).tolist() == [[2, 3]]
    result[0, :2] = 0.0, 3.0
    io.write(tmp_path / "out.tif", result, like=source)
    with rasterio.open(tmp_path / "out.tif") as raster:
        assert {"crs": raster.crs, "transform": raster.transform} == GRID
        assert_array_equal(raster.nodata, nodata)
        assert_allclose(raster.read(1, masked=True).filled(np.nan), result, rtol=1e-6, atol=1e-30)


def test_complex_geotiff_keeps_pixels_whose_real_part_is_nodata(tmp_path):
    stored = np.full(PHASE.shape, 5j, np.complex64)
    stored[0, 0] = 0
    values = io.read(save_geotiff(tmp_path / "a.tif", stored, nodata=0, dtype="complex_int16"))
    assert np.isnan(values[0, 0])
    assert (values.flat[1:] == 5j).all()


def test_integer_nodata_is_masked(tmp_path):
    values = io.read(save_geotiff(tmp_path / "a.tif", LEVELS, nodata=LEVELS[1, 1]))
    assert values.dtype == np.uint8
    assert_array_equal(values.mask, LEVELS[1, 1] == LEVELS)


def test_geotiff_bands_scaling_and_internal_mask(tmp_path):
    path = save_geotiff(tmp_path / "a.tif", np.stack([DEEP, DEEP // 2]))
    assert_array_equal(io.open(path)[:, 3:5], [DEEP[3:5], DEEP[3:5] // 2])
    with rasterio.open(path, "r+") as raster:
        raster.scales, raster.offsets = (1, 0.5), (0, -3)
        raster.write_mask(PHASE > 0)
    assert_array_equal(io.read(path, band=2), np.where(PHASE > 0, DEEP // 2 * 0.5 - 3, np.nan))
    with pytest.raises(ValueError, match="bands are 1 to 2"):
        io.open(path, band=3)


def test_control_points_and_world_files_are_kept(tmp_path):
    points = [GroundControlPoint(row, col, 10 + col, 50 - row) for row, col in [(0, 0), (0, 9), (9, 0)]]
    source = io.open(save_geotiff(tmp_path / "a.tif", PHASE, transform=None, gcps=points))
    io.write(tmp_path / "b.tif", PHASE, like=source)
    with rasterio.open(tmp_path / "b.tif") as raster:
        assert [point.x for point in raster.gcps[0]] == [10, 19, 10]
    tifffile.imwrite(tmp_path / "c.tif", PHASE)
    (tmp_path / "c.tfw").write_text("2\n0\n0\n-2\n101\n199\n")
    assert io.open(tmp_path / "c.tif").transform == (100, 2, 0, 200, 0, -2)


def test_no_reader_reaches_a_server(tmp_path, monkeypatch):
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        vrt = f"""<VRTDataset rasterXSize="17" rasterYSize="12">
            <VRTRasterBand dataType="Byte" band="1" subClass="VRTRawRasterBand">
            <SourceFilename>/vsicurl/{address}</SourceFilename></VRTRasterBand></VRTDataset>"""
        save_geotiff(tmp_path / "a.tif", PHASE)
        for name in "a.vrt", "disguised.tif", "a.tif.ovr", "a.tif.msk":
            (tmp_path / name).write_text(vrt)
        (tmp_path / "b.int").write_bytes(bytes(8))
        (tmp_path / "b.int.xml").write_text(
            f'<!DOCTYPE a [<!ENTITY e SYSTEM "{address}">]><imageFile>&e;</imageFile>'
        )

        with pytest.warns(UserWarning, match="msk"):
            assert_array_equal(io.read(tmp_path / "a.tif"), PHASE)
        for name in f"{address}.zarr", f"/vsicurl/{address}.tif":
            with pytest.raises(FileNotFoundError, match="only local files"):
                io.open(name)
        for name, format, cause in [
            ("a.vrt", None, "not a local file"),
            ("disguised.tif", "geotiff", "not recognized"),
            ("b.int", None, "entities"),
        ]:
            with pytest.raises(ValueError, match=cause):
                io.open(tmp_path / name, format=format)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("options", [{}, {"byteorder": ">"}, {"compression": "zlib"}, {"imagej": True}])
@pytest.mark.parametrize("pages", [1, 5])
def test_plain_tiff(tmp_path, options, pages):
    stack = np.squeeze([PHASE + page for page in range(pages)])
    tifffile.imwrite(tmp_path / "a.tif", stack, **options)
    assert_array_equal(io.read(tmp_path / "a.tif"), stack)


@pytest.mark.parametrize("compression", [None, "tiff_lzw"])
def test_pages_from_pillow_are_a_stack_and_a_cut_one_is_refused(tmp_path, compression):
    path, (first, *others) = tmp_path / "a.TIFF", [Image.fromarray(DEEP // n) for n in (1, 2, 3)]
    first.save(path, save_all=True, append_images=others, compression=compression)
    assert_array_equal(io.read(path), [DEEP // n for n in (1, 2, 3)])
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3 - 10])
    with pytest.raises(ValueError, match="cannot read"):
        io.open(path)


def test_a_written_stack_is_pages_and_not_colours(tmp_path):
    io.write(tmp_path / "a.tif", [PHASE, -PHASE, PHASE])
    with tifffile.TiffFile(tmp_path / "a.tif") as file:
        assert len(file.pages) == 3
        assert_array_equal(file.pages[1].asarray(), -PHASE)


@pytest.mark.parametrize("suffix", ["png", "BMP", "tif"])
@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA", "P"])
def test_grey_is_read_in_any_form_and_colour_is_refused(tmp_path, suffix, mode):
    path = tmp_path / f"a.{suffix}"
    picture = Image.fromarray(LEVELS)
    picture.convert(mode).save(path)
    assert_array_equal(io.read(path), LEVELS, strict=True)
    if mode != "L":
        picture.putpalette(
            np.stack([np.arange(256), np.arange(256)[::-1], np.zeros(256)], 1).astype("u1").tobytes()
        )
        picture.convert(mode).save(path)
        with pytest.raises(ValueError, match="colour-mapped"):
            io.read(path)


def test_transparent_pixels_are_invalid(tmp_path):
    Image.fromarray(np.dstack([LEVELS, np.uint8(255) * (PHASE > 0)])).save(tmp_path / "a.png")
    assert_array_equal(io.read(tmp_path / "a.png").mask, PHASE <= 0)


@pytest.mark.parametrize(("colour_type", "greys", "alphas"), [(0, 1, 0), (2, 3, 0), (4, 1, 1), (6, 3, 1)])
def test_png_keeps_all_sixteen_bits(tmp_path, colour_type, greys, alphas):
    pixels = np.dstack([DEEP] * greys + [np.full_like(DEEP, 65535)] * alphas)
    assert_array_equal(io.read(save_png(tmp_path / "a.png", 17, 12, colour_type, pixels)), DEEP, strict=True)


def test_pictures_with_too_few_rows_are_refused(tmp_path):
    save_png(tmp_path / "a.png", 17, 13, 0, DEEP)
    io.write(tmp_path / "a.bmp", LEVELS)
    (tmp_path / "a.bmp").write_bytes((tmp_path / "a.bmp").read_bytes()[:-30])
    for name in "a.png", "a.bmp":
        with pytest.raises(ValueError, match="truncated"):
            io.open(tmp_path / name)


def test_real_geotiffs(real_data):
    paths = list((real_data / "files/pyrate").glob("*.tif"))
    assert len(paths) == 3
    for path in paths:
        with rasterio.open(path) as raster:
            assert_array_equal(io.read(path), raster.read(1, masked=True).filled(np.nan))
            assert io.open(path).transform == raster.transform.to_gdal()
