"""What the reader says of columns, claim records and amounts by origin, and the settings that it suggests."""

from reserving_core.messages import Code, Message


class DataCode(Code):
    # Suggested settings and other clauses that several subjects share
    SUGGESTED_SETTING = "Set {key} to {values:join or } (under data: in a study file, or --set {key}={values[0]})."
    SUGGESTED_COLUMN = "Set {key} to HEADER (under data: in a study file, or --set {key}=HEADER)."
    SUGGESTED_LIST = 'Set {key} to {values[0]} (under data: in a study file, or --set "{key}={values[0]}").'
    READINGS = "Choose a reading.{readings:join}{more}"
    POSSIBLE_READING = "\n  - For a latest total of {totals:all}: {settings:join }"
    READING_WITH_FAULTS = "\n  - For a reading that has other faults, and so no total yet: {settings:join }"
    LATEST_TOTAL = "{total:,.0f} {measure}"
    FURTHER_READINGS = "\n  There are further readings, which mix these."
    ROLE_READ_FROM = "{role} from {columns:join and }"
    UNREAD_COLUMNS = "Columns not read: {columns:join, }."

    # Columns and roles: matching headers
    LONG_TABLE_READ = "A long table: {roles:join; }.{unread}"
    TRANSACTIONS_READ = "Claim transactions: {roles:join; }.{unread}"
    SNAPSHOTS_READ = "Claim snapshots: {roles:join; }.{unread}"
    UNKNOWN_COLUMN = "there is no column '{column}'. {hint}"
    COLUMNS_IN_TABLE = "The columns are {columns:join, }."
    REPEATED_HEADER = "two columns are headed '{column}'. Rename one."
    AMBIGUOUS_COLUMNS = "{columns} could each be the {role:words} column. {readings}"
    ROW_NUMBERS_LEFT_OUT = '"{column}" never repeats, and each row is one cell, so it numbers rows and not claims.'
    RATIO_COLUMN_LEFT_OUT = '"{column}" is an average or a ratio, worked out from {sources:all}, and is left out.'
    TINY_COLUMN_LEFT_OUT = (
        '"{column}" is so far below paid that it is taken for a ratio, and is left out. If it is an amount, put it in '
        "the units of paid."
    )
    OTHER_DATE_COLUMNS_LEFT_OUT = (
        "Projections and earlier amounts are left out: {columns:all}. To read such a column, name it in columns."
    )
    UNMAPPED_COLUMN = "{column} is not among the columns that were set, and is not read. To read it: {remedy}"
    COPIED_COLUMN_LEFT_OUT = '"{column}" has the same values as "{read}", and is left out.'
    RUNNING_TOTAL_LEFT_OUT = '"{column}" is the running total of "{read}", and is left out.'
    INCREMENTS_COLUMN_LEFT_OUT = '"{column}" holds the increments of "{read}", and is left out.'
    PART_COLUMNS_LEFT_OUT = '{columns:all} are parts of "{read}", which is read in their place.'
    EXPENSE_NOT_READ = (
        "Only the losses are read, so the estimates leave out the expenses in {columns:all}. To include expenses, "
        "list each such column with its losses under columns, as in paid: [LOSS HEADER, EXPENSE HEADER]."
    )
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
    AMOUNT_OR_COUNT = '"{column}" could hold amounts of money or counts of claims. {readings}'
    REPORTED_CLAIMS_ARE_MONEY = (
        "From their values, the reported claims are read as money. If they are counts, call them reported claim counts."
    )
    REPORTED_CLAIMS_ARE_COUNTS = (
        "From their values, the reported claims are read as counts. If they are money, call them reported losses."
    )

    # Columns and roles: flows and balances
    ACCUMULATION_READ = "Amounts are {kind}."
    ACCUMULATIONS_READ = "The amounts of {incremental:all} are incremental, and those of {cumulative:all} cumulative."
    CASE_BALANCES_OR_CHANGES = "beside increments, the {amounts} could be balances or changes. {readings}"
    FLOW_OR_BALANCE = "the {amounts} could be incremental or cumulative. {readings}"
    LOOKS_INCREMENTAL = "the {amounts} fall in {falls:,} of {steps:,} steps, so they look incremental. {readings}"
    TITLED_INCREMENTS_RISE = "the {amounts} are titled as increments, but nearly always rise with age. {readings}"
    DECLARED_INCREMENTS_RISE = (
        "The {amounts} are read as increments, but behave like amounts to date. If they are cumulative, set {key} to "
        "cumulative."
    )
    READ_AS_BALANCE = (
        "The {amounts} stand beside increments, but their values are plainly cumulative, and are read so. If they are "
        "increments, set {key} to incremental."
    )
    SETTING_NOT_APPLIED = (
        "The {amounts} are headed as {kind}, and are read so in spite of the setting incremental. To read them the "
        "other way, set {key}."
    )
    CHANGES_READ_AS_BALANCES = (
        '"{column}" is headed as changes, but claim snapshots hold balances, and it is read so. If it holds changes, '
        "set it to incremental under accumulation, and leave layout unset."
    )
    SNAPSHOTS_LOOK_INCREMENTAL = (
        "\"{column}\" is read as each claim's amount to date, but falls as payments do. If it holds each period's "
        "payments, set layout to transactions. Otherwise set incremental to false."
    )
    BALANCE_NEVER_MOVES = (
        '"{column}" is the same on all the rows of each claim, so it looks like the latest value and not a history. '
        "Its triangle then hides all changes in case reserves. Export the amount as it stood at each date."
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


class Quoted(str):
    """A header in a list of figures, which the sentence puts in quotation marks."""

    def __str__(self) -> str:
        return f'"{super().__str__()}"'


def suggest(key: str, *values: object) -> Message:
    """The remedy that names a data setting. With no values, it asks for a column's header."""
    return DataCode.SUGGESTED_SETTING(key=key, values=list(values)) if values else DataCode.SUGGESTED_COLUMN(key=key)
