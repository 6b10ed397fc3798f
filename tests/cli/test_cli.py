"""The command, as its users meet it."""

import json
import os
import signal
from pathlib import Path

import nibabel
import numpy as np
import pytest
from commands import MASK, TRUTH, WRAPPED, run_process
from numpy.testing import assert_allclose, assert_array_equal

import tilephase
from tilephase import io
from tilephase._cli import _pieces, _unwrap
from tilephase.fast._runtime.build import INSTRUCTION_SET

EXTRAS = ["rasterio", "tifffile", "PIL", "nibabel", "h5py", "zarr", "dask", "xarray", "matplotlib", "tqdm"]


def test_one_file_gives_one_line(run):
    assert run("unwrap in.npy -o out.npy").out.startswith("in.npy -> out.npy: 70×90, 100% valid, ")
    assert_allclose(np.load("out.npy"), TRUTH, atol=1e-4)
    assert run("unwrap in.npy -o out.npy --overwrite --quiet") == ("", "")


def test_version_names_the_kernels(run):
    assert run("--version").out == f"tilephase {tilephase.__version__} ({INSTRUCTION_SET} kernels)\n"


@pytest.mark.parametrize(
    "array",
    [
        WRAPPED[0],
        WRAPPED[:1, :1],
        WRAPPED[:, :1],
        np.asfortranarray(WRAPPED, ">f8"),
        WRAPPED.astype(np.float16),
        np.exp(1j * WRAPPED.astype(float)),
        (WRAPPED * 128 / np.pi % 256).astype(np.uint8),
        np.stack([[WRAPPED, -WRAPPED]] * 3),
        np.full((4, 4), np.nan),
    ],
)
def test_any_array_gives_the_librarys_result(run, monkeypatch, array):
    monkeypatch.setattr(_pieces, "PIECE_PIXELS", 4 * WRAPPED.size)
    np.save("a.npy", array)
    run("unwrap a.npy -o out.npy --labels labels.npy")
    expected = tilephase.analyze(array)
    assert_array_equal(np.load("out.npy"), expected.phase, strict=True)
    assert_array_equal(np.load("labels.npy"), expected.labels, strict=True)


def test_options_reach_the_library(run):
    scene = tilephase.datasets.insar(TRUTH.shape)
    np.savez("case.npz", wrapped=scene.wrapped, mask=MASK, coherence=scene.coherence)
    inputs = "unwrap case.npz --dataset wrapped --mask-dataset mask --weights-dataset coherence --overwrite"
    for flags, options in {
        "--reference 60,70": {"reference": (60, 70)},
        "--no-repair --no-congruent --tile 16": {"repair": False, "congruent": False, "tile": 16},
        "--no-repair --geometry quadtree --criterion laplacian --budget 9": (
            {"repair": False, "geometry": "quadtree", "criterion": "laplacian", "budget": 9}
        ),
    }.items():
        record = json.loads(run(f"{inputs} -o out.npy --json {flags}").out)
        assert (record["valid"], record["shape"]) == (MASK.sum(), [70, 90])
        expected = tilephase.unwrap(scene.wrapped, mask=MASK, weights=scene.coherence, **options)
        assert_array_equal(np.load("out.npy"), expected)


@pytest.mark.parametrize(
    ("flag", "values"),
    [
        ("--units deg", np.degrees(WRAPPED)),
        ("--units cycles", WRAPPED / (2 * np.pi)),
        ("--period 1000", np.round(WRAPPED * 500 / np.pi).astype(np.int16)),
        ("--units siemens", ((WRAPPED / np.pi + 1) * 2048).astype(np.uint16)),
        ("--units siemens", (WRAPPED / np.pi * 4096).astype(np.int16)),
        ("--units philips", ((WRAPPED / np.pi + 1) * 2048).astype(np.uint16)),
        ("--units philips", WRAPPED * 1000),
    ],
)
def test_units_are_not_fitted_to_the_range(run, flag, values):
    for window in np.s_[:, :], np.s_[:4, :4]:
        if values[window].min() >= 0 > values.min() and flag.endswith(("siemens", "philips")):
            continue  # only a header can tell these from unsigned values
        np.save("a.npy", values[window])
        run(f"unwrap a.npy -o out.npy --overwrite {flag}")
        assert_allclose(np.load("out.npy"), TRUTH[window], atol=4e-3)


