"""The report's own charts, drawn when the browser asks for them, so that no click waits for one."""

import hashlib
import threading
from dataclasses import astuple, replace

import numpy as np

from tasks.document.model import Chart
from tasks.render.charts import chart_svg

MOST_CHARTS = 300


class ChartShelf:
    """A chart is known by its contents, so one that an edit leaves alone is not drawn again."""

    def __init__(self) -> None:
        self._charts: dict[str, Chart] = {}
        self._listing = threading.Lock()

    def address(self, chart: Chart) -> str:
        digest = hashlib.sha256()
        for each in (
            *(one for series in chart.series for one in vars(series).values()),
            *astuple(replace(chart, series=())),
        ):
            digest.update(each.tobytes() if isinstance(each, np.ndarray) else repr(each).encode())
        name = digest.hexdigest()[:24]
        with self._listing:
            self._charts[name] = self._charts.pop(name, chart)
            if len(self._charts) > MOST_CHARTS:
                del self._charts[next(iter(self._charts))]
        return f"/charts/{name}.svg"

    def svg(self, name: str) -> str | None:
        return chart_svg(found) if (found := self._charts.get(name)) else None
