"""The compiled sampler: Hamiltonian moves on the variances, gammas and rho, with the linear block integrated out.

Given those, every model is linear and Gaussian in the levels and betas. A beta touches one age only, even under
`cay`, so the betas are eliminated an age at a time, which leaves one Cholesky factorisation the size of the origins.
The gradient is the expected gradient of the full model under that Gaussian (Fisher's identity).

Every number that belongs to a chain is `Lanes`. The mathematics is all in this one file, because Numba's cache does
not notice a change in another.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

from reserving_core.arrays import Array
from reserving_core.bayesian.design import ModelDesign
from reserving_core.bayesian.simd import WIDTH, LaneArray, Lanes, if_below, lane, lane_zeros, pack

Function = TypeVar("Function", bound=Callable[..., Any])
MOST_LEAPS = 64


def _compiled(function: Function) -> Function:
    # NaN must survive, since it rejects a move. Nothing here allocates, so reference counts are switched off.
    options: dict[str, Any] = {
        "fastmath": {"contract", "reassoc", "arcp", "nsz"},
        "error_model": "numpy",
        "_nrt": False,
    }
    return cast(Function, numba.njit(cache=True, nogil=True, **options)(function))


class Workspace(NamedTuple):
    """Given the levels, beta is normal with mean `centre - slope . levels`, less `tie` x the first layer's beta."""

    share: LaneArray  # (layers, ages): each a, as a share of its range
    weight: LaneArray  # (layers, ages): 1 / sigma^2
    centre: LaneArray
    spread: LaneArray  # (layers, ages): beta's variance, given the levels
    tie: LaneArray  # (ages,)
    slope: LaneArray  # (layers, ages, origins)
    speed: LaneArray  # (layers, steps + 1)
    pull: LaneArray  # (layers, steps + 1): the gradient in each S
    matrix: LaneArray  # the levels' precision, then its Cholesky factor, then their covariance
    root: LaneArray  # the inverse of that factor
    shift: LaneArray
    level: LaneArray
    cross: LaneArray  # (layers, origins): the covariance of each level with one age's beta
    error: LaneArray
    moves: LaneArray  # (5, size): the sampler's own vectors


def workspace(design: ModelDesign) -> Workspace:
    layers, ages, origins = design.logs.shape
    paths, square = (layers, design.rate_of.shape[1] + 1), (origins, origins)
    shapes = [*[(layers, ages)] * 4, (ages,), design.logs.shape, paths, paths, square, square, (origins,), (origins,)]
    return Workspace(*(lane_zeros(*shape) for shape in [*shapes, (layers, origins), (origins,), (5, design.size)]))


@_compiled
def _unpack(m: ModelDesign, w: Workspace, position: LaneArray) -> Lanes:
    """Set the variances and speeds, and return rho."""
    layers, ages = m.free.shape
    for layer in range(layers):
        variance = 0.0
        for age in range(ages - 1, -1, -1):
            w.share[layer, age] = 1 / (1 + math.exp(-position[layer * ages + age]))
            variance += m.variance_min + m.variance_span * w.share[layer, age]
            w.weight[layer, age] = 1 / variance
        w.speed[layer, 0] = 1.0
        for step in range(m.rate_of.shape[1]):
            gamma = m.gamma_sd * position[m.rate_of[layer, step]] if m.rate_of[layer, step] >= 0 else 0.0
            w.speed[layer, step + 1] = w.speed[layer, step] * (1 + m.direction * gamma)
    return 2 / (1 + math.exp(-position[m.size - 1])) - 1 if m.correlated >= 0 else 0.0


