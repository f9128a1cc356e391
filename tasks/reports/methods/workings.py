"""The exhibit of any method, drawn from its workings."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from reserving_core.arrays import divide
from reserving_core.bayesian.meyers import MeyersFit
from reserving_core.calibration.method import CalibratedFit
from reserving_core.distribution import Simulated
from reserving_core.estimate import Estimate
from reserving_core.joint.munich import MunichFit
from reserving_core.joint.venter import VenterFit
from reserving_core.limits.methods import LimitedFit
from reserving_core.messages import Message
from reserving_core.methods.increments import SelectionsByAge
from reserving_core.methods.ratios import DevelopedRatios, RatioFit
from reserving_core.refusal import active_messages
from reserving_core.registry.table import MethodName, method_title
from reserving_core.regression.projection import FittedModel
from reserving_core.stochastic.multivariate import MultivariateFits
from reserving_core.stochastic.yearly_errors import YearlyErrors
from reserving_core.triangle import COUNT_MEASURES
from tasks.document.formats import decimals_for, figure, reserve_title, statement
from tasks.document.model import Block, Column, Exhibit
from tasks.reports.blocks import origin_table, positive, units_on_amounts, without_units
from tasks.reports.methods.bayesian import meyers_blocks
from tasks.reports.methods.calibrated import calibrated_blocks
from tasks.reports.methods.fitted import by_age_blocks, model_blocks
from tasks.reports.methods.joint import munich_blocks, venter_blocks
from tasks.reports.methods.limits import limit_blocks
from tasks.reports.methods.multivariate import multivariate_blocks
from tasks.reports.methods.ratios import ratio_blocks
from tasks.reports.methods.yearly_errors import yearly_error_blocks

_ERROR_PARTS = ("process", "estimation")


def method_blocks(method: str, estimate: Estimate, subtitle: str) -> list[Block]:
    """Its exhibit by origin, and then those that the type of its `detail` calls for."""
    name = MethodName(MethodName.parse(method).name, estimate.measure)
    details: dict[type, Callable[[Any, Estimate, str], list[Block]]] = {
        SelectionsByAge: by_age_blocks,
        RatioFit: lambda *_: [],
        DevelopedRatios: ratio_blocks,
        FittedModel: model_blocks,
        YearlyErrors: yearly_error_blocks,
        LimitedFit: limit_blocks,
        CalibratedFit: calibrated_blocks,
        MeyersFit: partial(meyers_blocks, name),
        MultivariateFits: multivariate_blocks,
        MunichFit: munich_blocks,
        VenterFit: partial(venter_blocks, name),
    }
    more = [] if estimate.detail is None else details[type(estimate.detail)](estimate.detail, estimate, subtitle)
    about = without_units(subtitle) if estimate.measure in COUNT_MEASURES else subtitle
    return units_on_amounts([_method_exhibit(method, estimate, about), *more])


def _method_exhibit(method: str, estimate: Estimate, subtitle: str) -> Exhibit:
    columns = [Column(w.key, w.title, w.values, w.kind, w.formula, w.note) for w in estimate.workings]
    parts = [column for column in columns if column.key in _ERROR_PARTS]
    columns = [column for column in columns if column not in parts]
    if not any(column.key == "unpaid" for column in columns):
        title = "Claims yet to emerge" if estimate.measure in COUNT_MEASURES else reserve_title(estimate.measure)
        columns.append(Column("reserve", title, estimate.reserve, formula="{ultimate} - {latest}"))
    notes = [
        *(Message.of(each).statement for each in estimate.notes),
        *map(statement, active_messages(estimate.cautions)),
    ]
    if estimate.standard_error is not None or estimate.total_standard_error is not None:
        # A user's own method may give the errors by origin, or that of the total, alone.
        errors = np.full_like(estimate.latest, np.nan) if estimate.standard_error is None else estimate.standard_error
        total = np.nan if estimate.total_standard_error is None else float(estimate.total_standard_error)
        formula = "sqrt({process}^2 + {estimation}^2)" if parts else ""
        share = divide(errors, positive(estimate.reserve))
        whole = total / float(estimate.total_reserve) if estimate.total_reserve > 0 else np.nan
        columns += [
            *parts,
            Column("error", "Standard error", errors, "number", formula, total=total),
            Column("share", "Standard error, % of reserve", share, "percent", "{error} / {reserve}", total=whole),
        ]
        notes.append("The standard errors of the rows do not add to that of the total.")
    if estimate.one_year_standard_error is not None and estimate.total_one_year_standard_error is not None:
        total = float(estimate.total_one_year_standard_error)
        columns.append(
            Column("one_year", "One-year standard error", estimate.one_year_standard_error, "number", total=total)
        )
    if isinstance(draws := estimate.distribution, Simulated):
        error = figure(float(draws.simulation_error), decimals=decimals_for(float(draws.mean)))
        notes.append(f"Another set of simulations would give a slightly different mean: its sampling error is {error}.")
        if draws.negative_share is not None:
            notes[-1] += f" A negative value arose in {draws.negative_share:.1%} of the simulations."
    return origin_table(method_title(method), estimate.calendar, columns, subtitle, notes)
