"""Adams' simulation: each method's error, on books whose true ultimate is known."""

from dataclasses import dataclass, replace

import numpy as np

from reserving_core.arrays import Array
from reserving_core.calendar import Calendar
from reserving_core.development.pattern import develop
from reserving_core.limits.methods import develop_apart, hold_at_limit
from reserving_core.refusal import check_settings
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import Triangle

TREATMENTS = {
    "a": "Method A",
    "x_threshold": "Method X, by threshold",
    "x_projected": "Method X, by projection",
    "split": "Small and large apart",
}
FREQUENCIES = (2.0, 1.0, 0.5)
POWERS = (1.0, 0.6, 0.36)
"""Adams' highest pattern, to these powers, is his high and his moderate pattern."""
BLOCK_CELLS = 1_000_000


@dataclass(frozen=True)
class ClaimClass:
    """Claims of one `size` at the first age. A year's number is Poisson, or with a `deviation`, a rounded normal."""

    size: float
    mean: float
    deviation: float | None = None

    def __post_init__(self) -> None:
        check_settings(
            (0 < self.size < 1e15, "a claim's size must be above 0"),
            (0 < self.mean <= 1e9, "the mean number of claims must be above 0, and at most a billion"),
            (0 <= (self.deviation or 0) <= 1e9, "the deviation of the number of claims cannot be negative"),
        )

    def counts(self, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        if self.deviation is None:
            return rng.poisson(self.mean, shape).astype(np.float64)
        return np.maximum(np.round(rng.normal(self.mean, self.deviation, shape)), 1)


@dataclass(frozen=True)
class Portfolio:
    """Every claim is known at the first age and grows by the unlimited `factors`. There is a year for each age."""

    limit: float
    factors: tuple[float, ...]
    claims: tuple[ClaimClass, ...]
    threshold: float

    def __post_init__(self) -> None:
        check_settings(
            (0 < self.limit < 1e15, "the limit must be above 0"),
            (0 < self.threshold <= self.limit, "the threshold must be above 0, and at most the limit"),
            (2 <= len(self.factors) < 50, "the pattern needs from 2 to 49 age-to-age factors"),
            (all(1 <= factor <= 100 for factor in self.factors), "each age-to-age factor must be from 1 to 100"),
            (any(factor > 1 for factor in self.factors), "the pattern needs a factor above 1"),
            (bool(self.claims), "there must be a class of claims"),
        )

    @property
    def growth(self) -> float:
        """The unlimited factor from the first age to the last."""
        return float(np.prod(self.factors))

    @property
    def paths(self) -> Array:
        """The capped amount of one claim of each class, shape (classes, ages)."""
        return np.minimum(np.outer([each.size for each in self.claims], np.cumprod([1, *self.factors])), self.limit)


@dataclass(frozen=True, eq=False)
class Trials:
    """Amounts of shape (runs, origins). An estimate is NaN where its method does not apply."""

    latest: Array
    truth: Array
    estimates: dict[str, Array]

    def errors(self, treatment: str, *, of_ultimate: bool = False, origins: int | None = None) -> Array:
        """Estimate less truth over true IBNR, or ultimate, for the oldest `origins`, in the runs that give one."""
        error, ibnr, ultimate = (
            each[:, :origins].sum(axis=-1)
            for each in (self.estimates[treatment] - self.truth, self.truth - self.latest, self.truth)
        )
        base = ultimate if of_ultimate else ibnr
        usable = np.isfinite(error) & (base > 0)
        return np.asarray(error[usable] / base[usable])


def apply_methods(portfolio: Portfolio, counts: Array) -> Trials:
    """Every treatment, on numbers of claims of shape (runs, origins, classes)."""
    paths, limit = portfolio.paths, portfolio.limit
    calendar = Calendar.annual(2001, paths.shape[-1])
    own = paths.T[calendar.latest_index]
    large = own >= portfolio.threshold
    limited, large_values = (np.where(calendar.known, each @ paths, np.nan) for each in (counts, counts * large))
    triangle = Triangle(limited, calendar, "reported")
    pattern = develop(triangle)
    factors, latest = pattern.origin_to_ultimate, triangle.latest

    def held(chosen: Array) -> Array:
        return hold_at_limit(latest, factors, chosen.sum(axis=-1), (chosen * own).sum(axis=-1), limit)

    estimates = (
        np.where(latest == 0, 0.0, latest * factors),
        held(counts * large),
        held(counts * (own * factors[..., None] > limit)),
        develop_apart(triangle, large_values, (counts * large * (limit - own)).sum(axis=-1) == 0, pattern)[2],
    )
    return Trials(latest, counts @ paths[:, -1], dict(zip(TREATMENTS, estimates, strict=True)))


def simulate(portfolio: Portfolio, simulation: Simulation = Simulation()) -> Trials:
    rng, years = simulation.generator("limits"), len(portfolio.factors) + 1
    block, parts = BLOCK_CELLS // (years * max(years, len(portfolio.claims))) + 1, []
    for done in range(0, simulation.draws, block):
        shape = (min(block, simulation.draws - done), years)
        parts.append(apply_methods(portfolio, np.stack([each.counts(rng, shape) for each in portfolio.claims], -1)))
    return Trials(
        np.concatenate([part.latest for part in parts]),
        np.concatenate([part.truth for part in parts]),
        {key: np.concatenate([part.estimates[key] for part in parts]) for key in TREATMENTS},
    )


def varied(portfolio: Portfolio, frequency: float, power: float) -> Portfolio:
    """With `frequency` times as many claims that reach the limit, and each factor to a `power`.

    Each claim starts larger, so that it still ends at the same unlimited amount.
    """
    growth = portfolio.growth

    def one(claims: ClaimClass) -> ClaimClass:
        many = frequency if claims.size * growth >= portfolio.limit else 1.0
        deviation = claims.deviation and claims.deviation * many**0.5
        return ClaimClass(claims.size * growth ** (1 - power), claims.mean * many, deviation)

    factors = tuple(factor**power for factor in portfolio.factors)
    return replace(portfolio, factors=factors, claims=tuple(map(one, portfolio.claims)))