@pytest.mark.parametrize(
    ("units", "slope", "intercept"),
    [("siemens", 2, -4096), ("philips", 1.53455, -3142), ("philips", 0.0015344, -3.142)],
)
def test_a_scanners_scaling_is_read_from_the_header(run, units, slope, intercept):
    image = nibabel.Nifti1Image(((WRAPPED[:4, :4] / np.pi + 1) * 2048).astype(np.int16), np.eye(4))
    image.header.set_slope_inter(slope, intercept)
    nibabel.save(image, "a.nii")
    run(f"unwrap a.nii -o out.nii --units {units}")
    assert_allclose(io.read("out.nii"), TRUTH[:4, :4], atol=4e-3)
    if slope > 1:
        assert "--units" in run("unwrap a.nii -o other.nii", 1).err


def test_nifti_slices_are_joined_by_default(run):
    truth = (TRUTH[:30, :40, None] + 1.5 * np.arange(6))[..., None] * [1, 0.5]
    io.write("a.nii.gz", np.angle(np.exp(1j * truth)))
    io.write("mask.nii", np.dstack([MASK[:30, 20:60]] * 6))
    assert "joined along axis 2" in run("unwrap a.nii.gz --mask mask.nii -o joined.nii --plot a.png").out
    expected = np.where(MASK[:30, 20:60, None, None], truth, np.nan)
    assert_allclose(io.read("joined.nii"), expected, atol=1e-4)
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    run("unwrap a.nii.gz --no-volume -o apart.nii")
    assert np.ptp(io.read("apart.nii") - truth) > 6


@pytest.mark.parametrize(("shape", "axes"), [((3, 1, 1), "1,2"), ((1, 1, 3), "0,1"), ((1, 3, 1), "2,0")])
@pytest.mark.parametrize("blocks", ["", "--block 64"])
def test_a_mask_lies_along_the_image_axes(run, shape, axes, blocks):
    stack, mask = (np.repeat(np.expand_dims(a, shape.index(3)), 3, shape.index(3)) for a in (TRUTH, MASK))
    np.save("a.npy", np.angle(np.exp(1j * stack)))
    np.save("mask.npy", np.where(MASK, 255.0, np.nan))
    run(f"unwrap a.npy --mask mask.npy --axes {axes} -o out.npy {blocks}")
    assert_allclose(np.load("out.npy"), np.where(mask, stack, np.nan), atol=1e-4)


@pytest.mark.parametrize("suffix", ["npy", "tif", "zarr", "h5", "img"])
def test_blocks_take_masks_weights_units_labels_and_a_reference(run, suffix):
    arrays = {"a": ((WRAPPED / np.pi + 1) * 2048).astype(np.uint16), "m": MASK.view("u1"), "w": TRUTH}
    for name, array in arrays.items():
        io.write(f"{name}.{suffix}", array)
    files = "a.X --mask m.X --weights w.X --labels l.X -o out.X".replace("X", suffix)
    printed = run(f"unwrap {files} --units siemens --reference 60,80 --block 64 --json")
    assert json.loads(printed.out)["blocks"] > 1
    expected = np.where(MASK, TRUTH - TRUTH[60, 80] + WRAPPED[60, 80], np.nan)
    assert_allclose(io.read(f"out.{suffix}"), expected, atol=4e-3)
    assert_array_equal(io.read(f"l.{suffix}"), MASK)


