"""A report as one HTML file that needs no network."""

from dataclasses import dataclass, field
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from tasks.exhibits.model import Chart, Report
from tasks.rendering.charts import chart_svg
from tasks.rendering.tables import table_parts


@dataclass
class HtmlRenderer:
    """Draws each chart once, for the screen and the page alike."""

    report: Report
    drawn: dict[Chart, Markup] = field(default_factory=dict)

    def svg(self, chart: Chart) -> Markup:
        if chart not in self.drawn:
            self.drawn[chart] = Markup(chart_svg(chart, f"chart{len(self.drawn)}"))  # matplotlib escapes the text.
        return self.drawn[chart]

    def render(self, *, paged: bool) -> str:
        environment = Environment(
            loader=PackageLoader("templates", ""),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.globals |= {
            "parts": partial(table_parts, decimals=self.report.decimals, paged=paged),
            "svg": self.svg,
            "kind": lambda block: type(block).__name__,
        }
        return environment.get_template("report.html.j2").render(report=self.report, paged=paged)
