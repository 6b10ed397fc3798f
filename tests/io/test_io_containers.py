"""NumPy, HDF5, Zarr, MATLAB and NIfTI, against files made by their own libraries."""

import gzip
import struct
import zipfile
import zlib
from contextlib import suppress
from io import BytesIO

import h5py
import nibabel
import numcodecs
import numpy as np
import pytest
import scipy.io
import xarray
import zarr
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from tilephase import io

PHASE = np.random.default_rng(0).uniform(-3, 3, (6, 9))


def save_arrays(path, **arrays):
    if path.suffix == ".npz":
        np.savez_compressed(path, **arrays)
    elif path.suffix == ".mat":
        scipy.io.savemat(path, arrays)
    elif path.suffix == ".h5":
        with h5py.File(path, "w") as file:
            file.update(arrays)
    else:
        group = zarr.open_group(path, mode="w")
        for name, array in arrays.items():
            group[name] = array


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "a.h5", "a.zarr"])
def test_several_arrays_are_listed_and_one_is_picked(tmp_path, name):
    path = tmp_path / name
    save_arrays(path, phase=PHASE, magnitude=PHASE + 4)
    for dataset in None, "typo":
        with pytest.raises(ValueError, match=r"(?=.*phase \(6×9\))(?=.*magnitude \(6×9\))"):
            io.open(path, dataset=dataset)
    assert_array_equal(io.read(path, dataset="magnitude"), PHASE + 4)
    save_arrays(path, phase=PHASE, x=np.arange(9.0))
    assert_array_equal(io.read(path), PHASE)


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([{}, {}])
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", objects)
    zarr.create_array(tmp_path / "a.zarr", data=PHASE, zarr_format=2, filters=[numcodecs.Pickle()])
    for name in "a.npy", "a.npz", "a.zarr":
        with pytest.raises(ValueError, match="pickled"):
            io.open(tmp_path / name)


def test_headers_that_claim_too_much_are_refused_on_opening(tmp_path):
    shape = (30_000, 30_000)
    claim = BytesIO()
    np.lib.format.write_array_header_1_0(claim, {"descr": "<f8", "fortran_order": False, "shape": shape})
    (tmp_path / "a.npy").write_bytes(claim.getvalue())
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("a.npy", claim.getvalue())
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("a", shape, "f8", chunks=(8, 8))[0, 0] = 1
    zarr.create_array(tmp_path / "a.zarr", shape=shape, dtype="f8")
    header = nibabel.Nifti1Header()
    header.set_data_shape(shape)
    header["vox_offset"] = 352
    (tmp_path / "a.nii.gz").write_bytes(gzip.compress(header.binaryblock + bytes(1000)))
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="30000×30000"):
            io.open(path)


def test_hdf5_links_to_other_files_are_not_followed(tmp_path):
    save_arrays(tmp_path / "other.h5", phase=PHASE)
    PHASE.tofile(tmp_path / "other.bin")
    layout = h5py.VirtualLayout(PHASE.shape, "f8")
    layout[:] = h5py.VirtualSource(tmp_path / "other.h5", "phase", PHASE.shape)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["linked"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "phase")
        file.create_virtual_dataset("virtual", layout)
        file.create_dataset("raw", PHASE.shape, "f8", external=[(tmp_path / "other.bin", 0, PHASE.nbytes)])
    for dataset, cause in {
        "linked": "no numeric array",
        "virtual": "other files",
        "raw": "other files",
    }.items():
        with pytest.raises(ValueError, match=cause):
            io.open(tmp_path / "a.h5", dataset=dataset)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "encoding", [{"_FillValue": -999.0}, {"_FillValue": -999, "dtype": "i2", "scale_factor": 1e-3}]
)
def test_zarr_from_xarray_keeps_nodata_and_scaling(tmp_path, version, encoding):
    phase = np.where(PHASE > 2, np.nan, PHASE)
    dataset = xarray.Dataset({"phase": (("y", "x"), phase)}, {"x": np.arange(9)})
    dataset.to_zarr(tmp_path / "a.zarr", zarr_format=version, encoding={"phase": encoding})
    assert_allclose(io.read(tmp_path / "a.zarr"), phase, atol=1e-3)


