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
    OTHER_TABLE_LEFT_OUT = "The table '{title}' is none of the measures, and is left out. To read it, set measure."
    INCREMENTS_TABLE_LEFT_OUT = "A table of increments ({position}) is left out for its cumulative one."
    SUMMARY_TABLE_LEFT_OUT = "A summary by origin, with no valuations ({position}), is left out."
    DERIVED_TABLE_LEFT_OUT = "This table is left out, because its values {relation} the table at {source}.{remedy}"
    AS_INCREMENTS = "are the increments of"
    AS_RUNNING_TOTAL = "are the running totals of"
    AS_LINK_RATIOS = "are the link ratios of"
    AS_RATIOS = "are ratios or averages worked out from"
    AS_COMPLETED_SQUARE = "are the completed square of"
    AS_LOWER_HALF = "are the projected lower half of"
    AS_FITTED = "are fitted to"
    AS_OTHER_UNITS = "are, in thousands or millions, those of"
    AS_COPY = "repeat those of"
    AS_EARLIER_COPY = "are an earlier valuation of"
    LIKELY_RATIOS_LEFT_OUT = (
        "This table is left out, because its small fractions look like ratios. If they are amounts, title it with "
        "their measure, such as paid."
    )
    NAME_BOTH_SHEETS = " If both are data, name the sheets to read in the setting sheet."
    DERIVED_TABLE_COLUMNS_UNREAD = (
        "This table is left out, and so is its {columns}. To use that, put it beside the triangle that is read."
    )
    SHEET_AND_TITLE_DATES_DIFFER = (
        "The sheet is named '{sheet}', but its title gives the date {title}. Correct the one that is wrong.{used}"
    )
    SHEET_DATE_USED = " It is read as valued at {date}."
    WRITTEN_PREMIUM_LEFT_OUT = "A table of written premium is left out for the earned."
    CEDED_TABLE_LEFT_OUT = "A table of ceded amounts is left out."
    OTHER_BASIS_LEFT_OUT = "A table is left out for its {basis} twin."
    TABLE_BASIS_ASSUMED = "This table does not say net or gross, as others do. It is read as {basis}."
    NO_TABLE_ON_BASIS = (
        "reinsurance is {basis}, but this table is not, and has no {basis} table beside it. Add one, or name the "
        "sheets to read in sheet."
    )
    NUMBERS_ABOVE_HEADER = "Rows above the header hold numbers, and are not read: {rows}."
    TRIANGLES_WITHOUT_MEASURE = "the triangles at {first} and at {second} have no measure in their titles. {remedy}"
    TRIANGLES_OF_ONE_MEASURE = "the triangles at {first} and at {second} both hold {measure}{form}. {remedy}"
    OF_INCREMENTS = " increments"
    TITLE_EACH_TRIANGLE = (
        "Title each with its segment and measure, such as Auto paid; or name the sheets to read in sheet."
    )

    # Dates and numbers: origins
    MIXED_ORIGIN_GRAINS = "the origin '{origin}' is not of the same kind as the others. Use one grain."
    ORIGINS_NAMED_BY_MONTH = "Each origin is a {grain}, named by its {month} month."
    ORIGINS_NAMED_BY_YEAR = "An origin named by one year is the year that {edge} in it."
    ORIGINS_LOOK_LIKE_CLAIMS = (
        "the origins are dates within periods, as in claim data, but no column names the claim. {remedy}"
    )
    NUMBERED_ORIGINS = "The origins are numbered. Each is taken as a {period}, and number {number} as {origin}{cause}"
    DATED_BY_FIRST_ORIGIN = ", as first_origin says."
    DATED_BY_VALUATION = ", which puts the latest diagonal at the valuation."
    DATES_ASSUMED = ". These dates are only labels. For the true ones, set valuation or first_origin."
    NUMBERED_BESIDE_DATED = (
        "its origins are numbered, and those of {other} are dated. Date them all, or set first_origin to the day on "
        "which the first numbered origin begins."
    )
    SPLIT_YEAR_END_ASSUMED = "Split years are taken to end on 30 June. If they do not: {remedy}"
    SPLIT_YEARS_END_IN_DECEMBER = "the origins are split years, so they cannot end in December. {remedy}"

    # Dates and numbers: valuations and ages
    VALUED_AT_PERIOD_END = (
        "Each valuation is dated the first of a month, and is taken as the end of the period that it starts."
    )
    VALUED_AT_PRIOR_MONTH_END = "Each valuation is dated the first of a month, and is taken as the month end before it."
    VALUATIONS_NAMED_BY_FIRST_MONTH = (
        "Each valuation is a {period} named by its first month, so {label} is valued at {valuation}.{other}"
    )
    OR_VALUED_IN_MONTH_NAMED = " If it is valued at the end of the month named, set valuation to {values[0]}."
    VALUED_IN_FIRST_MONTH = (
        "The valuations look like {period}s named by their first month, but the setting valuation puts the latest at "
        "the end of that month. If they are whole {period}s, set valuation to {values[0]}."
    )
    VALUED_WITHIN_MONTH = "Valuations within a month, such as {date}, are taken as at that month's end."
    AGES_READ = "Ages count {unit}s from the start of the origin{from_zero}."
    AGES_FROM_ZERO = "; 0 is the first period, which ends at {months:g} months"
    FRACTIONAL_AGE = "the age '{age}' is no whole number of months. {remedy}"
    OPEN_AGE_MIXES_ORIGINS = (
        "'{label}' holds origins of several ages, so no factor leads to it. Give each age its own column; or, if all "
        "its amounts are at that very age, head it {age:g}."
    )
    AMBIGUOUS_LAG = "the lags up to {origin} do not show how long one lag is. {readings:join } {remedy}"
    LAG_READING = "If it is a {unit}, {origin} is {age:g} months old, and the valuation is {valuation}."
    AGE_UNIT_FROM_SHAPE = "The shape of the triangle shows that its ages count {unit}s, and not {other}s."
    STAIRCASE_OFF_GRAIN = (
        "the origins are {apart:#month} apart, but each ends {younger:g} months younger than the one before, so their "
        "latest amounts are not at one valuation. {remedy}"
    )
    CHECK_AGES_AND_ORIGINS = "Correct the ages or the origins."

    # Wide tables
    WIDE_TABLE_READ = "A wide triangle of {measures:join and }{segments}, with columns {first} to {last}{beside}."
    WIDE_TABLE_SEGMENTS = " for {segments}"
    WIDE_TABLE_BESIDE = "; {roles:join, }"
    WIDE_TABLE_TRANSPOSED = (
        "Origins run across the top, and ages down the side. Row numbers in messages count the columns."
    )
    WIDE_TABLE_EMPTY = "the table has no rows with amounts."
    WIDE_TABLE_WITHOUT_ORIGINS = "there is no column of origins to the left of the ages. Add one."
    WIDE_COLUMNS_AMBIGUOUS = "{columns} could each be the {role}. Name one in {key}."
    WIDE_MEASURE_UNKNOWN = "'{label}' is no measure. Write paid or reported, or list it under omit."
    REPEATED_AGE_HEADER = "two columns are headed '{column}'. Mend or remove one."
    UNREADABLE_AGE_HEADER = "'{column}' stands among the ages, but is not one. Write it as the others are."
    UNREADABLE_FIRST_AGE = "'{column}' heads what looks like the first age, but is not one. Write it as the others are."
    NUMBERED_ROWS_HEADED_AS_AGES = (
        "the rows are numbered under '{column}', so they could be ages or origins. If the origins run across the top, "
        "head them with their years. If the rows are origins: {remedy}"
    )
    AGE_COLUMNS_INTERRUPTED = "a column that is no age stands between '{column}' and the other ages. Move or mend it."
    AMOUNT_UNDER_NO_AGE = (
        "'{cell}' stands under no age. Give it a header, or remove it. An amount with commas needs quotation marks."
    )
    AMBIGUOUS_DASHES = "dashes before this origin's first amount could be zeros, or history that is not known. {remedy}"
    TITLE_DATE_DIFFERS = (
        "The title says {title}, but the ages put the latest diagonal at {valuation}. If the title is right, the "
        "factors do not fit that diagonal: give the true ages."
    )
    PRIOR_ROW_NOT_RESERVED = (
        "The row '{label}' (its latest amount is {cell}) is in no factor and no estimate. Reserve those years "
        "separately."
    )
    WORKINGS_LEFT_OUT = "Totals, workings and notes are left out: {count:#row} ({rows})."
    WIDE_ROWS_FILTERED = "Rows outside keep and omit are left out: {count:#row} ({rows})."

    # Triangles: the valuation
    VALUATION_ASSUMED = "No valuation is set, so it is {valuation}, the month end after the last transaction."
    LAST_VALUATION_IN_FUTURE = "The last valuation, {valuation}, is in the future. If that is not meant, set valuation."
    DATA_VALUATION_MID_MONTH = "the valuation {date} is not a month end. Use {values[0]}, or an earlier one."
    VALUATION_NOT_IN_DATA = "the data have no valuation at {valuation}. {hint}"
    NEAREST_VALUATION = "The nearest before it is {values[0]}."
    DATA_BEGIN_LATER = "They begin later."
    SEGMENTS_BEHIND = "It is missing for {segments}."
    NO_DATA_BY_VALUATION = "nothing happened on or before the valuation, {valuation}. Check it."
    LATER_AMOUNTS_LEFT_OUT = "Amounts after the valuation ({count:,} cells) are left out."
    LATER_SEGMENTS_LEFT_OUT = "Segments that begin after the valuation are left out: {segments}."
    NO_RECENT_TRANSACTIONS = (
        "There is no transaction in the last {months:#month} before the valuation. Is the extract complete?"
    )
    OUTLYING_TRANSACTION = (
        "the last transaction, in {month}, comes years after all the others. Correct its date, or set valuation."
    )
    OUTLYING_YEAR = "the {axis} in {year} lies over {years} years from the others. Correct the year, or omit it."

    # Triangles: the grains
    ORIGIN_GRAIN_TOO_FINE = "the origins are {given}s, which cannot be split into {grain}s. {remedy}"
    DEVELOPMENT_GRAIN_TOO_FINE = (
        "the data are valued every {months} months, which gives no {grain}ly development. {remedy}"
    )
    ORIGIN_OFF_YEAR_END = (
        "origin {origin} does not fit periods that end in month {month}. Check year_end and the origins."
    )
    ORIGINS_AT_DIFFERENT_AGES = (
        "origins by {origin_grain} that are valued once a {grain} stand at different ages, so they share no factors. "
        "{remedy}"
    )
    VALUATION_OFF_GRID = (
        "the valuation at {valuation} is not a whole number of {grain}s before the latest, {latest}, so no factors "
        "apply to both. {remedy}"
    )
    LEAVE_VALUATION_OUT = "Correct it, or to leave it out: {remedy}"
    STUDY_EARLIER_VALUATION = "Set valuation to {values[0]}; `reserve close` rolls that study on."
    INTERIM_VALUATIONS_UNUSED = "Development is by {grain}, so valuations in between ({count:,}) are not used."
    COARSER_HISTORY = (
        "Development is by {grain}, but {count} valuations are further apart, and give no factors. To use them all: "
        "{remedy}"
    )
    TOO_MANY_SEGMENTS = "there are {count:,} segments, and the limit is {limit:,}. {remedy}"
    TOO_MANY_PERIODS = (
        "the data span {count:,} {axis} from {year}, and the limit is {limit}. Correct a mistyped year, or: {remedy}"
    )
    TOO_MANY_CELLS = (
        "the triangles would have {count:,} cells, and the limit is {limit:,}. Use a coarser grain or fewer segments."
    )

    # Triangles: losses
    BOOK_BUILT = (
        "{segments:#segment}; {origin_basis} {period}s {first} to {last}; {ages}valued {valuation}; {measures:join, }."
    )
    BOOK_AGES = "ages {first} to {last} months, by {grain}; "
    NO_LOSSES_IN_DATA = "the data hold no losses. Name the column in columns.paid or columns.reported."
    SEGMENT_WITHOUT_LOSSES = "there is only {measures:join and }, with no paid or reported amounts to go with it."
    SEGMENT_OFF_GRID = "{segment} has no amount at any valuation of the grid. Check its dates."
    SEGMENT_WITHOUT_CASE = "The extract of case reserves has no claim of this segment. Check its name."
    ORIGINS_WITHOUT_ROWS = "There are no rows for {origins}. That is taken to mean no claims."
    NEWEST_ORIGINS_MISSING = (
        "There are no rows for the newest origins, {origins}, so nothing is reserved for them. That is right for a "
        "book in run-off. Otherwise add their rows, or check the valuation, {valuation}."
    )
    LATE_STARTS_TAKEN_AS_ZERO = (
        "The rows of {count:#origin} start late. In the roll-up, each is taken as zero before its first row."
    )
    SKIPPED_VALUATIONS_CARRIED = (
        "The data have a row only when an amount changes, so {count:#amount} with no row are carried forward in the "
        "roll-up. If rows are missing instead, add them."
    )
    MISSING_INCREMENTS = "There is no increment for {count:#cell} within the triangle. Each is taken as zero."
    MEASURES_DO_NOT_ADD = "{total:Words} is not {parts:join plus } for {origins}. It is used as given."
