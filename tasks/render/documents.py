"""A report's documents: the report in its parts, its summary, and its volumes, each as HTML and as a PDF."""

from collections.abc import Mapping, Sequence
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from reserving_core.messages import Message
from tasks.document.model import Block, Chart, Exhibit, Report, Section
from tasks.render.html import HtmlRenderer
from tasks.render.printing import browser_pdf, weasy_pdf
from tasks.render.sections import Mapper

PIECE = 3500
"""About how many cells are printed at a time. Each piece ends a page, so smaller ones would waste paper."""


def in_parts(sections: Sequence[Section]) -> list[Section]:
    """The report itself, then each section's workings, and then the appendix."""
    return [
        *(each.without_workings() for each in sections if each.role in ("summary", "report")),
        *(each for each in map(Section.workings, sections) if each.children),
        *(each for each in sections if each.role == "appendix"),
    ]


def _cells(block: Block) -> int:
    """The work of printing it, counted in cells of a table."""
    if isinstance(block, Exhibit):
        return (len(block.rows) + 4) * (len(block.columns) + 1)
    if isinstance(block, Chart):
        return 80
    return block.lines[0].count("</") if block.style == "html" else 10 * len(block.lines)


def pieces_of(sections: Sequence[Section]) -> list[range]:
    """Runs of sections with about the same work in each. They depend on the report alone, and not on the machine."""
    sizes = np.array([1 + sum(map(_cells, each.walk())) for each in sections])
    count = max(2 * round(sizes.sum() / PIECE / 2), 1)  # Even, so that two cores end together.
    shares = (sizes.cumsum() - sizes / 2) / sizes.sum() * count
    starts = [0, *(np.flatnonzero(np.diff(shares.astype(int))) + 1).tolist()]
    return [range(*ends) for ends in pairwise([*starts, len(sections)])]


def print_documents(documents: Mapping[Path, Report], each: Mapper) -> list[Message]:
    """The pieces of every document are printed side by side. Returns warnings."""
    from tasks.render.binding import bind  # Late, since pypdf is slow to load and a draft seldom needs it.

    pieces = {
        path: [HtmlRenderer(report).render(paged=True, piece=piece) for piece in pieces_of(report.sections)]
        for path, report in documents.items()
    }
    printed, warnings = each("print", weasy_pdf, [html for own in pieces.values() for html in own]), list[Message]()
    for path, own in pieces.items():
        # A cluster's worker may lack Pango where this machine has it.
        done = list(filter(None, [pdf or weasy_pdf(html) for html, pdf in islice(printed, len(own))]))
        if len(done) == len(own):
            bind(done, path)
        else:  # A browser is fast, and so prints the document whole.
            warnings += browser_pdf(HtmlRenderer(documents[path]).render(paged=True), path)
    next(printed, None)  # Lets the mapper end.
    return warnings
