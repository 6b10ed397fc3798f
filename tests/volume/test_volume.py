import tracemalloc
from itertools import product

import numpy as np
import pytest
from calls import CYCLE, assert_whole_cycles, every_method, wrap
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import tilephase
from tilephase import datasets


def field(shape=(12, 48, 56), noise=0.1):
    z, y, x = np.indices(shape)
    smooth = 0.9 * z + 0.7 * x + 0.012 * (y - 20) ** 2 + 0.015 * z * y
    return smooth + np.random.default_rng(0).normal(0, noise, shape)


def ragged_mask(shape, seed):
    return ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 1.5) > 0.04


@pytest.mark.parametrize(("seed", "backend"), [(0, "fast"), (1, "fast"), (2, "reference")])
def test_each_connected_part_is_recovered_and_keeps_its_first_voxel(seed, backend):
    truth = field((8, 32, 40))
    mask = ragged_mask(truth.shape, seed)
    result = tilephase.unwrap(wrap(truth), mask=mask, volume_axis=0, backend=backend)
    parts, count = ndimage.label(mask)
    assert 1 < count < sum(ndimage.label(layer)[1] for layer in mask)
    assert_array_equal(np.isnan(result), ~mask)
    for part in range(1, count + 1):
        values, expected = result[parts == part], truth[parts == part]
        assert values[0] == wrap(expected)[0]
        assert_allclose(values - values[0], expected - expected[0], atol=1e-9)


def test_legs_that_meet_only_in_the_last_slice_share_an_offset_and_a_label():
    truth = field()
    mask = np.zeros(truth.shape, bool)
    mask[:, 20:, :14] = mask[:, 20:, 40:] = mask[-1, 20:] = True
    mask[2:5, :15, 20:35] = True
    result = tilephase.analyze(wrap(truth), mask=mask, volume_axis=0)
    assert np.nanmax((result.phase - truth)[:, 20:]) - np.nanmin((result.phase - truth)[:, 20:]) < 1e-9
    expected = np.where(np.arange(48)[:, None] < 20, 2, 1) * mask
    assert_array_equal(result.labels, expected)


def test_a_band_of_noise_that_cuts_some_slices_is_bridged_through_the_others():
    truth = field((8, 64, 96))
    band = np.zeros(truth.shape, bool)
    band[:6, :, 38:58] = True
    wrapped = np.where(band, np.random.default_rng(1).uniform(-np.pi, np.pi, truth.shape), wrap(truth))
    error = (tilephase.unwrap(wrapped, volume_axis=0) - truth)[
        ~ndimage.binary_dilation(band, np.ones((1, 1, 7)))
    ]
    assert np.mean(abs(error - np.median(error)) < 1e-6) > 0.999


def test_an_empty_slice_starts_a_new_part():
    truth = field()
    wrapped = wrap(truth)
    wrapped[[0, 6]] = np.nan
    result = tilephase.unwrap(wrapped, volume_axis=0)
    for part in slice(1, 6), slice(7, None):
        assert_allclose(result[part], truth[part] - truth[part][0, 0, 0] + wrapped[part][0, 0, 0], atol=1e-9)


@pytest.mark.parametrize("shape", [(1, 9, 9), (9, 1, 1), (5, 1, 9), (5, 9, 1)])
def test_thin_volumes(shape):
    truth = field(shape, noise=0)
    assert np.ptp(tilephase.unwrap(wrap(truth), volume_axis=0) - truth) < 1e-9


@every_method
def test_a_surface_starts_at_zero_and_keeps_the_slope_through_the_slices(method):
    truth = field((5, 20, 24))
    result = tilephase.unwrap(wrap(truth), volume_axis=0, congruent=False, **method)
    assert result.min() == 0
    assert_whole_cycles(256 * result, atol=1e-2)
    assert_allclose(result, truth - truth.min(), atol=5 * CYCLE / 256)


