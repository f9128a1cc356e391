"""A firm's own look: its logo, and templates in place of the standard ones."""

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.etree import ElementTree

from jinja2 import BaseLoader, ChoiceLoader, DictLoader, PackageLoader, PrefixLoader

OVERRIDABLE = ("firm.css", "report.html.j2", "blocks.html.j2", "report.css", "page.css", "screen.css")


def image_type(content: bytes) -> str | None:
    """By what the file holds, whatever its name. A damaged image would silently be left out of the PDF."""
    from PIL import Image  # Late, since few reports have a logo.

    try:
        if content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            return "image/svg+xml" if ElementTree.fromstring(content).tag == "{http://www.w3.org/2000/svg}svg" else None
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
            if image.format == "PNG":
                image.verify()
                return "image/png"
            image.load()
            return "image/jpeg"
    except (OSError, SyntaxError, Image.DecompressionBombError):
        return None


@dataclass(frozen=True)
class Branding:
    """`templates` are by file name. Each can reach the one that it replaces as `standard/NAME`."""

    logo: bytes = b""
    templates: Mapping[str, str] = field(default_factory=dict)

    @property
    def logo_url(self) -> str:
        return f"data:{image_type(self.logo)};base64,{base64.b64encode(self.logo).decode()}" if self.logo else ""

    @property
    def loader(self) -> BaseLoader:
        standard = PackageLoader("templates", "")
        return ChoiceLoader([DictLoader(self.templates), PrefixLoader({"standard": standard}), standard])
