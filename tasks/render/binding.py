"""Join pieces of a PDF that were printed apart, number the pages, and make the contents lead to them."""

from collections.abc import Iterable
from io import BytesIO
from pathlib import Path
from typing import Any

from pypdf import PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, NameObject

CONTENTS_LINK = "section:"
"""A piece cannot link to a place in another, so its contents link to this, followed by the section's number."""
_FONT = "/PageNumbers"
_WIDTHS = {"P": 667, " ": 278, "f": 278}
"""Helvetica's, in thousandths of its size. Every other character that is written here is 556 wide."""
_FOOT = (612 - 43.2, 22.6)
"""Where the page number ends, in points, with the paper and margins of page.css."""


def _right_aligned(text: str, right: float, baseline: float, size: float, colour: str) -> str:
    left = right - size * sum(_WIDTHS.get(each, 556) for each in text) / 1000
    return f"BT {colour} rg {_FONT} {size} Tf {left:.2f} {baseline:.2f} Td ({text}) Tj ET "


def _contents_numbers(page: Any, places: dict[str, tuple[int, ArrayObject]]) -> str:
    """Each entry is a link across the page, with room left at its end. Its parts have shorter links of their own."""
    entries: dict[str, list[float]] = {}
    for link in (each.get_object() for each in page.get("/Annots", ())):
        if (address := str(link.get("/A", {}).get("/URI", ""))).startswith(CONTENTS_LINK):
            name, box = f"section-{address.removeprefix(CONTENTS_LINK)}", list(map(float, link["/Rect"]))
            del link["/A"]
            link[NameObject("/Dest")] = places[name][1]
            entries[name] = max(box, entries.get(name, box), key=lambda each: each[2])
    return "".join(
        _right_aligned(str(places[name][0]), box[2], min(box[1], box[3]) + 3.2, 9, "0.11 0.14 0.17")
        for name, box in entries.items()
    )


def _write_on(writer: PdfWriter, page: Any, text: str) -> None:
    font = {"/Type": "/Font", "/Subtype": "/Type1", "/BaseFont": "/Helvetica"}
    fonts = page["/Resources"].setdefault(NameObject("/Font"), DictionaryObject()).get_object()
    fonts[NameObject(_FONT)] = DictionaryObject({NameObject(key): NameObject(each) for key, each in font.items()})
    before, after = DecodedStreamObject(), DecodedStreamObject()
    before.set_data(b"q\n")
    after.set_data(f"\nQ {text}".encode())
    # Added beside the page's own stream, since pypdf's merging of pages would parse all of that.
    streams = [writer._add_object(before), page.raw_get("/Contents"), writer._add_object(after)]
    page[NameObject("/Contents")] = ArrayObject(streams)


def bind(pieces: Iterable[bytes], path: Path) -> None:
    writer, places = PdfWriter(), dict[str, tuple[int, ArrayObject]]()
    for reader in (PdfReader(BytesIO(each)) for each in pieces):
        if not (start := len(writer.pages)):
            writer.add_metadata(reader.metadata or {})
        writer.append(reader)
        for name, place in reader.named_destinations.items():
            number = start + (reader.get_destination_page_number(place) or 0)
            places[name] = number + 1, ArrayObject([writer.pages[number].indirect_reference, *place.dest_array[1:]])
    for number, page in enumerate(writer.pages, 1):
        foot = _right_aligned(f"Page {number} of {len(writer.pages)}", *_FOOT, 7.5, "0.36 0.4 0.45")
        _write_on(writer, page, foot + _contents_numbers(page, places))
    writer.write(path)
