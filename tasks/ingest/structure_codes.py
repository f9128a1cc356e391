"""What the reader says of components, bases of reinsurance and dimensions."""

from reserving_core.messages import Code


class StructureCode(Code):
    CEDED_ALONE = (
        "the data have only ceded amounts for {component}, from which gross and net cannot be calculated. Add the "
        "gross or the net amounts."
    )
    NET_ALONE = (
        "the data have only net amounts for {component}, although other amounts are gross. Add its gross or its ceded "
        "amounts, or read the whole book as net."
    )
    NET_NOT_GIVEN = (
        "reinsurance is set to net, but the data have ceded losses and no net losses. Remove that setting, and the "
        "study will subtract ceded from gross and lead with the net result. If the losses are already net, name their "
        "columns in the setting columns."
    )
    NOT_CEDED = "The data have only gross amounts of {component} for {segments}, so none of it is treated as ceded."
    BASIS_TAKEN_AS_GROSS = (
        "Some {measures} amounts do not say whether they are gross, ceded or net, and are read as gross."
    )
    BASES_DO_NOT_ADD = (
        "Gross {amounts} less ceded does not equal net for {origins}. The study uses the {used} amounts, and "
        "calculates the third basis from them."
    )
    RECOVERIES_NEGATIVE = (
        "The data show {amounts} as negative amounts. They are analysed as positive amounts, and subtracted in the "
        "totals."
    )
    SIGNS_DIFFER_BY_SEGMENT = (
        "The data show {amounts} with one sign for {segments} and the opposite sign for the other segments. For "
        "{segments}, it therefore increases the cost instead of reducing it.[[ If that is not intended, use the same "
        "sign throughout the data.]]"
    )
    SIGNS_DIFFER_BY_MEASURE = (
        "The data show the payments and the case reserves of {amounts} with opposite signs, so one of them increases "
        "the cost instead of reducing it.[[ If that is not intended, give both the same sign in the data.]]"
    )
    SIGNS_DIFFER_BY_LABEL = (
        "The amounts of {negative:all} are negative and those of {positive:all} are positive, so they offset each "
        "other when they are added.[[ If both reduce the cost, give them the same sign in the data.]]"
    )
    NO_CASE_RESERVES = "The data have no case reserves for {amounts}, so its whole unpaid amount is shown as IBNR."
    NO_CEDED_CASE = (
        "The data have case reserves for {component}, but no ceded case reserves. Net case reserves therefore equal "
        "gross, and the whole ceded unpaid amount is shown as IBNR."
    )
    PART_STARTS_LATE = (
        "The data have losses for {origins} but no rows of {amounts}, which is taken as zero there.[[ If those amounts "
        "are unknown, leave those origins out of the study.]]"
    )
    CEDED_VOLUME_ALONE = (
        "The data have only ceded {measure}, so no {measure} is used.[[ Add the gross or the net amounts.]]"
    )
    UNKNOWN_COMPONENT = (
        "there is no component '{component}'. Use one of {known:all}, or declare it under data.components, with "
        "recovery: true if it reduces the cost."
    )
    COMPONENT_NOT_IN_DATA = (
        "{component} is defined to include {member}, which is not in the data. The data have {known:all}."
    )
    NO_COMMON_MEASURE = (
        "{part} combines amounts that have no measure in common, such as paid or reported. Supply the same measures "
        "for each of them."
    )
    ONLY_RECOVERIES = "this segment has recoveries, but no losses from which to subtract them. Check its name."

    # Where a table holds each component and basis
    AMOUNTS_READ = "The {amounts} amounts are read with {roles:join; }."
    TYPE_IN_NO_ENTRY = (
        "the rows with {labels:all} in {columns:all} do not match any entry under amounts, so they would not be read. "
        "Add those values to the keep setting of an entry, or list them under omit."
    )
    AMOUNTS_READ_TWICE = (
        "two entries under amounts read the same column of the same rows, which would count it twice. Give each entry "
        "its own columns, or choose its rows with keep."
    )
    OWN_COMPONENTS_ASSUMED = (
        "Each type of amount that is not recognised is reserved as a separate component of cost: {components:all}.[[ "
        "If one is a recovery that reduces the cost, set recovery: true for it under data.components. If it belongs to "
        "another component, correct it under data.amounts.]]"
    )
    TOTAL_COLUMNS_LEFT_OUT = "Columns that can be calculated from the others are not read: {columns:all}."
    NETTED_COLUMNS_LEFT_OUT = (
        'Column "{read}" already allows for {columns:all}, which would be counted twice if also read.'
    )

    # Dimensions
    DIMENSIONS_NOT_IN_EVERY_FILE = (
        "The results are not broken down by {columns:all}, because not every file has that information.[[ If you add "
        "it to every file, list it under data.dimensions.]]"
    )
    DIMENSION_NOT_DECLARED = "'{dimension}' is not one of the study's dimensions. Add it to data.dimensions."
    DIMENSION_BLANK = "Some rows leave {dimensions:all} blank. They are reported as {label}."
    SUBTOTALS_LEFT_OUT = "Rows labelled {labels} are left out, because they appear to be totals of the others."
    FINER_AMOUNTS_SUMMED = "The amounts are given separately by {columns:all}, and are added up for each segment."
    FINER_AMOUNTS_TAKEN_ONCE = (
        "Each origin has the same amounts for every {columns:all}, so they are counted once, as the segment's total.[[ "
        "If they are separate amounts that should be added, list those columns under data.dimensions.]]"
    )
    PREMIUM_LACKS_DIMENSION = (
        "the premium has no column for {dimensions:all}, by which the study reports its results and allocates IBNR. "
        "Add the column, or remove it from data.dimensions. If the column has another header, name it in this source, "
        "as in dimensions: {{{dimensions[0]}: HEADER}}. To allocate the premium in proportion to losses instead, give "
        "this source the setting dimensions: [{others:join, }]."
    )
    LOSSES_LACK_DIMENSION = (
        "the {amounts} amounts have no column for {dimensions:all}, by which the study reports its results. Add the "
        "column, or remove it from data.dimensions. If the column has another header, name it in this source, as in "
        "dimensions: {{{dimensions[0]}: HEADER}}. To report these amounts as {label} instead, give this source the "
        "setting dimensions: [{others:join, }]."
    )
    PREMIUM_SHARED_OUT = (
        "Premium is not given by {dimensions:all}, so it is allocated in proportion to the losses to date of all "
        "origins. The premium and loss ratios shown by {dimensions:all} are therefore not actual figures."
    )
    CELLS_DO_NOT_MATCH = (
        "In the breakdown by {dimension}, {premium} has premium but no losses, and {losses} has losses but no premium. "
        "IBNR is allocated to each separately.[[ If they are the same, spell them in the same way.]]"
    )
    CELLS_WITHOUT_PREMIUM = (
        "There are losses but no premium for {cells}, which therefore receives none of the IBNR that is allocated on "
        "premium."
    )
    CELL_WITHOUT_ROW = (
        "the {measure} amount of {cell} has no row for origin {origin} at {valuation}, although it has an earlier one, "
        "so the segment's total at that date is unknown.[[ Add the row or, if the amounts are incremental, set "
        "incremental to true.]]"
    )
    CELLS_START_LATE = (
        "For {count:#origin}, some of the breakdowns, such as one state or entity, have no rows at the earliest ages. "
        "Those amounts are taken as zero."
    )
    CELLS_DO_NOT_ADD = (
        "the segment's {measure} amounts by {dimensions:all} do not add up to its triangle at the valuation date. Set "
        "valuation, and check that every source of losses has data up to that date."
    )

    # Treaties
    TREATIES_APPLIED = "The ceded amounts are calculated by applying the listed treaties ({count}) to each occurrence."
    TREATIES_NEED_GROSS = (
        "treaties are used to calculate ceded amounts from gross, but these data already have ceded or net amounts. "
        "Remove the treaties, or read only the gross amounts."
    )
    TREATIES_NEED_CLAIMS = (
        "treaties apply to individual claims, and the {component} amounts are not by claim. Supply claim-level data, "
        "or supply the ceded amounts themselves."
    )
    TREATIES_NEED_PAID_AND_CASE = (
        "treaties apply to the paid and reported amounts of each claim. Paid losses and any case reserves must be in "
        "the same extract, there must be no bulk reserves and no claims.limit, and the extracts must be all "
        "transactions or all snapshots."
    )
    TREATY_SEGMENT_UNKNOWN = (
        "a treaty names the segment '{segment}', which is not in the claim data. The segments are {known:8}."
    )
    NO_TREATY_FOR_YEARS = "No treaty covers the claims of {years}, so none of them is ceded."
    NO_CEDED_PREMIUM = (
        "There is no net premium, because the data have no ceded or net premium and a treaty layer has no premium "
        "rate. Methods that need premium give no net estimate.[[ Add the ceded premium to the data, or set "
        "premium_rate for each layer.]]"
    )