def test_a_measured_volume_has_no_jumps_between_slices(real_data):
    nibabel = pytest.importorskip("nibabel")
    wrapped = np.asarray(nibabel.load(real_data / "files/romeo/Phase.nii").dataobj.get_unscaled())

    stack, volume = (tilephase.unwrap(wrapped, axes=(0, 1), volume_axis=axis) for axis in (None, 2))
    assert abs(np.median(np.diff(stack, axis=2), axis=(0, 1))).max() > np.pi
    assert abs(np.median(np.diff(volume, axis=2), axis=(0, 1))).max() < 0.5
    # The last echo's first slice holds a singularity, around which some voxels must jump.
    jumps = np.mean(abs(np.diff(volume, axis=2)) > np.pi, axis=(0, 1, 2))
    assert (jumps <= [0, 1e-4, 1e-3]).all()


def percent_right(phase, truth, scored):
    cycles = np.rint((phase - truth)[scored] / CYCLE)
    return 100 * np.unique(cycles, return_counts=True)[1].max() / cycles.size


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("shape", "noise", "masked", "least"),
    [
        ((40, 48, 48), 0.02, True, 99.5),
        ((40, 48, 48), 0.5, True, 99),
        ((16, 64, 64), 0.1, True, 99),
        ((40, 48, 48), 0.1, False, 99.5),
    ],
)
def test_a_head(shape, noise, masked, least, seed):
    scene = datasets.mri_volume(shape, seed, echo_time=12.0, noise=noise)
    phase = tilephase.unwrap(
        scene.wrapped, mask=scene.mask if masked else None, weights=scene.coherence, volume_axis=0
    )
    has_signal = datasets.mri_volume(shape, seed, echo_time=12.0, noise=0).coherence > 0.3
    assert percent_right(phase, scene.truth, has_signal) > least


def test_echoes_carry_a_head_where_its_last_echo_alone_is_too_steep():
    times = (3.0, 7.0, 14.0, 25.0, 40.0)
    scene = datasets.mri_volume((24, 32, 32), echo_time=times, noise=0.02)
    options = {"mask": scene.mask, "weights": scene.coherence, "volume_axis": 1}
    together = tilephase.unwrap(scene.wrapped, echo_axis=0, echo_times=times, **options)
    apart = tilephase.unwrap(scene.wrapped, **options)
    assert percent_right(together, scene.truth, scene.mask) > 99.5
    assert percent_right(apart[-1], scene.truth[-1], scene.mask[-1]) < 98


@pytest.mark.parametrize("seed", range(3))
def test_a_thin_noisy_vessel_that_winds_through_the_slices(seed):
    z, y, x = np.indices((70, 30, 30))
    off_centre = np.hypot(y - 15 - 8 * np.sin(z / 7), x - 15 - 8 * np.cos(z / 7)) / 2.3
    truth = 0.3 * z + 2.5 * np.maximum(1 - off_centre**2, 0)
    signal = np.exp(1j * truth) + np.random.default_rng(seed).normal(0, 0.45, (*truth.shape, 2)) @ [1, 1j]
    phase = tilephase.unwrap(signal, mask=off_centre < 1, weights=abs(signal), volume_axis=0)
    assert percent_right(phase, truth, off_centre < 1) > 99


@pytest.mark.parametrize("backend", ["fast", "reference"])
def test_an_island_without_residues_is_exact_however_rough(backend):
    rng = np.random.default_rng(0)
    truth = sum(np.ix_(*(np.cumsum(rng.uniform(-3.1, 3.1, side)) for side in (9, 12, 24))))
    psi = wrap(truth)
    psi[..., 15], psi[..., 16:] = np.nan, rng.uniform(-3, 3, (9, 12, 8))
    assert np.ptp((tilephase.unwrap(psi, volume_axis=0, backend=backend) - truth)[..., :15]) < 1e-9


def test_slices_with_offsets_of_their_own_are_each_unwrapped():
    truth = field(noise=0.2) + np.random.default_rng(1).uniform(-np.pi, np.pi, (12, 1, 1))
    for error in tilephase.unwrap(wrap(truth), volume_axis=0) - truth:
        assert np.mean(abs(error - np.median(error)) < 1e-9) > 0.999


