"""The same arguments give the same files as the real program, on clean data."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from snaphu_files import FLOATS, from_both, load, ours, save, theirs

REAL_FORMATS = ["FLOAT_DATA", "ALT_LINE_DATA", "ALT_SAMPLE_DATA"]
CLOSE = {"atol": 1e-4, "rtol": 0}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, scene):
    monkeypatch.chdir(tmp_path)
    scene.igram.tofile("int")
    scene.wrapped.tofile("phase")
    scene.coherence.tofile("cor")
    scene.valid.tofile("mask")


def test_defaults(scene):
    arguments = "int 60 -C 'KROWEI 9' -C 'KCOLEI 9'"  # SNAPHU's own windows are larger than this image
    found, expected = from_both(arguments, lambda: load("snaphu.out", "ALT_LINE_DATA"))
    assert_allclose(found, expected, **CLOSE)
    assert_allclose(found, [scene.magnitude, scene.truth], **CLOSE)


@pytest.mark.parametrize("output", REAL_FORMATS)
@pytest.mark.parametrize("format", ["COMPLEX_DATA", *REAL_FORMATS])
def test_layouts(scene, format, output):
    save("in", format, scene.igram if format == "COMPLEX_DATA" else scene.wrapped, scene.magnitude)
    arguments = f"-s in 60 -o out -C 'INFILEFORMAT {format}' -C 'OUTFILEFORMAT {output}'"
    assert_allclose(*from_both(arguments, lambda: load("out", output)), **CLOSE)


@pytest.mark.parametrize("format", [None, *REAL_FORMATS])
def test_an_estimate_carries_fringes_that_are_too_dense(scene, format):
    steep = 4.0 * np.indices(scene.truth.shape)[1] - 20
    save("in", "COMPLEX_DATA", scene.igram * np.exp(1j * steep))
    save("est", format or "ALT_LINE_DATA", steep)
    ours("in 60 -e est" + (f" -C 'ESTFILEFORMAT {format}'" if format else ""))
    assert_allclose(load("snaphu.out", "ALT_LINE_DATA")[1], scene.truth + steep, **CLOSE)


def test_an_estimate_sets_the_offset_as_in_snaphu(scene):
    save("est", "ALT_LINE_DATA", 0.9 * scene.truth + 40)
    assert_allclose(*from_both("-d int 60 -e est", lambda: load("snaphu.out")), **CLOSE)


@pytest.mark.parametrize("format", ["COMPLEX_DATA", *REAL_FORMATS])
def test_a_magnitude_file_masks_and_is_written(scene, format):
    magnitude = 3 * scene.magnitude * scene.valid
    save("mag", format, scene.wrapped if format.startswith("ALT") else magnitude, magnitude)
    arguments = f"-s phase 60 -m mag -C 'INFILEFORMAT FLOAT_DATA' -C 'MAGFILEFORMAT {format}'"
    found, expected = from_both(arguments, lambda: load("snaphu.out", "ALT_LINE_DATA"))
    assert_allclose(found[0], expected[0], **CLOSE)
    assert_allclose(found[1, scene.valid], expected[1, scene.valid], **CLOSE)


@pytest.mark.parametrize(
    "arguments",
    [
        "-M mask",
        "-C 'EDGEMASKBOT 3' -C 'EDGEMASKRIGHT 5'",
        "-M mask --piece 3 5 40 50 -C 'EDGEMASKBOT 9'",
    ],
)
def test_masks_and_pieces(arguments):
    width = 50 if "piece" in arguments else 60
    found, expected = from_both(f"-s int 60 {arguments}", lambda: load("snaphu.out", "ALT_LINE_DATA", width))
    valid = expected[0] > 0
    assert not valid.all()
    assert_allclose(found[0], expected[0], **CLOSE)
    assert_allclose(found[1, valid], expected[1, valid], **CLOSE)
    assert_allclose(np.exp(1j * found[1]), np.exp(1j * expected[1]), **CLOSE)


@pytest.mark.parametrize("format", REAL_FORMATS)
def test_unwrapped_input(scene, format):
    save("unw", format, scene.truth - 6 * np.pi, scene.magnitude)
    arguments = f"-su unw 60 -C 'UNWRAPPEDINFILEFORMAT {format}'"
    assert_allclose(*from_both(arguments, lambda: load("snaphu.out")), **CLOSE)


@pytest.mark.parametrize("flag", ["-g", "-G"])
@pytest.mark.parametrize("type", [None, "UCHAR", "UINT"])
def test_labels(scene, flag, type):
    save("unw", "FLOAT_DATA", scene.truth)
    arguments = f"-s {'int' if flag == '-g' else '-u unw'} 60 {FLOATS} -c cor -M mask {flag} labels"
    arguments += f" -C 'CONNCOMPOUTTYPE {type}'" if type else ""
    found, expected = from_both(arguments, lambda: load("labels", type or "UCHAR"))
    assert_array_equal(found, scene.valid)
    # SNAPHU also leaves out the rim of a hole.
    assert np.mean(found == expected) > 0.97


SNAP = """\
# Command to call snaphu:
#       snaphu -f snaphu.conf phase 60
STATCOSTMODE \t DEFO \r
INITMETHOD  \t MST \r
VERBOSE \t TRUE \r
CORRFILE \t\tcor
OUTFILE \t\tout
LOGFILE \t\tsnaphu.log
INFILEFORMAT \tFLOAT_DATA
CORRFILEFORMAT \tFLOAT_DATA
OUTFILEFORMAT \tFLOAT_DATA
TRANSMITMODE \tREPEATPASS
ORBITRADIUS \t7070000.0
EARTHRADIUS \t6370000.0
LAMBDA \t0.0554658
BASELINE \t60.0
BASELINEANGLE_RAD \t2.0
NEARRANGE \t800000.0
DR \t2.3
DA \t14.0
RANGERES \t2.7
AZRES \t22.0
NCORRLOOKS \t23.8
NTILEROW 1
NTILECOL 1
ROWOVRLP 0
COLOVRLP 0
NPROC 2
TILECOSTTHRESH 500
# End"""
FLOAT_FILES = "".join(f"{name}FILEFORMAT FLOAT_DATA\n" for name in ("IN", "OUT", "CORR"))
CALLS = {
    "SNAP": (SNAP, "-f snaphu.conf phase 60"),
    "GMTSAR": (
        FLOAT_FILES + "DEFOMAX_CYCLE  40\nMAXFLOW\t4  # a remark",
        "phase 60 -f snaphu.conf -c cor -o out -v -d -g conncomp.out",
    ),
    "LiCSAR": (
        FLOAT_FILES + "STATCOSTMODE  DEFO\nRMTMPTILE TRUE\n",
        "-f snaphu.conf -M mask -o out -c cor phase 60",
    ),
    "tiles": (
        FLOAT_FILES + "INFILE phase\nLINELEN 60\nMINREGIONSIZE 10\n",
        "-f snaphu.conf -sc cor -o out --mcf --tile 2 2 8 8 --nproc 1 -S",
    ),
}


