"""The report of the simulation under a per-occurrence limit."""

import math

from reserving_core.limits.simulation import FREQUENCIES, POWERS, TREATMENTS
from tasks.backtest.limit_bias import ADAMS, PERCENTILES, LimitBias
from tasks.document.formats import figure
from tasks.document.model import Chart, Column, Exhibit, Report, Section, Series, Text, listing, numbered_sections

_METHODS = (
    "Method A develops all limited losses with the limited triangle's factors. Method X sets large claims at the "
    "limit, and develops the rest with those same factors. Separate development gives small and large claims their "
    "own factors."
)
_MODEL = (
    "Every claim is known at the first age and grows by the same unlimited factors. Each method takes all-year "
    "volume-weighted factors, with no tail. Real claims vary more than these, so read the sizes as a guide. "
    "The model favours separate development, because a claim's size shows early what it will become."
)
_INFERRED = (
    "The limit, the pattern and the claim sizes are those of Adams (2013). He does not give the numbers of claims "
    "or the threshold, which are inferred from his results."
)


def assumptions_text(result: LimitBias) -> list[str]:
    return [_METHODS, _MODEL, *([_INFERRED] if result.portfolio == ADAMS else [])]


def error_table(result: LimitBias) -> Exhibit:
    titles = {
        "mean": "Mean",
        "standard_error": "Standard error of the mean",
        "sd": "Standard deviation",
        **{f"p{level}": f"{level}th percentile" for level in PERCENTILES},
        "mean_of_ultimate": "Mean, % of ultimate",
    }
    columns = [
        Column(key, name, [each[key] for each in result.errors.values()], "percent") for key, name in titles.items()
    ]
    runs = [each["runs"] for each in result.errors.values()]
    return Exhibit(
        "Error in estimated IBNR, % of true IBNR",
        "Method",
        list(TREATMENTS.values()),
        [*columns, Column("runs", "Simulations with a result", runs, "count")],
        f"{result.simulation.draws:,} simulations · Seed {result.simulation.seed}",
        notes=[
            "A simulation gives no result if it has no IBNR, or if a method has no history for a factor that it needs."
        ],
        numbered=False,
    )


def sensitivity_table(result: LimitBias) -> Exhibit:
    cases = [(times, power) for times in FREQUENCIES for power in POWERS]
    growth = [f"{result.portfolio.growth**power:.2f}" for _, power in cases]
    columns = [
        Column(key, title, [result.sensitivity[case][key]["mean"] for case in cases], "percent")
        for key, title in TREATMENTS.items()
    ]
    return Exhibit(
        "Sensitivity of the mean error, % of true IBNR",
        "Number of large claims",
        [f"x {times:g}" for times, _ in cases],
        [Column("growth", "First factor to ultimate", growth, "text"), *columns],
        notes=[
            "Large claims are those that end at the limit, and the first column multiplies their number. With a "
            "lower factor to ultimate, each claim starts larger and ends at the same amount. The threshold does not "
            "change."
        ],
        numbered=False,
        ruled=range(len(POWERS), len(cases), len(POWERS)),
        strong=(cases.index((1, 1)),),
    )


def _book(result: LimitBias) -> Exhibit:
    book = result.portfolio
    counts = [
        f"Poisson, with mean {each.mean:g}"
        if each.deviation is None
        else f"Normal, with mean {each.mean:g} and standard deviation {each.deviation:g}, rounded, and at least 1"
        for each in book.claims
    ]
    rows = [
        ("Limit", f"{book.limit:,.10g}"),
        ("Threshold of a large claim", f"{book.threshold:,.10g}"),
        ("Unlimited factors", ", ".join(f"{factor:g}" for factor in book.factors)),
        *(
            (f"Yearly number of claims of size {each.size:,.10g}", words)
            for each, words in zip(book.claims, counts, strict=True)
        ),
    ]
    return listing("The simulated book", ("Item", "Value"), rows)


def _lead(result: LimitBias) -> Text:
    means = {TREATMENTS[key]: each["mean"] for key, each in result.errors.items() if math.isfinite(each["mean"])}
    errors = "; ".join(f"{figure(mean, 'percent')} ({title})" for title, mean in means.items())
    text = f"The average error in estimated IBNR is {errors}. A negative error is an underestimate."
    return Text([text], style="lead")


def limit_bias_report(result: LimitBias) -> Report:
    errors = list(result.errors.values())
    places, means = range(len(errors)), [each["mean"] for each in errors]
    low, high = ([each[key] for each in errors] for key in ("p10", "p90"))
    series = [
        Series("10th to 90th percentile", places, means, "ranges", low, high),
        Series("Mean", places, means, "points"),
    ]
    names = list(TREATMENTS.values())
    chart = Chart(
        "Error by method", series, "", "Error, % of true IBNR", categories=names, y_kind="percent", sideways=True
    )
    more = Section("Sensitivity and assumptions", [sensitivity_table(result), _book(result)])
    sections = [Section("Bias", [_lead(result), error_table(result), chart, Text(assumptions_text(result))], [more])]
    return Report("Bias under a per-occurrence limit", "A simulation after Adams (2013)", numbered_sections(sections))
