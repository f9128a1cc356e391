"""What the reader says of a file's tables, their periods, and the calendar that they are laid on."""

from reserving_core.calendar import GRAIN_NAMES
from reserving_core.messages import Code, Message
from schemas.findings import MOST_LISTED

PERIOD_NOUNS = {**GRAIN_NAMES, 6: "half-year"}


class MeasureName(str):
    """A measure in a list of figures, which the sentence gives in plain words."""

    def __str__(self) -> str:
        return self.replace("_", " ").removesuffix("?")


def capped(message: Message, key: str) -> Message:
    """With only the first items of a long list in its figures, and their full number as `count`."""
    items = message.figures[key]
    figures = {"count": len(items), **message.figures, key: items[:MOST_LISTED]}
    return Message(message, message.code, figures, message.statement)


class PeriodCode(Code):
    # Workbooks: choosing among several tables, which a text file may also hold
    RATIO_TABLE_LEFT_OUT = "A table of ratios or factors is left out."
    OTHER_TABLE_LEFT_OUT = (
        "The table '{title}' is left out, because its title is not a recognised measure, such as paid or reported.[[ "
        "To read it, say what it holds in the setting measure.]]"
    )
    INCREMENTS_TABLE_LEFT_OUT = (
        "A table of incremental amounts ({position}) is left out, because the cumulative table is read instead."
    )
    SUMMARY_TABLE_LEFT_OUT = "A summary by origin ({position}) is left out, because it has no valuation dates or ages."
    DERIVED_TABLE_LEFT_OUT = "This table is left out, because its values {relation} the table at {source}.{remedy}"
    AS_INCREMENTS = "are the increments of"
    AS_RUNNING_TOTAL = "are the running totals of"
    AS_LINK_RATIOS = "are the link ratios of"
    AS_RATIOS = "are ratios or averages calculated from"
    AS_COMPLETED_SQUARE = "are a projection to ultimate of"
    AS_LOWER_HALF = "are the projected lower half of"
    AS_FITTED = "are fitted values for"
    AS_OTHER_UNITS = "are a copy, in thousands or millions, of"
    AS_COPY = "repeat those of"
    AS_EARLIER_COPY = "are an earlier valuation of"
    LIKELY_RATIOS_LEFT_OUT = (
        "This table is left out, because its values are small fractions that look like ratios.[[ If they are amounts, "
        "give the table a title that names its measure, such as Paid.]]"
    )
    NAME_BOTH_SHEETS = "[[ If both tables are data, list the sheets to read in the setting sheet.]]"
    DERIVED_TABLE_COLUMNS_UNREAD = (
        "This table is left out, including its {columns}.[[ To use those amounts, put them beside the triangle that is "
        "read.]]"
    )
    SHEET_AND_TITLE_DATES_DIFFER = (
        "The sheet is named '{sheet}', but its title gives the date {title}.{used}[[ Correct whichever is wrong.]]"
    )
    SHEET_DATE_USED = " It is read as valued at {date}."
    WRITTEN_PREMIUM_LEFT_OUT = "A table of written premium is left out, because earned premium is read instead."
    CEDED_TABLE_LEFT_OUT = "A table of ceded amounts is left out."
    OTHER_BASIS_LEFT_OUT = "A table is left out, because the {basis} version of it is read instead."
    TABLE_BASIS_ASSUMED = (
        "This table is read as {basis}. Other tables say whether they are net or gross of reinsurance, but this one "
        "does not."
    )
    NO_TABLE_ON_BASIS = (
        "reinsurance is set to {basis}, but there is no {basis} version of this table. Add one, or list the sheets to "
        "read in the setting sheet."
    )
    NUMBERS_ABOVE_HEADER = "Some rows above the header contain numbers, which are not read: {rows}."
    TRIANGLES_WITHOUT_MEASURE = (
        "the titles of the triangles at {first} and at {second} do not say what they hold, such as paid or reported "
        "losses. {remedy}"
    )
    TRIANGLES_OF_ONE_MEASURE = "the triangles at {first} and at {second} both hold {measure}{form}. {remedy}"
    OF_INCREMENTS = " increments"
    TITLE_EACH_TRIANGLE = (
        "Give each a title with its segment and measure, such as Auto paid, or list the sheets to read in the setting "
        "sheet."
    )

    # Dates and numbers: origins
    MIXED_ORIGIN_GRAINS = (
        "the origin '{origin}' is not the same length of period as the others. Make all of the origins years, or all "
        "quarters, and so on."
    )
    ORIGINS_NAMED_BY_MONTH = "Each origin is read as a {grain} that is labelled with its {month} month."
    ORIGINS_NAMED_BY_YEAR = (
        "An origin labelled with a single year is read as the twelve-month period that {edge} in that calendar year."
    )
    ORIGINS_LOOK_LIKE_CLAIMS = (
        "the origins are individual dates, as in claim-level data, but no column was recognised as the claim number. "
        "{remedy}"
    )
    NUMBERED_ORIGINS = (
        "The origins are numbered and not dated. Each is read as a {period}, and number {number} is read as "
        "{origin}{cause}"
    )
    DATED_BY_FIRST_ORIGIN = ", as specified[[ in first_origin]]."
    DATED_BY_VALUATION = ", which puts the latest diagonal at the valuation date."
    DATES_ASSUMED = ". These dates are only labels.[[ To use the true dates, set valuation or first_origin.]]"
    NUMBERED_BESIDE_DATED = (
        "the origins here are numbered, but those of {other} are dated. Give them all dates, or set first_origin to "
        "the day on which the first numbered origin begins."
    )
    SPLIT_YEAR_END_ASSUMED = (
        "Origins that span two calendar years, such as 2022/23, are assumed to end on 30 June.[[ If they end in "
        "another month: {remedy}]]"
    )
    SPLIT_YEARS_END_IN_DECEMBER = (
        "each origin spans two calendar years, as in 2022/23, so it cannot end in December. {remedy}"
    )

    # Dates and numbers: valuations and ages
    VALUED_AT_PERIOD_END = (
        "The valuation dates are the first day of a month. Each is read as the end of the period that begins on that "
        "day."
    )
    VALUED_AT_PRIOR_MONTH_END = (
        "The valuation dates are the first day of a month. Each is read as the end of the month before."
    )
    VALUATIONS_NAMED_BY_FIRST_MONTH = (
        "Each valuation is read as a {period} that is labelled with its first month, so {label} is valued at "
        "{valuation}.{other}"
    )
    OR_VALUED_IN_MONTH_NAMED = (
        "[[ If it is valued at the end of the month in the label, set valuation to {values[0]}.]]"
    )
    VALUED_IN_FIRST_MONTH = (
        "The valuations look like {period}s labelled with their first month, but the study's valuation date puts the "
        "latest one at the end of that month.[[ If they are whole {period}s, set valuation to {values[0]}.]]"
    )
    VALUED_WITHIN_MONTH = "Valuation dates within a month, such as {date}, are read as the end of that month."
    AGES_READ = "The ages are read as {unit}s from the start of the origin period{from_zero}."
    AGES_FROM_ZERO = ", and age 0 is the first period, which ends at {months:g} months"
    FRACTIONAL_AGE = "the age '{age}' is not a whole number of months. {remedy}"
    OPEN_AGE_MIXES_ORIGINS = (
        "column '{label}' combines amounts of several ages, so no development factor can be calculated for it. Give "
        "each age its own column or, if all of its amounts are at exactly that age, change the header to {age:g}."
    )
    AMBIGUOUS_LAG = (
        "the data up to origin {origin} do not show how long one development lag is. {readings:join } {remedy}"
    )
    LAG_READING = "If it is a {unit}, {origin} is {age:g} months old, and the valuation is {valuation}."
    AGE_UNIT_FROM_SHAPE = "The ages are read as {unit}s and not {other}s, because of the shape of the triangle."
    STAIRCASE_OFF_GRAIN = (
        "the origins are {apart:#month} apart, but the latest age of each is {younger:g} months less than that of the "
        "one before, so their latest amounts are not at the same valuation date. {remedy}"
    )
    CHECK_AGES_AND_ORIGINS = "Correct the ages or the origins."

    # Wide tables
    WIDE_TABLE_READ = (
        "The data are read as a triangle of {measures:join and }{segments}, with columns {first} to {last}{beside}."
    )
    WIDE_TABLE_SEGMENTS = " for {segments}"
    WIDE_TABLE_BESIDE = "; {roles:join, }"
    WIDE_TABLE_TRANSPOSED = (
        "The origins run across the top of the table, and the ages down the side.[[ A row number in a message about "
        "this table therefore refers to a column.]]"
    )
    WIDE_TABLE_EMPTY = "the table has no rows with amounts."
    WIDE_TABLE_WITHOUT_ORIGINS = "there is no column of origins to the left of the ages. Add one."
    WIDE_COLUMNS_AMBIGUOUS = "{columns} could each be the {role} column. Name the right one in the setting {key}."
    WIDE_MEASURE_UNKNOWN = (
        "'{label}' is not a recognised measure, such as paid or reported. Rename it, or list it under omit to leave "
        "those rows out."
    )
    REPEATED_AGE_HEADER = "two columns have the header '{column}'. Correct or remove one of them."
    UNREADABLE_AGE_HEADER = (
        "column '{column}' is among the development ages, but its header is not an age. Write it in the same way as "
        "the others."
    )
    UNREADABLE_FIRST_AGE = (
        "column '{column}' appears to be the first development age, but its header is not an age. Write it in the same "
        "way as the others."
    )
    NUMBERED_ROWS_HEADED_AS_AGES = (
        "the rows are numbered under '{column}', so they could be either ages or origins. If the origins run across "
        "the top, label them with their years. If the rows are origins: {remedy}"
    )
    AGE_COLUMNS_INTERRUPTED = (
        "a column between '{column}' and the other ages is not a development age. Move it, remove it or correct its "
        "header."
    )
    AMOUNT_UNDER_NO_AGE = (
        "'{cell}' is in a column with no development age in its header. Add the header, or remove the value. In a CSV "
        "file, an amount that contains commas must be in quotation marks."
    )
    AMBIGUOUS_DASHES = (
        "the dashes before this origin's first amount could mean either zero or that the history is unknown. {remedy}"
    )
    TITLE_DATE_DIFFERS = (
        "The table's title gives the date {title}, but its ages put the latest diagonal at {valuation}. If the title "
        "is right, the development factors do not match the age of that diagonal.[[ In that case, correct the ages.]]"
    )
    PRIOR_ROW_NOT_RESERVED = (
        "The row '{label}', whose latest amount is {cell}, is not included in any factor or estimate. Those years need "
        "to be reserved separately."
    )
    WORKINGS_LEFT_OUT = "Rows of totals, calculations and notes are left out ({count:#row}, numbered {rows})."
    WIDE_ROWS_FILTERED = "The study's filters[[ (keep and omit)]] leave out {count:#row}, numbered {rows}."

    # Triangles: the valuation
    VALUATION_ASSUMED = (
        "No valuation date was given, so it is taken as {valuation}, the end of the month of the last transaction.[[ "
        "To use another date, set valuation.]]"
    )
    LAST_VALUATION_IN_FUTURE = (
        "The latest valuation date in the data, {valuation}, is in the future.[[ If that is not intended, set "
        "valuation.]]"
    )
    DATA_VALUATION_MID_MONTH = (
        "the valuation date {date} is not the end of a month. Use {values[0]}, or an earlier month end."
    )
    VALUATION_NOT_IN_DATA = "the data have no valuation at {valuation}. {hint}"
    NEAREST_VALUATION = "The nearest earlier valuation is {values[0]}."
    DATA_BEGIN_LATER = "The data begin after that date."
    SEGMENTS_BEHIND = "That valuation is missing for {segments}."
    NO_DATA_BY_VALUATION = "the data have nothing on or before the valuation date, {valuation}. Check that date."
    LATER_AMOUNTS_LEFT_OUT = "Amounts dated after the valuation date are left out ({count:#cell})."
    LATER_SEGMENTS_LEFT_OUT = "Segments that begin after the valuation date are left out: {segments}."
    NO_RECENT_TRANSACTIONS = (
        "The data have no transaction in the {months:#month} before the valuation date, so the extract may be "
        "incomplete."
    )
    OUTLYING_TRANSACTION = (
        "the last transaction, in {month}, is years later than all of the others. Correct its date, or set valuation."
    )
    OUTLYING_YEAR = (
        "the {axis} in {year} is more than {years} years from all of the others. Correct the year, or leave those rows "
        "out with omit."
    )

    # Triangles: the grains
    ORIGIN_GRAIN_TOO_FINE = "the origins are {given}s, which cannot be split into {grain}s. {remedy}"
    DEVELOPMENT_GRAIN_TOO_FINE = (
        "the data are valued every {months} months, so development cannot be measured by {grain}. {remedy}"
    )
    ORIGIN_OFF_YEAR_END = (
        "origin {origin} does not fit periods that end in month {month}. Check year_end and the origins."
    )
    ORIGINS_AT_DIFFERENT_AGES = (
        "origins by {origin_grain} that are valued only once a {grain} have no ages in common, so they cannot share "
        "development factors. {remedy}"
    )
    VALUATION_OFF_GRID = (
        "the valuation at {valuation} is not a whole number of {grain}s before the latest one, {latest}, so the same "
        "development factors cannot apply to both. {remedy}"
    )
    LEAVE_VALUATION_OUT = "Correct the date. To leave that valuation out instead: {remedy}"
    STUDY_EARLIER_VALUATION = (
        "Set valuation to {values[0]}, and then use `reserve close` to bring that study up to the later date."
    )
    INTERIM_VALUATIONS_UNUSED = (
        "Development is measured by {grain}, so the valuations in between ({count:,}) are not used."
    )
    COARSER_HISTORY = (
        "Development is measured by {grain}, but {count} of the valuations are further apart than that and give no "
        "link ratios.[[ To use all of them: {remedy}]]"
    )
    TOO_MANY_SEGMENTS = "there are {count:,} segments, and the limit is {limit:,}. {remedy}"
    TOO_MANY_PERIODS = (
        "the data span {count:,} {axis} from {year}, and the limit is {limit}. Check for a mistyped year. If the dates "
        "are right: {remedy}"
    )
    TOO_MANY_CELLS = (
        "the triangles would have {count:,} cells, and the limit is {limit:,}. Use longer origin or development "
        "periods, or fewer segments."
    )

    # Triangles: losses
    BOOK_BUILT = (
        "The data have {segments:#segment} and {origin_basis} {period}s {first} to {last}, {ages}valued at "
        "{valuation}. They give these amounts: {measures:join, }."
    )
    BOOK_AGES = "at ages {first} to {last} months by {grain}, "
    NO_LOSSES_IN_DATA = (
        "no paid or reported losses were found in the data. Name their column in columns.paid or columns.reported."
    )
    SEGMENT_WITHOUT_LOSSES = (
        "this segment has only {measures:join and }, and no paid or reported losses. Check its name, or add its losses."
    )
    SEGMENT_OFF_GRID = "{segment} has no amount at any of the valuation dates that the triangles use. Check its dates."
    SEGMENT_WITHOUT_CASE = (
        "The extract of case reserves has no claims for this segment.[[ Check that the segment's name is the same in "
        "each extract.]]"
    )
    ORIGINS_WITHOUT_ROWS = "The data have no rows for {origins}, which is taken to mean that there were no claims."
    NEWEST_ORIGINS_MISSING = (
        "The data have no rows for {origins}, up to the valuation date of {valuation}, so no reserve is estimated for "
        "that period. That is correct only if the business is in run-off.[[ Otherwise, add the rows or check the "
        "valuation date.]]"
    )
    LATE_STARTS_TAKEN_AS_ZERO = (
        "For {count:#origin}, the first row is later than the first age. When the origins are combined into longer "
        "periods, the amount before that row is taken as zero."
    )
    SKIPPED_VALUATIONS_CARRIED = (
        "The data appear to have a row only when an amount changes. When the origins are combined into longer periods, "
        "the previous amount is carried forward wherever there is no row ({count:#amount}).[[ If rows are missing "
        "instead, add them.]]"
    )
    MISSING_INCREMENTS = (
        "The data have no incremental amount for {count:#cell} within the triangle. Each is taken as zero."
    )
    MEASURES_DO_NOT_ADD = (
        "{total:Words} does not equal {parts:join plus } for {origins}. The amounts are used as given."
    )
