"""What the reader says of components, bases of reinsurance and dimensions."""

from reserving_core.messages import Code


class StructureCode(Code):
    CEDED_ALONE = (
        "the data give {component} only as ceded, and gross and net cannot be worked out from that. Add the gross or "
        "the net amounts."
    )
    NET_ALONE = (
        "the data give {component} only as net, in a book that has gross amounts too. Add its gross or its ceded "
        "amounts, or read the whole book as net."
    )
    NET_NOT_GIVEN = (
        "reinsurance is net, and the data have ceded losses but no net ones. Leave reinsurance out: the study then "
        "takes the ceded off the gross, and leads with the net. If the losses are net already, name them in columns."
    )
    NOT_CEDED = "The data give {component} only as gross for {segments}, so none of it is taken as ceded."
    BASIS_TAKEN_AS_GROSS = "Some {measures} amounts name no basis of reinsurance, and are taken as gross."
    BASES_DO_NOT_ADD = (
        "Gross {amounts} less ceded is not net for {origins}. The study uses {used}, and works out the third."
    )
    RECOVERIES_NEGATIVE = "The data hold {amounts} as negative amounts. They are read as positive, and are taken off."
    SIGNS_DIFFER_BY_SEGMENT = (
        "The data hold {amounts} with one sign for {segments} and the opposite for the rest, so there it is added to "
        "the cost, and not taken off. If that is not meant, give it one sign throughout the data."
    )
    SIGNS_DIFFER_BY_MEASURE = (
        "The data hold the payments of {amounts} with one sign and its case reserves with the other, so one of them is "
        "added to the cost, and not taken off. If that is not meant, give both the same sign in the data."
    )
    SIGNS_DIFFER_BY_LABEL = (
        "The amounts of {negative:all} are negative and those of {positive:all} are positive, so they cancel when "
        "they are added. If both lower the cost, give them the same sign in the data."
    )
    NO_CASE_RESERVES = "The data give no case reserves for {amounts}, so all of its unpaid is shown as IBNR."
    NO_CEDED_CASE = (
        "The data give case reserves for {component}, but none that are ceded. So the net case reserves are the gross, "
        "and all of the ceded unpaid is shown as IBNR."
    )
    PART_STARTS_LATE = (
        "The {amounts} amounts have no rows for {origins}, which the loss has, so they are taken as zero there. If "
        "they are unknown, leave those origins out of the study."
    )
    CEDED_VOLUME_ALONE = "The data give {measure} only as ceded, so none is used. Add the gross or the net."
    UNKNOWN_COMPONENT = (
        "there is no component '{component}'. Use one of {known:all}, or declare it under data.components, with "
        "recovery: true if it lowers the cost."
    )
    COMPONENT_NOT_IN_DATA = "{component} is made of {member}, which the data lack. They have {known:all}."
    NO_COMMON_MEASURE = (
        "{part} is made of amounts that share no measure, such as paid or reported. Give them the same measures."
    )
    ONLY_RECOVERIES = "the data have recoveries for this segment, and no losses to take them off. Check its name."

    # Where a table holds each component and basis
    AMOUNTS_READ = "The {amounts} amounts: {roles:join; }."
    TYPE_IN_NO_ENTRY = (
        "rows with {labels:all} under {columns:all} are in no entry of amounts, so they would be lost. Add them to "
        "the keep of an entry, or list them under omit."
    )
    AMOUNTS_READ_TWICE = (
        "two entries of amounts read the same column of the same rows, which would count it twice. Give each its own "
        "columns, or its own rows to keep."
    )
    OWN_COMPONENTS_ASSUMED = (
        "The types {components:all} are not known, so each is reserved as a cost of its own. If one lowers the cost, "
        "set its recovery to true under data.components. If it is part of another, correct it under data.amounts."
    )
    TOTAL_COLUMNS_LEFT_OUT = "{columns:all} can be worked out from the columns that are read, and so need not be."
    NETTED_COLUMNS_LEFT_OUT = '"{read}" already allows for {columns:all}, which would count twice if it were read.'

    # Dimensions
    DIMENSIONS_NOT_IN_EVERY_FILE = (
        "Not every file has {columns:all}, so the study does not report by that. If they all gain it, list it under "
        "data.dimensions."
    )
    DIMENSION_NOT_DECLARED = "'{dimension}' is no dimension of the book. List it under data.dimensions too."
    DIMENSION_BLANK = "Some rows leave {dimensions:all} blank. They are reported as {label}."
    SUBTOTALS_LEFT_OUT = "Rows labelled {labels} are taken for totals of the others, and are left out."
    FINER_AMOUNTS_SUMMED = "The amounts are given by {columns:all}, and are summed for each segment."
    FINER_AMOUNTS_TAKEN_ONCE = (
        "Each origin has the same amounts for every {columns:all}, so they are taken once, as the segment's total. If "
        "they are parts of it, list those columns under data.dimensions."
    )
    PREMIUM_LACKS_DIMENSION = (
        "the premium has no column for {dimensions:all}, by which the study reports and allocates IBNR. Add the "
        "column; or name it in this source, as in dimensions: {{{dimensions[0]}: HEADER}}; or take it off "
        "data.dimensions. To have the premium shared out in proportion to losses, give this source "
        "dimensions: [{others:join, }]."
    )
    LOSSES_LACK_DIMENSION = (
        "the {amounts} amounts have no column for {dimensions:all}, by which the study reports. Add the column; or "
        "name it in this source, as in dimensions: {{{dimensions[0]}: HEADER}}; or take it off data.dimensions. To "
        "report these amounts as {label}, give this source dimensions: [{others:join, }]."
    )
    PREMIUM_SHARED_OUT = (
        "The premium is not given by {dimensions:all}, and is shared out in proportion to the losses to date of all "
        "origins. Premium and loss ratios by {dimensions:all} are therefore not actual."
    )
    CELLS_DO_NOT_MATCH = (
        "By {dimension}, {premium} has premium and no losses, while {losses} has losses and no premium. If they are "
        "the same, spell them alike: IBNR is allocated to each as it stands."
    )
    CELLS_WITHOUT_PREMIUM = "There are losses and no premium for {cells}, so no IBNR is allocated there on premium."
    CELL_WITHOUT_ROW = (
        "the {measure} of {cell} has no row for {origin} at {valuation}, though it has an earlier one, so the "
        "segment's total is not known. Add the row; or, if the amounts are increments, say so."
    )
    CELLS_START_LATE = "{count:#origin} of the cells of the dimensions have no first rows, which are taken as zero."
    CELLS_DO_NOT_ADD = (
        "its {measure} amounts by {dimensions:all} do not add up to its triangle at the valuation. Set valuation, and "
        "check that every source of losses reaches it."
    )

    # Treaties
    TREATIES_APPLIED = "The ceded amounts are worked out from the treaties listed ({count}), occurrence by occurrence."
    TREATIES_NEED_GROSS = (
        "treaties give the ceded amounts from the gross ones, and these data have ceded or net amounts already. Remove "
        "the treaties, or read only the gross amounts."
    )
    TREATIES_NEED_CLAIMS = (
        "treaties apply to each claim, and the {component} amounts are not by claim. Give claim data, or give the "
        "ceded amounts themselves."
    )
    TREATIES_NEED_PAID_AND_CASE = (
        "treaties apply to paid and reported amounts. They need paid beside any case reserves in one extract, no bulk "
        "reserves, no claims.limit, and extracts that are all transactions or all snapshots."
    )
    TREATY_SEGMENT_UNKNOWN = "a treaty names the segment '{segment}', which the claims lack. They have {known:8}."
    NO_TREATY_FOR_YEARS = "No treaty covers the claims of {years}, so none of them is ceded."
    NO_CEDED_PREMIUM = (
        "The data give no ceded or net premium, and a layer has no premium_rate, so there is no net premium. Methods "
        "that need premium give no net estimate. Add the ceded premium, or each layer's premium_rate."
    )