@_compiled
def _eliminate(m: ModelDesign, w: Workspace, rho: Lanes) -> Lanes:
    """Integrate out the betas, leaving the levels' precision and shift. Returns the sum of squares so far."""
    layers, ages, origins = m.logs.shape
    for i in range(origins):
        w.shift[i] = m.level_shift[i]
        for j in range(i + 1):
            w.matrix[i, j] = m.level_precision[i, j]
    squares = 0.0
    for age in range(ages):
        reach, owed_precision, owed_shift = m.reach[age], 0.0, 0.0
        for layer in range(layers):
            for i in range(reach):
                w.slope[layer, age, i] = 0.0
        for layer in range(layers - 1, -1, -1):
            weight, free, nested = w.weight[layer, age], m.free[layer, age], m.nested and layer == 1
            precision, shift, tie = m.beta_precision + owed_precision, owed_shift, 0.0
            if layer == m.correlated:
                diagonal = 0.0
                for i in range(reach - 1, -1, -1):
                    # Row i of F'F, where F turns errors into residuals. A cell that is not fitted breaks the run.
                    diagonal = m.fitted[layer, age, i] * (weight + rho * rho * diagonal)
                    entry, y = diagonal, m.logs[layer, age, i]
                    for j in range(i, -1, -1):
                        entry *= m.fitted[layer, age, j]
                        half, other = entry / 2 if j == i else entry, m.logs[layer, age, j]
                        w.matrix[i, j] += entry
                        w.slope[layer, age, i] += half * free
                        w.slope[layer, age, j] += half * free
                        w.shift[i] += half * other
                        w.shift[j] += half * y
                        precision += 2 * half * free
                        shift += half * free * (y + other)
                        squares += 2 * half * y * other
                        entry *= -rho
            else:
                for i in range(reach):
                    cell, y = weight * m.fitted[layer, age, i], m.logs[layer, age, i]
                    load = free * w.speed[layer, np.uint64(m.steps[age, i])]
                    w.matrix[i, i] += cell
                    w.shift[i] += cell * y
                    w.slope[layer, age, i] += cell * load
                    precision += cell * load * load
                    shift += cell * load * y
                    squares += cell * y * y
                    if nested:
                        first = m.free[0, age] * w.speed[0, np.uint64(m.steps[age, i])]
                        w.slope[0, age, i] += cell * first
                        owed_precision += cell * first * first
                        owed_shift += cell * first * y
                        tie += cell * first * load
            spread = 1 / precision
            w.spread[layer, age], w.centre[layer, age] = spread, shift * spread
            squares -= shift * shift * spread
            for i in range(reach):
                link = w.slope[layer, age, i]
                w.slope[layer, age, i] = link * spread
                w.shift[i] -= link * spread * shift
                for j in range(i + 1):
                    w.matrix[i, j] -= link * w.slope[layer, age, j]
            if nested:
                w.tie[age] = tie * spread
                owed_precision -= tie * tie * spread
                owed_shift -= tie * shift * spread
                for i in range(reach):
                    w.slope[0, age, i] -= tie * w.slope[1, age, i]
    return squares


@_compiled
def _solve(w: Workspace) -> Lanes:
    """The levels' mean and covariance. Returns the part of the sum of squares that they explain."""
    size, explained = len(w.level), 0.0
    for j in range(size):
        for i in range(j, size):
            total = w.matrix[i, j]
            for k in range(j):
                total -= w.matrix[i, k] * w.matrix[j, k]
            if i == j:
                w.root[j, j] = 1 / math.sqrt(total)
            else:
                w.matrix[i, j] = total * w.root[j, j]
    for i in range(size):
        for j in range(i):
            total = 0.0
            for k in range(j, i):
                total -= w.matrix[i, k] * w.root[k, j]
            w.root[i, j] = total * w.root[i, i]
    for i in range(size):
        for j in range(i + 1):
            total = 0.0
            for k in range(i, size):
                total += w.root[k, i] * w.root[k, j]
            w.matrix[i, j] = w.matrix[j, i] = total
    for i in range(size):
        level = 0.0
        for j in range(size):
            level += w.matrix[i, j] * w.shift[j]
        w.level[i] = level
        explained += level * w.shift[i]
    return explained


