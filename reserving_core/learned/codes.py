"""What the learned selection and range have to say."""

from reserving_core.messages import Code


class LearnedCode(Code):
    MEASURE_NOT_LEARNED = (
        "the learned benchmark patterns are for paid and reported losses, and there is none for {measure:words}"
    )

    # Why the range is withheld
    SELECTION_FAR_FROM_EVIDENCE = (
        "the selected unpaid amount is {times:,.2f} times what the triangles indicate, and the hindsight tests behind "
        "the range include no gap that large[[. Check the selection and its units]]"
    )

    # Cautions
    SELECTION_BELOW_EVIDENCE = (
        "The selected estimate is {share:.0%} below what the default methods and weights indicate from the same data, "
        "so its range is wider."
    )
    SELECTION_ABOVE_EVIDENCE = (
        "The selected estimate is {share:.0%} above what the default methods and weights indicate from the same data, "
        "so its range is wider."
    )
    OUTCOMES_AVERAGE_MORE = (
        "The mean of the modelled outcomes is {share:.0%} above the selected estimate. In the historical data, "
        "business this uncertain occasionally cost many times its estimate."
    )

    # Where hindsight gives little or no evidence
    NEXT_TO_NOTHING_UNPAID = (
        "The selected and the indicated unpaid amounts are both close to zero, so the selected amount is treated as "
        "certain."
    )
    RESERVE_NOT_POSITIVE = (
        "The selected unpaid amount is zero or negative, so the range is based on the size of each origin's amounts. "
        "The historical data have too few such cases to test that approach."
    )
    LINE_NOT_KNOWN = (
        "The segment is not assigned to a line of the CAS Loss Reserve Database, so the range uses the combined "
        "pattern of all six lines.[[ If it is one of those lines, name it in the setting line.]]"
    )
    UNLIKE_ACCIDENT_YEARS = (
        "The CAS Loss Reserve Database has accident years valued at year-end. Policy years and mid-year valuations "
        "were tested only on data constructed from those, and report years and shorter origin periods were not tested."
    )
    LONGER_THAN_DATABASE = (
        "The CAS Loss Reserve Database ends at 120 months, so the range for older origins has not been tested."
    )
    IBNR_ON_ASSUMED_CASE = (
        "The data have no paid losses, so the range assumes the level of case reserves that is usual for the line."
    )
