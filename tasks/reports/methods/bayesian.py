"""Exhibits of Meyers' Bayesian models."""

from collections.abc import Mapping

import numpy as np

from reserving_core.arrays import Array
from reserving_core.bayesian.design import non_positive_cells, period_months, periods_back
from reserving_core.bayesian.diagnostics import MOST_K, FitDiagnostics, TriangleDiagnostics, diagnose, earlier_fits
from reserving_core.bayesian.meyers import MeyersFit
from reserving_core.bayesian.sampler import FEWEST_EFFECTIVE, MOST_R_HAT
from reserving_core.calendar import GRAIN_NAMES, Calendar
from reserving_core.estimate import Estimate
from reserving_core.joint.terms import diagonal_labels
from reserving_core.messages import Message, plural
from reserving_core.registry.table import MethodName, method_title
from tasks.document.formats import figure, long_date, sentence
from tasks.document.model import Block, Chart, Column, Exhibit, Kind, Series, Text
from tasks.reports.blocks import predictive_blocks

QUARTILE = 0.6745
"""Of the standard normal."""
_SUMMARY = ("Mean", "Standard deviation", "5th percentile", "95th percentile")


def meyers_blocks(name: MethodName, fit: MeyersFit, estimate: Estimate, subtitle: str) -> list[Block]:
    title, calendar, found = name.title, estimate.calendar, diagnose(fit)
    return [
        Text([_describe_fit(fit, found)], f"{title}: the fit", "small"),
        *predictive_blocks(title, estimate, subtitle),
        _parameters(title, fit, found, calendar, subtitle),
        *(_speed_blocks(title, found, calendar, subtitle) if fit.model.speed == "varying" else []),
        *(chart for layer in found.layers for chart in _residual_charts(name.name, layer, calendar)),
        *_hindsight_blocks(title, fit, subtitle),
    ]


def _describe_fit(fit: MeyersFit, found: FitDiagnostics) -> str:
    checks, settings = fit.convergence, fit.settings
    rule, cells = f"fitted as {settings.floor:g}" if settings.non_positive == "floor" else "left out", []
    for layer in found.layers:
        low = int(non_positive_cells(fit.segment.triangle(layer.measure), settings).sum())
        ruled = f"{low} at or below zero, which were {rule}" if low else "none at or below zero"
        cells.append(
            f"{layer.measure.capitalize()}: {plural(len(layer.loo.pointwise), 'cell')} fitted. The triangle has "
            f"{ruled}."
        )
    verdict = (
        f"The sampler's chains {'converged' if checks.reached else 'did NOT converge'} in {int(checks.iterations):,} "
        f"iterations. The largest R-hat is {checks.r_hat:.3f} (at most {MOST_R_HAT} is wanted), and the smallest "
        f"effective sample size is {checks.fewest_effective:,.0f} (at least {FEWEST_EFFECTIVE} is wanted); the total's "
        f"is {checks.total_effective:,.0f}."
    )
    error = (
        f"The expected ultimate has a standard error of {figure(float(fit.expected_error))} in total, "
        "from the parameters alone."
    )
    return " ".join([*cells, verdict, error])


def _summary_columns(values: Array, kind: Kind, prefix: str = "") -> list[Column]:
    titles = [f"{prefix} {title.lower()}" if prefix else title for title in _SUMMARY]
    return [Column(title, title, row, kind) for title, row in zip(titles, values, strict=True)]


def _parameters(title: str, fit: MeyersFit, found: FitDiagnostics, calendar: Calendar, subtitle: str) -> Exhibit:
    rows, kinds = {"Log of the loss ratio of the first origin period": found.logelr}, dict[int, Kind]()
    if fit.model.speed in ("origin", "calendar"):
        kinds[len(rows)] = "percent"
        months = calendar.origin_months if fit.model.speed == "origin" else period_months(calendar)
        rows[f"Speed-up in {found.layers[0].measure} development, per {GRAIN_NAMES[months]}"] = found.layers[0].gamma[
            :, 0
        ]
    if fit.model.correlated:
        rows["Correlation with the previous origin period"] = found.rho
    columns = _summary_columns(np.array(list(rows.values())).T, "factor")
    notes = ["A positive rate means that development is getting faster."] if kinds else []
    return Exhibit(f"{title}: parameters", "Parameter", list(rows), columns, subtitle, notes=notes, row_kinds=kinds)


def _diagonals(calendar: Calendar) -> dict[int, str]:
    """Each diagonal's name, by how many lie after it."""
    return dict(zip(periods_back(calendar).ravel().tolist(), diagonal_labels(calendar).ravel().tolist(), strict=True))


def _speed_blocks(title: str, found: FitDiagnostics, calendar: Calendar, subtitle: str) -> list[Block]:
    names = [found.layers[0].measure.capitalize(), "Outstanding"]
    rates = {name: layer.gamma[:, ::-1] for name, layer in zip(names, found.layers, strict=False)}
    labels, count = _diagonals(calendar), found.layers[0].gamma.shape[-1]
    periods = [labels.get(back, "") for back in range(count, 0, -1)]
    columns = [column for name, values in rates.items() for column in _summary_columns(values, "percent", name)]
    note = "A positive rate means that development is faster in the next calendar period than in that one."
    lines = [Series(name, range(count), each[0], strong=name == names[0]) for name, each in rates.items()]
    level = Series("", [0, count - 1], [0, 0], "reference")
    return [
        Exhibit(f"{title}: speed-up rates", "Calendar period", periods, columns, subtitle, notes=[note]),
        Chart(f"{title}: mean speed-up", [*lines, level], "Calendar period", categories=periods, y_kind="percent"),
    ]


