"""The costly diagnostics of one segment's fit. They sample again, so only a report asks for them."""

from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import cast

import numpy as np

from reserving_core.arrays import Array
from reserving_core.bayesian.design import periods_back
from reserving_core.bayesian.fitting import Fitter
from reserving_core.bayesian.meyers import MeyersFit, meyers
from reserving_core.bayesian.posterior import Posterior
from reserving_core.bayesian.sampler import CHAINS
from reserving_core.calendar import month_number
from reserving_core.codes import UNSTABLE
from reserving_core.refusal import NotApplicable, active_messages

MOST_DRAWS = 10_000
REFIT_DRAWS = 4_000
BOX_DRAWS = 200
BOX_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
MOST_K = 0.7
"""Above this Pareto k, a cell's leave-one-out density is unreliable (Vehtari, Gelman and Gabry, 2017)."""


@dataclass(frozen=True, eq=False)
class Loo:
    """Each fitted cell's leave-one-out log density of its log amount, and its Pareto k."""

    pointwise: Array
    pareto_k: Array
    parameters: float

    @property
    def elpd(self) -> float:
        return float(self.pointwise.sum())

    def standard_error(self, against: "Loo | None" = None) -> float:
        """Of the elpd, or of its difference from that of another model of the same cells."""
        values = self.pointwise - (against.pointwise if against else 0.0)
        return float(np.sqrt(len(values) * values.var()))


@dataclass(frozen=True, eq=False)
class TriangleDiagnostics:
    """One triangle's fit. `gamma` is a `summary` by step, and `boxes` has the residuals' `BOX_LEVELS` by group."""

    measure: str
    loo: Loo
    boxes: dict[str, dict[int, Array]]
    gamma: Array


@dataclass(frozen=True, eq=False)
class FitDiagnostics:
    layers: tuple[TriangleDiagnostics, ...]
    logelr: Array
    rho: Array


def summary(draws: Array) -> Array:
    """The mean, standard deviation, and 5th and 95th percentiles, on a new first axis."""
    return np.array([draws.mean(axis=-1), draws.std(axis=-1), *np.quantile(draws, [0.05, 0.95], axis=-1)])


def _layer(posterior: Posterior, layer: int, measure: str) -> TriangleDiagnostics:
    from arviz_stats.base import array_stats

    fitted, sigma = posterior.design.fitted[layer] > 0, posterior.sigma[layer]
    ages, origins = np.nonzero(fitted)
    scores = np.vstack([posterior.residuals(layer, age)[cells] / sigma[age] for age, cells in enumerate(fitted)])
    densities = (-(scores**2) / 2 - np.log(np.sqrt(2 * np.pi) * sigma)[ages]).reshape(len(ages), CHAINS, -1)
    efficiency = float(np.mean(array_stats.ess(np.exp(densities), method="mean", relative=True)))
    pointwise, pareto_k, parameters = array_stats.loo(densities, r_eff=efficiency)
    shown = scores[:, :: max(scores.shape[-1] // BOX_DRAWS, 1)]
    groups = {"origin": origins, "age": ages, "diagonal": periods_back(posterior.calendar)[origins, ages]}
    boxes = {
        key: {place: np.quantile(shown[places == place], BOX_LEVELS) for place in sorted(set(places.tolist()))}
        for key, places in groups.items()
    }
    loo = Loo(pointwise, pareto_k, float(parameters.sum()))
    return TriangleDiagnostics(measure, loo, boxes, summary(posterior.gamma[layer]))


@lru_cache(maxsize=32)
def diagnose(fit: MeyersFit) -> FitDiagnostics:
    """The seed is the fit's own, so up to `MOST_DRAWS` these are the very draws behind its estimate."""
    simulation = replace(fit.simulation, draws=min(fit.simulation.draws, MOST_DRAWS))
    posterior = Fitter(fit.model, fit.segment, fit.measure, fit.settings, simulation).converge()[0].posterior
    layers = tuple(_layer(posterior, *each) for each in enumerate(fit.model.measures(fit.measure)))
    return FitDiagnostics(layers, summary(posterior.level[0]), summary(posterior.rho))


@dataclass(frozen=True)
class EarlierFit:
    """Totals over the origins that had begun by an earlier `valuation`.

    `today` is their expected ultimate now, and `then` that from the data of the time, which reached `last_age`.
    `settled` is paid at the time, or with no paid, the fitted measure. `remark` says why `then` is NaN or in doubt.
    """

    valuation: date
    today: float
    then: float
    then_error: float
    settled: float
    carried: float
    last_age: int
    remark: str


def earlier_fits(fit: MeyersFit) -> list[EarlierFit]:
    """Refit at each earlier anniversary of the valuation, oldest first."""
    segment, rows = fit.segment, []
    simulation = replace(fit.simulation, draws=min(fit.simulation.draws, REFIT_DRAWS))
    now = month_number(segment.calendar.valuation)
    most = (now - int(segment.calendar.valued[0, 0])) // 12
    for back in range(min(fit.settings.hindsight_years, most), 0, -1):
        past = segment.as_of(segment.calendar.anniversary(back))
        calendar = past.calendar
        try:
            refit = meyers(fit.model.name, past, fit.measure, fit.settings, simulation)
            detail = cast(MeyersFit, refit.detail)
            then, error = float(detail.expected.sum()), float(detail.expected_error)
            remark = "; ".join(each for each in active_messages(refit.cautions) if each.code in UNSTABLE)
        except NotApplicable as refused:
            then, error, remark = np.nan, np.nan, refused.refusal
        today = float(fit.expected[: calendar.origin_count].sum())
        settled = float(past.diagonal("paid" if "paid" in past.triangles else fit.measure).sum())
        rows.append(
            EarlierFit(
                calendar.valuation,
                today,
                then,
                error,
                settled=settled,
                carried=float(past.carried.sum()),
                last_age=calendar.ages[-1],
                remark=remark,
            )
        )
    return rows
