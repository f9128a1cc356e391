"""The workbook's colours and number formats."""

from dataclasses import dataclass, field
from typing import Any

from tasks.document.formats import places
from tasks.document.model import Kind
from tasks.render.workbook.cells import Role

Look = dict[str, Any]
INK, GREY = "#173A5E", "#5B6672"
FONT: Look = {"font_name": "Arial", "font_size": 10}
"""Column widths follow the font, and this one has a twin of the same widths wherever it is missing."""
SHADES = ("#FFFFFF", "#E8EFF6", "#CDDDEC", "#ABC6DF", "#86ACD0")
MARKS: dict[str, Look] = {
    "excluded": {"font_strikeout": True, "font_color": "#A4400A"},
    "older": {"italic": True, "font_color": "#6B7580"},
    "picked": {"border": 1, "bold": True},
}
ROLES: dict[Role, Look] = {
    "input": {"font_color": "#0000FF", "bg_color": "#FFF8DC"},
    "formula": {},
    "data": {"font_color": "#1B6B3A"},
    "value": {"font_color": "#7030A0"},
}
LEGEND: dict[Role, tuple[str, str]] = {
    "input": ("Input", "Type over it, and the formulas follow. It turns orange once it differs from the run."),
    "formula": ("Formula", "Worked out from other cells."),
    "data": ("Data or setting", "From the data or the study file, and to be changed there."),
    "value": ("Value from the run", "Simulated, fitted or resting on such a result. An edit strikes it out."),
}
HEAD: Look = {"bold": True, "text_wrap": True, "valign": "bottom", "bg_color": INK, "font_color": "#FFFFFF"}
NOTE: Look = {"font_color": GREY, "font_size": 9}
NOTICE: Look = {"bold": True, "font_color": "#B00020"}
STALE: Look = {"font_strikeout": True, "font_color": "#9AA3AD"}
CHANGED: Look = {"bg_color": "#FFC46B"}


LINK: Look = {"font_color": "#0000FF", "underline": 1}


@dataclass
class Styles:
    """Gives each look a short key. A look that a rule lays over a cell is kept apart, as Excel keeps it."""

    decimals: int
    looks: dict[str, Look] = field(default_factory=dict)
    overlays: dict[str, Look] = field(default_factory=dict)
    _keys: dict[object, str] = field(default_factory=dict)

    def __call__(self, **look: Any) -> str:
        return self._key(look, self.looks, "c")

    def overlay(self, **look: Any) -> str:
        return self._key(look, self.overlays, "o")

    def _key(self, look: Look, known: dict[str, Look], kind: str) -> str:
        if (key := self._keys.get(whole := (kind, *look.items()))) is None:
            key = self._keys[whole] = f"{kind}{len(known)}"
            known[key] = {"valign": "top"} | look
        return key

    def number_format(self, kind: Kind) -> str:
        digits = "." + "0" * places(kind, self.decimals) if places(kind, self.decimals) else ""
        return f"0{digits}%" if kind == "percent" else f"#,##0{digits}"
