"""Warm up and run the chains, and judge whether they have converged."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from reserving_core.arrays import Array, Mask
from reserving_core.bayesian.design import ModelDesign

Item = TypeVar("Item")
Result = TypeVar("Result")
CHAINS = 4
"""One for each of the compiled code's lanes."""
WARM_UP = (30, 50, 80)
"""Draws a chain. The metric is estimated again after each stage."""
SETTLING = 50
LENGTH = 2.0
"""A move's duration, in posterior standard deviations. A normal target is forgotten after pi / 2."""
ACCEPTANCE = (0.8, 0.9)
"""The share of moves to accept, on a first run and on a longer one."""
MOST_R_HAT = 1.01
FEWEST_EFFECTIVE = 400
"""Both limits are those of Vehtari and others (2021) for four chains."""


def across_cores(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The compiled code releases the interpreter, so threads serve. NUMBA_NUM_THREADS limits them."""
    import numba

    threads = min(len(items), vars(numba.config)["NUMBA_NUM_THREADS"])
    if threads <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))


def _power(matrix: Array, power: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors * np.maximum(values, 1e-12) ** power @ vectors.T)


def _metric(positions: Array, gradients: Array) -> Array:
    """The Cholesky factor of the geometric mean of the draws' covariance and the inverse of their gradients'.

    For a normal target the two agree, and their errors cancel, so few draws are enough.
    """
    size = positions.shape[-1]
    draws, slopes = (np.cov(each.reshape(-1, size).T) + 1e-10 * np.eye(size) for each in (positions, gradients))
    unit = (np.diag(draws) / np.diag(slopes)) ** 0.25
    units, ridge = np.outer(unit, unit), size / (positions.size / size) * np.eye(size)
    draws, slopes = draws / units + ridge, slopes * units + ridge
    root, inverse = _power(slopes, 0.5), _power(slopes, -0.5)
    return np.asarray(np.linalg.cholesky(inverse @ _power(root @ draws @ root, 0.5) @ inverse * units), np.float64)


class Chains:
    """Chains from scattered starts, which advance together on one core and share their tuning."""

    def __init__(self, design: ModelDesign, rng: np.random.Generator) -> None:
        from reserving_core.bayesian.kernel import workspace

        self._design, self._rng, self._work = design, rng, workspace(design)
        self._scale, self._stride = np.eye(design.size), 0.2
        start = self._work.moves.floats[0]
        start[:] = rng.uniform(-1, 1, start.shape)
        start[: design.free.size] = rng.uniform(-8, -3, (design.free.size, CHAINS))

    def _run(self, count: int, thin: int, aim: float) -> list[Array]:
        from reserving_core.bayesian.kernel import run_chains
        from reserving_core.bayesian.simd import lane_zeros

        design = self._design
        widths = (design.size, design.size, design.logs.shape[-1] + design.free.size)
        positions, gradients, linear = (lane_zeros(count, width) for width in widths)
        tuning = (self._scale, self._stride, LENGTH, aim, thin)
        self._stride = run_chains(design, self._work, self._rng, *tuning, positions, gradients, linear)
        return [each.floats.transpose(2, 0, 1) for each in (positions, gradients, linear)]

    def sample(self, count: int, effort: int = 1) -> tuple[Array, Array]:
        """Positions and linear blocks, each (chains, count, ...).

        An `effort` above 1 takes shorter strides, and runs that many times as long for the same number of draws.
        """
        aim = ACCEPTANCE[effort > 1]
        for stage in WARM_UP:
            positions, gradients, _ = self._run(stage * effort, 1, aim)
            self._scale = _metric(positions[:, stage // 3 :], gradients[:, stage // 3 :])
        self._run(SETTLING * effort, 1, aim)
        positions, _, linear = self._run(count, effort, 0.0)
        return positions, linear


@dataclass(frozen=True, eq=False)
class Convergence:
    """The worst R-hat and effective sample size of the sampled parameters and the total, and the total's own."""

    r_hat: Array
    fewest_effective: Array
    total_effective: Array
    iterations: Array

    @property
    def reached(self) -> Mask:
        return np.asarray((self.r_hat <= MOST_R_HAT) & (self.fewest_effective >= FEWEST_EFFECTIVE))


def convergence(positions: Array, total: Array, iterations: int) -> Convergence:
    """`total` has shape (chains, draws). Its tail may be too heavy for a variance, so it is judged by ranks."""
    from arviz_stats.base import array_stats

    series = np.ascontiguousarray(np.moveaxis(positions, -1, 0))
    # A chain that never moves has no variance. The NaN that follows fails both limits.
    with np.errstate(divide="ignore", invalid="ignore"):
        r_hats, sizes = array_stats.rhat(series, method="split"), array_stats.ess(series, method="mean")
        r_hat, size = (array_stats.rhat(total), array_stats.ess(total)) if np.ptp(total) else (1.0, total.size)
    return Convergence(*map(np.asarray, (np.max([*r_hats, r_hat]), np.min([*sizes, size]), size, iterations)))
