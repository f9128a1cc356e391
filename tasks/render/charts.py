"""Charts as inline SVG. Series differ in marker and dash as well as colour, so that they read in grey.

They are drawn directly, since a plotting library takes fifty times as long over each, and a book has thousands.
Lengths are in points.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import groupby, pairwise

from tasks.document.model import Chart, Series
from tasks.render.scales import Scale

INK, PALE, GREY, ORANGE, TEXT = "#173a5e", "#b9cde0", "#5b6672", "#b4530a", "#222222"
TYPE_SIZE, LINE, CHARACTER = 8.5, 13, 4.9
MOST_MARKED = 30
"""A line with more points has no markers."""
_DASHED, _DOTTED = "4 2", "1 2"
_CIRCLE = "m-2.2 0a2.2 2.2 0 1 0 4.4 0a2.2 2.2 0 1 0-4.4 0z"
_DOT = "m-1.2 0a1.2 1.2 0 1 0 2.4 0a1.2 1.2 0 1 0-2.4 0z"
_DIAMOND = "m0-3 3 3-3 3-3-3z"
_LINES = (
    (ORANGE, _DASHED, "m0-2.4 2.4 2.4-2.4 2.4-2.4-2.4z"),
    ("#4a7fae", "", "m-1.7-1.7h3.4v3.4h-3.4z"),
    (GREY, _DOTTED, "m0-2 2 4h-4z"),
    ("#2f7d5b", "6 2 1 2", "m0 2 2-4h-4z"),
    ("#7a4b94", _DASHED, "m-2-2 4 4m0-4-4 4"),
    ("#111111", _DOTTED, "m-2.4 0h4.8m-2.4-2.4v4.8"),
)
"""A colour, a dash and a marker for each line in turn."""
_BEHIND = {"whiskers": 0, "ranges": 1, "hollow": 3, "points": 4}
"""The order of drawing. Any other style is 2."""
Point = tuple[float, float]


def _path(steps: str, stroke: str = "none", width: float = 1, *, fill: str = "none", dash: str = "") -> str:
    dashes = f' stroke-dasharray="{dash}"' if dash else ""
    return f'<path d="{steps}" fill="{fill}" stroke="{stroke}" stroke-width="{width:.3g}"{dashes}/>' if steps else ""


def _text(x: float, y: float, words: str, anchor: str = "middle", colour: str = TEXT, turn: str = "") -> str:
    """`y` is the middle of the letters."""
    place = f'x="{x:.1f}" y="{y + 0.35 * TYPE_SIZE:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}"{turn}>{escape(words)}</text>' if words else ""


def _is_known(point: Point) -> bool:
    return not math.isnan(point[0] + point[1])


def _through(points: Iterable[Point]) -> str:
    """A line, broken wherever a point is not known."""
    runs = (run for known, run in groupby(points, _is_known) if known)
    return "".join("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in run) for run in runs)


def _marks(points: Iterable[Point], marker: str) -> str:
    return "".join(f"M{x:.1f} {y:.1f}{marker}" for x, y in filter(_is_known, points))


def _box(corner: Point, opposite: Point) -> str:
    known = _is_known(corner) and _is_known(opposite)
    return f"M{corner[0]:.1f} {corner[1]:.1f}H{opposite[0]:.1f}V{opposite[1]:.1f}H{corner[0]:.1f}z" if known else ""


@dataclass(frozen=True)
class _Plot:
    """The area inside the axes. In a chart that is `sideways`, x runs down it."""

    left: float
    top: float
    right: float
    bottom: float
    across: Scale
    up: Scale
    sideways: bool = False

    def x(self, value: float) -> float:
        return self.left + self.across.share(value) * (self.right - self.left)

    def y(self, value: float) -> float:
        return self.bottom - self.up.share(value) * (self.bottom - self.top)

    def at(self, x: float, y: float) -> Point:
        return (self.x(y), self.y(x)) if self.sideways else (self.x(x), self.y(y))


def _steps(plot: _Plot, series: Series) -> Iterator[str]:
    """A waterfall's bars. A fall is hollow, and a line leads from each bar's end to the next."""
    for x, y, low, label in zip(series.x, series.y, series.low, series.labels, strict=True):
        if not series.strong:
            yield _path(_through([plot.at(x, low + y), plot.at(x + 1, low + y)]), GREY, 0.6)
        fill = PALE if y >= 0 else "white"
        bar = _box(plot.at(x - 0.35, low), plot.at(x + 0.35, low + y))
        yield _path(bar, INK, 0.6, fill=INK if series.strong else fill)
        if _is_known(end := plot.at(x, max(low, low + y))):
            yield _text(end[0] + 3, end[1], label, "start")


def _drawn(plot: _Plot, series: Series, turn: int, *, marked: bool = True) -> str:
    style, x, y = series.style, list(map(float, series.x)), list(map(float, series.y))
    if style == "steps":
        return "".join(_steps(plot, series))
    if style == "histogram":
        tops = [plot.at(edge, height) for edges, height in zip(pairwise(x), y, strict=True) for edge in edges]
        return _path(_through([plot.at(x[0], 0), *tops, plot.at(x[-1], 0)]), INK, 0.5, fill=PALE)
    if style in ("ranges", "whiskers"):
        ends = zip(x, series.low, series.high, strict=True)
        spans = "".join(_through([plot.at(at, low), plot.at(at, high)]) for at, low, high in ends)
        return _path(spans, PALE, min(7, 250 / len(x))) if style == "ranges" else _path(spans, GREY, 0.6)
    if style == "bars":
        bars = "".join(_box(plot.at(at - 0.35, 0), plot.at(at + 0.35, size)) for at, size in zip(x, y, strict=True))
        return _path(bars, INK, 0.5, fill=INK if series.strong else PALE)
    points = list(map(plot.at, x, y))
    if style == "points":
        return _path(_marks(points, _CIRCLE if len(x) < 60 else _DOT), fill=INK)
    if style == "hollow":
        return _path(_marks(points, _DIAMOND), ORANGE, fill="white")
    if style == "reference":
        return _path(_through(points), GREY, 0.8, dash="" if series.label else _DASHED)
    colour, dash, marker = (INK, "", _CIRCLE) if series.strong else _LINES[turn % len(_LINES)]
    line = _path(_through(points), colour, 1.8 if series.strong else 1, dash=dash)
    return line + _path(_marks(points, marker) if marked and len(x) <= MOST_MARKED else "", colour, 0.8, fill=colour)


def _legend_key(series: Series, turn: int, left: float, middle: float) -> str:
    """A small sample, drawn as the series itself is."""
    unit = Scale(0, 1, ())
    plot = _Plot(left, middle - 3.5, left + 16, middle + 3.5, unit, unit)
    if series.style in ("bars", "histogram", "steps", "ranges"):
        return _drawn(plot, replace(series, style="bars", x=[0.5], y=[1]), turn)
    if series.style == "whiskers":
        return _drawn(plot, replace(series, x=[0.5], low=[0], high=[1]), turn)
    x = [0.5] if series.style in ("points", "hollow") else [0.1, 0.9]
    return _drawn(plot, replace(series, x=x, y=[0.5] * len(x)), turn, marked=len(series.x) <= MOST_MARKED)


def _legend(entries: Sequence[tuple[Series, int]], width: float) -> tuple[str, float]:
    """With its height."""
    if len(entries) < 2:
        return "", 0
    rooms = [30 + 0.9 * CHARACTER * len(series.label) for series, _ in entries]
    across, parts = len(rooms), []
    if sum(rooms) > width:  # In columns of one width.
        across, rooms = max(1, int(width / max(rooms))), [max(rooms)] * len(rooms)
    for place, (series, turn) in enumerate(entries):
        left = max(width - sum(rooms[:across]), 0) / 2 + sum(rooms[: place % across])
        middle = 7 + place // across * LINE
        parts += [_legend_key(series, turn, left, middle), _text(left + 20, middle, series.label, "start")]
    return "".join(parts), 4 + LINE * math.ceil(len(entries) / across)


def _legible(across: Scale, width: float) -> Scale:
    """With only as many ticks as have room for their labels."""
    places = [across.share(value) * (width - 72) for value, _ in across.ticks]
    if len(places) < 2:
        return across
    needed = CHARACTER * (1 + max(len(label) for _, label in across.ticks))
    return replace(across, ticks=across.ticks[:: math.ceil(needed / min(b - a for a, b in pairwise(places)))])


def _scales(chart: Chart, shown: Sequence[Series], width: float) -> tuple[Scale, Scale]:
    """Of x and of y."""
    x, y = [rule.at for rule in chart.rules], list[float]()
    for series in shown:
        x += [float(at) + side for at in series.x for side in ((-0.35, 0.35) if series.style == "bars" else (0,))]
        if series.style == "steps":
            y += [float(end) for low, size in zip(series.low, series.y, strict=True) for end in (low, low + size)]
        else:
            y += map(float, (*series.y, *series.low, *series.high))
    most, styles = 4 if chart.half else 6, {series.style for series in shown}
    if "steps" in styles and (known := list(filter(math.isfinite, y))):
        y.append(max(known) + 0.1 * (max(known) - min(known)))  # Room for the labels.
    of_y = Scale.of(y, chart.y_kind, most, log="y" in chart.log, from_zero=bool(styles & {"bars", "histogram"}))
    if not chart.categories:
        return _legible(Scale.of(x, chart.x_kind, most, log="x" in chart.log), width), of_y
    labels = [name if len(name) <= 34 else f"{name[:33]}…" for name in chart.categories]
    every = 1 if chart.sideways else math.ceil(len(labels) * (max(map(len, labels)) + 2) * CHARACTER / (width - 72))
    ticks = list(enumerate(labels))[::every]
    if chart.sideways:
        return Scale(len(labels) - 0.4, -0.6, ticks), _legible(of_y, width - CHARACTER * max(map(len, labels)))
    return replace(Scale.of([*x, 0, ticks[-1][0]], chart.x_kind, most), ticks=ticks), of_y


def _axes(plot: _Plot, across_title: str, up_title: str) -> Iterator[str]:
    columns = [(plot.x(value), label) for value, label in plot.across.ticks]
    rows = [(plot.y(value), label) for value, label in plot.up.ticks]
    if plot.sideways:
        yield _path("".join(f"M{x:.1f} {plot.top:.1f}V{plot.bottom:.1f}" for x, _ in columns), "#e2e6ea", 0.6)
    else:
        yield _path("".join(f"M{plot.left:.1f} {y:.1f}H{plot.right:.1f}" for y, _ in rows), "#e2e6ea", 0.6)
    ticks = _marks(((x, plot.bottom) for x, _ in columns), "v3") + _marks(((plot.left, y) for y, _ in rows), "h-3")
    yield _path(f"M{plot.left:.1f} {plot.top:.1f}V{plot.bottom:.1f}H{plot.right:.1f}{ticks}", GREY, 0.6)
    yield from (_text(x, plot.bottom + 10, label) for x, label in columns)
    yield from (_text(plot.left - 6, y, label, "end") for y, label in rows)
    yield _text((plot.left + plot.right) / 2, plot.bottom + 10 + LINE, across_title)
    yield _text(-(plot.top + plot.bottom) / 2, 7, up_title, turn=' transform="rotate(-90)"')


def _rules(plot: _Plot, chart: Chart) -> Iterator[str]:
    labelled = list[tuple[float, str]]()
    for rule in sorted(chart.rules, key=lambda each: each.style == "minor"):
        line = _through([(x := plot.x(rule.at), plot.top), (x, plot.bottom)])
        if rule.style == "highlighted":
            yield _path(line, ORANGE, 1.4, dash="5 2") + _text(x, plot.top - 17, rule.label, colour=ORANGE)
            continue
        yield _path(line, INK, 0.9, dash=_DOTTED if rule.style == "minor" else "")
        # Where a few wild draws stretch the axis, a percentile's label would print over the mean's.
        if all(abs(x - other) > CHARACTER * (len(rule.label + label) / 2 + 1) for other, label in labelled):
            labelled.append((x, rule.label))
            yield _text(x, plot.top - 6, rule.label, colour=INK)


def chart_svg(chart: Chart) -> str:
    shown, width = [series for series in chart.series if len(series.x)], 256 if chart.half else 518
    turns = [sum(each.style == "line" and not each.strong for each in shown[:place]) for place in range(len(shown))]
    in_turn = list(zip(shown, turns, strict=True))
    legend, top = _legend([each for each in in_turn if each[0].label], width)
    top += 28 if chart.rules else 6
    axes = list(zip(_scales(chart, shown, width), (chart.x_title, chart.y_title), strict=True))
    (across, across_title), (up, up_title) = reversed(axes) if chart.sideways else axes
    upright = 137 if chart.half else 112
    bottom = top + (14 * len(chart.categories) + 7 if chart.sideways else upright)
    left = 12 + CHARACTER * max((len(label) for _, label in up.ticks), default=0) + (LINE if up_title else 0)
    right = width - max([12, *(2 + CHARACTER * len(label) / 2 for _, label in across.ticks[-1:])])
    plot, height = _Plot(left, top, right, bottom, across, up, chart.sideways), bottom + (31 if across_title else 18)
    series = [_drawn(plot, *each) for each in sorted(in_turn, key=lambda each: _BEHIND.get(each[0].style, 2))]
    return "".join(
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height:g}pt" ',
            f'viewBox="0 0 {width} {height:g}" font-size="{TYPE_SIZE}" ',
            "font-family=\"Arial, 'Liberation Sans', sans-serif\">",
            *_axes(plot, across_title, up_title),
            *series,
            *_rules(plot, chart),
            f"{legend}</svg>",
        )
    )
