"""A chart puts each value where its axis says that it is."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

from tasks.document.model import Chart, Rule, Series
from tasks.render.charts import chart_svg

NAN = np.nan


def drawn(chart):
    root = ElementTree.fromstring(chart_svg(chart))
    texts = {each.text: (float(each.get("x")), float(each.get("y"))) for each in root if each.tag.endswith("text")}
    return root, texts, [each.get("d") for each in root if each.tag.endswith("path")]


def starts(path):
    return [tuple(map(float, each)) for each in re.findall(r"M(-?[\d.]+) (-?[\d.]+)", path)]


def test_points_stand_at_their_ticks():
    _, texts, paths = drawn(
        Chart("", [Series("", [0, 1], [0.2, 0.6], "points")], categories=["a", "b"], y_kind="percent")
    )
    lift = 0.35 * 8.5  # From the middle of a label to its baseline.
    wanted = [(texts["a"][0], texts["20%"][1] - lift), (texts["b"][0], texts["60%"][1] - lift)]
    assert np.array(starts(paths[-1])) == approx(np.array(wanted), abs=0.11)


def test_sideways_bars_run_from_zero_in_the_order_of_their_names():
    _, texts, paths = drawn(Chart("", [Series("", [0, 1], [-200, 400], "bars")], categories=["a", "b"], sideways=True))
    assert [x for x, _ in starts(paths[-1])] == [texts["0"][0]] * 2
    assert [float(each) for each in re.findall(r"H([\d.]+)V", paths[-1])] == [texts["-200"][0], texts["400"][0]]
    assert texts["a"][1] < texts["b"][1]


def test_a_log_axis_spaces_powers_evenly_and_a_line_breaks_where_a_value_has_no_place():
    _, texts, paths = drawn(Chart("", [Series("", [0.1, 0.2, 0.3, 0.4], [1, 10, 0, 100], "reference")], log="y"))
    assert texts["1"][1] - texts["10"][1] == approx(texts["10"][1] - texts["100"][1], abs=0.11)
    assert (len(starts(paths[-1])), paths[-1].count("L")) == (2, 1)


@pytest.mark.parametrize("y", [[], [NAN, NAN], [0, 0], [5, 5], [1e15, 1e15 + 1], [1e-12, 2e-12], [np.inf, 1], [-3, -1]])
@pytest.mark.parametrize("style", ["line", "bars", "points"])
def test_odd_values_stay_inside_the_picture(y, style):
    root, _, paths = drawn(Chart("", [Series("", range(len(y)), y, style)], rules=[Rule("Mean", 3)]))
    *_, width, height = map(float, root.get("viewBox").split())
    assert "nan" not in "".join(paths)
    assert all(0 <= x <= width and 0 <= y <= height for path in paths for x, y in starts(path))


def test_a_users_text_is_not_markup():
    assert "<b> & co" in drawn(Chart("", [Series("", [0], [1], "bars")], categories=["<b> & co"]))[1]