@_compiled
def _differentiate(m: ModelDesign, w: Workspace, rho: Lanes, position: LaneArray, gradient: LaneArray) -> None:
    layers, ages = m.free.shape
    rho_pull = 0.0
    w.pull[:] = 0.0
    for age in range(ages):
        reach, first_beta, first_variance = m.reach[age], 0.0, 0.0
        for layer in range(layers):
            weight, free, nested = w.weight[layer, age], m.free[layer, age], m.nested and layer == 1
            tie = w.tie[age] if nested else 0.0
            beta, variance, both = w.centre[layer, age] - tie * first_beta, w.spread[layer, age], -tie * first_variance
            for i in range(reach):
                cross = -tie * w.cross[0, i] if nested else 0.0
                for j in range(reach):
                    cross -= w.matrix[i, j] * w.slope[layer, age, j]
                w.cross[layer, i] = cross
                beta -= w.slope[layer, age, i] * w.level[i]
                variance -= w.slope[layer, age, i] * cross
                both -= w.slope[layer, age, i] * w.cross[0, i]
            variance -= tie * both
            squares = count = 0.0
            if layer == m.correlated:
                diagonal = diagonal_change = 0.0
                for i in range(reach):
                    w.error[i] = m.logs[layer, age, i] - w.level[i] - free * beta
                    count += m.fitted[layer, age, i]
                for i in range(reach - 1, -1, -1):
                    diagonal_change = m.fitted[layer, age, i] * rho * (2 * diagonal + rho * diagonal_change)
                    diagonal = m.fitted[layer, age, i] * (1 + rho * rho * diagonal)
                    entry, change = diagonal, diagonal_change
                    for j in range(i, -1, -1):
                        entry, change = entry * m.fitted[layer, age, j], change * m.fitted[layer, age, j]
                        moment = w.error[i] * w.error[j] + w.matrix[i, j]
                        moment = (1 + (j != i)) * (moment + free * (w.cross[layer, i] + w.cross[layer, j] + variance))
                        squares += entry * moment
                        rho_pull -= weight * change * moment / 2
                        entry, change = -rho * entry, -rho * change - entry
            else:
                for i in range(reach):
                    cell, at = m.fitted[layer, age, i], np.uint64(m.steps[age, i])
                    load = free * w.speed[layer, at]
                    error = m.logs[layer, age, i] - w.level[i] - load * beta
                    with_beta, doubt = w.cross[layer, i] + load * variance, w.matrix[i, i] + load * w.cross[layer, i]
                    if nested:
                        first = m.free[0, age] * w.speed[0, at]
                        with_first = w.cross[0, i] + load * both + first * first_variance
                        error, with_beta = error - first * first_beta, with_beta + first * both
                        doubt += first * (w.cross[0, i] + with_first)
                        w.pull[0, at] += cell * weight * m.free[0, age] * (error * first_beta - with_first)
                    w.pull[layer, at] += cell * weight * free * (error * beta - with_beta)
                    squares += cell * (error * error + doubt + load * with_beta)
                    count += cell
            gradient[layer * ages + age] = weight * (weight * squares - count) / 2
            first_beta, first_variance = beta, variance
    for place in range(layers * ages, m.size):
        gradient[place] = -position[place]
    for layer in range(layers):
        total = onward = 0.0
        for age in range(ages):
            total, share = total + gradient[layer * ages + age], w.share[layer, age]
            gradient[layer * ages + age] = total * m.variance_span * share * (1 - share) + 1 - 2 * share
        for step in range(m.rate_of.shape[1] - 1, -1, -1):
            place = m.rate_of[layer, step]
            if place >= 0:
                onward += w.pull[layer, step + 1]
                gradient[place] += onward * w.speed[layer, step] * m.direction * m.gamma_sd
                onward *= 1 + m.direction * m.gamma_sd * position[place]
    if m.correlated >= 0:
        gradient[m.size - 1] = rho_pull * (1 - rho * rho) / 2 - m.rho_shape * rho


@_compiled
def evaluate(m: ModelDesign, w: Workspace, position: LaneArray, gradient: LaneArray, valued: bool) -> Lanes:
    """Set the gradient of the log marginal posterior. With `valued`, return that log, up to a constant."""
    rho = _unpack(m, w, position)
    squares = _eliminate(m, w, rho) - _solve(w)
    _differentiate(m, w, rho, position, gradient)
    if not valued:
        return 0.0
    layers, ages, origins = m.logs.shape
    total = m.rho_shape * math.log(1 - rho * rho) - squares / 2
    for layer in range(layers):
        for age in range(ages):
            share, count = w.share[layer, age], 0.0
            for i in range(m.reach[age]):
                count += m.fitted[layer, age, i]
            total += count * math.log(w.weight[layer, age]) / 2
            total += math.log(share * (1 - share) * math.sqrt(w.spread[layer, age]))
    for i in range(origins):
        total += math.log(w.root[i, i])
    for place in range(layers * ages, m.size - (m.correlated >= 0)):
        total -= position[place] * position[place] / 2
    return total


@_compiled
def _normal(rng: np.random.Generator) -> Any:
    return pack(rng.standard_normal(), rng.standard_normal(), rng.standard_normal(), rng.standard_normal())


