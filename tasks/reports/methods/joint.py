"""Exhibits of the Munich chain ladder and of Venter's joint regression."""

from dataclasses import replace

import numpy as np

from reserving_core.arrays import divide
from reserving_core.calendar import Calendar
from reserving_core.estimate import Estimate
from reserving_core.joint.exploration import by_diagonal, compare_families, payment_correlations, payout_factors
from reserving_core.joint.families import TITLES
from reserving_core.joint.likelihood import LikelihoodFit, least_squares
from reserving_core.joint.munich import MunichFit, MunichParameters
from reserving_core.joint.terms import JointDesign, RegressionCells, Venter
from reserving_core.joint.venter import VenterFit
from reserving_core.registry.table import MethodName
from tasks.document.formats import statement
from tasks.document.model import Block, Chart, Column, Exhibit, Series, Text
from tasks.reports.blocks import grid, origin_table, positive, predictive_blocks


def munich_blocks(fit: MunichFit, estimate: Estimate, subtitle: str) -> list[Block]:
    calendar, sides = estimate.calendar, {"Paid": fit.paid, "Reported": fit.reported}
    parameters = [
        Column(f"{name} {key}", f"{name} {key}", values, "factor")
        for name, side in sides.items()
        for key, values in (("factor", side.factors), ("sigma", side.sigma), ("q", side.ratio), ("rho", side.rho))
    ]
    notes = [
        "Each factor is corrected by lambda x sigma / rho x (the origin's ratio - q). On paid the ratio is reported "
        "over paid, and on reported it is the inverse.",
        f"Lambda is {fit.paid.slope:.3f} on paid and {fit.reported.slope:.3f} on reported.",
    ]
    columns = []
    for name, (paid, reported) in (("Chain ladder", fit.separate), ("Munich", fit.projected)):
        top, bottom, ratio = (f"{name} {part}" for part in ("paid", "reported", "ratio"))
        total, formula = float(divide(paid.sum(), reported.sum())), f"{{{top}}} / {{{bottom}}}"
        columns += [
            Column(top, top, paid),
            Column(bottom, bottom, reported),
            Column(ratio, ratio, divide(paid, reported), "percent", formula, total=total),
        ]
    title = f"Munich chain ladder: paid against reported at {calendar.ages[-1]} months"
    return [
        origin_table(title, calendar, columns, subtitle),
        Exhibit("Munich chain ladder: parameters", "Months", calendar.steps, parameters, subtitle, notes=notes),
        _residual_chart("Paid", "Reported / paid", fit.paid),
        _residual_chart("Reported", "Paid / reported", fit.reported),
    ]


def _residual_chart(name: str, ratio: str, side: MunichParameters) -> Chart:
    counted = ~np.isnan(side.link_residuals)
    x, y = side.ratio_residuals[counted], side.link_residuals[counted]
    ends = np.array([x.min(), x.max()])
    series = [Series("", x, y, "points"), Series("", ends, side.slope * ends, "reference")]
    title = f"{name} residuals, with slope {side.slope:.2f}"
    return Chart(title, series, ratio, "Link ratio", x_kind="factor", y_kind="factor", half=True)


def venter_blocks(method: MethodName, fit: VenterFit, estimate: Estimate, subtitle: str) -> list[Block]:
    calendar, settings = estimate.calendar, fit.settings
    paid, case = (np.where(calendar.known, each, np.nan) for each in (fit.paid, fit.case))
    payout = Column("payout", "Payments, divided by prior case reserves", payout_factors(paid, case), "factor")
    correlations = [
        Column(name, f"Correlation with prior {name}", values, "factor")
        for name, values in zip(("reported", "paid", "case"), payment_correlations(paid, case), strict=True)
    ]
    policy = "keeps its negative sign" if settings.negative_mean == "keep" else "is set to zero"
    negative = (
        f"In {fit.negative_share:.1%} of the simulations, the regression gives a negative mean for at least one cell. "
        f"Such a cell {policy}."
    )
    blocks = [
        *predictive_blocks(method.title, estimate, subtitle),
        Text([negative], style="small"),
        Exhibit("What explains payments", "Months", calendar.steps, [*correlations, payout], subtitle).known(),
    ]
    for design, regression in zip(settings.designs(calendar), fit.regressions, strict=True):
        rows = design.rows(paid, case)
        blocks += [
            _coefficients(design, rows, regression, subtitle),
            _correlations(design, regression, subtitle),
            _families(design, rows, settings, subtitle),
            _diagonals(design, rows, regression, calendar, subtitle),
        ]
    future = {(int(row), int(age)): 0.3 for row, age in np.argwhere(~calendar.known)}
    for name, square in (("paid", fit.paid), ("reported", fit.paid + fit.case)):
        table = grid(
            f"Completed square of {name}, by age in months", subtitle, calendar, calendar.ages, square, "amount"
        )
        blocks.append(replace(table, shades=future, notes=["Shaded cells are projected at the fitted means."]))
    return blocks


