"""What the hindsight test, the refit and the simulation under a limit have to say."""

from reserving_core.messages import Code


class BacktestCode(Code):
    # The hindsight test's options
    NO_METHODS_TO_TEST = "name at least one method."
    PARAMETERS_SET_IN_HINDSIGHT = (
        "a hindsight test chooses calibrated.parameters itself, so that no outcome is trained on."
    )
    SETTINGS_ON_TEST_SET = "{method} tests the default study as it is written. To try your own settings, use selected."
    VALUATION_NOT_A_YEAR = "'{given}' should be a year, such as 2001, or all."
    VALUATION_OUTSIDE_ACCIDENT_YEARS = "the valuation must be from {first} to {last}, the data's accident years."
    UNKNOWN_VINTAGE = "the CAS database has the valuations {first} to {last}. Give one of those years, or all."
    NOTHING_TO_SCORE = (
        "{cause}. The broad and horowitz panels need full 10 x 10 squares; --panel all takes any segment."
    )
    NO_OUTCOME_YET = "no segment has reached lag 10, so there is no outcome to score"
    PANEL_EMPTY = "no segment is in this panel"

    # Its lists of segments and groups
    LIST_LACKS_HEADER = "it needs rows under a header that has, once each, {columns}."
    LIST_ROW_UNEVEN = "this row has more or fewer cells than the header."
    LISTED_SEGMENT_UNKNOWN = "the data have no segment {segment} at any valuation tested. Correct or remove the row."
    NO_GROUPING_COLUMN = "it needs a column for each grouping, such as rating.{hint}"
    GROUPING_NAME_RESERVED = " '{name}' cannot be one: rename it."
    COMPANY_LISTED_TWICE = "this company is listed twice. Remove one row."
    SEGMENTS_UNGROUPED = "{count:,} of the {total:,} segments are not listed, and are shown as Not given."

    # Its notes on what was learned
    SELECTED_IN_SAMPLE = (
        "The default study was learned from the CAS database at 1997 to 2007, so its scores on those data flatter it. "
        "The method selected:held_out scores it on companies and years that it had not seen."
    )
    SELECTED_HELD_OUT = (
        "Held out, each book takes a set that was learned without its company and without its block of years: 1997 to "
        "2000, 2001 to 2003 or 2004 to 2007. Neighbouring valuations share most of their accident years, and the form "
        "of the model was chosen with all of them in view."
    )
    SELECTED_STRICT = (
        "Learned on 1997, the default study shares no accident year with 2007. It does with earlier years."
    )
    CALIBRATED_CROSS_VALIDATED = (
        "Calibrated is cross-validated at {year}: each company was left out of the training, but the others' later "
        "outcomes were not, and the design was chosen on the 1997 vintage."
    )
    CALIBRATED_OUT_OF_SAMPLE = "Calibrated at {year} uses the parameters {name}, learned from outcomes up to {known}."
    CONSTANTS_FROM_SETTINGS = "Its constants are from the settings file, which may have seen these outcomes."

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