def test_a_cluster_reads_the_files_itself(run):
    from distributed import LocalCluster

    io.write("a.h5", np.degrees(WRAPPED))
    np.save("mask.npy", MASK)
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "processes": False}
    with LocalCluster(n_workers=1, **local) as cluster:
        run(f"unwrap a.h5 --units deg --mask mask.npy -o out.tif --scheduler {cluster.scheduler_address}")
    assert_allclose(io.read("out.tif"), np.where(MASK, TRUTH, np.nan), atol=1e-4)


def test_an_image_that_does_not_fit_goes_by_blocks(run, monkeypatch):
    assert "block" not in run("unwrap in.npy -o whole.npy --memory 1GB").out
    monkeypatch.setattr(_pieces, "fits_in_memory", lambda *arguments: False)
    assert "1 block" in run("unwrap in.npy -o out.npy").out
    assert_allclose(np.load("out.npy"), TRUTH, atol=1e-4)


def test_snaphus_files_need_only_a_width(run):
    (2 * np.exp(1j * WRAPPED)).tofile("a.int")
    np.stack([TRUTH, np.full_like(TRUTH, 0.8)], 1).tofile("a.cor")
    MASK.tofile("a.mask")
    run("unwrap a.int --width 90 --weights a.cor --mask a.mask -o a.unw --labels a.unw.conncomp")
    amplitude, phase = np.fromfile("a.unw", "<f4").reshape(70, 2, 90).transpose(1, 0, 2)
    assert_allclose(amplitude, 2.0 * MASK, atol=1e-5)
    assert_allclose(phase, TRUTH * MASK, atol=1e-4)
    assert_array_equal(np.fromfile("a.unw.conncomp", "<u4"), MASK.ravel())


def test_one_bad_file_does_not_stop_the_rest(run):
    Path("bad.npy").write_bytes(Path("in.npy").read_bytes()[:500])
    io.write("frame.png", (WRAPPED * 128 / np.pi % 256).astype(np.uint8))
    io.write("frame.bmp", np.zeros((3, 3), np.uint8))
    printed = run("unwrap bad.npy in.npy frame.png frame.bmp -o out --labels out --json --overwrite", 1, 3)
    assert ["error" in json.loads(line) for line in printed.out.splitlines()] == [True, False, False, True]
    assert "2 of 4 files failed" in printed.err
    assert sorted(os.listdir("out")) == ["frame.npy", "frame_labels.npy", "in.npy", "in_labels.npy"]
    assert_allclose(np.load("out/frame.npy"), TRUTH, atol=0.03)


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        ("absent.npy -o out.npy", 1, "absent.npy: No such file"),
        ("in.npy -o in.npy --overwrite", 1, "would overwrite the input"),
        ("in.npy -o . --overwrite", 1, "would overwrite the input"),
        ("in.npy --mask small.npy -o out.npy", 1, "mask has shape (2, 2)"),
        ("small.npy --mask ints.npy -o ints.npy --overwrite", 1, "would overwrite the input"),
        ("in.npy -o small.npy", 1, "pass --overwrite to replace it"),
        ("in.npy -o out.npy --labels small.npy", 1, "pass --overwrite"),
        ("in.npy -o out.npy --labels out.npy", 1, "two outputs"),
        ("in.npy -o nowhere/out.npy", 1, "folder does not exist"),
        ("in.npy -o out.png", 1, "not float32"),
        ("in.npy -o out.npy --plot out.xyz", 1, "must end in .png"),
        ("in.npy small.npy -o out.npy", 1, "names a file"),
        ("in.npy -o out.npy --reference 70,0", 1, "outside the image"),
        ("in.npy -o out.npy --volume", 1, "three dimensions"),
        ("in.npy -o out.npy --units siemens", 1, "look like radians"),
        ("ints.npy -o out.npy", 1, "for one cycle, as --period"),
        ("ints.npy -o out.npy --units siemens", 1, "0 to 4096 or -4096 to 4096"),
        ("in.npy --mask two.npz -o out.npy", 1, "--mask-dataset NAME: a (2×2), b (2×2)"),
        ("in.npy -o out.npy --memory 100", 2, "500MB"),
        ("in.npy", 2, "required: -o"),
    ],
)
def test_a_mistake_gets_one_line_before_any_work(run, monkeypatch, flags, status, cause):
    small = np.ones((2, 2))
    np.save("small.npy", small)
    np.save("ints.npy", [[0, 1], [2, 5000]])
    np.savez("two.npz", a=small, b=small)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    monkeypatch.setattr(_unwrap, "_in_memory", lambda *arguments: pytest.fail("the work began"))
    assert cause in run(f"unwrap {flags}", status).err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_warning_is_one_line_in_flags(run):
    np.save("degrees.npy", np.degrees(WRAPPED))
    printed = run("unwrap degrees.npy -o out.npy --quiet", lines=1)
    assert printed.err.startswith("tilephase: warning: degrees.npy: ")
    assert "--period" in printed.err


