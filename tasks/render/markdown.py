"""A person's Markdown as HTML. Raw HTML is shown as text, and nothing is fetched."""

from markdown_it import MarkdownIt
from markupsafe import Markup

_LINKS = ("https://", "http://", "mailto:")
_TOP_HEADING = 4
"""The report's own headings take the levels above."""


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return url.lower().startswith(_LINKS)


def has_image(text: str) -> bool:
    return any(
        child.type == "image" for token in MarkdownIt("js-default").parse(text) for child in token.children or ()
    )


def markdown_html(text: str) -> Markup:
    parser = _Parser("js-default").disable("image")  # That preset has tables, and no raw HTML.
    tokens = parser.parse(text)
    for token in (each for each in tokens if each.type in ("heading_open", "heading_close")):
        token.tag = f"h{min(int(token.tag[1]) + _TOP_HEADING - 1, 6)}"
    return Markup(parser.renderer.render(tokens, parser.options, {}))
