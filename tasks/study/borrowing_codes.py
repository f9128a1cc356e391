"""What there is to say when one part of a book borrows from another."""

from reserving_core.messages import Code


class BorrowingCode(Code):
    LINK_NEEDS_STUDY = (
        "A benchmark from the {kind} '{name}' needs the selections of a whole study. Run `reserve study`, or give the "
        "pattern here as factors."
    )
    UNKNOWN_LENDER = "The benchmark names the {kind} '{name}', and there is none. {hint}"
    LENDER_IS_OTHER_KIND = "It is a {kind}, so write `{kind}: {name}`."
    LENDERS_KNOWN = "The {kind}s are {names:8}."
    NO_GROUPS = "List its members under `groups`."
    LINK_TO_ITSELF = (
        "{segment} takes its {measure:words} benchmark from itself. Name another segment. If the benchmark is in "
        "defaults, give {segment} `benchmark: {{}}`."
    )
    CIRCULAR_LINK = (
        "The {measure:words} benchmarks go round in a circle: {segments:join borrows from }. Remove one, or pool the "
        "segments in a group and let each borrow from that."
    )
    LENDER_LACKS_PART = (
        "{lender} has no {measure:words} triangle to match that of {part}, so it has no pattern to serve as a "
        "benchmark."
    )
    OWN_PATTERN_KEPT = "{cause} {part} keeps its own {measure:words} factors."
    LENDER_WITHOUT_PATTERN = "{lender} has no {measure:words} pattern to lend, because {cause}."
    LENDER_LACKS_FACTORS = (
        "{lender} has no usable {measure:words} factor for the step {at:months}, so its pattern cannot be lent. Pick "
        "that factor in its `development`."
    )
    BORROWER_LACKS_MEASURE = "{segment} has no {measure:words} triangle, so the benchmark chosen for it has no effect."
    LENDER_TAIL_NOT_TAKEN = (
        "{part} does not take the {measure:words} tail of {lender}, {factor:.3f}, because that starts at {age} months "
        "and its own triangle runs on to {own_age} months.[[ Set its tail in `development`, or borrow a longer "
        "pattern.]]"
    )
    DEFAULT_TAIL_REPLACES_LENT = (
        "{part} uses the {measure:words} tail that was set for all segments[[ in `defaults`]], and not the factor of "
        "{factor:.3f} after {age} months from its benchmark, {lender}.[[ To follow the benchmark, give the segment "
        "`development: {{{measure}: {{tail: null}}}}`.]]"
    )
    DEFAULT_PICKS_REPLACE_LENT = (
        "{part} uses the {measure:words} factors from {ages} months that were picked for all segments[[ in "
        "`defaults`]], and not those of its benchmark, {lender}.[[ To follow the benchmark, give the segment "
        "`development: {{{measure}: {{picks: []}}}}`.]]"
    )
    GROUP_PATTERN_UNUSED = (
        "No segment uses the {measure:words} pattern of the group {group}, so the selections made for that pattern "
        "have no effect.[[ Give a segment `benchmark: {{{measure}: {{group: {group}}}}}`.]]"
    )
    RATIO_WITHOUT_BASE = (
        "This ratio would be for {part}, which has no other part to be a ratio to. Put it under the component or the "
        "basis that it is for, such as `bases.net`."
    )
    RATIO_METHOD_WITHOUT_BASE = (
        "{part} has only {methods}, and no other part for that to be a ratio to. List ratio_factors and "
        "ratio_differences under a component such as dcc, and selected_ratio there or under the second basis."
    )
    TAIL_IGNORED_BY_RATIO = (
        "The tail selected for {part} has no effect. That ultimate is estimated as a ratio to another amount, and so "
        "has that amount's tail.[[ To develop the ratio further, give ratio_factors.tail or ratio_differences.tail.]]"
    )
    RATIO_UNUSED = (
        "The ratio selected for {part} has no effect, because the method that uses it is not run there.[[ Add "
        "{method} to its `methods`.]]"
    )
