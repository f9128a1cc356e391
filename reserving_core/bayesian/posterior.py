"""One segment's posterior draws, and what follows from them: residuals, expected ultimates and outcomes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reserving_core.arrays import Array
from reserving_core.bayesian.design import ModelDesign, speed_steps
from reserving_core.bayesian.models import MeyersModel
from reserving_core.calendar import Calendar


@dataclass(frozen=True, eq=False)
class Posterior:
    """Draws are on the last axis of `position` and `linear`, which hold what `ModelDesign` describes."""

    model: MeyersModel
    calendar: Calendar
    design: ModelDesign
    position: Array
    linear: Array

    @property
    def level(self) -> Array:
        """logelr + alpha, shape (origins, draws)."""
        return self.linear[: self.calendar.origin_count]

    @property
    def beta(self) -> Array:
        """Shape (layers, ages, draws)."""
        return self.linear[self.calendar.origin_count :].reshape(*self.design.free.shape, -1)

    @cached_property
    def sigma(self) -> Array:
        """Shape (layers, ages, draws)."""
        design = self.design
        logits = self.position[: design.free.size].reshape(*design.free.shape, -1)
        terms = design.variance_min + design.variance_span / (1 + np.exp(-logits))
        return np.asarray(np.sqrt(np.cumsum(terms[:, ::-1], axis=1)[:, ::-1]))

    @property
    def gamma(self) -> Array:
        """The speed-up of each step, shape (layers, steps, draws). Zero in a layer that has none."""
        places = self.design.rate_of
        return np.where(places[..., None] >= 0, self.design.gamma_sd * self.position[places], 0.0)

    @cached_property
    def rho(self) -> Array:
        return np.asarray(np.tanh(self.position[-1] / 2) * (self.design.correlated >= 0))

    @cached_property
    def _speeds(self) -> Array:
        factors = 1 + self.design.direction * self.gamma
        return np.concatenate([np.ones((len(factors), 1, factors.shape[-1])), np.cumprod(factors, axis=1)], axis=1)

    def _development(self, layer: int, age: int, origins: slice) -> Array:
        """beta x S. In the future a constant calendar trend runs on, and a varying one stays at today's speed."""
        speed = self._speeds[layer, self.design.steps[age, origins]]
        if self.model.speed == "calendar":
            ahead = np.minimum(speed_steps(self.model, self.calendar), 0)[age, origins, None]
            speed = speed * self._speeds[layer, 1] ** ahead
        return np.asarray(self.beta[layer, age] * speed)

    def mean(self, layer: int, age: int, origins: slice = slice(None)) -> Array:
        """mu less the log of premium, before any carry from the origin before. Shape (origins, draws)."""
        own = self.level[origins] + self._development(layer, age, origins)
        return own + self._development(0, age, origins) if layer and self.design.nested else own

    def residuals(self, layer: int, age: int) -> Array:
        """ln X - mu, shape (origins, draws), and zero in the cells that are not fitted."""
        fitted = self.design.fitted[layer, age, :, None]
        errors = fitted * (self.design.logs[layer, age, :, None] - self.mean(layer, age))
        for origin in range(1, len(errors) if layer == self.design.correlated else 0):
            errors[origin] -= fitted[origin] * self.rho * errors[origin - 1]
        return np.asarray(errors)

    def expected_ultimate(self, layer: int, premium: Array, latest: Array) -> Array:
        """exp(mu + sigma^2 / 2) at the last age with S = 1, shape (origins, draws).

        A finished origin that lies wholly outside the fit has only its prior, so it keeps its known amount.
        """
        ratio = np.exp(self.level + self.beta[layer, -1] + self.sigma[layer, -1] ** 2 / 2)
        return np.where(self.design.fitted[layer].any(axis=0)[:, None], premium[:, None] * ratio, latest[:, None])

    def outcomes(self, layer: int, premium: Array, latest: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Simulate every future cell. Returns reserves (origins, draws) and their flows (periods, draws)."""
        calendar, draws = self.calendar, self.position.shape[-1]
        amount = np.repeat(latest[:, None], draws, axis=1)
        flows = np.zeros((len(calendar.steps) - int(calendar.latest_index.min()), draws))
        for age, known in enumerate(calendar.known.sum(axis=0).tolist()):
            if known == calendar.origin_count:
                continue
            noise = self.sigma[layer, age] * rng.standard_normal((calendar.origin_count - known, draws))
            logs = self.mean(layer, age, slice(known, None)) + noise
            if layer == self.design.correlated:
                logs += self.rho * np.vstack([self.residuals(layer, age)[known - 1], noise[:-1]])
            cells = premium[known:, None] * np.exp(logs)
            for origin, cell in enumerate(cells, known):
                flows[age - calendar.latest_index[origin] - 1] += cell - amount[origin]
            amount[known:] = cells
        return amount - latest[:, None], flows
