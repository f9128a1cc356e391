"""What must hold for every method in the table, on seeded data."""

import numpy as np
import pytest
from pytest import approx

from reserving_core.bayesian.models import MODELS
from reserving_core.development.factors import Development
from reserving_core.development.tails import Tail
from reserving_core.experience import Experience
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate, estimate_each
from reserving_core.registry.table import METHODS
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import Triangle
from tests.generated import random_experience
from tests.generated_claims import with_claims

FEW = Simulation(200, 7)
RULE = Development(latest=5, drop_high=1, tail=Tail("exponential"))
SELECTED = Assumptions({"paid": RULE, "reported": RULE})


def scaled(book, factor):
    triangles = {key: Triangle(each.values * factor, each.calendar, key) for key, each in book.triangles.items()}
    return with_claims(Experience(triangles, {key: each * factor for key, each in book.by_origin.items()}, book.names))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_scaling_the_losses_scales_the_reserve(method, seed):
    book = random_experience(seed)
    plain, larger = (estimate(method, scaled(book, factor), SELECTED, FEW) for factor in (1, 1024))
    assert larger.reserve == approx(1024 * plain.reserve)
    if plain.total_standard_error is not None:
        assert larger.total_standard_error == approx(1024 * plain.total_standard_error)


@pytest.mark.parametrize("method", METHODS)
def test_a_segment_alone_equals_the_same_segment_in_a_batch(method):
    segments = [with_claims(random_experience(seed, name=f"segment {seed}")) for seed in range(4)]
    batch = estimate_each(method, Experience.stack(segments), SELECTED, FEW)
    for member, segment in enumerate(segments):
        alone, together = estimate(method, segment, SELECTED, FEW), batch.of(member)
        np.testing.assert_array_equal(together.ultimate, alone.ultimate)
        np.testing.assert_array_equal(together.total_standard_error, alone.total_standard_error)


@pytest.mark.parametrize("method", [pytest.param(m, marks=[pytest.mark.slow] * (m in MODELS)) for m in METHODS])
@pytest.mark.parametrize("assumptions", [Assumptions(), SELECTED])
def test_zeros_negatives_and_holes_give_a_finite_answer_or_a_reason(method, assumptions):
    rng, segments = np.random.default_rng(11), []
    for seed in range(40):
        book = random_experience(seed, name=str(seed))
        spoil = rng.choice([1, 0, -1, np.nan], book.calendar.known.shape, p=[0.94, 0.03, 0.02, 0.01])
        spoil[: seed % 5 // 3] = 0
        triangles = {key: Triangle(each.values * spoil, each.calendar, key) for key, each in book.triangles.items()}
        segments.append(with_claims(Experience(triangles, book.by_origin, book.names)))
    fitted = estimate_each(method, Experience.stack(segments), assumptions, FEW)
    assert len(fitted.members) + len(fitted.refusals) == 40
    assert fitted.estimate is not None
    assert np.isfinite(fitted.estimate.ultimate).all()
    if fitted.estimate.distribution is not None:
        assert np.isfinite(fitted.estimate.distribution.quantile([0.05, 0.995])).all()
