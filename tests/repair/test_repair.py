"""Repair, stage by stage: fast against reference, and both against what must be true."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, optimize, sparse

from tilephase import datasets
from tilephase.fast._repair import flow as _flow
from tilephase.fast._repair import integrate as _integrate
from tilephase.fast._repair import repair as _repair
from tilephase.fast._repair import smoothing as _smoothing
from tilephase.reference import residues
from tilephase.reference._repair import flow as reference_flow
from tilephase.reference._repair import integrate as reference_integrate
from tilephase.reference._repair import repair as reference_repair
from tilephase.reference._repair import smoothing as reference_smoothing
from tilephase.reference._repair.network import Network
from tilephase.reference._repair.pricing import edge_costs
from tilephase.reference._tiled.differences import differences

CYCLE = 2 * np.pi
DEAD = 65535


def wrap(angle):
    return np.angle(np.exp(1j * angle))


def noisy_ramp(seed, shape, noise, holes, grain=1):
    """Wrapped phase (0 where invalid), valid pixels and weights."""
    rng = np.random.default_rng(seed)
    y, x = np.indices(shape)
    truth = rng.uniform(-2, 2) * y + rng.uniform(-2, 2) * x + noise * rng.normal(size=shape)
    valid = rng.random(shape)[y // grain, x // grain] >= holes
    weights = rng.uniform(0.1, 1, shape)
    return (wrap(truth) * valid).astype(np.float32), valid, (weights * valid).astype(np.float32)


def images(longest):
    return st.builds(
        noisy_ramp,
        st.integers(0, 2**32),
        st.tuples(st.integers(2, longest), st.integers(2, longest)),
        st.sampled_from([0.3, 0.8, 1.2, 3.0]),
        st.sampled_from([0, 0.05, 0.3, 0.6]),
        st.sampled_from([1, 4]),
    )


def costs_of(flow):
    """The costs that a fast flow has worked out, in the reference's form; 0 where it has not."""
    return np.where(flow.costs == DEAD, np.nan, flow.costs)


def total_cost(costs, added):
    live = ~np.isnan(costs[..., 0])
    added = added.reshape(live.shape)[live]
    return np.where(added > 0, costs[live][:, 0], -costs[live][:, 1]) @ added


def least_cost(psi, costs):
    """By linear programming over each pixel's cycles, which knows nothing of cells, voids or ground."""
    pixels = np.arange(psi.size).reshape(psi.shape)
    live = ~np.isnan(costs[..., 0])
    start = np.stack([pixels, pixels])[live]
    end = np.stack([pixels + 1, pixels + psi.shape[1]])[live]
    if not live.any():
        return 0
    raw = psi.ravel()[end].astype(float) - psi.ravel()[start]
    edges, pick = sparse.eye_array(len(raw)), sparse.eye_array(psi.size).tocsr()
    return optimize.linprog(
        np.r_[np.zeros(psi.size), costs[live].T.ravel()],
        A_eq=sparse.hstack([pick[end] - pick[start], -edges, edges]),
        b_eq=np.rint((wrap(raw) - raw) / CYCLE),
        bounds=[(None, None)] * psi.size + [(0, None)] * 2 * len(raw),
    ).fun


def assert_consistent(psi, valid, added):
    """Some surface has exactly the repaired differences on every live edge."""
    surface = reference_integrate.integrate(psi, valid, reference_repair.Repair(psi, valid, added))
    right, down = differences(psi)
    for misfit in (
        np.diff(surface, axis=1) - right - CYCLE * added[0, :, :-1],
        np.diff(surface, axis=0) - down - CYCLE * added[1, :-1],
    ):
        assert np.nanmax(abs(misfit), initial=0) < 1e-6


def flow_with_costs(psi, valid, costs):
    flow = _flow.Flow(psi, valid, None)
    flow.costs[...] = np.nan_to_num(costs, nan=DEAD)
    return flow


@given(images(70))
def test_smoothing_matches_the_reference(image):
    psi, valid, weights = image
    charges = residues(psi) * ndimage.minimum_filter(valid, 2)[1:, 1:]
    expected, expected_hopeless = reference_smoothing.smooth(psi.astype(float), valid, weights, charges)
    guide, hopeless = _smoothing.smooth(psi, valid, weights, _smoothing.charged_blocks(psi, valid))
    np.testing.assert_array_equal(expected_hopeless, False if hopeless is None else hopeless)
    # Where phasors nearly cancel, their angle magnifies the kernels' 1e-4.
    errors = abs(wrap(guide - expected))[valid]
    assert np.count_nonzero(errors > 2e-3) <= 0.002 * errors.size
    assert not guide[~valid].any()


