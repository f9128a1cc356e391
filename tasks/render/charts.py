"""Charts as inline SVG. Series differ in marker and dash as well as colour, so that they read in grey."""

import io
import re
import warnings
from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from tasks.document.model import Chart, Kind, Series

INK, PALE, GREY = "#173a5e", "#b9cde0", "#5b6672"
_LINES = (
    ("#b4530a", "--", "D"),
    ("#4a7fae", "-", "s"),
    (GREY, ":", "^"),
    ("#2f7d5b", "-.", "v"),
    ("#7a4b94", "--", "x"),
    ("#111111", ":", "+"),
)
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.unicode_minus": False,
    "grid.color": "#e2e6ea",
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": "#222222",
    "ytick.labelcolor": "#222222",
    "lines.markersize": 3.5,
    "lines.linewidth": 1.0,
}
_CHARACTER = 0.068
"""Inches, at the charts' type size."""


def _tick(kind: Kind, value: float, _: object) -> str:
    return f"{round(value * 100, 6) + 0:,.10g}%" if kind == "percent" else f"{round(value, 9) + 0:,.14g}"


def _steps(axes: Axes, series: Series) -> None:
    """A waterfall's bars. A fall is hollow, and a line leads from each bar's end to the next."""
    x, y, low = (np.asarray(each, dtype=float) for each in (series.x, series.y, series.low))
    fills = [INK] * len(y) if series.strong else [PALE if each >= 0 else "white" for each in y]
    axes.barh(x, y, 0.7, left=low, color=fills, edgecolor=INK, linewidth=0.6)
    if not series.strong:
        axes.vlines(low + y, x, x + 1, colors=GREY, linewidth=0.6, zorder=0.9)
    for place, end, label in zip(x, np.maximum(low, low + y), series.labels, strict=True):
        axes.annotate(label, (end, place), (3, 0), textcoords="offset points", va="center")
    axes.use_sticky_edges = False
    axes.set_xmargin(0.12)


def _draw(axes: Axes, series: Series, turn: int, chart: Chart) -> None:
    x, y, label = np.asarray(series.x), np.asarray(series.y), series.label
    across, up = (y, x) if chart.sideways else (x, y)
    colour, dash, marker = (INK, "-", "o") if series.strong else _LINES[turn % len(_LINES)]
    if series.style == "histogram":
        axes.stairs(y, x, fill=True, facecolor=PALE, edgecolor=INK, linewidth=0.5, label=label)
    elif series.style == "ranges":
        spans = axes.hlines if chart.sideways else axes.vlines
        spans(x, series.low, series.high, colors=PALE, linewidth=min(7, 250 / len(x)), label=label, zorder=1)
    elif series.style == "whiskers":
        axes.vlines(x, series.low, series.high, colors=GREY, linewidth=0.6, label=label, zorder=0.9)
    elif series.style == "bars":
        bars, fill = axes.barh if chart.sideways else axes.bar, INK if series.strong else PALE
        bars(x, y, 0.7, color=fill, edgecolor=INK, linewidth=0.5, label=label)
    elif series.style == "steps":
        _steps(axes, series)
    elif series.style == "points":
        axes.plot(across, up, "o", color=INK, label=label, markersize=4 if len(x) < 60 else 2, zorder=3)
    elif series.style == "hollow":
        axes.plot(across, up, "D", color=_LINES[0][0], markerfacecolor="white", markersize=4.5, label=label, zorder=2)
    elif series.style == "reference":
        axes.plot(across, up, "-" if label else "--", color=GREY, linewidth=0.8, label=label)
    else:
        width, marked = 1.8 if series.strong else 1.0, marker if len(x) <= 30 else ""
        axes.plot(across, up, linestyle=dash, marker=marked, color=colour, linewidth=width, label=label)


