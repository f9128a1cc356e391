"""What there is to say about losses that are passed from Python, and about a book that is cut or combined there."""

from reserving_core.messages import Code


class PythonCode(Code):
    # Cutting and combining
    NO_SUCH_PART = "the book has no {wanted}. It has {parts:8}."
    PART_NEEDS_BASIS = "{component:words} has amounts on more than one basis of reinsurance: {bases}. Name one of them."
    NOTHING_ON_BASIS = "none of the chosen components has {basis} amounts."
    PARTS_LACK_MEASURE = (
        "there is no {measure:words} triangle for {parts}. Use select to leave those out first, or name another "
        "measure."
    )
    AMOUNTS_GIVEN_TWICE = (
        "{name} shares its {measure} with another component that is also named. Give the {measure} only once for each "
        "segment and basis"
    )
    SEGMENT_IN_TWO_GROUPS = "{segment} is in more than one group, and would be counted twice."
    GROUP_HAS_SEGMENT_NAME = (
        "the group's name, {group}, is also the name of a segment that is not in any group. Choose another name."
    )
    SEGMENTS_OUTSIDE_SELECTION = "Segments with no data in the selected origins and ages are left out: {segments}."
    MEASURES_NOT_IN_SUM = "The sum has no {measures}, because some of the triangles that were added have none."
    HOLES_IN_SUM = (
        "The sum has {count:#cell} of {measures} with an unknown amount, because the amount is unknown in at least one "
        "of the triangles that were added."
    )
    DIMENSIONS_NOT_KEPT = (
        "The breakdown by {dimensions} is left out, because it is known only for the book as it was originally read."
    )
    ORIGINS_HELD_IN_PART = "The data cover only part of the period {origins}, which distorts its development."

    # Objects
    SETTINGS_FOR_BUILT_LOSSES = (
        "this setting is for reading data, and these losses are already in triangles. Leave it out."
    )
    MEASURE_UNKNOWN_TO_METHODS = (
        "the triangle holds '{measure}', which is not a measure that the methods recognise. Say what to treat it as, "
        "such as measure='paid'."
    )
    NOT_A_TABLE = "this cannot be converted to a table: {cause}."
    SAMPLE_SOURCE = "Source: {source}."
    SERIES_NEEDS_TWO_LEVELS = (
        "a Series needs an index of origins and of ages or valuations, as groupby(['origin', 'age']) gives."
    )
    COLUMN_LEVELS_UNNAMED = (
        "a table with several levels of columns needs names for its index and for those levels, as pivot_table gives "
        "them. Name them with rename_axis."
    )
    ARRAY_NOT_A_TRIANGLE = "an array needs two axes, origins and ages, and this has {count}."
    PERIOD_OF_ODD_LENGTH = "the period {period} is {months} months long. A period must be 1, 3, 6 or 12 months long."

    # chainladder-python
    CHAINLADDER_NOT_INSTALLED = "this needs chainladder-python. Install it with: pip install chainladder"
    CHAINLADDER_HOLDS_RESULTS = (
        "this chainladder triangle holds factors or projections. Pass the triangle of losses that they came from."
    )
    CHAINLADDER_KIND_UNKNOWN = (
        "the chainladder triangle does not say whether it is cumulative. Pass True or False for this argument."
    )
    CHAINLADDER_KIND_DIFFERS = "the chainladder triangle already says that it is {kind}. Leave this argument out."
    CHAINLADDER_TOO_LARGE = (
        "the chainladder triangle's index has {rows:#row}, each of which would be a segment. Combine them first with "
        "its groupby."
    )
    CHAINLADDER_BLANKS_READ = (
        "The data come from chainladder-python, which does not distinguish a zero from an unknown amount. Of the blank "
        "cells, {zeros:,} are read as zero and {holes:,} as unknown.[[ Pass dash='zero' or dash='missing' to read them "
        "otherwise.]]"
    )
    CHAINLADDER_LACKS_CALENDAR = (
        "chainladder cannot hold origins by {origin} from {start} that are valued each {development} to {valuation}."
    )
