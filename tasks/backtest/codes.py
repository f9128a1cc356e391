"""What the hindsight test, the refit and the simulation under a limit have to say."""

from reserving_core.messages import Code


class BacktestCode(Code):
    # The hindsight test's options
    NO_METHODS_TO_TEST = "name at least one method."
    PARAMETERS_SET_IN_HINDSIGHT = (
        "a hindsight test chooses calibrated.parameters itself, so that the method is not tested on outcomes that it "
        "learned from. Remove that setting."
    )
    SETTINGS_ON_TEST_SET = "{method} tests the default study as it is written. To try your own settings, use selected."
    VALUATION_NOT_A_YEAR = "'{given}' should be a year, such as 2001, or all."
    VALUATION_OUTSIDE_ACCIDENT_YEARS = "the valuation must be from {first} to {last}, the data's accident years."
    UNKNOWN_VINTAGE = "the CAS database has the valuations {first} to {last}. Give one of those years, or all."
    NOTHING_TO_SCORE = (
        "{cause}. The broad and horowitz panels need ten accident years, each with ten years of development. --panel "
        "all takes any book."
    )
    NO_OUTCOME_YET = "no book has ten years of development, so there is no outcome to score"
    PANEL_EMPTY = "no book qualifies for this panel"

    # Its lists of segments and groups
    LIST_LACKS_HEADER = "it needs rows under a header that has, once each, {columns}."
    LIST_ROW_UNEVEN = "this row has more or fewer cells than the header."
    LISTED_SEGMENT_UNKNOWN = "the data have no segment {segment} at any valuation tested. Correct or remove the row."
    NO_GROUPING_COLUMN = "it needs a column for each grouping, such as rating.{hint}"
    GROUPING_NAME_RESERVED = " '{name}' cannot be one: rename it."
    COMPANY_LISTED_TWICE = "this company is listed twice. Remove one row."
    SEGMENTS_UNGROUPED = (
        "{count:,} of the {total:,} tests are of companies that have no group, and are shown as Not given."
    )

    # Its notes on what was learned
    SELECTED_IN_SAMPLE = (
        "The default study was learned from the CAS database at 1997 to 2007, so its scores on those same data are "
        "too favourable.[[ To score it on companies and years that it has not seen, test the method "
        "selected:held_out.]]"
    )
    SELECTED_HELD_OUT = (
        "In the held-out test, each book is estimated with parameters that were learned without its company and "
        "without its block of years: 1997 to 2000, 2001 to 2003 or 2004 to 2007. The test is not fully independent. "
        "Neighbouring valuations share most of their accident years, and the form of the model was chosen with all "
        "of them in view."
    )
    SELECTED_STRICT = (
        "The default study that was learned on 1997 alone shares no accident year with the 2007 valuation. It does "
        "share some with the valuations before 2007."
    )
    CALIBRATED_CROSS_VALIDATED = (
        "At {year}, the calibrated method is cross-validated: each company was left out of its own training data. "
        "The other companies' later outcomes were not left out, and the method was designed on the 1997 data."
    )
    CALIBRATED_OUT_OF_SAMPLE = (
        "At {year}, the calibrated method uses parameters that were learned from outcomes up to {known}.[[ They are "
        "the set {name}.]]"
    )
    CONSTANTS_FROM_SETTINGS = (
        "The calibrated method's constants were supplied for this test, and may have been fitted to these same "
        "outcomes."
    )

    # The refit
    REFIT_TAKES_NO_OPTIONS = "a refit prints its settings, and takes none of --out, --track-record and --cycle."
    LEFT_OUT_OF_REFIT = "left out of the refit where {cause}."
    NO_HISTORY_TO_REFIT = "no segment has a history that a refit can use."

    # The simulation under a limit
    PDF_NEEDS_FOLDER = "a PDF needs a folder. Add --out DIR."
    OPTION_NOT_NUMBERS = "'{given}' should be numbers, such as {example}."
    SIMULATED_BOOK_INCOMPLETE = "your own book also needs {options:join and }."
    CLAIM_CLASS_MALFORMED = "give each class as SIZE:MEAN, or as SIZE:MEAN:DEVIATION."
    TOO_MANY_SIMULATED_BOOKS = "with {years} years, the most is {most:,}."
    SIMULATED_BOOKS_LACK_IBNR = (
        "these books have no IBNR against which to measure an error. Check the sizes and the limit."
    )