def _axes(axes: Axes, chart: Chart, width: float) -> None:
    x_axis, y_axis = (axes.yaxis, axes.xaxis) if chart.sideways else (axes.xaxis, axes.yaxis)
    for name, axis, kind in (("x", x_axis, chart.x_kind), ("y", y_axis, chart.y_kind)):
        if name in chart.log:
            axes.set(**{f"{name}scale": "log"})
            axis.set_major_locator(LogLocator(numticks=4 if chart.half else 7))
            axis.set_minor_locator(NullLocator())
        else:
            axis.set_major_locator(MaxNLocator(4 if chart.half else 6, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(FuncFormatter(partial(_tick, kind)))
    if chart.categories:
        labels = [name if len(name) <= 34 else f"{name[:33]}…" for name in chart.categories]
        needed = len(labels) * (max(map(len, labels)) + 2) * _CHARACTER
        every = 1 if chart.sideways else int(np.ceil(needed / (width - 1)))
        x_axis.set_ticks(range(0, len(labels), every), labels[::every])
    if chart.sideways:
        axes.set_ylim(len(chart.categories) - 0.4, -0.6)
    x_axis.set_label_text(chart.x_title)
    y_axis.set_label_text(chart.y_title)
    y_axis.grid(visible=True)


def _rules(axes: Axes, chart: Chart) -> None:
    # Where a few wild draws stretch the axis, a percentile's label would print over the mean's.
    room, labelled = 0.045 * np.ptp(axes.get_xlim()), list[float]()
    write = partial(axes.text, transform=axes.get_xaxis_transform(), ha="center")
    for rule in sorted(chart.rules, key=lambda each: each.style == "minor"):
        if rule.style == "highlighted":
            axes.axvline(rule.at, color=_LINES[0][0], linewidth=1.4, linestyle="--")
            write(rule.at, 1.1, rule.label, color=_LINES[0][0])
            continue
        axes.axvline(rule.at, color=INK, linewidth=0.9, linestyle=":" if rule.style == "minor" else "-")
        if not any(abs(rule.at - other) < room for other in labelled):
            labelled.append(rule.at)
            write(rule.at, 1.02, rule.label, color=INK)


def chart_svg(chart: Chart, name: str) -> str:
    """`name` keeps this chart's ids apart from those of the others on the page."""
    shown = [series for series in chart.series if len(series.x)]
    labelled = sum(bool(series.label) for series in shown)
    width = 3.55 if chart.half else 7.2
    legend_entry = (max((len(series.label) for series in shown), default=0) + 6) * _CHARACTER * 0.8
    across = max(1, min(labelled, int(width / legend_entry)))
    top = 0.08 + (0.17 * int(np.ceil(labelled / across)) + 0.05 if labelled > 1 else 0) + (0.3 if chart.rules else 0)
    bottom = 0.45 if (chart.y_title if chart.sideways else chart.x_title) else 0.27
    upright = 1.9 if chart.half else 1.55
    height = top + bottom + (0.19 * len(chart.categories) + 0.1 if chart.sideways else upright)
    with mpl.rc_context(_STYLE | {"svg.hashsalt": name}), warnings.catch_warnings():
        # The text stays text, so a glyph that matplotlib's font lacks is drawn by the reader's.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=(width, height))
        axes = figure.add_subplot()
        for place, series in enumerate(shown):
            _draw(axes, series, sum(each.style == "line" and not each.strong for each in shown[:place]), chart)
        _axes(axes, chart, width)
        _rules(axes, chart)
        ticks = axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))
        left = 0.2 + max(map(len, ticks), default=0) * _CHARACTER + (0.2 if axes.get_ylabel() else 0)
        figure.subplots_adjust(left / width, bottom / height, 1 - 0.3 / width, 1 - top / height)
        if labelled > 1:
            figure.legend(loc="upper center", ncols=across, frameon=False, borderaxespad=0, columnspacing=1.2)
        text, no_metadata = io.StringIO(), dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(text, format="svg", transparent=True, metadata=no_metadata)
    svg = text.getvalue()[text.getvalue().index("<svg") :].replace('<g id="', f'<g id="{name}-')
    svg = re.sub(r"<defs>\s*<style.*?</style>\s*</defs>", "", svg, flags=re.DOTALL)
    return re.sub(r"font-family: [^;\"]*", "font-family: Arial, 'Liberation Sans', sans-serif", svg)
