"""What can go wrong in writing a report."""

from reserving_core.messages import Code


class RenderCode(Code):
    # HTML and PDF
    TEMPLATE_FAILED = (
        "{problem}{place}. Correct the template. To build on a standard template, name it as standard/NAME."
    )
    TEMPLATE_LINE = " ({file}, line {line})"
    TEMPLATE_OMITS_STAMP = "the templates leave out report.stamp, which marks a report as a draft. Put it back."
    PANGO_MISSING = (
        "No PDF was written, because this machine has neither the Pango library nor Edge or Chrome. Install one of "
        "those browsers, or {remedy}, and run again."
    )
    BROWSER_FAILED = (
        "No PDF was written. The Pango library is not installed, and {browser} could not print the report: {problem}. "
        "Name another browser in RESERVE_BROWSER, or {remedy}, and run again."
    )
    PRINTED_BY_BROWSER = (
        "The Pango library is not installed, so the PDF was printed by {browser}. Its contents page has links in place "
        "of page numbers."
    )
    INSTALL_WITH_APT = "run `apt-get install libpango-1.0-0 libpangoft2-1.0-0`"
    INSTALL_WITH_BREW = "run `brew install pango`"
    INSTALL_WITH_MSYS2 = "install MSYS2 and run `pacman -S mingw-w64-x86_64-pango` in it"

    # The workbook
    FORMULAS_HELD_AS_VALUES = (
        "In the workbook, {count:#cell} must hold the run's value in place of a formula, so figures that rest on them "
        "will not follow an edit. The first is {first}."
    )
    FORMULA_FAULT = "{exhibit}, {row}, {column}: its formula {cause}"
    FORMULA_LACKS_CELL = "needs a cell that this workbook lacks"
    FORMULA_GIVES_ERROR = "gives an error"
    FORMULA_TOO_LONG = "is too long for Excel"
    FORMULA_DISAGREES = "gives {result}"
