import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wastegas.uncertainty import percentiles

SHAPES = {
    "lognormal": lambda z: np.exp(z),
    "heavy tail": lambda z: np.exp(4 * z),
    "a third are zero": lambda z: np.maximum(z + 0.4, 0),
    "capped": lambda z: np.minimum(np.exp(z), 2),
    "few values": lambda z: np.abs(z).round(),
    "constant": lambda z: z * 0 + 7,
    "rising": lambda z: np.sort(np.exp(z)),
    "falling": lambda z: np.sort(np.exp(z))[:, ::-1],
}


@pytest.mark.parametrize("way", [percentiles.partitioned, percentiles.bracketed])
@pytest.mark.parametrize("shape", SHAPES)
@given(st.integers(0, 2**32), st.sampled_from([2048, 3008, 10_000]), st.sampled_from([0, 0.05, 1]))
def test_a_percentile_is_exactly_the_draw_of_its_rank(way, shape, seed, count, apart):
    random = np.random.default_rng(seed)
    z = random.normal(size=count) * (1 - apart) + random.normal(size=(4, count)) * apart
    draws = SHAPES[shape](z).astype(np.float32)
    ranks = np.array([round(share * (count - 1)) for share in (0.025, 0.5, 0.975)])
    before = draws.copy()
    assert (way(draws, ranks) == np.sort(draws)[:, ranks].T).all()
    assert (draws == before).all()
