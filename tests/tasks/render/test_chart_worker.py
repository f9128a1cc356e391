import sys

import pytest

from tasks.document.model import Chart, Series
from tasks.render.chart_worker import chart_worker, draw_here

CHARTS = [Chart("One", [Series("Zürich", [1, 2], [3, 5]), Series("b", [1, 2], [4, 1])]), Chart("Two", [])]


def test_another_process_draws_the_same_charts(monkeypatch):
    here = draw_here(CHARTS)()
    monkeypatch.delitem(sys.modules, "matplotlib.figure")
    with chart_worker() as draw:
        assert draw is not draw_here
        assert draw(CHARTS)() == here
    assert "Zürich" in here[0]


def test_a_chart_that_fails_there_is_an_error_here(monkeypatch, capfd):
    monkeypatch.delitem(sys.modules, "matplotlib.figure", raising=False)
    with chart_worker() as draw, pytest.raises(RuntimeError, match="draws the charts failed"):
        draw([Chart("Uneven", [Series("", [1, 2], [3])])])()
    assert "same first dimension" in capfd.readouterr().err
