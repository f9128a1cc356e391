"""What the reader of a report sees, as against the person who runs the tool."""

import re

from tasks.document.model import Chart, Text
from tasks.reports.preparer import PREPARER_NOTES

_KEY = r"\b[a-z]+(?:_[a-z]+)+\b(?!\.(?:csv|json|yaml|md))"
_PATH = r"\b(?:close|opinion|finance|data|defaults|distribution|bases|accumulation)\.(?!csv|md)[a-z]+"
_COMMAND = r"`|(?<!\w)--[a-z]|\breserve (?:runs|close|opinion|finance|review|confirm|init|roll|retro)\b"
FOR_THE_PREPARER = re.compile(f"{_KEY}|{_PATH}|{_COMMAND}")


def block_texts(block):
    if isinstance(block, Text):
        return [block.title, *block.lines]
    if isinstance(block, Chart):
        return [block.title, block.subtitle, block.note, *block.categories, *(each.label for each in block.series)]
    cells = [each for column in block.columns for each in (column.title, *column.values)]
    return [
        block.title,
        block.subtitle,
        *block.rows,
        *block.notes,
        *block.formula_notes(),
        *(each for each in cells if isinstance(each, str)),
    ]


def section_text(section):
    return "\n".join(text for block in section.walk() for text in block_texts(block))


def advice_in_body(report):
    """Each line before the appendix that has a key of the study file, a flag or a command.

    The table of provenance names files and software, which is its purpose.
    """
    blocks = (block for section in report.sections if section.title != PREPARER_NOTES for block in section.walk())
    texts = (text for block in blocks if not block.title.startswith("Provenance") for text in block_texts(block))
    return sorted({text for text in texts if FOR_THE_PREPARER.search(text)})