@pytest.mark.parametrize("caller", CALLS)
def test_as_processors_call_it(scene, caller):
    configuration, arguments = CALLS[caller]
    Path("snaphu.conf").write_text(configuration)
    found, expected = from_both(arguments, lambda: load("out"))
    assert_allclose(found[scene.valid], expected[scene.valid], **CLOSE)


def test_as_stamps_calls_it():
    """Each pixel has the phase of its nearest scatterer, and only the costs know of the steps over π."""
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 60, (400, 2))
    y, x = np.mgrid[:48, :60]
    nearest = np.argmin(np.hypot(y[..., None] - points[:, 0], x[..., None] - points[:, 1]), axis=-1)
    smooth = 60 * np.exp(-np.sum((points - 28) ** 2, axis=1) / 300)
    truth = (smooth + rng.normal(0, 0.4, len(points)))[nearest]
    save("snaphu.in", "COMPLEX_DATA", np.exp(1j * truth))
    with open("snaphu.costinfile", "wb") as file:
        for axis, sign in (0, -1), (1, 1):
            observed = np.angle(np.exp(1j * np.diff(truth, axis=axis)))
            offset = sign * np.rint((observed - np.diff(smooth[nearest], axis=axis)) * 200 / (2 * np.pi))
            variance = np.where(np.diff(nearest, axis=axis), 10, 1)
            file.write(np.stack(np.broadcast_arrays(offset, variance, 32000, -32000), -1).astype(np.int16))
    lines = "INFILE  snaphu.in\nOUTFILE snaphu.out\nSTATCOSTMODE  DEFO\nOUTFILEFORMAT FLOAT_DATA\n"
    Path("snaphu.conf").write_text(lines + "COSTINFILE snaphu.costinfile\n")
    assert abs(np.diff(truth)).max() > 4 * np.pi
    ours("-d -f snaphu.conf 60")
    assert np.ptp(load("snaphu.out") - truth) < 1e-3
    Path("snaphu.out").unlink()
    assert_allclose(*from_both("-d -f snaphu.conf 60", lambda: load("snaphu.out")), **CLOSE)


@pytest.mark.parametrize("mode", ["-d", "-s"])
def test_the_costs_that_snaphu_writes_are_read(scene, mode):
    theirs(f"{mode} int 60 {FLOATS} -c cor -M mask --costoutfile costs -o first")
    ours(f"{mode} int 60 {FLOATS} -M mask --costinfile costs")
    assert_allclose(load("snaphu.out")[scene.valid], scene.truth[scene.valid], **CLOSE)


def test_each_program_accepts_the_others_log(scene):
    """SNAPHU's log has every key that it uses."""
    theirs(f"-s int 60 {FLOATS} -l theirs.log")
    Path("snaphu.out").unlink()
    ours("-f theirs.log -l ours.log")
    Path("snaphu.out").unlink()
    found, expected = from_both("-f ours.log -l /dev/null", lambda: load("snaphu.out"))
    assert_allclose([found, expected], [scene.truth] * 2, **CLOSE)