def _residual_charts(name: str, layer: TriangleDiagnostics, calendar: Calendar) -> list[Chart]:
    axes: dict[str, tuple[str, Mapping[int, object]]] = {
        "origin": (calendar.origin_title.lower(), dict(enumerate(calendar.origins))),
        "age": ("age in months", dict(enumerate(calendar.ages))),
        "diagonal": ("calendar period", _diagonals(calendar)),
    }
    note = (
        "Standardised residuals of the log amounts. Boxes span the quartiles, and whiskers the 5th to 95th "
        "percentiles. In a good fit the boxes reach the dashed lines, which are the quartiles of a normal distribution."
    )
    charts = []
    for key, (words, labels) in axes.items():
        places = sorted(layer.boxes[key], reverse=key == "diagonal")
        low, lower, median, upper, high = np.array([layer.boxes[key][place] for place in places]).T
        x = range(len(places))
        series = [
            Series("", x, median, "whiskers", low, high),
            Series("", x, median, "ranges", lower, upper),
            Series("", x, median, "points"),
            *(Series("", [-0.5, len(x) - 0.5], [level, level], "reference") for level in (-QUARTILE, QUARTILE)),
        ]
        title, last = f"{method_title(name)}: {layer.measure} residuals by {words}", key == "diagonal"
        names = [str(labels[place]) for place in places]
        charts.append(Chart(title, series, categories=names, y_kind="factor", half=not last, note=note if last else ""))
    return charts


def _hindsight_blocks(title: str, fit: MeyersFit, subtitle: str) -> list[Block]:
    if not (rows := earlier_fits(fit)):
        return []
    keys = ("today", "then", "then_error", "settled", "carried", "last_age")
    today, then, error, settled, carried, ages = (np.array([getattr(row, key) for row in rows], float) for key in keys)
    base = "Paid" if "paid" in fit.segment.triangles else fit.measure.capitalize()
    columns = [
        Column("settled", f"{base} then", settled),
        Column("then", "Expected ultimate then", then, note="is from a fit to the data of that date alone."),
        Column("today", "Expected ultimate now", today, note="is for the same origins."),
        Column("first", "Reserve first estimated", then - settled, formula="{then} - {settled}"),
        Column("error", "Its standard error", error, "number"),
        Column("hindsight", "Hindsight reserve", today - settled, formula="{today} - {settled}"),
        Column("change", "Hindsight less first estimate", today - then, formula="{hindsight} - {first}"),
        Column("carried", "Carried then", carried),
        Column("age", "Last age then", ages, "count"),
    ]
    notes = [
        "A fit stops at the last age of its own data, so the difference includes any development past that age.",
        *(sentence(f"{long_date(row.valuation)}: {Message.of(row.remark).statement}") for row in rows if row.remark),
    ]
    dates = [f"{row.valuation:%b %Y}" for row in rows]
    table = Exhibit(f"{title}: reserves in hindsight", "Valuation", dates, columns, subtitle, notes=notes)
    return [table.without("carried") if np.isnan(carried).all() else table]


def comparison_blocks(estimates: Mapping[str, Estimate], subtitle: str) -> list[Block]:
    """For each triangle, the Bayesian models that a segment ran on it, best first."""
    layers: dict[str, dict[str, TriangleDiagnostics]] = {}
    joint = set()
    for name, fit in ((MethodName.parse(name).name, each.detail) for name, each in estimates.items()):
        if isinstance(fit, MeyersFit):
            for layer in diagnose(fit).layers:
                layers.setdefault(layer.measure, {}).setdefault(name, layer)
                if fit.model.second:
                    joint.add(layer.measure)
    return [_comparison(measure, each, subtitle, joint=measure in joint) for measure, each in layers.items()]


def _comparison(measure: str, layers: Mapping[str, TriangleDiagnostics], subtitle: str, *, joint: bool) -> Exhibit:
    names = sorted(layers, key=lambda name: -layers[name].loo.elpd)
    loos = [layers[name].loo for name in names]

    def score(key: str, title: str, values: list[float], note: str = "") -> Column:
        return Column(key, title, values, "factor", note=note)

    columns = [
        score(
            "elpd",
            "Predictive score (elpd_loo)",
            [loo.elpd for loo in loos],
            "is the log density of each cell when it is left out of the fit, summed. Higher is better.",
        ),
        score("error", "Standard error", [loo.standard_error() for loo in loos]),
        score("gap", "Score less the best", [loo.elpd - loos[0].elpd for loo in loos]),
        score("gap_error", "Standard error of that difference", [loo.standard_error(loos[0]) for loo in loos]),
        score("parameters", "Effective parameters", [loo.parameters for loo in loos]),
        Column("cells", "Cells", [len(loo.pointwise) for loo in loos], "count"),
        Column(
            "doubtful",
            f"Cells with Pareto k over {MOST_K}",
            [int((~(loo.pareto_k <= MOST_K)).sum()) for loo in loos],
            "count",
            note="counts the cells whose share of {elpd} is unreliable, and likely too high.",
        ),
    ]
    notes = [
        "A difference of less than twice its standard error does not show that one model is better. The score measures "
        "the fit to known cells, and not the accuracy of the reserve."
    ]
    if joint:
        notes.append(
            "A model of paid and reported also uses the matching cell of the other triangle, which flatters its score."
        )
    titles = list(map(method_title, names))
    return Exhibit(f"Bayesian models compared on {measure}", "Model", titles, columns, subtitle, notes=notes)
