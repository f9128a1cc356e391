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
        "{lender} has no {measure:words} triangle to match that of {part}, so it has no pattern to lend."
    )
    OWN_PATTERN_KEPT = "{cause} {part} keeps its own {measure:words} factors."
    LENDER_WITHOUT_PATTERN = "{lender} has no {measure:words} pattern to lend, because {cause}."
    LENDER_LACKS_FACTORS = (
        "{lender} has no usable {measure:words} factor for the step {at:months}, so its pattern cannot be lent. Pick "
        "that factor in its `development`."
    )
    GROUP_PATTERN_UNUSED = (
        "No segment takes the {measure:words} pattern of the group {group}, so these selections change nothing. Give "
        "a segment `benchmark: {{{measure}: {{group: {group}}}}}`."
    )
    RATIO_WITHOUT_BASE = (
        "This ratio would be for {part}, which has no other part to be a ratio to. Put it under the component or the "
        "basis that it is for, such as `bases.net`."
    )
    RATIO_UNUSED = "This ratio changes nothing, because {part} does not run {method}. Add that to its `methods`."
