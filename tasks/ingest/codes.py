"""What the reader says of columns, claim records and amounts by origin, and the settings that it suggests."""

from reserving_core.messages import Code, Message


class DataCode(Code):
    # Suggested settings and other clauses that several subjects share
    SUGGESTED_SETTING = "Set {key} to {values:join or } (under data: in a study file, or --set {key}={values[0]})."
    SUGGESTED_COLUMN = "Set {key} to HEADER (under data: in a study file, or --set {key}=HEADER)."
    SUGGESTED_LIST = 'Set {key} to {values[0]} (under data: in a study file, or --set "{key}={values[0]}").'
    READINGS = "Choose one of these ways to read the data.{readings:join}{more}"
    POSSIBLE_READING = "\n  - For a latest total of {totals:all}: {settings:join }"
    READING_WITH_FAULTS = (
        "\n  - For a reading whose total cannot be shown until other errors are corrected: {settings:join }"
    )
    LATEST_TOTAL = "{total:,.0f} {measure}"
    FURTHER_READINGS = "\n  Combinations of these settings are also possible."
    ROLE_READ_FROM = "{role} from {columns:join and }"
    UNREAD_COLUMNS = "These columns are not read: {columns:join, }."

    # Columns and roles: matching headers
    LONG_TABLE_READ = "The data are read as a long table, with {roles:join; }.{unread}"
    TRANSACTIONS_READ = "The data are read as claim transactions, with {roles:join; }.{unread}"
    SNAPSHOTS_READ = "The data are read as claim snapshots, with {roles:join; }.{unread}"
    UNKNOWN_COLUMN = "there is no column '{column}'. {hint}"
    COLUMNS_IN_TABLE = "The columns are {columns:join, }."
    REPEATED_HEADER = "two columns have the header '{column}'. Rename one of them."
    AMBIGUOUS_COLUMNS = "{columns} could each be the {role:words} column. {readings}"
    ROW_NUMBERS_LEFT_OUT = (
        'Column "{column}" is taken as a row number and not a claim number, because it never repeats and each row is '
        "one cell of the triangle."
    )
    RATIO_COLUMN_LEFT_OUT = (
        'Column "{column}" is left out, because it is an average or a ratio calculated from {sources:all}.'
    )
    TINY_COLUMN_LEFT_OUT = (
        'Column "{column}" is left out, because its values are so much smaller than paid losses that it looks like a '
        "ratio.[[ If it is an amount, put it in the same units as paid losses.]]"
    )
    OTHER_DATE_COLUMNS_LEFT_OUT = (
        "Columns that hold projections or amounts from an earlier date are left out: {columns:all}.[[ To read such a "
        "column, name it in the setting columns.]]"
    )
    UNMAPPED_COLUMN = (
        "Column {column} is not read, because it is not among the columns that were specified.[[ To read it: {remedy}]]"
    )
    COPIED_COLUMN_LEFT_OUT = 'Column "{column}" is left out, because it has the same values as "{read}".'
    RUNNING_TOTAL_LEFT_OUT = 'Column "{column}" is left out, because it is the running total of "{read}".'
    INCREMENTS_COLUMN_LEFT_OUT = 'Column "{column}" is left out, because it holds the increments of "{read}".'
    PART_COLUMNS_LEFT_OUT = (
        'Columns {columns:all} are left out, because they are included in "{read}", which is read instead.'
    )
    EXPENSE_NOT_READ = (
        "Only losses are read, so the estimates exclude the expenses in {columns:all}.[[ To estimate the expenses "
        "separately, list them under data.amounts, as reserve init does. To combine them with losses, list both "
        "headers under data.columns, as in paid: [LOSS HEADER, EXPENSE HEADER].]]"
    )
    NO_ORIGIN_COLUMN = (
        "no column was recognised as the origin period, such as the accident year. The columns are {columns:join, }. "
        "{remedy}"
    )
    NO_DEVELOPMENT_COLUMN = (
        "no column was recognised as the valuation date or the development age. The columns are {columns:join, }. "
        "{remedy} If the file is a loss run at a single date, set valued to that date."
    )
    NO_AMOUNT_COLUMN = (
        "no column was recognised as an amount, such as paid losses. The columns are {columns:join, }. {remedy}"
    )
    COLUMNS_NOT_NAMED = "the table cannot be read until you say what its columns hold, in the setting columns."
    ORIGIN_COLUMN_OFF_BASIS = (
        'origin_basis is set to {origin_basis}, but column "{column}" does not hold {origin_basis} dates or periods. '
        "{remedy}"
    )
    ORIGIN_BASES_DIFFER = (
        "The tables' headers name different kinds of origin period. All of them are read as {origin_basis} periods."
    )
    SEGMENT_COLUMN_INFERRED = (
        'Column "{column}" is read as the segment, because it distinguishes rows that have the same origin and age.'
    )

    # Columns and roles: what the amounts are
    MEASURE_ASSUMED = (
        "The data do not say what the amounts are, so they are read as {measure} amounts.[[ If that is wrong, name "
        "them in the setting measure.]]"
    )
    UNKNOWN_MEASURE_LABEL = (
        "'{label}' is not a recognised measure, such as paid or reported. Rename it, or list it under omit to leave "
        "those rows out."
    )
    INCURRED_READ_AS_REPORTED = (
        "Incurred losses are read as reported losses (paid plus case reserves), because the data have no bulk or IBNR "
        "reserves."
    )
    INCURRED_INCLUDES_BULK = "Incurred losses are read as including bulk and IBNR reserves."
    WRITTEN_PREMIUM_USED = (
        'Written premium (column "{column}") is used as the premium, although accident periods call for earned premium.'
    )
    COLUMN_BASIS_ASSUMED = (
        'Column "{column}" is read as {basis}. Other columns say whether they are net or gross of reinsurance, but '
        "this one does not."
    )
    NO_COLUMN_ON_BASIS = (
        'reinsurance is set to {basis}, but there is no {basis} version of column "{column}". Add one, or name this '
        "column in the setting columns to read it as it is."
    )
    NET_READ_WITH_GROSS = (
        'The net column "{net}" is read together with the gross column "{gross}". The amounts should be all net or all '
        "gross of reinsurance."
    )
    AMOUNT_OR_COUNT = 'column "{column}" could hold either amounts of money or claim counts. {readings}'
    REPORTED_CLAIMS_ARE_MONEY = (
        'The "reported claims" are read as amounts of money, judging from their values.[[ If they are counts, label '
        'them "reported claim counts".]]'
    )
    REPORTED_CLAIMS_ARE_COUNTS = (
        'The "reported claims" are read as claim counts, judging from their values.[[ If they are amounts of money, '
        'label them "reported losses".]]'
    )

    # Columns and roles: flows and balances
    ACCUMULATION_READ = "The amounts are read as {kind}."
    ACCUMULATIONS_READ = (
        "The {incremental:all} amounts are read as incremental, and the {cumulative:all} amounts as cumulative."
    )
    CASE_BALANCES_OR_CHANGES = (
        "the other amounts are incremental, so the {amounts} could be either balances or changes in the period. "
        "{readings}"
    )
    FLOW_OR_BALANCE = "the {amounts} could be either incremental or cumulative. {readings}"
    LOOKS_INCREMENTAL = (
        "the {amounts} decrease from one age to the next in {falls:,} of {steps:,} cases, so they look incremental and "
        "not cumulative. {readings}"
    )
    TITLED_INCREMENTS_RISE = (
        "the {amounts} are labelled as incremental, but they nearly always increase with age, as cumulative amounts "
        "do. {readings}"
    )
    DECLARED_INCREMENTS_RISE = (
        "The {amounts} are read as incremental, but they behave like cumulative amounts.[[ If they are cumulative, set "
        "{key} to cumulative.]]"
    )
    READ_AS_BALANCE = (
        "The {amounts} are read as cumulative, because their values clearly are, although other amounts in the data "
        "are incremental.[[ If they are incremental too, set {key} to incremental.]]"
    )
    SETTING_NOT_APPLIED = (
        "The {amounts} are read as {kind}, because their header says so.[[ The header takes precedence over the "
        "setting incremental. To read them the other way, set {key}.]]"
    )
    CHANGES_READ_AS_BALANCES = (
        'Column "{column}" is read as balances, as is usual in claim snapshots, although its header says that it holds '
        "changes.[[ If it does hold changes, set it to incremental under accumulation, and leave layout unset.]]"
    )
    SNAPSHOTS_LOOK_INCREMENTAL = (
        'Column "{column}" is read as each claim\'s cumulative amount, but it often decreases, as incremental payments '
        "would.[[ If it holds each period's payments, set layout to transactions. Otherwise, set incremental to "
        "false.]]"
    )
    BALANCE_NEVER_MOVES = (
        'Column "{column}" has the same value on every row of each claim, so it appears to be the latest value and not '
        "a history. If so, its triangle shows none of the past changes in case reserves.[[ Export the amount as it "
        "stood at each date.]]"
    )
    MEASURE_AMOUNTS = "{measure} amounts"

    # Columns and roles: rows that are left out, or are at fault
    FILTER_VALUE_ABSENT = "no row has '{value}' in column \"{column}\". Check its spelling."
    FILTERS_LEAVE_NO_ROWS = "the settings keep and omit exclude every row. Check their values."
    ROWS_FILTERED = "The study's filters[[ (keep and omit)]] leave out {count:#row} of {total:,}."
    TOTAL_SEGMENT_LEFT_OUT = "The segment {segments} is left out, because it appears to be a total of the others."
    TOTAL_ROWS_LEFT_OUT = (
        "Rows of totals, repeated headers and notes are left out ({count:#row}, numbered {rows:join, }{more})."
    )
    PRIOR_ROWS_LEFT_OUT = (
        "Rows that combine all prior origins are left out ({count:#row}, numbered {rows:join, }{more})."
    )
    FURTHER_ROWS = ", ..."
    PADDING_LEFT_OUT = "Zeros that only fill the cells outside the triangle are left out ({count:#zero})."
    BLANK_KEY = "the {role} is empty. Fill it in, or remove the row."
    DATE_BEFORE_ORIGIN = "the date '{date}' is earlier than the origin '{origin}'. Correct one of them."
    MORE_FAULTY_ROWS = "{count:,} more rows have similar errors."

    # Claims: records
    CLAIM_RECORDS_READ = "The data have {count:#claim record}."
    CLAIM_RECORDS_BLANK = "Claim records with no amounts are read as zero ({count:#claim record})."
    CLAIM_RECORDS_ALL_BLANK = (
        "no row has an amount. Check the extract, and check that columns.paid names the right column."
    )
    CLAIM_RECORDS_REPEATED = (
        "The data may contain duplicates, with {count:#row} identical to another in every column. All of the rows are "
        "counted."
    )
    CLAIM_RECORDS_NAME_MEASURE = (
        "in claim-level data, a column cannot say which measure each row holds. List the file under also once for each "
        "type of row, and use keep to choose that type's rows."
    )
    CLAIM_AMOUNT_TOO_LARGE = "a claim's amount is 10 trillion or more. Correct it, or change the units."
    CLAIM_WITHOUT_NUMBER = "the claim number is empty. Fill it in, or remove the row."
    CLAIM_TWICE_IN_SNAPSHOT = (
        "this claim appears twice at the same valuation date. If one row is a duplicate, remove it. If several columns "
        "together identify a claim, list them under columns.claim. If the rows are individual payments, set "
        "incremental to true."
    )
    MIXED_TRANSACTION_TYPES = (
        'the rows are transactions of several types: {types:8}. Say which types are payments, with keep: {{"{column}": '
        "[...]}}. To read reserve changes too, list the same file again under also, with its own keep, measure: case "
        "and case_reserves: changes. To add up all of the rows as they are, with their signs, set columns.measure to "
        "[]."
    )
    MIXED_CURRENCIES = (
        "amounts in {currencies} cannot be added together. Convert them to one currency, or choose one currency's rows "
        "with keep."
    )
    BALANCES_NEED_CLAIM_COLUMN = (
        "the rows are balances of individual claims, but no column was recognised as the claim number. {remedy}"
    )
    CLAIMS_ABSENT = (
        "some claims are missing from later snapshots ({count:#claim}, such as {claim} at {valuation}). {remedy}"
    )
    ABSENT_CLAIMS_DROPPED = "Claims that are missing from later snapshots ({count:,}) are valued at zero from then on."
    ABSENT_CLAIMS_CLOSED = (
        "Claims that are missing from later snapshots ({count:,}) are treated as closed at their last paid amount."
    )

    # Claims: counts, large losses and the limit
    CLAIM_SETTINGS_NEED_CLAIMS = (
        "the settings under claims need claim-level data, and this table is not by claim. Remove them, or supply "
        "claim-level data."
    )
    CLAIM_COLUMN_NEEDED = "a {role} column is needed. {remedy}{hint}"
    SET_LARGE_FROM = " Or set claims.large_from to an amount."
    CLAIMS_COUNTED = (
        "A claim is counted as reported from its first record. It is counted as closed when its status says so or, if "
        "there is no status, when it has no case reserve."
    )
    OCCURRENCES_EXCLUDED = (
        "The {kind} ({count:#occurrence}, {amount:,.0f} {measure}) are excluded from the estimates, and need to be "
        "reserved separately."
    )
    OCCURRENCES_SEPARATED = (
        "The {kind} ({count:#occurrence}, {amount:,.0f} {measure}) are analysed as separate segments."
    )
    OCCURRENCES_LIMITED = (
        "Losses are limited to {limit:,.0f} per occurrence. This removes {excess:,.0f} from the latest {measure} "
        "amounts of {count:#occurrence}, and no estimate includes the excess."
    )
    LIMIT_NEEDS_PAID_AND_CASE = (
        "a limit per occurrence applies to paid and reported amounts, so the data must have paid losses together with "
        "any case reserves, and no bulk reserves."
    )
    EXTRACT_LIMITS_DIFFER = (
        "The segment's extracts have different limits or different measures, so the methods for limited losses, which "
        "follow individual occurrences, cannot be used."
    )
    TOO_MANY_OCCURRENCES = (
        "The segment has too many occurrences near the limit to follow individually at this many ages, so the methods "
        "for limited losses cannot be used.[[ Use longer development periods.]]"
    )

    # Triangles: premium and other amounts by origin
    ORIGIN_AMOUNTS_TOO_COARSE = (
        "{measure} is given by {given}, but the origins are by {grain}. Give it for each origin, or set origin_grain "
        "to match."
    )
    ORIGIN_AMOUNTS_OFF_YEAR_END = (
        "the periods of {measure} do not end on the same dates as those of the losses. Check year_end and "
        "columns.origin."
    )
    ORIGIN_AMOUNTS_WITHOUT_LOSSES = (
        "The {measure} of {segments} is left out, because the losses have no segment of that name. The segments with "
        "losses are {known}."
    )
    ORIGIN_AMOUNTS_OUTSIDE = (
        "The {measure} of {origins} is left out, because the loss triangle does not cover that period."
    )
    ORIGIN_AMOUNTS_CHANGE = (
        "The {measure} of at least one origin changes from one valuation to the next. The latest amount is used."
    )
    STALE_EARNED_AMOUNT = (
        "the {measure} of {origin} is earned only to {valuation}. Bring it up to the valuation date or, if it is the "
        "amount for the whole period, set part_period_premium: full."
    )
    STALE_CARRIED = (
        "The carried reserves in the data are not used, because they are dated before the valuation date, {valuation}."
    )


class Quoted(str):
    """A header in a list of figures, which the sentence puts in quotation marks."""

    def __str__(self) -> str:
        return f'"{super().__str__()}"'


def suggest(key: str, *values: object) -> Message:
    """The remedy that names a data setting. With no values, it asks for a column's header."""
    return DataCode.SUGGESTED_SETTING(key=key, values=list(values)) if values else DataCode.SUGGESTED_COLUMN(key=key)