@pytest.mark.parametrize("patch", [40, 64, 150])
def test_the_margin_of_hopeless_areas_matches_the_reference(patch):
    y, x = np.indices((410, 390))
    noisy = (y // patch + x // patch) % 2 == 0
    psi = wrap(0.3 * x + noisy * np.random.default_rng(0).uniform(0, CYCLE, x.shape)).astype(np.float32)
    _, expected = reference_smoothing.smooth(psi, np.ones_like(noisy), np.ones(x.shape), residues(psi))
    _, hopeless = _smoothing.smooth(psi, None, None, _smoothing.charged_blocks(psi, None))
    np.testing.assert_array_equal(hopeless, expected)
    assert noisy[hopeless].all()


def test_smoothing_spares_texture_and_quiets_noise():
    y, x = np.indices((96, 96))
    rng = np.random.default_rng(0)
    ridges = wrap(3.2 * np.sin(0.9 * x) + 0.3 * rng.normal(size=x.shape)).astype(np.float32)
    noisy = wrap(2.5 * x - y + rng.normal(size=x.shape)).astype(np.float32)
    assert residues(ridges).any()
    assert abs(wrap(_repair.repair(ridges, None, None).guide - ridges)).max() < 1e-5
    assert wrap(_repair.repair(noisy, None, None).guide - (2.5 * x - y)).std() < 0.4


@given(images(50))
def test_costs_match_the_reference(image):
    psi, valid, weights = image
    flow = _flow.Flow(psi, valid, weights)
    flow.cancel_residues()
    priced = flow.costs != 0
    assert priced.any() or not flow.added.any()
    np.testing.assert_allclose(costs_of(flow)[priced], edge_costs(psi, valid, weights)[priced], 0.01, 1)


def test_costs_are_worked_out_only_near_residues():
    y, x = np.indices((256, 256))
    dipole = np.angle(((x - 100.5) + 1j * (y - 100.5)) / ((x - 103.5) + 1j * (y - 100.5)))
    flow = _flow.Flow(dipole.astype(np.float32), None, None)
    flow.cancel_residues()
    assert np.count_nonzero(flow.added) == 3
    assert 0 < np.count_nonzero(flow.costs) <= 0.02 * flow.costs.size


@given(images(20))
def test_both_flows_have_the_least_cost(image):
    psi, valid, weights = image
    costs = edge_costs(psi, valid, weights)
    network, flow = Network(psi, costs), flow_with_costs(psi, valid, costs)
    reference_flow.cancel_residues(network)
    flow.cancel_residues()
    least = pytest.approx(least_cost(psi, costs), abs=0.01)
    for added in network.added.reshape(flow.added.shape), flow.added:
        assert total_cost(costs, added) == least
        assert_consistent(psi, valid, added)


@pytest.mark.parametrize("holes", [0, 0.2])
def test_strips_and_threads_keep_the_flow_optimal(holes):
    psi, valid, weights = noisy_ramp(1, (300, 24), 1.2, holes, 2)
    costs = edge_costs(psi, valid, weights)
    flow = flow_with_costs(psi, valid, costs)
    flow.cancel_residues(workers=3)
    assert total_cost(costs, flow.added) == pytest.approx(least_cost(psi, costs), abs=0.01)


@given(images(60), st.sampled_from([0, 50, 10**6]))
def test_no_residue_is_left_whatever_the_allowance(image, allowance):
    psi, valid, weights = image
    flow = _flow.Flow(psi, valid, weights)
    flow.allowance = allowance
    flow.cancel_residues()
    assert_consistent(psi, valid, flow.added)
    flow.bundle_cuts()
    assert_consistent(psi, valid, flow.added)


@given(images(60), st.sampled_from([np.float32, np.float64, np.uint8]))
def test_integration_matches_the_reference(image, dtype):
    psi, valid, weights = image
    psi = (np.rint(psi * 256 / CYCLE) % 256 if dtype == np.uint8 else psi).astype(dtype)
    repaired = _repair.repair(psi, valid, weights)
    phase = _integrate.integrate(psi, valid, repaired)
    expected = reference_integrate.integrate(psi, valid, reference_repair.Repair(*repaired))
    np.testing.assert_array_equal(np.isnan(phase), ~valid)
    # Hopeless pixels may join in another order; each region of trusted ones still agrees up to a constant.
    regions, count = ndimage.label(repaired.trusted)
    for region in range(1, count + 1):
        assert np.ptp((phase - expected)[regions == region]) < 1e-4
    if (repaired.trusted == valid).all():
        np.testing.assert_allclose(phase, expected, atol=1e-4)


def test_a_residue_free_image_is_left_alone():
    psi = datasets.surface((40, 50)).wrapped
    repaired = _repair.repair(psi, None, None)
    assert repaired.guide is psi
    assert repaired.added is None