def _labels(design: JointDesign, fit: LikelihoodFit) -> list[str]:
    return [*design.labels, *(["Shape c"] if fit.family == "weibull" else ["ln k", "Power p"])]


def _coefficients(design: JointDesign, rows: RegressionCells, fit: LikelihoodFit, subtitle: str) -> Exhibit:
    plain, blanks = least_squares(rows.matrix, rows.response), [np.nan] * (len(fit.parameters) - len(design.labels))
    deviations = positive(fit.standard_deviations)
    columns = [
        Column("plain", "Least squares", [*plain.coefficients, *blanks], "factor"),
        Column("plain_error", "Standard error", [*plain.standard_errors, *blanks], "factor"),
        Column("fitted", TITLES[fit.family], fit.parameters, "factor"),
        Column("error", "Standard error", deviations, "factor", note="is from the inverse of the information matrix."),
        Column("ratio", "Estimate / standard error", fit.parameters / deviations, "factor", "{fitted} / {error}"),
    ]
    notes = [
        f"It is fitted to {len(rows.response)} cells. The least squares regression has a standard error of "
        f"{plain.standard_error:,.2f}."
    ]
    if fit.family == "weibull":
        columns.append(Column("mean", "Coefficient for the mean", [*fit.mean_coefficients, *blanks], "factor"))
        notes.append("The Weibull's coefficients give its scale. The mean is the scale times Gamma(1 + 1/c).")
    else:
        notes.append(f"The variance is k x m^2 x (mean / m)^p, where m is the average cell, {fit.typical:,.2f}.")
    return Exhibit(f"Regression of {design.response}", "Term", _labels(design, fit), columns, subtitle, notes=notes)


def _correlations(design: JointDesign, fit: LikelihoodFit, subtitle: str) -> Exhibit:
    labels = [f"({place}) {label}" for place, label in enumerate(_labels(design, fit), 1)]
    columns = [Column(str(place), f"({place})", row, "factor") for place, row in enumerate(fit.correlations, 1)]
    title = f"Regression of {design.response}: correlations of the parameters"
    return Exhibit(title, "Term", labels, columns, subtitle, numbered=False)


def _families(design: JointDesign, rows: RegressionCells, settings: Venter, subtitle: str) -> Exhibit:
    fits = compare_families(rows, design.response, settings.power)
    figures = np.full((len(fits), 3), np.nan)
    for row, fit in enumerate(fits.values()):
        if isinstance(fit, LikelihoodFit):
            count = len(fit.parameters) - (fit.family != "weibull" and settings.power is not None)
            figures[row] = 2.0 if fit.family == "weibull" else fit.parameters[-1], fit.loss, count
    power, loss, counts = figures.T
    columns = [
        Column("power", "Power p", power, "factor"),
        Column("loss", "Negative log-likelihood", loss, "factor"),
        Column("count", "Parameters", counts, "count"),
        Column("aic", "AIC", 2 * (loss + counts), "factor", "2 * ({loss} + {count})"),
    ]
    notes = [
        "A lower AIC (Akaike information criterion) is better. The family in bold is the one used.",
        *(statement(f) for f in fits.values() if not isinstance(f, LikelihoodFit)),
    ]
    if (rows.response == 0).any():
        notes.append(
            "Some cells are zero. The zero-modified continuous scaled Poisson (ZMCSP) gives a zero a probability, "
            "while the normal gives it a density, so their scores cannot be compared."
        )
    title, used = f"Regression of {design.response}: families compared", list(fits).index(settings.family)
    return Exhibit(title, "Family", [TITLES[each] for each in fits], columns, subtitle, notes=notes, strong=(used,))


def _diagonals(
    design: JointDesign, rows: RegressionCells, fit: LikelihoodFit, calendar: Calendar, subtitle: str
) -> Exhibit:
    plain = by_diagonal(rows, least_squares(rows.matrix, rows.response).residuals, calendar)
    fitted = by_diagonal(rows, rows.response - rows.matrix @ fit.mean_coefficients, calendar)
    columns = [Column("cells", "Cells", [each[2] for each in plain.values()], "count")]
    for name, groups in (("Least squares", plain), (TITLES[fit.family], fitted)):
        columns += [
            Column(f"{name} sum", f"{name}: sum of residuals", [each[0] for each in groups.values()]),
            Column(f"{name} positive", f"{name}: number positive", [each[1] for each in groups.values()], "count"),
        ]
    note = (
        "A residual is actual less fitted. If a period's residuals share one sign, the model may be missing a "
        "calendar-period effect."
    )
    title = f"Regression of {design.response}: residuals by diagonal"
    return Exhibit(title, "Calendar period", list(plain), columns, subtitle, "Total", notes=[note])
