import numpy as np
import pytest

from tilephase import datasets

GENERATORS = [datasets.insar, datasets.surface, datasets.photograph, datasets.hologram, datasets.mri]


def principal(phase):
    return np.angle(np.exp(1j * phase))


def residue_density(wrapped):
    right, down = principal(np.diff(wrapped, axis=1)), principal(np.diff(wrapped, axis=0))
    return np.mean(np.abs(right[:-1] + down[:, 1:] - right[1:] - down[:, :-1]) > np.pi)


@pytest.mark.parametrize("generate", GENERATORS)
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (67, 31)])
def test_any_shape_gives_finite_wrapped_radians(generate, shape):
    scene = generate(shape)
    assert scene.wrapped.dtype == np.float32
    assert scene.wrapped.shape == scene.truth.shape == shape
    assert np.abs(scene.wrapped).max() <= np.float32(np.pi)
    assert np.isfinite(scene.truth).all()


@pytest.mark.parametrize("generate", GENERATORS)
def test_the_seed_decides_the_scene(generate):
    assert np.array_equal(generate(40, 3).wrapped, generate(40, 3).wrapped)
    assert not np.array_equal(generate(40, 3).wrapped, generate(40, 4).wrapped)


@pytest.mark.parametrize("generate", GENERATORS[1:])
def test_without_noise_the_observation_is_the_wrapped_truth(generate):
    scene = generate(64, noise=0.0)
    error = principal(scene.wrapped - scene.truth)
    assert np.abs(error if scene.mask is None else error[scene.mask]).max() < 1e-5


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (67, 31)])
def test_a_phantom_may_have_any_shape(shape):
    scene = datasets.phantom(shape)
    assert scene.wrapped.shape == scene.truth.shape == shape
    assert np.abs(scene.wrapped).max() <= np.float32(np.pi)


def test_a_phantom_shows_its_truth_inside_and_rings_outside():
    scene = datasets.phantom((96, 127), noise=0.0)
    inside = np.isfinite(scene.truth)
    assert np.median(abs(principal(scene.wrapped - scene.truth)[inside])) < 0.01
    assert np.median(abs(principal(np.diff(scene.wrapped[48, ~inside[48]])))) > 3


@pytest.mark.parametrize("kind", ["peaks", "zernike", "ramp"])
@pytest.mark.parametrize("shape", [5, (200, 17)])
def test_smooth_surfaces_are_not_aliased(kind, shape):
    truth = datasets.surface(shape, kind=kind).truth
    assert 0.3 < max(np.abs(np.diff(truth, axis=axis)).max() for axis in (0, 1)) < np.pi


def test_shear_tears_along_one_row():
    jumps = np.abs(np.diff(datasets.surface(256, kind="shear").truth, axis=0)).max(axis=1)
    assert np.count_nonzero(jumps) == 1
    assert jumps.max() > 4 * np.pi


@pytest.mark.parametrize("side", [256, 1024])
def test_insar_is_as_hard_at_every_size(side):
    scene = datasets.insar(side)
    assert 0.02 < residue_density(scene.wrapped) < 0.03
    assert 0.3 < np.diff(scene.truth).std() < 0.6


def test_insar_noise_is_that_of_averaged_looks():
    scene = datasets.insar(200, looks=3)
    rng = np.random.default_rng(1)
    first, other = rng.normal(size=(2, 3, 200, 200, 2)) @ [1, 1j]
    second = scene.coherence * first + np.sqrt(1 - scene.coherence**2) * other
    expected = np.angle(np.sum(first * second.conj(), axis=0)).std()
    assert principal(scene.wrapped - scene.truth).std() == pytest.approx(expected, rel=0.02)


def test_corpus_has_every_kind_and_grows_by_draws():
    one, two = datasets.corpus(5), datasets.corpus(5, draws=2)
    assert {scene.name.split("-")[0] for scene in one} == {generate.__name__ for generate in GENERATORS}
    assert {(256, 256), (257, 257), (458, 152)} <= {scene.wrapped.shape for scene in one}
    assert len({scene.name for scene in two}) == 2 * len(one) == 48
    assert all(np.array_equal(a.wrapped, b.wrapped) for a, b in zip(one, two[:24], strict=True))
    assert not any(np.array_equal(a.wrapped, b.wrapped) for a, b in zip(one, two[24:], strict=True))


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: datasets.insar(0), ValueError, "positive sides"),
        (lambda: datasets.insar((4, 4, 4)), ValueError, "one or two"),
        (lambda: datasets.insar(2.5), TypeError, "integer"),
        (lambda: datasets.insar(coherence=1.5), ValueError, "coherence"),
        (lambda: datasets.surface(kind="cone"), ValueError, "peaks, zernike"),
        (lambda: datasets.mri(noise=-1), ValueError, "noise"),
        (lambda: datasets.corpus(draws=0), ValueError, "draws"),
    ],
)
def test_bad_options_name_the_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_cases_load_in_order_with_what_they_hold(tmp_path):
    scene = datasets.mri(16)
    np.savez(tmp_path / "b.npz", wrapped=scene.wrapped.astype(">f8"), notes=np.array([{}]))
    np.savez(tmp_path / "a.npz", wrapped=scene.wrapped, truth=scene.truth, mask=scene.mask * np.uint8(255))
    (tmp_path / "README.txt").write_text("not a case")
    a, b = datasets.load_cases(tmp_path)
    assert (a.name, b.name, b.truth, b.mask, b.wrapped.dtype) == ("a", "b", None, None, np.float32)
    assert np.array_equal(a.mask, scene.mask)
    assert np.array_equal(a.truth, scene.truth)
    assert np.array_equal(b.wrapped, scene.wrapped)


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"phase": np.zeros((2, 2))}, "named 'wrapped', and holds .'phase'."),
        ({"wrapped": np.zeros(4)}, "2-D"),
        ({"wrapped": np.zeros((2, 2), int)}, "radians"),
        ({"wrapped": np.array([[{}]])}, "allow_pickle"),
        ({"wrapped": np.zeros((2, 2)), "truth": np.zeros((2, 3))}, "'truth' has shape"),
        ({"wrapped": np.zeros((2, 2)), "truth": np.zeros((2, 2), complex)}, "real numbers"),
        ({"wrapped": np.zeros((2, 2)), "mask": np.full((2, 2), np.nan)}, "NaN"),
    ],
)
def test_a_bad_case_is_named_with_its_cause(tmp_path, arrays, cause):
    np.savez(tmp_path / "bad.npz", **arrays)
    with pytest.raises(ValueError, match=f"bad.npz is not a case: .*{cause}"):
        datasets.load_cases(tmp_path)


def test_missing_empty_and_truncated_cases_are_refused(tmp_path):
    with pytest.raises(FileNotFoundError, match="not a folder"):
        datasets.load_cases(tmp_path / "absent")
    with pytest.raises(ValueError, match=r"no \.npz"):
        datasets.load_cases(tmp_path)
    path = tmp_path / "cut.npz"
    np.savez(path, wrapped=np.zeros((9, 9)))
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(ValueError, match=r"cut\.npz is not a case"):
        datasets.load_cases(tmp_path)


def test_public_measurements_load(real_data):
    cases = {case.name: case for case in datasets.load_cases(real_data / "cases")}
    assert cases["holography-fly"].truth is None
    assert cases["insar-pyrate-cropB"].truth.shape == (189, 226)