@pytest.mark.parametrize(("number", "status", "lines"), [(signal.SIGINT, 130, 1), (signal.SIGTERM, 143, 0)])
def test_an_interrupted_run_leaves_nothing(run, monkeypatch, number, status, lines):
    monkeypatch.setattr(_unwrap, "analyze", lambda *arguments, **options: signal.raise_signal(number))
    run("unwrap in.npy -o out.unw --labels labels.zarr", status, lines)
    assert os.listdir() == ["in.npy"]


@pytest.mark.parametrize("name", ["out.npy", "out.csv", "out.tif --output-format geotiff"])
def test_a_full_disk_harms_no_existing_file(run, name):
    pytest.importorskip("resource")
    path = Path(name.split()[0])
    path.write_text("precious")
    # Room for the pixels, but not for the whole file. The editable build runs first, without the limit.
    limit = (
        f"import tilephase, resource; resource.setrlimit(resource.RLIMIT_FSIZE, [{WRAPPED.nbytes + 9}] * 2)"
    )
    done = run_process(f"unwrap in.npy --overwrite -o {name}", limit)
    assert (done.returncode, done.stderr) == (1, f"tilephase: error: in.npy: {path}: File too large\n")
    assert path.read_text() == "precious"
    assert sorted(os.listdir()) == ["in.npy", path.name]


def test_without_extras_npy_and_the_demo_work_and_the_rest_says_what_to_install(run):
    io.write("a.nii", WRAPPED)
    absent = f"sys.modules.update(dict.fromkeys({EXTRAS}))"
    done = run_process(
        "unwrap in.npy a.nii -o out", absent + "\nfrom tilephase._cli import main; main(['demo'])"
    )
    assert "pip install nibabel" in done.stderr
    assert done.stdout.count("success") == 2
    assert sorted(map(str, Path().rglob("*.*"))) == ["a.nii", "in.npy", "out/in.npy"]


def test_help_imports_no_large_library():
    report = "import atexit; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    done = run_process("unwrap --help", report)
    assert done.returncode == 0
    assert not {*EXTRAS, "scipy", "pyfftw", "tilephase.io"} & set(done.stderr.split())


def test_the_demo_draws_a_picture(run):
    assert "without repair" in run("demo").out
    assert Path("tilephase-demo.png").stat().st_size > 10_000


def test_the_study_spares_a_folder_in_use(run):
    assert "--overwrite" in run("study --quick -o .", 1).err


def test_a_stale_scale_in_a_real_header_is_pointed_out(run, real_data):
    os.symlink(real_data / "files/romeo", "romeo")
    assert "--unscaled" in run("unwrap romeo/Phase.nii -o scaled.nii", lines=1).err
    run("unwrap romeo/Phase.nii --unscaled --weights romeo/Mag.nii -o out.nii")
    wrapped, result = io.read("romeo/Phase.nii", unscaled=True), nibabel.load("out.nii").get_fdata()
    assert_allclose(np.exp(1j * result), np.exp(1j * wrapped), atol=1e-4)
    jumps = [np.mean(np.abs(np.diff(phase, axis=2)) > np.pi) for phase in (wrapped, result)]
    assert jumps[1] < jumps[0] / 20