def test_the_cut_from_a_singularity_goes_through_the_dark():
    _, y, x = np.indices((6, 40, 40))
    weights = np.where((abs(y - 19.5) < 2) & (x > 19), 0.05, 1)
    phase = tilephase.unwrap(np.arctan2(y - 19.5, x - 19.5), weights=weights, volume_axis=0)
    jumps = abs(np.diff(phase, axis=1)) > np.pi
    assert jumps.any()
    assert (np.minimum(weights[:, 1:], weights[:, :-1])[jumps] < 1).all()


@pytest.mark.parametrize("thin", range(3))
def test_a_single_slice_is_repaired_as_an_image(thin):
    scene = datasets.insar(48)
    image = tilephase.analyze(scene.wrapped, weights=scene.coherence, reference="median")
    psi, weights = (np.expand_dims(array, thin) for array in (scene.wrapped, scene.coherence))
    volume = tilephase.analyze(psi, weights=weights, volume_axis=0, reference="median")
    assert_array_equal(volume.phase.squeeze(), image.phase)
    assert_array_equal(volume.labels.squeeze(), image.labels)


def test_memory_order_workers_and_company_make_no_difference():
    scene = datasets.mri_volume((20, 30, 33), echo_time=[10.0, 20.0] * 4, noise=0.3)
    series = tilephase.analyze(scene.wrapped, weights=scene.coherence, volume_axis=1, workers=2)
    psi, weights = np.asfortranarray(scene.wrapped[3]), scene.coherence[3].astype(">f4")
    for workers in 1, 3:
        alone = tilephase.analyze(psi, weights=weights, volume_axis=0, workers=workers)
        assert_array_equal(alone.phase, series.phase[3])
        assert_array_equal(alone.labels, series.labels[3])


def test_labels_do_not_cross_noise_or_cover_weights_of_zero():
    truth = field((16, 30, 56))
    psi, weights = wrap(truth), np.ones(truth.shape)
    psi[..., 18:30] = np.random.default_rng(1).uniform(-np.pi, np.pi, (16, 30, 12))
    weights[:, :3] = 0
    result = tilephase.analyze(psi, weights=weights, volume_axis=0)
    assert (result.labels[:, 3:, 33:] == 1).all()
    assert (result.labels[:, 3:, :15] == 2).all()
    assert not result.labels[:, :3].any()
    assert not result.labels[..., 22:26].any()
    assert np.ptp((result.phase - truth)[..., :15]) < 1e-9


@every_method
@pytest.mark.parametrize("gaps", ["wide", "slice", "scattered"])
def test_bridges_level_the_islands(gaps, method):
    z, y, x = np.indices((12, 16, 36))
    truth = 0.5 * z + 0.3 * y + 0.8 * x
    mask = {
        "wide": abs(x - 18) > 5,
        "slice": z != 5,
        "scattered": np.random.default_rng(0).random(z.shape) < 0.15,
    }[gaps]
    result = tilephase.unwrap(wrap(truth), mask=mask, volume_axis=0, bridge=True, **method)
    assert_allclose(result, np.where(mask, truth - truth[mask][0] + wrap(truth[mask][0]), np.nan), atol=1e-9)


def test_a_bridge_does_not_smooth_over_a_masked_fault():
    _, y, x = np.indices((4, 40, 40))
    truth, mask = 3 * np.arctan2(y - 19.5, x - 25.0), (abs(y - 19.5) > 2) | (x > 30)
    assert np.ptp((tilephase.unwrap(wrap(truth), mask=mask, volume_axis=0, bridge=True) - truth)[mask]) < 1e-9


@every_method
def test_types_units_and_what_an_analysis_reports(method):
    truth = field((4, 16, 24), noise=0)
    levels = np.rint(truth / CYCLE * 256).astype(int)
    encoded = (levels - levels[0, 0, 0] + levels[0, 0, 0] % 256) * (CYCLE / 256)
    for phase, options in [
        (levels.astype(np.uint8), {}),
        (np.ma.array(levels % 256 * 16, mask=False), {"period": 4096}),
        (wrap(truth), {"variant": tilephase.Variant(encode=True, pad=True)}),
    ]:
        result = tilephase.analyze(phase, volume_axis=0, **options, **method)
        assert_allclose(result.phase, encoded, atol=1e-5)
        assert (type(result.phase), result.phase.dtype) == (
            type(phase),
            "f8" if phase.dtype == "f8" else "f4",
        )
        assert (len(result.tiles), result.residues.shape) == (4, (4, 15, 23))
        assert result.timings["total"] > 0


