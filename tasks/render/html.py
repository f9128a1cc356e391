"""A report as one HTML file that needs no network."""

import re
from dataclasses import dataclass, field
from functools import cached_property, partial

from jinja2 import Environment, StrictUndefined, TemplateError, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from schemas.findings import bad_input
from tasks.document.model import Chart, Report
from tasks.render.branding import Branding
from tasks.render.chart_worker import Drawings, draw_here
from tasks.render.codes import RenderCode
from tasks.render.markdown import markdown_html
from tasks.render.tables import table_parts

_WHERE = "the firm's templates"


@dataclass
class HtmlRenderer:
    """Draws each chart once, for the screen and the page alike."""

    report: Report
    branding: Branding = field(default_factory=Branding)
    drawings: Drawings | None = None
    """Gives the SVG of the report's charts, if they are being drawn elsewhere."""
    template: str = "report.html.j2"

    @cached_property
    def drawn(self) -> dict[Chart, str]:
        charts = self.report.charts()
        return dict(zip(charts, (self.drawings or draw_here(charts))(), strict=True))

    def render(self, *, paged: bool) -> str:
        if not self.branding.templates:
            return self._render(Environment, paged)
        try:
            html = self._render(SandboxedEnvironment, paged)
        except (TemplateError, RecursionError, TypeError, ValueError, ArithmeticError) as error:
            place = None
            if isinstance(error, TemplateSyntaxError):
                place = RenderCode.TEMPLATE_LINE(file=error.name, line=error.lineno)
            raise bad_input(RenderCode.TEMPLATE_FAILED(problem=str(error), place=place), _WHERE) from None
        if self.report.stamp and not re.search(rf">\s*{re.escape(self.report.stamp)}\s*<", html):
            raise bad_input(RenderCode.TEMPLATE_OMITS_STAMP(), _WHERE)
        return html

    def _render(self, kind: type[Environment], paged: bool) -> str:
        environment = kind(
            loader=self.branding.loader,
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.globals |= {
            "parts": partial(table_parts, decimals=self.report.decimals, paged=paged),
            "svg": lambda chart: Markup(self.drawn[chart]),  # matplotlib escapes the text.
            "markdown": markdown_html,
            "logo": self.branding.logo_url,
            "kind": lambda block: type(block).__name__,
        }
        return environment.get_template(self.template).render(report=self.report, paged=paged)
