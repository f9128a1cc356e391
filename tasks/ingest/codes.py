"""What the reader, the validation and the data review have to say.

The figure `key` names a setting that would help, and `values` has those to choose from, as `--set` takes them.
"""

from reserving_core.messages import Code, Message


class DataCode(Code):
    # Suggested settings and other clauses that several subjects share
    SUGGESTED_SETTING = "Set {key} to {values:join or } (under data: in a study file, or --set {key}={values[0]})."
    SUGGESTED_COLUMN = "Set {key} to HEADER (under data: in a study file, or --set {key}=HEADER)."
    ROLE_READ_FROM = "{role} from {columns:join and }"
    UNREAD_COLUMNS = "Columns not read: {columns:join, }."

    # Files and databases: opening and decoding
    NO_SUCH_FILE = "there is no such file. Check the path."
    DATA_PATH_IS_FOLDER = "there is no such file (it is a folder). Check the path."
    DATA_FILE_UNREADABLE = "it cannot be opened ({cause}). Close it in other programs."
    DATA_FILE_EMPTY = "the file is empty: it has no rows."
    DAMAGED_PARQUET = "it is a damaged Parquet file. Export it again."
    WRONG_ENCODING = "it is not {encoding} text. {remedy}"
    UNKNOWN_FILE_FORMAT = (
        "it is not text in a usual encoding, a workbook or Parquet. Save it as CSV UTF-8, or: {remedy}"
    )
    READ_AS_WINDOWS_1252 = "It is not UTF-8, and is read as Windows-1252. If names look wrong, set encoding."
    MALFORMED_CSV = "it cannot be read as CSV ({cause}). Check the quotation marks."
    UNCLOSED_QUOTE = "a quotation mark is never closed"
    UNEVEN_ROWS = "Its rows are uneven, so it is read line by line, which is slower."
    ROW_WIDER_THAN_HEADER = "it has more cells than the header. An amount or a name with commas needs quotation marks."
    NO_TABLE_FOUND = (
        "no table was found. A long table needs headers such as accident_year, valuation_date and paid; a wide one "
        "needs origins down the side and ages across the top. If the headers differ: {remedy}"
    )
    NO_ROWS = "there are no rows."
    NO_ROWS_UNDER_HEADER = "there are no rows under the header. Export the data again."
    NO_ROWS_WITH_AMOUNTS = "there are no rows with amounts."

    # Files and databases: a series of files
    SERIES_COLUMNS_DIFFER = "its columns differ from those of {first}. Read it under also."
    FILES_DATED_BY_NAME = "Each file's valuation date is taken from its name."
    FILE_UNDATED = "it has no valuation column, and no date such as 2024-12-31 in its name. Add one."

    # Files and databases: queries. The URL holds a password, so no figure may carry any part of it.
    DATABASE_URL_UNSET = "the environment variable {variable} is not set. Put the database's URL in it."
    DATABASE_URL_MALFORMED = "{variable} is no URL such as postgresql+psycopg://user:password@host/db."
    SQLITE_FILE_MISSING = "the SQLite file that {variable} names does not exist."
    DATABASE_DRIVER_MISSING = "the database's driver is not installed ({cause}). Install it with pip."
    DATABASE_UNREACHABLE = "the database refused or did not answer. Check the host, user and password in {variable}."
    DATABASE_QUERY_FAILED = "the query failed: {cause}"

    # Files and databases: the CAS database
    CAS_MEASURES = "Reported is incurred less bulk, carried is incurred less paid, and premium is net earned."
    CAS_COLUMNS_MISSING = (
        "the CAS layout needs the columns GRCODE, AccidentYear, DevelopmentYear, IncurLoss, CumPaidLoss, BulkLoss and "
        "EarnedPremNet."
    )
    CAS_LINES_SIDE_BY_SIDE = "it holds several lines side by side. Stack them, with a LOB column."
    CAS_ROWS_UNREADABLE = "there are no rows that can be read."
    CAS_COMPANY_UNKNOWN = "there is no company {company} in the {vintage} vintage.{hint}"
    CAS_SIMILAR_COMPANIES = " Codes like it are {companies:join, }."
    CAS_LINE_MISSING = "company {company} has no {line}. Its lines are {lines:join, }."

    # Workbooks: sheets
    DAMAGED_WORKBOOK = "it cannot be opened as a workbook ({cause}). Save it again as xlsx, with no password."
    WORKBOOK_TOO_LARGE = "it unpacks to {megabytes:,} MB, and the limit is {limit} MB. Save the data as CSV or Parquet."
    SHEET_TOO_LARGE = "cell {cell} stretches a sheet past {limit:,} cells. Delete stray cells, or save the data as CSV."
    UNKNOWN_SHEET = "there is no sheet '{sheet}'. The sheets are {sheets:join, }."
    HIDDEN_SHEETS = "Hidden sheets are not read: {sheets:join, }."
    SHEETS_WITHOUT_TABLES = "No table is found on: {sheets:join, }."
    SHEETS_DATED_BY_TITLE = "Each sheet's valuation date is taken from its title or its name: {dates}."
    SHEETS_UNDATED = (
        "its tables have no valuation column, and no date of their own in each title or sheet's name. Add the column, "
        "or title each one as: Valued as of 2024-12-31."
    )

    # Workbooks: choosing among several tables, which a text file may also hold
    RATIO_TABLE_LEFT_OUT = "A table of ratios or factors is left out."
    OTHER_TABLE_LEFT_OUT = "The table '{title}' is none of the measures, and is left out. To read it, set measure."
    INCREMENTS_TABLE_LEFT_OUT = "A table of increments (row {row} {sheet}) is left out for its cumulative one."
    SUMMARY_TABLE_LEFT_OUT = "A summary by origin, with no valuations (row {row} {sheet}), is left out."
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
    TRIANGLES_OF_ONE_MEASURE = "the triangles at {first} and at {second} both hold {measure}. {remedy}"
    TITLE_EACH_TRIANGLE = (
        "Title each with its segment and measure, such as Auto paid; or name the sheets to read in sheet."
    )

    # Columns and roles: matching headers
    LONG_TABLE_READ = "A long table: {roles:join; }.{unread}"
    TRANSACTIONS_READ = "Claim transactions: {roles:join; }.{unread}"
    SNAPSHOTS_READ = "Claim snapshots: {roles:join; }.{unread}"
    UNKNOWN_COLUMN = "there is no column '{column}'. {hint}"
    COLUMNS_IN_TABLE = "The columns are {columns:join, }."
    REPEATED_HEADER = "two columns are headed '{column}'. Rename one."
    AMBIGUOUS_COLUMNS = "{columns} could each be the {role} column. {remedy}{hint}"
    COLUMNS_CAN_BE_ADDED = " A list of columns is added up."
    NO_ORIGIN_COLUMN = "no column gives the origin period: the columns are {columns:join, }. {remedy}"
    NO_DEVELOPMENT_COLUMN = (
        "no column gives the valuation date or age: the columns are {columns:join, }. {remedy} For a loss run at one "
        "date, set valued to that date."
    )
    NO_AMOUNT_COLUMN = "no column gives an amount: the columns are {columns:join, }. {remedy}"
    COLUMNS_NOT_NAMED = "the table cannot be read until its columns are named."
    ORIGIN_COLUMN_OFF_BASIS = (
        'origin_basis is {origin_basis}, but "{column}" is not a {origin_basis} date or period. {remedy}'
    )
    ORIGIN_BASES_DIFFER = "The tables' headers name different origin bases. All are taken as {origin_basis} periods."
    SEGMENT_COLUMN_INFERRED = 'Cells repeat, and column "{column}" tells them apart: it names segments.'

    # Columns and roles: what the amounts are
    MEASURE_ASSUMED = "Nothing names the amounts, so they are read as {measure}. If they are not, set measure."
    UNKNOWN_MEASURE_LABEL = "'{label}' is no measure, such as paid or reported. Rename it, or list it under omit."
    INCURRED_READ_AS_REPORTED = "Incurred is read as reported (paid plus case): no bulk stands beside it."
    INCURRED_INCLUDES_BULK = "Incurred includes bulk and IBNR."
    WRITTEN_PREMIUM_USED = '"{column}" is taken as the premium. Accident periods need earned premium.'
    COLUMN_BASIS_ASSUMED = '"{column}" does not say net or gross, as others do. It is read as {basis}.'
    NO_COLUMN_ON_BASIS = (
        'reinsurance is {basis}, but "{column}" has no {basis} column beside it. Add one; or, to read it as it is, '
        "name it in columns."
    )
    NET_READ_WITH_GROSS = '"{net}" is read with "{gross}". A study should be all net, or all gross.'
    CASE_BALANCES_OR_CHANGES = 'beside increments, "{column}" could hold balances or changes. {remedy}'
    ACCUMULATION_READ = "Amounts are {kind}."
    MIXED_ACCUMULATION = (
        "some columns are cumulative and some incremental. Read each kind as its own extract, under also."
    )
    LOOKS_INCREMENTAL = (
        "the {amounts} fall in {falls:,} of {steps:,} steps, so they look incremental. If they are, pass "
        "--incremental; if not, pass --cumulative. {remedy}"
    )
    TITLED_INCREMENTS_RISE = "the {amounts} are titled as increments, but nearly always rise with age. {remedy}"
    DECLARED_INCREMENTS_RISE = (
        "The {amounts} are read as increments, but nearly always rise with age. Are they cumulative?"
    )
    MEASURE_AMOUNTS = "{measure} amounts"

    # Columns and roles: rows that are left out, or are at fault
    FILTER_VALUE_ABSENT = "no row has '{value}' in column \"{column}\". Check its spelling."
    FILTERS_LEAVE_NO_ROWS = "keep and omit leave no rows. Check their values."
    ROWS_FILTERED = "The settings keep and omit leave out {count:#row} of {total:,}."
    TOTAL_SEGMENT_LEFT_OUT = "The segment {segments} is taken for a total of the others, and is left out."
    TOTAL_ROWS_LEFT_OUT = "Totals, repeated headers and notes are left out: {count:#row} ({rows:join, }{more})."
    PRIOR_ROWS_LEFT_OUT = "Rows for prior origins are left out: {count:#row} ({rows:join, }{more})."
    FURTHER_ROWS = ", ..."
    PADDING_LEFT_OUT = "{count:#zero} outside the triangle are padding, and are left out."
    BLANK_KEY = "the {role} is empty. Fill it in, or remove the row."
    DATE_BEFORE_ORIGIN = "'{date}' is before the origin '{origin}'. Correct one of them."
    MORE_FAULTY_ROWS = "{count:,} more rows have faults like these."

    # Dates and numbers: cells
    NOT_AN_AMOUNT = "'{cell}' is not an amount. Put a number there, or leave the cell empty."
    OTHER_DECIMAL_MARK = (
        "'{cell}' is not an amount with a decimal {decimal}, as the others are. Write them all one way."
    )
    AMBIGUOUS_DECIMAL_MARK = (
        "'{cell}' could have a decimal mark or a thousands separator, and no amount shows which. {remedy}"
    )
    UNREADABLE_DATE = (
        "'{cell}' cannot be read as the {role}. Write it as the others are, such as 2023, 2023Q2 or 2023-06-30, with a "
        "year from {first_year} to {last_year}."
    )
    AMBIGUOUS_DATE_ORDER = "the date '{cell}' could be day-first or month-first, and no date shows which. {remedy}"

    # Dates and numbers: origins
    MIXED_ORIGIN_GRAINS = "the origin '{origin}' is not of the same kind as the others. Use one grain."
    ORIGINS_NAMED_BY_MONTH = "Each origin is a {grain}, named by its {month} month."
    ORIGINS_NAMED_BY_YEAR = "An origin named by one year is the year that {edge} in it."
    ORIGINS_LOOK_LIKE_CLAIMS = (
        "the origins are dates within periods, as in claim data, but no column names the claim. {remedy}"
    )
    SPLIT_YEAR_END_ASSUMED = "Split years are taken to end on 30 June. If they do not: {remedy}"
    SPLIT_YEARS_END_IN_DECEMBER = "the origins are split years, so they cannot end in December. {remedy}"

    # Dates and numbers: valuations and ages
    VALUED_AT_PERIOD_END = (
        "Each valuation is dated the first of a month, and is taken as the end of the period that it starts."
    )
    VALUED_AT_PRIOR_MONTH_END = "Each valuation is dated the first of a month, and is taken as the month end before it."
    VALUED_WITHIN_MONTH = "Valuations within a month, such as {date}, are taken as at that month's end."
    AGES_READ = "Ages count {unit}s from the start of the origin{from_zero}."
    AGES_FROM_ZERO = "; 0 is the first period, which ends at {months:g} months"
    FRACTIONAL_AGE = "the age '{age}' is no whole number of months. {remedy}"
    OPEN_AGE_MIXES_ORIGINS = (
        "'{label}' holds origins of several ages, so no factor leads to it. Give each age its own column; or, if all "
        "its amounts are at that very age, head it {age:g}."
    )
    AMBIGUOUS_LAG = "the lags up to {origin} do not show how long one lag is. {remedy}"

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

    # Claims: records
    CLAIM_RECORDS_READ = "{count:#claim record} read."
    CLAIM_RECORDS_BLANK = "{count:#claim record} with no amount at all are taken as zero."
    CLAIM_RECORDS_ALL_BLANK = "no row has an amount. Check the export, and columns.paid."
    CLAIM_RECORDS_REPEATED = "Duplicates: {count:#row} the same as another in every column. All are counted."
    CLAIM_RECORDS_NAME_MEASURE = "claim records cannot name their measure. Read each type under also, with keep."
    CLAIM_AMOUNT_TOO_LARGE = "a claim's amount is 10 trillion or more. Correct it, or change the units."
    CLAIM_WITHOUT_NUMBER = "the claim has no number. Fill it in, or remove the row."
    CLAIM_TWICE_IN_SNAPSHOT = (
        "this claim stands twice at one valuation. Remove one row; or list the columns that together name a claim "
        "under columns.claim; or, if the rows are payments, set incremental to true."
    )
    MIXED_TRANSACTION_TYPES = (
        'its rows are of several types: {types:8}. Say which are payments, with keep: {{"{column}": [...]}}. Reserve '
        "changes are a second extract of the same file, under also, with their own keep, measure: case and "
        "case_reserves: changes. To add all rows as they stand, with their signs, set columns.measure to []."
    )
    MIXED_CURRENCIES = "amounts in {currencies} cannot be added. Convert them, or use keep."
    BALANCES_NEED_CLAIM_COLUMN = "balances by claim need a claim column. {remedy}"
    CLAIMS_ABSENT = "later snapshots lack {count:#claim}, such as {claim} at {valuation}. {remedy}"
    ABSENT_CLAIMS_DROPPED = "Claims that later snapshots lack ({count:,}) count for nothing from then on."
    ABSENT_CLAIMS_CLOSED = "Claims that later snapshots lack ({count:,}) are closed at their last paid amount."

    # Claims: counts, large losses and the limit
    CLAIM_SETTINGS_NEED_CLAIMS = "the claims settings need claim-level data, and this table has none."
    CLAIM_COLUMN_NEEDED = "a {role} column is needed. {remedy}{hint}"
    SET_LARGE_FROM = " Or set claims.large_from to an amount."
    CLAIMS_COUNTED = (
        "A claim is counted from its first record, and is closed by its status or else with no case reserve."
    )
    OCCURRENCES_EXCLUDED = (
        "The {kind} ({count:#occurrence}, {amount:,.0f} {measure}) are left out. Reserve them separately."
    )
    OCCURRENCES_SEPARATED = "The {kind} ({count:#occurrence}, {amount:,.0f} {measure}) form segments of their own."
    OCCURRENCES_LIMITED = (
        "Amounts are limited to {limit:,.0f} an occurrence. That takes {excess:,.0f} off the latest {measure} of "
        "{count:#occurrence}, and the excess is in no estimate."
    )
    LIMIT_NEEDS_PAID_AND_CASE = (
        "a limit caps paid and reported amounts. It needs paid beside case reserves, and no bulk reserves."
    )
    EXTRACT_LIMITS_DIFFER = (
        "Its extracts differ in limit or in measures, so the methods for limited losses cannot follow its occurrences."
    )
    TOO_MANY_OCCURRENCES = (
        "It has too many occurrences near the limit for this grain, so the methods for limited losses cannot follow "
        "its occurrences."
    )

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
    MISSING_INCREMENTS = "There is no increment for {count:#cell} within the triangle. Each is taken as zero."
    MEASURES_DO_NOT_ADD = "{total} is not {parts:join plus } for {origins}. It is used as given."

    # Triangles: premium and other amounts by origin
    ORIGIN_AMOUNTS_TOO_COARSE = (
        "{measure} is by {given}, and the origins are by {grain}. Give it by origin, or set origin_grain."
    )
    ORIGIN_AMOUNTS_OFF_YEAR_END = (
        "the periods of {measure} do not end as the losses' do. Check year_end and columns.origin."
    )
    ORIGIN_AMOUNTS_WITHOUT_LOSSES = (
        "The {measure} of {segments} is left out, because no losses have that segment's name. The losses are of "
        "{known}."
    )
    ORIGIN_AMOUNTS_OUTSIDE = "The {measure} of {origins} lies outside the triangle, and is left out."
    ORIGIN_AMOUNTS_CHANGE = "An origin's {measure} changes from one valuation to the next. The latest amount is used."
    STALE_EARNED_AMOUNT = (
        "the {measure} of {origin} is earned only to {valuation}. Bring it up to date, or set part_period_premium: "
        "full."
    )
    STALE_CARRIED = "No carried reserve is dated {valuation}, so none is used."

    # Validation
    AMOUNT_TOO_LARGE = "the amount {amount:g} is too large to be real. Correct it."
    AMOUNT_UNDATED = "this {measure} amount has no origin or no valuation. Fill it in."
    VALUED_BEFORE_ORIGIN = (
        "origin {origin} is valued at {valuation}, before it began. Correct the origin or the valuation."
    )
    NEGATIVE_CLAIM_COUNT = "a claim count cannot be negative. Correct it."
    MORE_FAULTY_AMOUNTS = "{count:,} more amounts have this fault."
    CONFLICTING_AMOUNTS = (
        "{measure} of origin {origin}{valued} is {amount:,.10g} here, but {other:,.10g} in {where}. Remove one. If "
        "they belong to different segments or measures, name those in columns, segment or measure."
    )
    CELL_VALUED_AT = " at {valuation}"
    MORE_CONFLICTING_AMOUNTS = "{count:,} more cells have two values."
    MEASURE_IN_TWO_FORMS = "{measure} comes in two forms or grains, from {places}. Keep one."
    REPEATED_BALANCES = "Duplicates: {count:#amount}{rows} repeat an earlier cell with the same amount, and count once."
    REPEATED_INCREMENTS = (
        "Duplicates: {count:#amount}{rows} are further increments of an earlier cell, and are added to it."
    )
    OVERLAPPING_TRANSACTIONS = (
        "Duplicates: {count:#amount}{rows} fall in months that another extract also covers, and are added."
    )
    REPEATED_IN_ROWS = " (rows {rows})"

    # Review: the book
    SEGMENTS_DIFFER_IN_CASE = "The segments {segments} differ only in case, and are kept apart. Should they be one?"
    SEGMENTS_ON_MIXED_BASES = (
        "{segments} are on different reinsurance bases, so their total means nothing. Keep one basis."
    )
    SEGMENT_SUMS_OTHERS = (
        "this segment is the sum of the others, and would count them twice. Leave it out, with sheet, keep or omit."
    )
    NO_LATEST_MOVEMENT = (
        "No amount changed in the latest period, though several did in the one before. Is the extract new?"
    )
    UNEXPIRED_COVER_INCLUDED = (
        "Origins are policy periods, so the estimates include claims on cover that has not yet expired."
    )

    # Review: triangles
    LATEST_AMOUNT_MISSING = (
        "the latest {measure} amount is missing for {cells:months}. Fill it in (a zero, if there is nothing), or check "
        "that the valuation is {valuation}."
    )
    GAP_IN_TRIANGLE = "There is no {measure} amount for {cells:months}. No link ratio is taken across a gap."
    CUMULATIVE_RISES_FROM_ZERO = (
        "Cumulative {measure} rises from zero to a sizeable amount for {cells:months}. If the zero stands for an "
        "unknown amount, leave it empty."
    )
    CUMULATIVE_BELOW_ZERO = "Cumulative {measure} is negative for {cells:months}."
    CUMULATIVE_PAID_FALLS = "Cumulative paid falls for {cells:months}."
    CUMULATIVE_REPORTED_FALLS = "Cumulative reported falls by over {share:.0%} for {cells:months}."
    OUTLYING_LINK_RATIO = "The {measure} link ratio is an outlier for {cells:months}."
    PAID_ABOVE_REPORTED = "Paid is above reported for {cells:months}."
    PAID_TWICE_REPORTED = "Paid is over twice reported. Check which columns were read as each."
    VALUED_AT_ANNIVERSARIES = (
        "Origins are valued at their own anniversaries, so not all latest amounts are as at the valuation."
    )
    ORIGINS_STOP_EARLY = (
        "The amounts of {origins} stop at {age} months, before the valuation. They are used as they stand."
    )

    # Review: premium and carried reserves
    PREMIUM_GAPS = "Premium is missing, zero or negative for {origins}."
    PREMIUM_SPIKE = "Premium for {origins} is far from that of both neighbouring origins."
    LOSSES_FAR_ABOVE_PREMIUM = "Losses to date are {ratio:,.0f} times premium. Are the two in the same units?"
    LOSSES_FAR_BELOW_PREMIUM = "Losses to date are {ratio:.2g} times premium. Are the two in the same units?"
    CARRIED_GAPS = "The carried reserve is missing for {origins}, so there is no carried total."
    CARRIED_ALL_EQUAL = (
        "Every origin has the same carried reserve. If that is the segment's total, give it once, as carried."
    )

    # Review: control totals
    CONTROL_TOTAL = "the control total of {measure:words}{source}"
    CONTROL_TOTAL_SOURCE = " ({source})"
    CONTROL_TOTAL_MET = "The data give {found:,.2f}, within {tolerance:g} of {total}, {amount:,.2f}."
    CONTROL_TOTAL_MISSED = (
        "the data give {found:,.2f} and {total} is {amount:,.2f}, a difference of {difference:,.2f}. Correct the data "
        "or the total, or raise its tolerance."
    )
    CONTROL_TOTAL_UNCHECKED = "{total} cannot be checked: the data lack that measure or those origins."
    CONTROL_SEGMENT_UNKNOWN = "{total} names a segment that the data lack. They have {segments}."


class Quoted(str):
    """A header in a list of figures, which the sentence puts in quotation marks."""

    def __str__(self) -> str:
        return f'"{super().__str__()}"'


def suggest(key: str, *values: object) -> Message:
    """The remedy that names a data setting. With no values, it asks for a column's header."""
    return DataCode.SUGGESTED_SETTING(key=key, values=list(values)) if values else DataCode.SUGGESTED_COLUMN(key=key)
