"""A report as HTML that needs no network."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

from jinja2 import Environment, StrictUndefined, TemplateError, TemplateSyntaxError
from jinja2.bccache import BytecodeCache, FileSystemBytecodeCache
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup, escape
from platformdirs import user_cache_path

from schemas.findings import bad_input
from tasks.document.model import Report, Section, Text
from tasks.render.branding import Branding
from tasks.render.charts import chart_svg
from tasks.render.codes import RenderCode
from tasks.render.tables import row_html, table_parts

_WHERE = "the firm's templates"


@dataclass(frozen=True)
class VolumeLink:
    """For the main report's contents: a volume's file, and the number and title of each of its sections."""

    title: str
    file: str
    sections: Sequence[tuple[str, str]]


def _css_string(text: str) -> Markup:
    return Markup('"{}"').format(Markup(re.sub(r"[^\w ,.]", lambda found: f"\\{ord(found[0]):06x} ", text)))


def _markdown(text: str) -> Markup:
    from tasks.render.markdown import markdown_html  # Late, since only the opinion has any.

    return markdown_html(text)


def _unbroken(text: str) -> Markup:
    """A line does not break inside an amount.

    >>> str(_unbroken("< $1.3 billion"))
    '&lt; <span class="amount">$1.3 billion</span>'
    """
    return Markup(re.sub(r"\S*\d (?:[mb]|tr)illion", r'<span class="amount">\g<0></span>', str(escape(text))))


@cache
def _compiled() -> BytecodeCache | None:
    """The standard templates, compiled, in the user's cache folder. One that cannot be written costs only time."""
    folder = user_cache_path("reserve-study") / "templates"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return FileSystemBytecodeCache(str(folder)) if os.access(folder, os.W_OK) else None


def _environment(kind: type[Environment], branding: Branding) -> Environment:
    environment = kind(
        bytecode_cache=_compiled() if kind is Environment else None,
        loader=branding.loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["css_string"] = _css_string
    environment.globals |= {
        "svg": lambda chart: Markup(chart_svg(chart)),  # It escapes its text.
        "markdown": _markdown,
        "logo": branding.logo_url,
        "kind": lambda block: type(block).__name__,
    }
    return environment


@cache
def _standard(decimals: int, paged: bool) -> Environment:
    """A macro sees only globals, so each kind of table has an environment of its own."""
    return _for_tables(_environment(Environment, Branding()), decimals, paged)


def _for_tables(environment: Environment, decimals: int, paged: bool) -> Environment:
    environment.globals["parts"] = partial(table_parts, decimals=decimals, paged=paged)
    environment.globals["prose"] = _unbroken if paged else str
    environment.globals["cells"] = partial(row_html, paged=paged)
    return environment


def drawn_section(section: Section, decimals: int, *, paged: bool) -> Section:
    """With its blocks as finished HTML, which is light to send between processes and to keep."""
    draw = _standard(decimals, paged).get_template("blocks.html.j2").module.own_blocks  # type: ignore[attr-defined]
    return replace(
        section,
        blocks=[Text([str(draw(section))], style="html")] if section.blocks else [],
        children=[drawn_section(each, decimals, paged=paged) for each in section.children],
    )


@dataclass(frozen=True)
class HtmlRenderer:
    report: Report
    branding: Branding = field(default_factory=Branding)
    template: str = "report.html.j2"
    volumes: Sequence[VolumeLink] = ()

    def render(self, *, paged: bool, piece: range | None = None) -> str:
        """A `piece` is some of the sections, to be printed alone and then joined to the rest and given page numbers."""
        report = self.report
        given: dict[str, Any] = {"report": report, "paged": paged, "piece": piece, "volumes": self.volumes}
        if self.branding == Branding():
            return _standard(report.decimals, paged).get_template(self.template).render(given)
        try:
            environment = _for_tables(_environment(SandboxedEnvironment, self.branding), report.decimals, paged)
            html = environment.get_template(self.template).render(given)
        except (TemplateError, RecursionError, TypeError, ValueError, ArithmeticError) as error:
            place = None
            if isinstance(error, TemplateSyntaxError):
                place = RenderCode.TEMPLATE_LINE(file=error.name, line=error.lineno)
            raise bad_input(RenderCode.TEMPLATE_FAILED(problem=str(error), place=place), _WHERE) from None
        if report.stamp and not re.search(rf">\s*{re.escape(report.stamp)}\s*<", html):
            raise bad_input(RenderCode.TEMPLATE_OMITS_STAMP(), _WHERE)
        return html
