"""The generator's circuits are the Shao–Johnson factorization, and compute the DCT."""

import importlib
from pathlib import Path

import numpy as np
import pytest
import scipy.fft

# Real additions plus multiplications, as published: length -> (DCT-II, DCT-II with scaled output).
PUBLISHED_COUNTS = {
    8: (42, 34),
    16: (112, 96),
    32: (284, 252),
    64: (686, 622),
    128: (1614, 1486),
    256: (3708, 3452),
    512: (8384, 7872),
    1024: (18698, 17674),
}


@pytest.fixture
def generator(monkeypatch):
    """Imports a module of the generator, which runs at build time and is not installed."""
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "fast" / "generator")
    return importlib.import_module


def evaluate(steps, samples):
    rows = samples.copy()
    for step in steps:
        values = dict(zip(step.inputs, rows[step.rows], strict=True))
        for node in step.operations():
            values[node] = sum(weight * values[operand] for weight, operand in node.terms)
        rows[step.rows] = [values[node] for node in step.outputs]
    return rows


@pytest.mark.parametrize("n", PUBLISHED_COUNTS)
def test_compiled_steps_have_the_published_operation_count(generator, n):
    dct = generator("schedule").transform(n)
    for steps in (dct.forward, dct.inverse):
        assert sum(len(step.operations()) for step in steps) == PUBLISHED_COUNTS[n][1]


@pytest.mark.parametrize("n", PUBLISHED_COUNTS)
def test_unscaled_dct_has_the_published_operation_count(generator, n):
    circuit, shao_johnson = generator("circuit"), generator("shao_johnson")
    scaled = shao_johnson.scaled_dct([circuit.Signal(circuit.Node()) for _ in range(n)])
    outputs = [signal * shao_johnson.output_scale(n, k) for k, signal in enumerate(scaled)]
    assert len(circuit.operations(signal.node for signal in outputs)) == PUBLISHED_COUNTS[n][0]


@pytest.mark.parametrize("n", PUBLISHED_COUNTS)
def test_steps_compute_the_dct_and_its_inverse(generator, n):
    dct = generator("schedule").transform(n)
    samples = np.random.default_rng(n).normal(size=n)
    spectrum = evaluate(dct.forward, samples)
    expected = scipy.fft.dct(samples, norm="ortho")[dct.frequencies]
    np.testing.assert_allclose(np.abs(spectrum) * np.sqrt(dct.weights), np.abs(expected), rtol=0, atol=1e-12)
    np.testing.assert_allclose(evaluate(dct.inverse, spectrum * dct.weights), samples, rtol=0, atol=1e-12)