def test_a_wrong_unit_warns_and_a_weak_ramp_does_not():
    with pytest.warns(tilephase.PhaseRangeWarning):
        tilephase.unwrap(wrap(field()) / CYCLE, volume_axis=0)
    weak = 0.01 * np.indices((12, 30, 30))[1]
    assert_array_equal(tilephase.unwrap(weak, volume_axis=0), weak)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        *product(["parted", "none", "speckled"], [{}, {"reference": "median"}, {"congruent": False}]),
        *product(["parted", "none"], [{"bridge": True}, {"repair": False}, {"wrap_around": True}]),
    ],
)
def test_memory(kind, options):
    scene = datasets.mri_volume((64, 96, 96), noise=0.3)
    masks = {
        "parted": scene.mask & (np.arange(96) != 48),
        "speckled": np.random.default_rng(0).random(scene.mask.shape) < 0.5,
    }
    tracemalloc.start()
    tilephase.unwrap(
        scene.wrapped, mask=masks.get(kind), weights=scene.coherence, volume_axis=0, workers=1, **options
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 24 * scene.wrapped.size


@pytest.mark.parametrize("junk", [np.nan, -np.inf, 3e38])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"bridge": True},
        {"repair": False},
        {"wrap_around": True},
        {"echo_axis": 0, "echo_times": (1, 2, 4)},
    ],
)
def test_what_lies_under_the_mask_makes_no_difference_and_the_input_is_kept(junk, options):
    scene = datasets.mri_volume((12, 24, 24), echo_time=(5.0, 10.0, 20.0), noise=0.2)
    mask = scene.mask & (np.arange(24) != 12)
    psi, weights = (np.where(mask, array, np.float32(junk)) for array in (scene.wrapped, scene.coherence))
    before = psi.copy()
    phase = tilephase.unwrap(psi, mask=mask, weights=weights, volume_axis=1, **options)
    assert_array_equal(psi, before)
    for marked in (
        {"phase": np.where(mask, scene.wrapped, np.nan), "weights": scene.coherence},
        {"phase": scene.wrapped, "weights": np.ma.array(scene.coherence, mask=~mask)},
    ):
        assert_array_equal(tilephase.unwrap(**marked, volume_axis=1, **options), phase)


def test_flaws_within_a_mask_are_found():
    psi, weights, mask = wrap(field()), np.ones((12, 48, 56)), ragged_mask((12, 48, 56), 0)
    voxel = tuple(np.argwhere(mask)[500])
    assert_allclose(*(tilephase.unwrap(own, mask=mask, volume_axis=0) for own in (psi + 5 * CYCLE, psi)))
    for array in psi, weights:
        kept, array[voxel] = array[voxel], np.nan
        assert np.isnan(tilephase.unwrap(psi, mask=mask, weights=weights, volume_axis=0)[voxel])
        array[voxel] = kept
    weights[voxel] = -1
    with pytest.raises(ValueError, match="negative"):
        tilephase.unwrap(psi, mask=mask, weights=weights, volume_axis=0)
    with pytest.warns(tilephase.PhaseRangeWarning):
        tilephase.unwrap(np.where(mask, psi / CYCLE, psi), mask=mask, volume_axis=0)


@pytest.mark.parametrize("weighted", [True, False])
def test_measured_echoes_unwrapped_apart_lie_on_a_line(real_data, weighted):
    nibabel = pytest.importorskip("nibabel")
    psi, magnitude = (
        np.asarray(nibabel.load(real_data / f"files/romeo/{name}.nii").dataobj.get_unscaled())
        for name in ("Phase", "Mag")
    )
    bends = np.diff(
        tilephase.unwrap(psi, weights=magnitude if weighted else None, axes=(0, 1), volume_axis=2), 2
    )
    assert np.sum(abs(bends - CYCLE * np.rint(np.median(bends) / CYCLE)) > np.pi) <= 46
