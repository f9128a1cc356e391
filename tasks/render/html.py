"""A report as one HTML file that needs no network."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

from jinja2 import Environment, StrictUndefined, TemplateError, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from schemas.findings import bad_input
from tasks.document.model import Chart, Report
from tasks.render.branding import Branding
from tasks.render.chart_worker import draw_here
from tasks.render.markdown import markdown_html
from tasks.render.tables import table_parts


@dataclass
class HtmlRenderer:
    """Draws each chart once, for the screen and the page alike."""

    report: Report
    house: Branding = field(default_factory=Branding)
    drawings: Callable[[], list[str]] | None = None
    """Gives the SVG of the report's charts, if they are being drawn elsewhere."""

    @cached_property
    def drawn(self) -> dict[Chart, str]:
        charts = self.report.charts()
        return dict(zip(charts, (self.drawings or draw_here(charts))(), strict=True))

    def svg(self, chart: Chart) -> Markup:
        return Markup(self.drawn[chart])  # matplotlib escapes the text.

    def render(self, *, paged: bool) -> str:
        if not self.house.templates:
            return self._render(Environment, paged)
        try:
            html = self._render(SandboxedEnvironment, paged)
        except (TemplateError, RecursionError, TypeError, ValueError, ArithmeticError) as error:
            place = f" ({error.name}, line {error.lineno})" if isinstance(error, TemplateSyntaxError) else ""
            remedy = "Mend it. To build on a standard template, name it as standard/NAME."
            raise bad_input(f"{error}{place}. {remedy}", "the firm's templates") from None
        if self.report.stamp and not re.search(rf">\s*{re.escape(self.report.stamp)}\s*<", html):
            raise bad_input("they leave out report.stamp, which marks a draft. Put it back.", "the firm's templates")
        return html

    def _render(self, kind: type[Environment], paged: bool) -> str:
        environment = kind(
            loader=self.house.loader,
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.globals |= {
            "parts": partial(table_parts, decimals=self.report.decimals, paged=paged),
            "svg": self.svg,
            "markdown": markdown_html,
            "logo": self.house.logo_url,
            "kind": lambda block: type(block).__name__,
        }
        return environment.get_template("report.html.j2").render(report=self.report, paged=paged)
