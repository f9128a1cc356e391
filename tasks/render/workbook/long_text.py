"""Text that is too long for its cell. Excel counts UTF-16 units, in which an emoji is two."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from tasks.document.model import Exhibit, Text, Value

LONGEST_CELL = 32_767
LONGEST_LINE, LONGEST_ENTRY = 3500, 1400
"""What a row of the greatest height can show: of prose across the sheet, and of text in a table."""
_CONTINUED = " ... (The whole text is under the table.)"


def width(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def cut_to(text: str, most: int) -> str:
    """As much of its start as fits.

    >>> cut_to("ab\U0001f697", 3), len(cut_to("ab\U0001f697", 4))
    ('ab', 3)
    """
    start = text[:most]
    while (excess := width(start) - most) > 0:
        start = start[: -((excess + 1) // 2)]
    return start


def pieces(text: str, most: int) -> Iterator[str]:
    """Parts that fit, and that join to give the text. Each ends at a space where there is one.

    >>> list(pieces("one two three", 9))
    ['one two ', 'three']
    """
    while width(text) > most:
        piece = cut_to(text, most)
        piece = piece[: piece.rfind(" ") + 1] or piece
        yield piece
        text = text[len(piece) :]
    yield text


def _lines(texts: Iterable[str]) -> list[str]:
    return [piece for text in texts for piece in pieces(text, LONGEST_LINE)]


def _in_cell(value: Value) -> Value:
    if isinstance(value, str) and width(value) > LONGEST_CELL:
        return cut_to(value, LONGEST_ENTRY - len(_CONTINUED)) + _CONTINUED
    return value


def fitted_text(text: Text) -> Text:
    """With a long line run on over several rows."""
    return replace(text, lines=_lines(text.lines))


def fitted_exhibit(exhibit: Exhibit) -> Exhibit:
    """With each entry that its row cannot show given in full under the table."""
    columns, notes = list(exhibit.columns), list(exhibit.notes)
    for place, column in enumerate(exhibit.columns):
        if column.kind != "text":
            continue
        for label, value in zip(exhibit.rows, column.values, strict=True):
            if isinstance(value, str) and width(value) > LONGEST_ENTRY:
                notes += [f"{column.title} for {label}, in full:", value]
        columns[place] = replace(column, values=[_in_cell(value) for value in column.values])
    return replace(exhibit, columns=columns, notes=_lines(notes))