def test_matlab_v73_is_transposed_and_its_compound_type_is_complex(tmp_path):
    field = np.exp(1j * np.stack([PHASE, -PHASE], axis=-1))
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["field"] = np.rec.fromarrays([field.T.real, field.T.imag], names="real,imag")
        file["title"] = np.ones((5, 2), np.uint16)
        file["#refs#/a"] = PHASE
        file["field"].attrs["MATLAB_class"] = np.bytes_("double")
        file["title"].attrs["MATLAB_class"] = np.bytes_("char")
    source = io.open(tmp_path / "a.mat")
    assert (source.shape, source.dtype) == ((6, 9, 2), np.complex128)
    assert_array_equal(source[1:4, 2:, 1], field[1:4, 2:, 1])


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
@pytest.mark.parametrize(
    "array", [PHASE, np.exp(1j * PHASE), np.uint8([[1, 2, 3]]), np.uint8([[1, 2, 3, 4, 5]])]
)
def test_matlab_v5(tmp_path, options, array):
    scipy.io.savemat(tmp_path / "a.mat", {"title": "run 2", "phase": array, "z": 1.0}, **options)
    assert_array_equal(io.read(tmp_path / "a.mat", dataset="phase"), array)


@given(st.integers(128, 200), st.integers(0, 255))
@example(184, 200)  # the type of the real part
@example(145, 8)  # the complex flag
def test_a_damaged_matlab_tag_is_an_error_and_not_a_crash(tmp_path_factory, position, byte):
    saved = BytesIO()
    scipy.io.savemat(saved, {"phase": PHASE, "next": 1.0})
    saved.getbuffer()[position] = byte
    path = tmp_path_factory.getbasetemp() / "damaged.mat"
    path.write_bytes(saved.getvalue())
    with suppress(ValueError):
        assert io.read(path, dataset="phase").size == PHASE.size


def test_a_compressed_nifti_is_checked_against_its_checksum(tmp_path):
    io.write(tmp_path / "a.nii", np.resize(PHASE, (99, 99)))
    content = bytearray(gzip.compress((tmp_path / "a.nii").read_bytes(), compresslevel=0))
    content[1000] ^= 1
    (tmp_path / "a.nii.gz").write_bytes(content)
    with pytest.raises(ValueError, match="CRC"):
        io.open(tmp_path / "a.nii.gz")


def test_outputs_open_in_their_own_libraries(tmp_path):
    for name in "a.npz", "a.mat", "a.h5", "a.zarr":
        io.write(tmp_path / name, PHASE, dataset="result")
    with np.load(tmp_path / "a.npz") as archive, h5py.File(tmp_path / "a.h5") as file:
        for found in archive, file, scipy.io.loadmat(tmp_path / "a.mat"):
            assert_array_equal(found["result"], PHASE)
    assert_array_equal(zarr.open_array(tmp_path / "a.zarr")[:], PHASE)