@_compiled
def _draw_linear(m: ModelDesign, w: Workspace, rng: np.random.Generator, out: LaneArray) -> None:
    """An exact draw of the levels, then the betas, at the position last evaluated."""
    layers, ages, origins = m.logs.shape
    for i in range(origins):
        noise, out[i] = _normal(rng), w.level[i]
        for j in range(i + 1):
            out[j] += w.root[i, j] * noise
    for age in range(ages):
        for layer in range(layers):
            beta = w.centre[layer, age] + math.sqrt(w.spread[layer, age]) * _normal(rng)
            for i in range(m.reach[age]):
                beta -= w.slope[layer, age, i] * out[i]
            beta -= w.tie[age] * out[origins + age] if layer else 0.0
            out[origins + layer * ages + age] = beta * m.free[layer, age]


@_compiled
def _propose(
    m: ModelDesign, w: Workspace, rng: np.random.Generator, scale: Array, stride: float, leaps: int
) -> tuple[Lanes, Lanes]:
    """Leapfrog from the current point. Returns the new log density, and the fall in kinetic energy."""
    position, gradient, trial, slope, momentum = w.moves[0], w.moves[1], w.moves[2], w.moves[3], w.moves[4]
    kinetic = density = 0.0
    for i in range(m.size):
        trial[i], slope[i], momentum[i] = position[i], gradient[i], _normal(rng)
        kinetic += momentum[i] * momentum[i] / 2
    for leap in range(leaps + 1):
        kick = stride / 2 if leap == 0 or leap == leaps else stride
        for i in range(m.size):
            for j in range(i + 1):
                momentum[j] += kick * scale[i, j] * slope[i]
        if leap < leaps:
            for i in range(m.size):
                move = 0.0
                for j in range(i + 1):
                    move += scale[i, j] * momentum[j]
                trial[i] += stride * move
            density = evaluate(m, w, trial, slope, leap == leaps - 1)
    for i in range(m.size):
        kinetic -= momentum[i] * momentum[i] / 2
    return density, kinetic


@_compiled
def run_chains(
    m: ModelDesign, w: Workspace, rng: np.random.Generator, scale: Array, stride: float, length: float, aim: float,
    thin: int, positions: LaneArray, gradients: LaneArray, linear: LaneArray,
) -> float:  # fmt: skip
    """Advance from `w.moves[0]`, filling the last three arrays a row a draw. `scale` is the metric's Cholesky factor.

    A move lasts about `length`. With an acceptance rate to `aim` at, the `stride` adapts, and the draws are warm-up.
    Returns the stride.
    """
    position, gradient, total = w.moves[0], w.moves[1], len(positions) * thin
    density, settled = evaluate(m, w, position, gradient, True), 0.0
    for turn in range(total):
        # Both vary, so that no move repeats a period of the motion, and a tight corner gets a short enough stride.
        jittered = stride * (0.7 + 0.6 * rng.random())
        leaps = int(min(length / stride * (0.5 + rng.random()) + 1, MOST_LEAPS))
        proposed, kinetic = _propose(m, w, rng, scale, jittered, leaps)
        gain = proposed - density + kinetic
        hurdle = math.log(pack(rng.random(), rng.random(), rng.random(), rng.random()))
        density = if_below(hurdle, gain, proposed, density)
        for i in range(m.size):
            position[i] = if_below(hurdle, gain, w.moves[2, i], position[i])
            gradient[i] = if_below(hurdle, gain, w.moves[3, i], gradient[i])
        chance, moved = 0.0, True
        for chain in range(WIDTH):
            chance += 0.0 if math.isnan(lane(gain, chain)) else math.exp(min(lane(gain, chain), 0.0)) / WIDTH
            moved &= lane(hurdle, chain) < lane(gain, chain)
        if aim:
            stride = min(stride * math.exp((chance - aim) * 2 / math.sqrt(turn + 2)), length)
            settled += math.log(stride) / (total - total // 2) if turn >= total // 2 else 0.0
        if (turn + 1) % thin == 0:
            for i in range(m.size):
                positions[turn // thin, i], gradients[turn // thin, i] = position[i], gradient[i]
            if not moved:
                _eliminate(m, w, _unpack(m, w, position))
                _solve(w)
            _draw_linear(m, w, rng, linear[turn // thin])
    return math.exp(settled) if aim else stride
