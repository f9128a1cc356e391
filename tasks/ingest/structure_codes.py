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
    NOT_CEDED = "The data give {component} only as gross for {segments}, so none of it is taken as ceded."
    BASIS_TAKEN_AS_GROSS = "Some {measures} amounts name no basis of reinsurance, and are taken as gross."
    BASES_DO_NOT_ADD = (
        "Gross {amounts} less ceded is not net for {origins}. The study uses {used}, and works out the third."
    )
    RECOVERIES_NEGATIVE = "The data hold {amounts} as negative amounts. They are read as positive, and are taken off."
    NO_CASE_RESERVES = "The data give no case reserves for {amounts}, so all of its unpaid is shown as IBNR."
    UNKNOWN_COMPONENT = (
        "there is no component '{component}'. Use one of {known:all}, or declare it under data.components, with "
        "recovery: true if it lowers the cost."
    )
    COMPONENT_NOT_IN_DATA = "{component} is made of {member}, which the data lack. They have {known:all}."
    NO_COMMON_MEASURE = (
        "{part} is made of amounts that share no measure, such as paid or reported. Give them the same measures."
    )
    ONLY_RECOVERIES = "the data have recoveries for this segment, and no losses to take them off. Check its name."