@pytest.mark.parametrize(
    ("name", "kind"),
    [("in.nii", nibabel.Nifti1Image), ("IN.NII.GZ", nibabel.Nifti2Image), ("in.img", nibabel.Nifti1Pair)],
)
def test_nifti_keeps_its_header_but_not_its_scaling(tmp_path, name, kind):
    stored = np.arange(120, dtype=np.int16).reshape(5, 4, 3, 2)
    image = kind(stored, [[0, 2, 0, 7], [-1, 0, 0, 8], [0, 0, 3, 9], [0, 0, 0, 1]])
    image.header["descrip"], image.header["cal_max"], image.header["pixdim"][4] = "echoes", 4094, 0.02
    image.header.set_slope_inter(2, -4096)
    nibabel.save(image, tmp_path / name)
    source = io.open(tmp_path / name)
    assert_array_equal(source[...], 2.0 * stored - 4096)
    assert_array_equal(io.read(tmp_path / name, unscaled=True), stored)

    io.write(tmp_path / "out.nii.gz", stored / np.float32(7), like=source)
    written = nibabel.load(tmp_path / "out.nii.gz")
    assert_array_equal(written.dataobj.get_unscaled(), stored / np.float32(7))
    assert (written.dataobj.slope, written.dataobj.inter, written.header["cal_max"]) == (1, 0, 0)
    assert_array_equal(written.affine, image.affine)
    for field in "descrip", "pixdim", "qform_code", "sform_code", "sizeof_hdr":
        assert_array_equal(written.header[field], image.header[field])


def test_real_containers(real_data):
    files = real_data / "files"
    assert io.open(files / "qpformat/single_qpimage.h5", dataset="/phase/raw").shape == (50, 50)
    for name in "Phase.nii", "phase_with_nan.nii":
        assert_allclose(
            io.read(files / "romeo" / name), nibabel.load(files / "romeo" / name).get_fdata(), 1e-6
        )
    assert np.ptp(io.read(files / "romeo/Phase.nii", unscaled=True)) == pytest.approx(2 * np.pi, abs=0.01)


def matlab_element(kind, body):
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("kind", [b"string", b"table"])
def test_matlab_objects_are_passed_over(tmp_path, kind, compressed):
    def matrix(flags, *parts):
        return matlab_element(14, matlab_element(6, struct.pack("<II", flags, 0)) + b"".join(parts))

    def numbers(flags, shape, kind, content):
        return matrix(flags, *map(matlab_element, (5, 1, kind), (struct.pack("<ii", *shape), b"", content)))

    handle = numbers(13, (6, 1), 6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    held = matrix(17, *(matlab_element(1, word) for word in (b"note", b"MCOS", kind)), handle)
    if compressed:
        packed = zlib.compress(held)
        held = struct.pack("<II", 15, len(packed)) + packed
    saved = BytesIO()
    scipy.io.savemat(saved, {"phase": PHASE, "cells": np.array([1, "a"], object)}, do_compression=compressed)
    header, variables = saved.getvalue()[:128], saved.getvalue()[128:]
    subsystem = numbers(9, (2, 8), 2, bytes(16))
    (tmp_path / "a.mat").write_bytes(header + held + variables + held + subsystem)
    assert_array_equal(io.read(tmp_path / "a.mat"), PHASE)


def test_a_nifti_is_written_with_its_extensions_and_byte_order(tmp_path):
    image = nibabel.Nifti1Image(PHASE, np.eye(4), nibabel.Nifti1Header(endianness=">"))
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"kept"))
    nibabel.save(image, tmp_path / "a.nii")
    for name in "b.nii", "b.nii.gz":
        io.write(tmp_path / name, -PHASE, like=io.open(tmp_path / "a.nii"))
        written = nibabel.load(tmp_path / name)
        assert_array_equal(written.get_fdata(), -PHASE)
        assert written.header.extensions[0].get_content() == b"kept"


@pytest.mark.parametrize("name", ["a.dcm", "IM0001", "series", "scan.PAR", "scan.REC"])
def test_a_scanners_own_files_name_their_converter(tmp_path, name):
    (tmp_path / "series").mkdir()
    (tmp_path / "other.par").write_text("range_samples: 33\nazimuth_lines: 1\n")
    for path in "a.dcm", "IM0001", "series/1", "scan.PAR", "scan.REC":
        (tmp_path / path).write_bytes(bytes(128) + (b"data" if path.startswith("scan") else b"DICM"))
    with pytest.raises(ValueError, match="dcm2niix"):
        io.open(tmp_path / name)
