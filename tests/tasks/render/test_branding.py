"""The actuary's Markdown, and a firm's logo and templates."""

import io
import re

import pytest
from PIL import Image
from pypdf import PdfReader

from reserve_study import InputError
from tasks.document.model import Report, Section, Text, numbered_sections
from tasks.render.branding import Branding, image_type
from tasks.render.codes import RenderCode
from tasks.render.html import HtmlRenderer
from tasks.render.markdown import has_image, markdown_html
from tasks.render.outputs import render_document
from tests.messages import figures

REPORT = Report(
    "Title",
    "Byline",
    numbered_sections([Section("One", [Text(["# Risks", "*Few*."], style="markdown")])]),
    stamp="DRAFT",
)


def png():
    packed = io.BytesIO()
    Image.new("RGB", (40, 20), "navy").save(packed, "PNG")
    return packed.getvalue()


def rendered(**templates):
    return HtmlRenderer(REPORT, Branding(templates={k.replace("_", "."): v for k, v in templates.items()})).render(
        paged=False
    )


def test_markdown_keeps_its_form():
    html = markdown_html("# Risks\n\n| a |\n|---|\n| 1 |\n\n[CAS](https://example.org/) & *more*")
    assert re.findall(r"<(\w+)", html) == ["h4", "table", "thead", "tr", "th", "tbody", "tr", "td", "p", "a", "em"]


@pytest.mark.parametrize(
    "text",
    [
        "<script>x()</script>",
        "<img src='logo.png'>",
        "[a](javascript:x())",
        "[a](file:///notes)",
        "[a](notes.txt)",
        "![a](logo.png)",
    ],
)
def test_markdown_brings_in_nothing(text):
    assert re.findall(r"<(\w+)", markdown_html(text)) == ["p"]
    assert has_image(text) == text.startswith("!")


def test_the_logo_is_in_the_page_and_the_pdf(tmp_path):
    assert render_document(REPORT, tmp_path / "report", pdf=True, branding=Branding(png())) == []
    html = (tmp_path / "report.html").read_text("utf-8")
    assert [each[:22] for each in re.findall(r'(?:src|href)="([^#"][^"]*)', html)] == ["data:image/png;base64,"]
    assert "<h4>Risks</h4>\n<p><em>Few</em>.</p>" in html
    (page,) = PdfReader(tmp_path / "report.pdf").pages
    assert [each.image.size for each in page.images] == [(40, 20)]
    assert [image_type(each) for each in (png()[:45], b"<html/>", b"<svg", b"")] == [None] * 4


def test_templates_add_to_the_standard_ones():
    page = '{% extends "standard/report.html.j2" %}{% block closing %}<p>For {{ report.byline }}</p>{% endblock %}'
    html = rendered(report_html_j2=page, firm_css="h1 { color: teal; }")
    assert [each in html for each in ("<p>For Byline</p>", "color: teal", ">DRAFT<")] == [True] * 3


@pytest.mark.parametrize(
    ("page", "code", "known"),
    [
        ("<h1>{{ report.title }}</h1>", RenderCode.TEMPLATE_OMITS_STAMP, ""),
        ("\n{% if %}", RenderCode.TEMPLATE_LINE, "{'file': 'report.html.j2', 'line': 2}"),
        ("{{ report.titel }}", RenderCode.TEMPLATE_FAILED, "titel"),
    ],
)
def test_a_faulty_template_is_bad_input(page, code, known):
    with pytest.raises(InputError) as caught:
        rendered(report_html_j2=page)
    assert known in str(figures(caught.value, code))
